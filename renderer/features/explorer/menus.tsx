import {
  Archive,
  ArchiveRestore,
  ChartColumn,
  Copy,
  FolderOpen,
  GitCompareArrows,
  Pencil,
  Plus,
  Radio,
  RefreshCw,
  SquarePlus,
  SquareTerminal,
  Trash2,
  Workflow,
} from 'lucide-react';
import type { Target } from '../../../core/contract';
import { COMMANDS } from '../../../core/contract/commands';
import { copyText, reportError } from '../../state/api';
import { refreshListings } from '../../state/catalog';
import {
  type DatabasePlace,
  defaultDatabase,
  openPage,
  PAGES,
  type PageId,
  watchCollection,
} from '../../state/pages';
import { showDialog } from '../../state/screens';
import { openScript } from '../../state/scripts';
import type { DataScope } from '../../state/target';
import { transferMenu, wholeCollection } from '../../state/transfer';
import { openTab } from '../../state/workspace';
import { onDemand } from '../../ui/on-demand';
import { type MenuEntry, openDialog } from '../../ui/overlays';
import { connectionMenu } from './connection-menu';
import type { TreeNode } from './nodes';

const dialogs = (): Promise<typeof import('./dialogs')> => import('./dialogs');
const CreateDialog = onDemand(async () => (await dialogs()).CreateDialog);
const RenameDialog = onDemand(async () => (await dialogs()).RenameDialog);
const StatsDialog = onDemand(async () => (await dialogs()).StatsDialog);

export function asTarget({ connectionId, database, collection }: DataScope): Target | undefined {
  return database === undefined || collection === undefined
    ? undefined
    : { connectionId, database, collection };
}

const pageEntries = (place: DatabasePlace, wanted: 'database' | 'server'): MenuEntry[] =>
  (Object.keys(PAGES) as PageId[])
    .filter((page) => PAGES[page].scope === wanted)
    .map((page) => ({
      label: COMMANDS[PAGES[page].command].title,
      run: () => openPage(place, page),
    }));

export function nodeMenu({ kind, scope, connection, label }: TreeNode): MenuEntry[] {
  const { database } = scope;
  const target = asTarget(scope);
  const disabled = connection.readOnly;
  const container: MenuEntry[] = [
    {
      label: database === undefined ? 'New database…' : 'New collection…',
      icon: Plus,
      disabled,
      run: () => void openDialog((close) => <CreateDialog scope={scope} onClose={close} />),
    },
    { label: 'Refresh', icon: RefreshCw, run: () => refreshListings(scope) },
  ];
  const restore: MenuEntry = {
    label: 'Restore a backup…',
    icon: ArchiveRestore,
    disabled,
    run: () => void showDialog('restore', { scope }),
  };
  if (database === undefined) {
    return [
      ...(connection.state.status === 'open' ? [...container, restore] : []),
      'separator',
      ...(connection.state.status === 'open'
        ? pageEntries({ ...scope, database: defaultDatabase(connection) }, 'server')
        : []),
      'separator',
      ...connectionMenu(connection),
    ];
  }
  const leaf: MenuEntry[] | undefined = target && [
    { label: 'Open in a new tab', icon: SquarePlus, run: () => openTab(target, { another: true }) },
    kind !== 'view' && {
      label: 'Statistics',
      icon: ChartColumn,
      run: () => void openDialog((close) => <StatsDialog target={target} onClose={close} />),
    },
    kind === 'view' && {
      label: 'Open the pipeline',
      icon: Workflow,
      run: () =>
        void import('../../state/tab/view-editing')
          .then(({ editViewPipeline }) => editViewPipeline(target))
          .catch(reportError),
    },
    { label: 'Watch changes', icon: Radio, run: () => watchCollection(target) },
    kind === 'collection' && {
      label: 'Rename…',
      icon: Pencil,
      disabled,
      run: () => void openDialog((close) => <RenameDialog target={target} onClose={close} />),
    },
  ];
  return [
    ...(leaf ?? [
      ...pageEntries({ ...scope, database }, 'database'),
      'separator' as const,
      ...container,
    ]),
    { label: 'New script', icon: SquareTerminal, run: () => openScript({ ...scope, database }) },
    'separator',
    ...transferMenu(
      { ...scope, database },
      target && wholeCollection(target),
      disabled || kind === 'view',
    ),
    {
      label: 'Back up…',
      icon: Archive,
      run: () => void showDialog('backup', { scope: { ...scope, database } }),
    },
    !target && restore,
    !target && {
      label: 'Copy to…',
      icon: Copy,
      run: () => void showDialog('copyDatabase', { scope: { ...scope, database } }),
    },
    {
      label: 'Compare with…',
      icon: GitCompareArrows,
      run: () => void showDialog('compare', { scope: { ...scope, database } }),
    },
    (!target || /\.(files|chunks)$/.test(target.collection)) && {
      label: 'GridFS files…',
      icon: FolderOpen,
      run: () => void showDialog('gridFiles', { scope: { ...scope, database } }),
    },
    'separator',
    { label: 'Copy name', icon: Copy, run: () => copyText(label, 'the name') },
    'separator',
    {
      label: 'Drop…',
      icon: Trash2,
      danger: true,
      disabled,
      run: () =>
        void import('./drop').then(
          ({ askToDrop }) => askToDrop({ ...scope, database, isView: kind === 'view' }),
          reportError,
        ),
    },
  ];
}
