import {
  Copy,
  CopyPlus,
  Download,
  Funnel,
  FunnelX,
  Pencil,
  TextCursorInput,
  Trash2,
} from 'lucide-react';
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
  toDottedPath,
} from '../../../core/bson';
import { editText, toSpreadsheetText } from '../../../core/display';
import { type PrintMode, printValue } from '../../../core/syntax';
import { copyText, reportError } from '../../state/api';
import type { ResultSet } from '../../state/result-set';
import { changeSettings, UUID_CHOICES, useSettings } from '../../state/settings';
import { plural } from '../../ui/format';
import { shortcutKey } from '../../ui/input-events';
import type { MenuEntry } from '../../ui/overlays';
import { selectAll, selectedDocuments, selectedRows } from './selection';

/** What can be done with rows. Results that are read-only leave the writes out. */
export interface DocumentActions {
  /** Opens the whole document, to edit or only to read. */
  readonly open?: (document: Uint8Array) => void;
  readonly editField?: (
    document: Uint8Array,
    path: Path,
    at: DOMRect | undefined,
    typed?: string,
  ) => void;
  readonly clone?: (document: Uint8Array) => void;
  readonly remove?: (documents: Uint8Array[]) => void;
  readonly export?: (documents: Uint8Array[]) => void;
  readonly filterBy?: (field: string, value: BsonValue | undefined, negated: boolean) => void;
}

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
}

function valueAt(document: Uint8Array, path: Path): BsonValue | undefined {
  const raw = rawGet(rawDocument(document), path);
  return raw && decodeStoredRaw(raw);
}

const print = (value: BsonValue, mode: PrintMode): string =>
  printValue(value, mode, { uuidOrder: useSettings.getState().uuidOrder });

function withSelected({ results }: ActionTarget, use: (documents: Uint8Array[]) => void): void {
  selectedDocuments(results).then(use).catch(reportError);
}

function copyValue({ document, path }: ActionTarget, mode?: PrintMode): void {
  const value = valueAt(document, path);
  if (value)
    copyText(mode ? print(value, mode) : editText(value, useSettings.getState()), 'the value');
}

function copyDocuments(focus: ActionTarget, mode: PrintMode): void {
  withSelected(focus, (selected) => {
    const documents = selected.map((bytes) => decodeStored(bytes));
    const only = documents.length === 1 ? documents[0] : undefined;
    copyText(print(only ?? bsonArray(documents), mode), plural(documents.length, 'document'));
  });
}

function copyCells(focus: ActionTarget, withHeader: boolean): void {
  withSelected(focus, (selected) => {
    const rows = selected.map((document) => focus.columns.map((path) => valueAt(document, path)));
    const header = withHeader ? focus.columns.map((path) => formatPath(path)) : undefined;
    copyText(
      toSpreadsheetText(rows, useSettings.getState(), header),
      plural(rows.length * focus.columns.length, 'cell'),
    );
  });
}

export function editAt({ actions, document, path, element }: ActionTarget, typed?: string): void {
  const type = rawGet(rawDocument(document), path)?.type;
  const inPlace =
    actions.editField &&
    path.length > 0 &&
    path[0] !== '_id' &&
    type !== 'document' &&
    type !== 'array';
  if (inPlace) actions.editField?.(document, path, element?.getBoundingClientRect(), typed);
  else if (typed === undefined) actions.open?.(document);
}

/** The keys that all three views share. True when the key was one of them. */
export function handleRowKey(event: KeyboardEvent, focus: ActionTarget): boolean {
  const { key } = event;
  const command = event.ctrlKey || event.metaKey;
  if (command && shortcutKey(event) === 'a') selectAll(focus.results);
  else if (command && shortcutKey(event) === 'c') {
    if (focus.copies === 'value') copyValue(focus);
    else if (focus.copies === 'cells') copyCells(focus, false);
    else copyDocuments(focus, 'shell');
  } else if (key === 'Enter' || key === 'F2') editAt(focus);
  else if (key === 'Delete' || (key === 'Backspace' && event.metaKey)) {
    withSelected(focus, (documents) => focus.actions.remove?.(documents));
  } else if (key.length === 1 && key !== ' ' && !command && !event.altKey) editAt(focus, key);
  else return false;
  return true;
}

