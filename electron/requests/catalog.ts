import type { Db } from 'mongodb';
import type { catalogRequests } from '../../core/contract/catalog';
import { SAMPLE_CONNECTION_ID } from '../../core/contract/sample';
import {
  collectionStats,
  createCollection,
  listCollections,
  listDatabases,
} from '../mongo/catalog';
import { PREVIEW_DATABASE_PREFIX } from '../sample';
import { requireTypedName } from './journaling';
import type { Handlers, Services } from './types';

/** The private mongod's own databases are no part of the sample. */
const isInternal = (name: string): boolean =>
  /^(admin|config|local|docent_.*)$/.test(name) || name.startsWith(PREVIEW_DATABASE_PREFIX);

export function catalogHandlers({ connections }: Services): Handlers<keyof typeof catalogRequests> {
  const db = async (on: { connectionId: string; database: string }): Promise<Db> =>
    (await connections.client(on.connectionId)).db(on.database);
  return {
    'databases/list': async ({ connectionId }) => {
      const names = await listDatabases(await connections.client(connectionId));
      return connectionId === SAMPLE_CONNECTION_ID ? names.filter((n) => !isInternal(n)) : names;
    },
    'databases/drop': async (on) => {
      requireTypedName(on.database, on.typed);
      await (await db(on)).dropDatabase();
    },
    'collections/list': async (on) => listCollections(await db(on)),
    'collections/stats': async (on) => collectionStats(await connections.collection(on)),
    'collections/create': async (on) => createCollection(await db(on), on.collection),
    'collections/rename': async (on) => {
      await (await db(on)).renameCollection(on.collection, on.to);
    },
    'collections/drop': async (on) => {
      requireTypedName(on.collection, on.typed);
      await (await db(on)).dropCollection(on.collection);
    },
  };
}
