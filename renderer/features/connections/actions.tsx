import { Pencil, Plug, RotateCcw, Trash2, Unplug } from 'lucide-react';
import { lazy } from 'react';
import type { ConnectionSummary } from '../../../core/contract';
import { SAMPLE_CONNECTION_ID, SAMPLE_TARGET } from '../../../core/contract/sample';
import { call, reportError } from '../../app/api';
import { announceChange } from '../../app/target';
import { closeTabs, openTab } from '../../app/workspace';
import { confirmAction } from '../../ui/confirm';
import { type MenuEntry, openDialog, showToast } from '../../ui/overlays';
import { connect } from './store';

const ConnectionDialog = lazy(() =>
  import('./ConnectionDialog').then((module) => ({ default: module.ConnectionDialog })),
);

const ConnectionPrompt = lazy(() =>
  import('./ConnectionPrompt').then((module) => ({ default: module.ConnectionPrompt })),
);

/** Connects, or shows why that failed and asks for what is lacking. */
export function connectOrAsk(connection: ConnectionSummary): void {
  if (connection.state.status !== 'failed' && connection.missingSecrets.length === 0)
    connect(connection.id);
  else void openDialog((close) => <ConnectionPrompt connection={connection} onClose={close} />);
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
      closeTabs(({ target }) => target.connectionId === id);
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
