import { create } from 'zustand';
import type { ConnectionSummary, InputOf, ServerInfo } from '../../../core/contract';
import { call, onEvent } from '../../app/api';

export const useConnections = create<{ readonly all: readonly ConnectionSummary[] }>(() => ({
  all: [],
}));

export const useConnection = (id: string | undefined): ConnectionSummary | undefined =>
  useConnections(({ all }) => all.find((connection) => connection.id === id));

onEvent('connections/changed', (all) => useConnections.setState({ all }));

/** An event that overtook the start-up reply is the newer of the two. */
export function restoreConnections(all: readonly ConnectionSummary[]): void {
  if (useConnections.getState().all.length === 0) useConnections.setState({ all });
}

/** A failure arrives as the connection's state, which is where every view looks for it. */
export function connect(
  connectionId: string,
  options: Omit<InputOf<'connections/open'>, 'connectionId'> = {},
): void {
  call('connections/open', { connectionId, ...options }).catch(() => undefined);
}

const TOPOLOGIES: Record<ServerInfo['topology'], string> = {
  standalone: '',
  replicaSet: ', replica set',
  sharded: ', sharded cluster',
};

export const describeServer = ({ version, topology }: ServerInfo): string =>
  `MongoDB${version ? ` ${version}` : ''}${TOPOLOGIES[topology]}`;
