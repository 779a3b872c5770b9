/** The servers of docs/servers.md. */
import type { ServerLimit } from '../../core/contract';
import {
  ATLAS_SHARED_TIER,
  DOCUMENT_DB,
  IGNORES_TRANSACTIONS,
  router,
} from '../support/imitations';
import type { describeModel } from '../support/model';
import { startMongod } from '../support/mongod';
import { type RelayHooks, startWireRelay } from '../support/wire-relay';
import { olderMongod, startFerretDb } from './real-servers';

export interface MatrixServer {
  start(): Promise<{ port: number; directPort?: number; stop(): Promise<void> }>;
  /** What the connection's status says is weaker there. */
  readonly weaker: readonly ServerLimit['about'][];
  readonly preview: 'transaction' | 'copies';
  readonly model?: Parameters<typeof describeModel>[1];
}

const older = (version: Parameters<typeof olderMongod>[0], replicaSet: boolean) => async () =>
  startMongod({ replicaSet, binary: await olderMongod(version) });

const imitation = (hooks: RelayHooks) => async () => {
  const server = await startMongod({ replicaSet: true });
  const relay = await startWireRelay(server.port, hooks);
  const stop = () => {
    relay.stop();
    return server.stop();
  };
  return { port: relay.port, directPort: server.port, stop };
};

export const MATRIX: Record<string, MatrixServer> = {
  'MongoDB 4.4.2': {
    start: older('4.4.2', false),
    weaker: ['transactions', 'guard', 'collection', 'names'],
    preview: 'copies',
  },
  'MongoDB 4.4.2, replica set': {
    start: older('4.4.2', true),
    weaker: ['collection', 'names'],
    preview: 'transaction',
  },
  'MongoDB 5.0.4': {
    start: older('5.0.4', false),
    weaker: ['transactions', 'collection'],
    preview: 'copies',
  },
  'MongoDB 6.0.5': {
    start: () => startMongod({ replicaSet: true }),
    weaker: [],
    preview: 'transaction',
  },
  FerretDB: {
    start: startFerretDb,
    weaker: ['transactions', 'guard', 'collection'],
    preview: 'copies',
    model: { basic: true },
  },
  'imitated Atlas shared tier': {
    start: imitation(ATLAS_SHARED_TIER),
    weaker: [],
    preview: 'transaction',
  },
  'imitated DocumentDB': {
    start: imitation(DOCUMENT_DB),
    weaker: ['collection'],
    preview: 'transaction',
    model: { basic: true },
  },
  'imitated shards': {
    start: imitation(router('zone', (collection) => collection === 'c')),
    weaker: [],
    preview: 'copies',
    // No router takes an $out into a sharded collection, and this $merge has no shard key.
    model: { without: ['$out', '$merge'] },
  },
  'imitated server that ignores transactions': {
    start: imitation(IGNORES_TRANSACTIONS),
    weaker: ['transactions'],
    preview: 'copies',
  },
};
