import { Copy, FileDown, FileUp, Pencil, Plug, RotateCcw, Trash2, Unplug } from 'lucide-react';
import type { ConnectionSummary } from '../../../core/contract';
import { SAMPLE_CONNECTION_ID, SAMPLE_TARGET } from '../../../core/contract/sample';
import { call, reportError } from '../../state/api';
import {
  connectOrAsk,
  editConnection,
  exportConnections,
  importConnections,
} from '../../state/connection-actions';
import { runCommandJob } from '../../state/jobs';
import { announceChange } from '../../state/target';
import { forgetTabs } from '../../state/workspace';
import { type MenuEntry, showToast } from '../../ui/overlays';
import { confirmAction } from '../../widgets/confirm';

async function duplicateConnection(connectionId: string): Promise<void> {
  editConnection(await call('connections/duplicate', { connectionId }));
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
      <p>
        Every change that you made in the sample database is lost, and this connection's undo
        history is cleared. This cannot be undone.
      </p>
    ),
    run: async () => {
      await runCommandJob('Resetting the sample database', SAMPLE_TARGET, () =>
        call('sample/reset', undefined),
      );
      announceChange({ connectionId: SAMPLE_CONNECTION_ID });
      showToast({ tone: 'success', message: 'The sample database was reset.' });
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
