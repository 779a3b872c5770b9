import type { Db } from 'mongodb';
import type { Handlers, RequestsUnder, Services } from './types';
import { confirmOnProduction, loadEngine, requireTypedName } from './writing';

const loadReads = (): Promise<typeof import('../reads/server')> => import('../reads/server');

export function serverHandlers(services: Services): Handlers<RequestsUnder<'server' | 'accounts'>> {
  const { connections } = services;
  const db = async (on: { connectionId: string; database: string }): Promise<Db> =>
    (await connections.client(on.connectionId)).db(on.database);
  return {
    'server/status': async ({ connectionId }) =>
      (await loadReads()).readServerStatus(await connections.client(connectionId)),
    'server/members': async ({ connectionId }) => {
      const client = await connections.client(connectionId);
      const { state } = connections.summarize(connectionId);
      return state.status === 'open' && state.server.topology === 'replicaSet'
        ? (await loadReads()).readMembers(client)
        : [];
    },
    'server/operations': async ({ connectionId }) =>
      (await loadReads()).listOperations(await connections.client(connectionId)),
    'server/end-operation': async (on) => {
      confirmOnProduction(services, on, connections.saved.get(on.connectionId).profile.name);
      return (await loadEngine()).endOperation(await connections.client(on.connectionId), on.key);
    },
    'server/profiler': async (on) => (await loadReads()).readProfiler(await db(on)),
    'server/set-profiler': async (on) => {
      confirmOnProduction(services, on, on.database);
      return (await loadEngine()).setProfiler(await db(on), on.level, on.slowMillis);
    },
    'server/slow-queries': async (on) => {
      const { groupSlowQueries, readLogged, readProfiled } = await loadReads();
      return groupSlowQueries(
        await (on.source === 'log' ? readLogged : readProfiled)(await db(on)),
        on.database,
      );
    },
    'server/changes': async (on) => (await loadReads()).readChanges(await db(on), on),
    'accounts/databases': async ({ connectionId }) =>
      (await loadReads()).listAccountDatabases(await connections.client(connectionId)),
    'accounts/list': async (on) => (await loadReads()).listAccounts(await db(on), on.kind),
    'accounts/save': async (on) => {
      confirmOnProduction(services, on, on.name);
      await (await loadEngine()).saveAccount(await db(on), on);
    },
    'accounts/drop': async (on) => {
      requireTypedName(on.name, on.typed);
      await (await loadEngine()).dropAccount(await db(on), on.kind, on.name);
    },
  };
}
