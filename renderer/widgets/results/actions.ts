import type { KeyboardEvent } from 'react';
import {
  type BsonValue,
  bsonArray,
  decodeStored,
  decodeStoredRaw,
  formatPath,
  type Path,
  rawDocument,
  rawGet,
} from '../../../core/bson';
import { toSpreadsheetText } from '../../../core/display';
import { meantValue } from '../../../core/meanings/convert';
import { meaningForType } from '../../../core/meanings/meaning';
import { type PrintMode, printValue } from '../../../core/syntax';
import { copyText, reportError } from '../../state/api';
import type { ResultSet } from '../../state/result-set';
import { useSettings } from '../../state/settings';
import { plural } from '../../ui/format';
import { shortcutKey } from '../../ui/input-events';
import { awaitDialog, isDialogAwaited, useOverlays } from '../../ui/overlays';
import { shownText } from '../values/Meant';
import { isContainer } from './columns';
import { rememberCopiedString } from './copied-text';
import type { DocumentActions, SelectionAction } from './document-actions';
import { goToRow, isLastRowKey } from './go-to-row';
import { shownCell } from './selected';
import { isLongResultSelected, selectAll, selectedDocuments } from './selection';

const NEVER_A_REFERENCE = new Set([
  'null',
  'undefined',
  'boolean',
  'regex',
  'code',
  'minKey',
  'maxKey',
]);

/** The value or document that a key or a menu acts on. An empty path means the whole document. */
export interface ActionTarget {
  readonly results: ResultSet;
  readonly actions: DocumentActions;
  readonly document: Uint8Array;
  readonly path: Path;
  readonly element: Element | null;
  /** The selected columns, or all of them. */
  readonly columns: readonly Path[];
  /** What the copy key takes. */
  readonly copies: 'value' | 'cells' | 'documents';
  /** Present when an edit is to stay pending, as for a range of cells. */
  readonly editPending?: (typed: string | undefined) => void;
}

export function valueAt(document: Uint8Array, path: Path): BsonValue | undefined {
  const raw = rawGet(rawDocument(document), path);
  return raw && decodeStoredRaw(raw);
}

function shownValue(
  { actions }: ActionTarget,
  document: Uint8Array,
  path: Path,
): BsonValue | undefined {
  const raw = shownCell(actions, document, path);
  return raw && decodeStoredRaw(raw);
}

const print = (value: BsonValue, mode: PrintMode): string =>
  printValue(value, mode, { uuidOrder: useSettings.getState().uuidOrder });

export function actOnSelection(
  { results, actions }: Pick<ActionTarget, 'results' | 'actions'>,
  action: SelectionAction,
): void {
  const act = actions[action];
  if (!act) return;
  if (actions.onAllMatches && isLongResultSelected(results)) actions.onAllMatches[action]();
  else awaitDialog(selectedDocuments(results)).then(act).catch(reportError);
}

function withSelected({ results }: ActionTarget, use: (documents: Uint8Array[]) => void): void {
  selectedDocuments(results).then(use).catch(reportError);
}

export function copyValue(focus: ActionTarget, mode?: PrintMode): void {
  const value = shownValue(focus, focus.document, focus.path);
  if (value?.type === 'string' && !mode) rememberCopiedString(value.value);
  if (value)
    copyText(
      mode ? print(value, mode) : shownText(value, focus.actions.meaningAt?.(focus.path)),
      'the value',
    );
}

export function copyDocuments(focus: ActionTarget, mode: PrintMode): void {
  withSelected(focus, (selected) => {
    const documents = selected.map((bytes) => decodeStored(bytes));
    const only = documents.length === 1 ? documents[0] : undefined;
    copyText(print(only ?? bsonArray(documents), mode), plural(documents.length, 'document'));
  });
}

export function copyCells(focus: ActionTarget, withHeader: boolean): void {
  withSelected(focus, (selected) => {
    const rows = selected.map((document) =>
      focus.columns.map((path) => {
        const value = shownValue(focus, document, path);
        return value && meantValue(value, focus.actions.meaningAt?.(path), useSettings.getState());
      }),
    );
    const header = withHeader ? focus.columns.map((path) => formatPath(path)) : undefined;
    copyText(
      toSpreadsheetText(rows, useSettings.getState(), header),
      plural(rows.length * focus.columns.length, 'cell'),
    );
  });
}

export function editAt(focus: ActionTarget, typed?: string): void {
  const { actions, document, path, element, editPending } = focus;
  const type = rawGet(rawDocument(document), path)?.type;
  const inPlace =
    actions.editField &&
    path.length > 0 &&
    (path[0] !== '_id' || actions.noun !== undefined) &&
    (!type || !isContainer(type) || meaningForType(actions.meaningAt?.(path), type) !== undefined);
  if (inPlace && editPending) editPending(typed);
  else if (inPlace) actions.editField?.(document, path, element?.getBoundingClientRect(), typed);
  else if (typed === undefined) actions.open?.(document);
}

/** A dialog or a menu gets the focus only once its code has loaded. Keys typed meanwhile must not edit a cell. */
function isBehindOverlay(rows: Element): boolean {
  const { dialogs, menu } = useOverlays.getState();
  const hasDialog = dialogs.length > 0 || isDialogAwaited();
  return menu !== undefined || (hasDialog && !rows.closest('[role="dialog"]'));
}

/** The keys that all three views share. True when the key was one of them. */
export function handleRowKey(event: KeyboardEvent, focus: ActionTarget): boolean {
  if (isBehindOverlay(event.currentTarget)) return true;
  const { key } = event;
  // A key that is still held was meant for the editor or the dialog that had the focus before.
  if (event.repeat && (key === 'Enter' || key === 'Delete')) return true;
  const command = event.ctrlKey || event.metaKey;
  if (command && shortcutKey(event) === 'a') selectAll(focus.results);
  else if (command && shortcutKey(event) === 'c') {
    if (focus.copies === 'value') copyValue(focus);
    else if (focus.copies === 'cells') copyCells(focus, false);
    else copyDocuments(focus, 'shell');
  } else if (key === 'Enter' || key === 'F2') editAt(focus);
  else if (key === 'Delete' || (key === 'Backspace' && event.metaKey)) {
    actOnSelection(focus, 'remove');
  } else if (key.length === 1 && key !== ' ' && !command && !event.altKey) editAt(focus, key);
  else return false;
  return true;
}

/** Ctrl+End needs no row under the cursor, which may not have been read yet. */
export function handleEndKey(event: KeyboardEvent, results: ResultSet): boolean {
  if (!isLastRowKey(event)) return false;
  goToRow(results, Number.POSITIVE_INFINITY, event.shiftKey);
  event.preventDefault();
  return true;
}

export const isMenuKey = ({ key, shiftKey }: KeyboardEvent): boolean =>
  key === 'ContextMenu' || (key === 'F10' && shiftKey);

export function canOpenAsTable(document: Uint8Array | undefined, path: Path): boolean {
  const type = document && path.length > 0 && rawGet(rawDocument(document), path)?.type;
  return type === 'array' || type === 'document';
}

/** Any id can be a reference, except for a document's own. */
export function canFollow(
  { noun }: DocumentActions,
  document: Uint8Array | undefined,
  path: Path,
): boolean {
  const raw = document && path.length > 0 && rawGet(rawDocument(document), path);
  const isOwnId = path.length === 1 && path[0] === '_id' && !noun;
  return Boolean(raw && !isOwnId && !NEVER_A_REFERENCE.has(raw.type));
}
