import {
  type BsonDocument,
  bsonDocument,
  bytesEqual,
  decodeStored,
  decodeStoredRaw,
  formatPath,
  hasInvalidBytes,
  newObjectId,
  type Path,
  rawDocument,
  rawGet,
  removeAt,
} from '../../../core/bson';
import type { Draft, Tab } from '../../../core/contract';
import { meantEditText } from '../../../core/meanings/convert';
import { isEncrypted, type ValueMeaning } from '../../../core/meanings/meaning';
import { printDocument } from '../../../core/syntax';
import { showToast } from '../../ui/overlays';
import { isSharded } from '../connections';
import { documentIdKey } from '../document-id';
import { useSettings } from '../settings';
import { changeDraft, draftsFor, type EditorSession, setSession } from './store';

const LARGEST_IN_PLACE_BYTES = 512 * 1024;

export const documentText = (document: BsonDocument): string =>
  printDocument(document, 'shell', { uuidOrder: useSettings.getState().uuidOrder });

function beginDraft(
  tab: Tab,
  start: Pick<Draft, 'text' | 'original' | 'field'>,
  rest: Partial<EditorSession> = {},
): void {
  const draft = { ...start, id: crypto.randomUUID(), target: tab.target, changedAt: Date.now() };
  setSession(tab.id, { draft, pristine: start, ...rest });
}

function findDraft({ target }: Tab, document: Uint8Array, path?: Path): Draft | undefined {
  // On a sharded cluster, another document can have the same `_id`.
  const isSame = (original: Uint8Array): boolean =>
    isSharded(target.connectionId)
      ? bytesEqual(original, document)
      : documentIdKey(original) === documentIdKey(document);
  return draftsFor(target).find(
    ({ original, field }) =>
      original && isSame(original) && JSON.stringify(field?.path) === JSON.stringify(path),
  );
}

/** `original` is the whole stored document. An earlier draft of it is taken up again. */
export function openDocument(tab: Tab, original: Uint8Array): void {
  const draft = findDraft(tab, original);
  if (draft) setSession(tab.id, { draft });
  else beginDraft(tab, { original, text: documentText(decodeStored(original)) });
}

export function viewDocument(tab: Tab, document: Uint8Array, readOnly: string): void {
  beginDraft(tab, { original: document, text: documentText(decodeStored(document)) }, { readOnly });
}

export function insertDocuments(tab: Tab): void {
  const template = documentText(bsonDocument([['_id', newObjectId()]]));
  beginDraft(tab, { text: template.replace(/^\{\s*(.*?)\s*\}$/s, '{\n  $1,\n  \n}') });
}

/** Opens the document with a change already made, which the user can look over and save. */
export function proposeEdit(tab: Tab, original: Uint8Array, edited: BsonDocument): void {
  beginDraft(tab, { original, text: documentText(decodeStored(original)) });
  changeDraft(tab.id, { text: documentText(edited) });
}

export function cloneDocument(tab: Tab, original: Uint8Array): void {
  beginDraft(tab, { text: documentText(removeAt(decodeStored(original), ['_id'])) });
}

/** A textarea turns every carriage return into a line feed, and cannot show invalid bytes. */
export const survivesTextarea = (text: string): boolean =>
  !text.includes('\r') && !hasInvalidBytes(text);

/** `typed` is the key that began the edit, and replaces the value as in a spreadsheet. */
export function editField(
  tab: Tab,
  original: Uint8Array,
  path: Path,
  anchor: DOMRect | undefined,
  typed?: string,
  meaning?: ValueMeaning,
): void {
  const raw = rawGet(rawDocument(original), path);
  const value = raw && decodeStoredRaw(raw);
  // This editor keeps its text as a draft on disk, where plain text must not go.
  if (isEncrypted(value) || meaning?.kind === 'encrypted') {
    showToast({
      tone: 'info',
      message: `${formatPath(path)} is encrypted, so Docent leaves it alone.`,
      hint: meaning
        ? 'It can be edited in the grid.'
        : 'To read or edit it, choose “Show decrypted…” in its column’s menu.',
    });
    return;
  }
  const draft = findDraft(tab, original, path);
  if (draft) {
    setSession(tab.id, { draft, anchor });
    return;
  }
  const text = value ? meantEditText(value, meaning, useSettings.getState()) : '';
  // A textarea chokes on megabytes.
  if (!survivesTextarea(text) || original.length > LARGEST_IN_PLACE_BYTES) {
    openDocument(tab, original);
    return;
  }
  beginDraft(
    tab,
    { original, text, field: { path: [...path], type: value?.type ?? 'string', meaning } },
    { anchor },
  );
  if (typed !== undefined) changeDraft(tab.id, { text: typed });
}
