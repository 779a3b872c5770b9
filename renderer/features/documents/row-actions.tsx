import { concatDocuments, rawDocument, rawGet } from '../../../core/bson';
import type { Tab } from '../../../core/contract';
import { previewRaw } from '../../../core/display';
import { DocentError } from '../../../core/errors';
import { conditionOn, narrowFilter } from '../../../core/query';
import { call, reportError } from '../../app/api';
import { useSettings } from '../../app/settings';
import { announceChange } from '../../app/target';
import { getTab } from '../../app/workspace';
import { CodeView } from '../../ui/Code';
import { confirmAction } from '../../ui/confirm';
import { plural } from '../../ui/format';
import { showToast } from '../../ui/overlays';
import { TargetLine } from '../connections';
import { cloneDocument, editField, openDocument, viewDocument } from '../editor';
import { compiledQuery, setFilter } from '../query';
import type { RowActions } from '../results';
import { keyOf, type Run, runQuery } from './runs';

const SAMPLE_ROWS = 8;

/** A projected row lacks fields, so every write starts from the stored document. */
async function wholeDocument({ target, projection }: Run, row: Uint8Array): Promise<Uint8Array> {
  if (projection === 'none') return row.slice();
  const document = await call('documents/get', { ...target, key: keyOf(row) });
  if (document) return document;
  throw new DocentError('deleted', 'Someone else deleted this document.', 'Run the query again.');
}

async function deleteRows(run: Run, rows: Uint8Array[]): Promise<void> {
  const { target } = run;
  const originals: Uint8Array[] = [];
  for (const row of rows) originals.push(await wholeDocument(run, row));
  const sample = originals
    .slice(0, SAMPLE_ROWS)
    .map((document) => previewRaw(rawDocument(document), useSettings.getState(), 140));
  await confirmAction({
    title: `Delete ${plural(rows.length, 'document')}?`,
    action: 'Delete',
    danger: true,
    width: 560,
    children: (
      <>
        <TargetLine target={target} />
        <CodeView boxed label="To be deleted" text={sample.join('\n')} />
        <p>This cannot be undone.</p>
      </>
    ),
    run: async (signal) => {
      const outcomes = await call(
        'documents/delete',
        { ...target, originals: concatDocuments(originals) },
        { signal },
      );
      const deleted = originals.filter(
        (_, index) => outcomes[index] === 'deleted' || outcomes[index] === 'missing',
      );
      const changed = outcomes.filter((outcome) => outcome === 'conflict').length;
      announceChange(target, changed > 0 ? undefined : { deleted });
      showToast({
        tone: changed > 0 ? 'warning' : 'success',
        message: `Deleted ${plural(deleted.length, 'document')}.`,
        hint:
          changed > 0
            ? `Left alone: ${plural(changed, 'document')} that someone else had changed.`
            : undefined,
      });
    },
  });
}

/** `readOnly` says why the rows cannot be written. */
export function rowActions(tab: Tab, run: Run, readOnly: string | undefined): RowActions {
  const filterBy: RowActions['filterBy'] = (field, value, negated) => {
    const { filter } = compiledQuery((getTab(tab.id) ?? tab).query);
    if (!filter) {
      showToast({ tone: 'warning', message: 'Correct or clear the filter first.' });
      return;
    }
    setFilter(tab.id, narrowFilter(filter, field, conditionOn(value, negated)));
    runQuery(tab.id);
  };
  if (readOnly) return { filterBy, open: (row) => viewDocument(tab, row.slice(), readOnly) };
  const withWhole = (row: Uint8Array, use: (document: Uint8Array) => void): void =>
    void wholeDocument(run, row).then(use).catch(reportError);
  return {
    filterBy,
    open: (row) => withWhole(row, (document) => openDocument(tab, document)),
    clone: (row) => withWhole(row, (document) => cloneDocument(tab, document)),
    remove: (rows) => void (rows.length > 0 && deleteRows(run, rows).catch(reportError)),
    editField: (row, path, at, typed) =>
      withWhole(row, (document) => {
        // A projection drops array items, so an index in the row may be another in the document.
        const shifted = run.projection !== 'none' && path.some((step) => typeof step === 'number');
        const parent = rawGet(rawDocument(document), path.slice(0, -1))?.type;
        const settable =
          parent === 'document'
            ? typeof path.at(-1) === 'string'
            : rawGet(rawDocument(document), path) !== undefined;
        if (shifted || !settable) openDocument(tab, document);
        else editField(tab, document, path, at, typed);
      }),
  };
}