export const isMenuKey = ({ key, shiftKey }: KeyboardEvent): boolean =>
  key === 'ContextMenu' || (key === 'F10' && shiftKey);

/** Offered on the value itself, where people wonder why their GUID looks like binary data. */
function legacyUuidEntry({ document, path }: ActionTarget): MenuEntry {
  const isBinary = rawGet(rawDocument(document), path)?.type === 'binary';
  const value = isBinary ? valueAt(document, path) : undefined;
  if (value?.type !== 'binary' || value.subtype !== 3 || value.bytes.length !== 16) return false;
  return {
    label: 'Legacy UUIDs',
    items: UUID_CHOICES.map(({ value: uuidOrder, label }) => ({
      label,
      checked: uuidOrder === useSettings.getState().uuidOrder,
      run: () => changeSettings({ uuidOrder }),
    })),
  };
}

/**
 * The tree passes a `filterPath` without array indexes, so that a filter finds the value at any
 * position.
 */
export function rowMenu(focus: ActionTarget, filterPath: Path = focus.path): MenuEntry[] {
  const { actions, document, path, results } = focus;
  const { open, editField, clone, remove, filterBy, export: exportThem } = actions;
  const field = filterPath.length > 0 ? toDottedPath(filterPath) : undefined;
  const hasValue = path.length > 0 && rawGet(rawDocument(document), path) !== undefined;
  const count = selectedRows(results).length;
  const documents = count === 1 ? 'document' : plural(count, 'document');
  const filter = (negated: boolean): void => {
    if (field !== undefined) filterBy?.(field, valueAt(document, path), negated);
  };
  const formats = (copy: (focus: ActionTarget, mode: PrintMode) => void): MenuEntry[] => [
    { label: 'Shell syntax', run: () => copy(focus, 'shell') },
    { label: 'Relaxed Extended JSON', run: () => copy(focus, 'relaxed') },
    { label: 'Canonical Extended JSON', run: () => copy(focus, 'canonical') },
  ];
  const canFilter = filterBy !== undefined && field !== undefined;
  return [
    editField &&
      path.length > 0 && {
        label: 'Edit value',
        icon: TextCursorInput,
        keys: 'Enter',
        run: () => editAt(focus),
      },
    open && {
      label: editField ? 'Edit document' : 'View document',
      icon: Pencil,
      run: () => open(document),
    },
    legacyUuidEntry(focus),
    'separator',
    canFilter && { label: 'Filter by this value', icon: Funnel, run: () => filter(false) },
    canFilter && { label: 'Exclude this value', icon: FunnelX, run: () => filter(true) },
    'separator',
    hasValue && { label: 'Copy value', icon: Copy, run: () => copyValue(focus) },
    hasValue && { label: 'Copy value as', items: formats(copyValue) },
    { label: `Copy ${documents} as`, items: formats(copyDocuments) },
    {
      label: 'Copy for a spreadsheet',
      items: [
        { label: 'Cells', run: () => copyCells(focus, false) },
        { label: 'Cells with a header row', run: () => copyCells(focus, true) },
      ],
    },
    exportThem && {
      label: `Export ${documents}…`,
      icon: Download,
      run: () => withSelected(focus, exportThem),
    },
    'separator',
    clone && { label: 'Clone document', icon: CopyPlus, run: () => clone(document) },
    remove && {
      label: `Delete ${documents}…`,
      icon: Trash2,
      danger: true,
      keys: 'Delete',
      run: () => withSelected(focus, remove),
    },
  ];
}
