import { Copy, FileDown, FileUp, Pencil, Plug, RotateCcw, Trash2, Unplug } from 'lucide-react';
import type { ConnectionSummary, OptionsFix } from '../../../core/contract';
import { SAMPLE_CONNECTION_ID, SAMPLE_TARGET } from '../../../core/contract/sample';
import { call, errorInfo, reportError } from '../../app/api';
import { announceChange } from '../../app/target';
import { forgetTabs, openTab, useWorkspace } from '../../app/workspace';
import { confirmAction } from '../../ui/confirm';
import { plural } from '../../ui/format';
import { onDemand } from '../../ui/on-demand';
import { type MenuEntry, openDialog, showToast } from '../../ui/overlays';
import { connect, getConnection } from './store';

const ConnectionDialog = onDemand(
  async () => (await import('./ConnectionDialog')).ConnectionDialog,
);

const ConnectionPrompt = onDemand(
  async () => (await import('./ConnectionPrompt')).ConnectionPrompt,
);

const prompted = new Set<string>();

/** A tab shows a failure itself. Without one in view, a dialog does. */
function explain(id: string): void {
  const { tabs, activeTabId } = useWorkspace.getState();
  const inView = tabs.some((tab) => tab.id === activeTabId && tab.target.connectionId === id);
  if (inView || prompted.has(id)) return;
  prompted.add(id);
  void openDialog((close) => <ConnectionPrompt id={id} onClose={close} />).then(() =>
    prompted.delete(id),
  );
}

/** Connects, or shows why that failed and asks for what is lacking. */
export function connectOrExplain(id: string, { retry = true } = {}): void {
  const state = getConnection(id)?.state;
  if (state?.status === 'failed' && (state.error.secret || !retry)) explain(id);
  else {
    // The reply can overtake the event that carries the new state.
    call('connections/open', { connectionId: id }).catch(
      (error: unknown) => errorInfo(error).code === 'cancelled' || explain(id),
    );
  }
}

export const connectOrAsk = ({ id }: ConnectionSummary): void => connectOrExplain(id);

/** Changes the saved connection string as an error suggests, and connects again. */
export async function fixConnection(connection: ConnectionSummary, fix: OptionsFix): Promise<void> {
  const { id, uri, ssh, secretNames } = connection;
  const { applyFix, readUri, writeUri } = await import('../../../core/connections');
  const fixed = writeUri(applyFix(readUri(uri), fix));
  await call('connections/save', {
    id,
    uri: fixed,
    ssh,
    keep: [...secretNames],
    profile: connection,
  });
  connect(id);
}

async function duplicateConnection(connectionId: string): Promise<void> {
  editConnection(await call('connections/duplicate', { connectionId }));
}

export function exportConnections(): void {
  call('connections/export', undefined).then((count) => {
    if (count === undefined) return;
    const message = `Exported ${plural(count, 'connection')}.`;
    showToast({ tone: 'success', message, hint: 'The file holds no password or passphrase.' });
  }, reportError);
}

export function importConnections(): void {
  call('connections/import', undefined).then((outcome) => {
    if (!outcome) return;
    const { added, known, problems = [], secretsKept = true } = outcome;
    const hint = [
      known > 0 && `Skipped ${known} that you already have.`,
      !secretsKept && 'This computer has no keyring, so their passwords last until Docent closes.',
      problems.length === 1 && problems[0],
      problems.length > 1 && `Not everything came along: see the ${problems.length} notes.`,
    ]
      .filter(Boolean)
      .join(' ');
    showToast({
      tone: problems.length > 0 || !secretsKept ? 'warning' : 'success',
      message: `Imported ${plural(added, 'connection')}.`,
      hint: hint || undefined,
      details: problems.length > 1 ? problems.join('\n') : undefined,
    });
  }, reportError);
}

/** Without a connection, makes a new one. */
export function editConnection(connection?: ConnectionSummary): void {
  void openDialog((close) => <ConnectionDialog connection={connection} onClose={close} />);
}

export function openSample(): void {
  connect(SAMPLE_CONNECTION_ID);
  openTab(SAMPLE_TARGET);
}

function removeConnection({ id, name }: ConnectionSummary): void {
  void confirmAction({
    title: `Remove ${name}?`,
    action: 'Remove',
    danger: true,
    children: (
      <p>
        Docent forgets this connection, its password and its undo history. Nothing changes on the
        server.
      </p>
    ),
    run: async () => {
      forgetTabs(({ target }) => target.connectionId === id);
      await call('connections/remove', { connectionId: id });
    },
  });
}

function resetSample(): void {
  void confirmAction({
    title: 'Reset the sample database?',
    action: 'Reset',
    danger: true,
    children: (
      <p>Every change that you made in the sample database is lost. This cannot be undone.</p>
    ),
    run: async () => {
      await call('sample/reset', undefined);
      announceChange({ connectionId: SAMPLE_CONNECTION_ID });
      showToast({ tone: 'success', message: 'The sample database is as new.' });
    },
  });
}

export function connectionMenu(connection: ConnectionSummary): MenuEntry[] {
  const { id, kind, state } = connection;
  const active = state.status === 'open' || state.status === 'connecting';
  return [
    active
      ? {
          label: 'Disconnect',
          icon: Unplug,
          run: () => void call('connections/close', { connectionId: id }).catch(reportError),
        }
      : { label: 'Connect', icon: Plug, run: () => connectOrAsk(connection) },
    kind === 'server' && {
      label: 'Edit connection…',
      icon: Pencil,
      run: () => editConnection(connection),
    },
    kind === 'server' && {
      label: 'Duplicate…',
      icon: Copy,
      run: () => void duplicateConnection(id).catch(reportError),
    },
    'separator',
    { label: 'Import connections…', icon: FileDown, run: importConnections },
    kind === 'server' && { label: 'Export connections…', icon: FileUp, run: exportConnections },
    'separator',
    kind === 'server'
      ? {
          label: 'Remove connection…',
          icon: Trash2,
          danger: true,
          run: () => removeConnection(connection),
        }
      : { label: 'Reset sample data…', icon: RotateCcw, danger: true, run: resetSample },
  ];
}
