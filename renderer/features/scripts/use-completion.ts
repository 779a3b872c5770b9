import { useEffect, useMemo, useState } from 'react';
import { databaseInScript, positionInScript } from '../../../core/scripts/completion';
import { loadListing, scopeKey, useListings } from '../../state/catalog';
import type { Vocabulary } from '../../state/fields/completion';
import { useFields } from '../../state/fields/sampled-fields';
import { useVocabulary } from '../../state/fields/vocabulary';
import type { monaco } from '../../widgets/code/monaco/setup';
import { scriptCollections, textBefore } from './language';

/** Completes the collections of the database at the caret, and gives the fields of the collection there. */
export function useScriptCompletion(
  editor: monaco.editor.IStandaloneCodeEditor | undefined,
  connectionId: string,
  startDatabase: string,
): Vocabulary {
  const [switchedTo, setSwitchedTo] = useState<string>();
  const [collection, setCollection] = useState('');
  useEffect(() => {
    const listener = editor?.onDidChangeCursorPosition(({ position: { lineNumber, column } }) => {
      const model = editor.getModel();
      const before = model ? textBefore(model, lineNumber, column) : '';
      const position = positionInScript(before);
      setSwitchedTo(databaseInScript(before));
      if (position.kind === 'other') setCollection(position.collection ?? '');
    });
    return () => listener?.dispose();
  }, [editor]);

  // A half-typed name is not asked for.
  const isListed = useListings((all) =>
    all[scopeKey({ connectionId })]?.entries?.some(({ name }) => name === switchedTo),
  );
  const database = switchedTo && isListed ? switchedTo : startDatabase;
  const listing = useListings((all) => all[scopeKey({ connectionId, database })]);
  useEffect(() => {
    const model = editor?.getModel();
    if (!listing) void loadListing({ connectionId, database });
    if (model) scriptCollections.set(model, listing?.entries?.map(({ name }) => name) ?? []);
  }, [editor, listing, connectionId, database]);

  const target = useMemo(
    () => ({ connectionId, database, collection }),
    [connectionId, database, collection],
  );
  const exists = listing?.entries?.some(({ name }) => name === collection) ?? false;
  return useVocabulary(useFields(target, exists), 'script');
}
