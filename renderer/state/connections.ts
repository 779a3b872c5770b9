import { create } from 'zustand';
import type { ConnectionSummary, ErrorInfo, RequestInput, ServerInfo } from '../../core/contract';
import { call, errorInfo, onEvent, reportError } from './api';

export const useConnections = create<{ readonly all: readonly ConnectionSummary[] }>(() => ({
  all: [],
}));

export const useConnection = (id: string | undefined): ConnectionSummary | undefined =>
  useConnections(({ all }) => all.find((connection) => connection.id === id));

export const getConnection = (id: string): ConnectionSummary | undefined =>
  useConnections.getState().all.find((connection) => connection.id === id);

export const connectionLoss = ({ state }: ConnectionSummary): ErrorInfo | undefined =>
  state.status === 'open' ? state.lost : undefined;

onEvent('connections/changed', (all) => useConnections.setState({ all }));

/** For views that could not load while the server was lost. */
export function onReconnected(listener: (connectionId: string) => void): () => void {
  return useConnections.subscribe(({ all }, previous) => {
    for (const { id, state } of all) {
      const before = previous.all.find((other) => other.id === id);
      if (before && connectionLoss(before) && state.status === 'open' && !state.lost) listener(id);
    }
  });
}

/** If a change event has arrived already, it is newer than the start-up reply and is kept. */
export function restoreConnections(all: readonly ConnectionSummary[]): void {
  if (useConnections.getState().all.length === 0) useConnections.setState({ all });
}

/** A failure arrives as the connection's state, which is where every view looks for it. */
export function connect(
  connectionId: string,
  options: Omit<RequestInput<'connections/open'>, 'connectionId'> = {},
): void {
  call('connections/open', { connectionId, ...options }).catch((error: unknown) => {
    // These errors mean that the connection opened but its secrets were not stored, so no view
    // shows them.
    if (/^(disk-full|file-)/.test(errorInfo(error).code)) reportError(error);
  });
}

const TOPOLOGIES: Record<ServerInfo['topology'], string> = {
  standalone: '',
  replicaSet: ', replica set',
  sharded: ', sharded cluster',
};

export const describeServer = ({ product, version, topology }: ServerInfo): string =>
  `${product ?? (version ? `MongoDB ${version}` : 'MongoDB')}${TOPOLOGIES[topology]}`;

export function isSharded(id: string): boolean {
  const state = getConnection(id)?.state;
  return state?.status === 'open' && state.server.topology === 'sharded';
}
