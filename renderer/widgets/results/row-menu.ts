import {
  ArrowUpRight,
  Copy,
  CopyPlus,
  Download,
  Funnel,
  FunnelX,
  Pencil,
  PencilLine,
  Table2,
  TextCursorInput,
  Trash2,
  Waypoints,
} from 'lucide-react';
import { type Path, rawDocument, rawGet, toDottedPath } from '../../../core/bson';
import type { PrintMode } from '../../../core/syntax';
import { changeSettings, UUID_CHOICES, useSettings } from '../../state/settings';
import { plural } from '../../ui/format';
import type { MenuEntry } from '../../ui/overlays';
import {
  type ActionTarget,
  actOnSelection,
  canFollow,
  canOpenAsTable,
  copyCells,
  copyDocuments,
  copyValue,
  editAt,
  valueAt,
} from './actions';
import { compareMarkedEntries, compareSelectedEntry } from './compare/entries';
import { countSelectedRows, selectedDocuments } from './selection';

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

function goingEntries({ actions, document, path }: ActionTarget): MenuEntry[] {
  const { openTable, follow } = actions;
  return [
    openTable &&
      canOpenAsTable(document, path) && {
        label: 'Open as table',
        icon: Table2,
        keys: 'CmdOrCtrl+T',
        run: () => openTable(document, path),
      },
    follow &&
      canFollow(actions, document, path) && {
        label: 'Follow reference',
        icon: ArrowUpRight,
        keys: 'F12',
        run: () => follow(document, path),
      },
  ];
}

function relatedEntry({ actions, document, path }: ActionTarget): MenuEntry {
  const { follow, findReferrers } = actions;
  return {
    label: 'Other documents',
    icon: Waypoints,
    items: [
      findReferrers && {
        label: 'What refers to this document…',
        keys: 'Shift+F12',
        run: () => findReferrers(document),
      },
      follow &&
        canFollow(actions, document, path) && {
          label: 'Choose what this field refers to…',
          run: () => follow(document, path, true),
        },
      'separator',
      ...compareMarkedEntries(document),
    ],
  };
}

function copyingEntries(focus: ActionTarget, documents: string): MenuEntry[] {
  const hasValue =
    focus.path.length > 0 && rawGet(rawDocument(focus.document), focus.path) !== undefined;
  const formats = (copy: (focus: ActionTarget, mode: PrintMode) => void): MenuEntry[] => [
    { label: 'Shell syntax', run: () => copy(focus, 'shell') },
    { label: 'Relaxed Extended JSON', run: () => copy(focus, 'relaxed') },
    { label: 'Canonical Extended JSON', run: () => copy(focus, 'canonical') },
  ];
  return [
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
  ];
}

interface RowMenuOptions {
  /** The tree gives the path without array indexes, so that a filter finds the value at any position. */
  readonly filterPath?: Path;
  /** What only this view offers. */
  readonly ownEntries?: readonly MenuEntry[];
}

export function rowMenu(
  focus: ActionTarget,
  { filterPath = focus.path, ownEntries = [] }: RowMenuOptions = {},
): MenuEntry[] {
  const { actions, document, path, results } = focus;
  const {
    noun = 'document',
    open,
    editField,
    clone,
    remove,
    update,
    filterBy,
    export: exportThem,
  } = actions;
  const count = countSelectedRows(results);
  const documents = count === 1 ? noun : plural(count, noun);
  const filter = (negated: boolean): void =>
    filterBy?.(filterPath, valueAt(document, path), negated);
  const canFilter = filterBy !== undefined && toDottedPath(filterPath) !== undefined;
  return [
    ...goingEntries(focus),
    'separator',
    editField &&
      path.length > 0 && {
        label: 'Edit value',
        icon: TextCursorInput,
        keys: 'Enter',
        run: () => editAt(focus),
      },
    ...ownEntries,
    open && {
      label: editField ? 'Edit document' : 'View document',
      icon: Pencil,
      run: () => open(document),
    },
    update && {
      label: `Update ${count === 1 ? 'this' : 'these'} ${documents}`,
      icon: PencilLine,
      run: () => actOnSelection(focus, 'update'),
    },
    legacyUuidEntry(focus),
    'separator',
    canFilter && { label: 'Filter by this value', icon: Funnel, run: () => filter(false) },
    canFilter && { label: 'Exclude this value', icon: FunnelX, run: () => filter(true) },
    count === 2 && compareSelectedEntry(() => selectedDocuments(results)),
    relatedEntry(focus),
    'separator',
    ...copyingEntries(focus, documents),
    exportThem && {
      label: `Export ${documents}…`,
      icon: Download,
      run: () => actOnSelection(focus, 'export'),
    },
    'separator',
    clone && { label: `Clone ${noun}`, icon: CopyPlus, run: () => clone(document) },
    remove && {
      label: `Delete ${documents}…`,
      icon: Trash2,
      danger: true,
      keys: 'Delete',
      run: () => actOnSelection(focus, 'remove'),
    },
  ];
}
