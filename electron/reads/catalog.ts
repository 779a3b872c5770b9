import {
  type Collection,
  type CreateCollectionOptions,
  type Db,
  type Document,
  type MongoClient,
  MongoServerError,
} from 'mongodb';
import type { CollectionEntry, CollectionStats } from '../../core/contract';
import { DocentError } from '../../core/errors';
import { hasServerCode } from '../connections/errors';

export const UNAUTHORIZED = 13;
const NO_SUCH_COLLECTION = 26;
const TIME_LIMIT_EXCEEDED = 50;
const IS_A_VIEW = 166;

interface Privilege {
  readonly resource: { readonly db?: string; readonly collection?: string };
}

const byName = new Intl.Collator('en', { numeric: true }).compare;

/** What the user's roles name, for users who may read a namespace but not list it. */
async function grantedResources(client: MongoClient): Promise<Privilege['resource'][]> {
  const status = await client.db('admin').command({ connectionStatus: 1, showPrivileges: true });
  const privileges: Privilege[] = status.authInfo?.authenticatedUserPrivileges ?? [];
  return privileges.map((privilege) => privilege.resource);
}

export async function listDatabases(client: MongoClient): Promise<string[]> {
  try {
    const { databases } = await client.db('admin').admin().listDatabases({ nameOnly: true });
    return databases.map(({ name }) => name).sort(byName);
  } catch (error) {
    if (!hasServerCode(error, UNAUTHORIZED)) throw error;
    const granted = (await grantedResources(client)).flatMap(({ db }) => db || []);
    if (granted.length === 0) throw error;
    return [...new Set(granted)].sort(byName);
  }
}

/** One names-only call, which takes no collection locks however many there are. */
export async function listCollections(db: Db): Promise<CollectionEntry[]> {
  const options = { nameOnly: true, authorizedCollections: true } as const;
  const found = await db.listCollections({}, options).toArray();
  return found
    .filter(({ name }) => name !== 'system.views')
    .map(({ name, type }): CollectionEntry => {
      return { name, kind: type === 'view' || type === 'timeseries' ? type : 'collection' };
    })
    .sort((a, b) => byName(a.name, b.name));
}

export async function createCollection(
  db: Db,
  name: string,
  options?: CreateCollectionOptions,
): Promise<void> {
  // From MongoDB 7 on, creating a collection that exists succeeds silently.
  if (await db.listCollections({ name }, { nameOnly: true }).hasNext()) {
    const message = `${db.databaseName}.${name} already exists.`;
    throw new DocentError('name-taken', message, 'Choose another name.');
  }
  await db.createCollection(name, options);
}

type StorageStats = Record<string, number | undefined>;

/** One entry for each shard. Servers without the stage have the older command. */
export async function storageStats(
  collection: Collection,
  maxTimeMS?: number,
): Promise<Document[]> {
  const { db, collectionName, readPreference } = collection;
  const options = { readConcern: { level: 'local' }, ...(maxTimeMS && { maxTimeMS }) } as const;
  try {
    const shards = await collection
      .aggregate([{ $collStats: { storageStats: {} } }], options)
      .toArray();
    return shards.map((shard) => shard.storageStats);
  } catch (error) {
    if (
      !(error instanceof MongoServerError) ||
      hasServerCode(error, UNAUTHORIZED, NO_SUCH_COLLECTION, IS_A_VIEW, TIME_LIMIT_EXCEEDED)
    )
      throw error;
    return [await db.command({ collStats: collectionName }, { readPreference })];
  }
}

export async function collectionStats(collection: Collection): Promise<CollectionStats> {
  const shards: StorageStats[] = await storageStats(collection);
  const values = (name: string): number[] => shards.map((shard) => Number(shard[name] ?? 0));
  const sum = (name: string): number => values(name).reduce((total, value) => total + value, 0);
  return {
    // A time series has no count of its measurements, and FerretDB's stays 0 until it has analysed the table.
    documents:
      sum('count') ||
      (await collection.estimatedDocumentCount({ readConcern: { level: 'local' } })),
    dataBytes: sum('size'),
    storageBytes: sum('storageSize'),
    indexes: Math.max(0, ...values('nindexes')),
    indexBytes: sum('totalIndexSize'),
  };
}
