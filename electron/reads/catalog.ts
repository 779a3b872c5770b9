import {
  type Collection,
  type Db,
  type Document,
  type MongoClient,
  MongoServerError,
} from 'mongodb';
import type { CollectionEntry, CollectionStats } from '../../core/contract';
import { SERVER_CODES } from '../../core/server-codes';
import { describeError, hasServerCode } from '../connections/errors';
import { failed } from '../connections/failure';
import { readPrivileges } from '../connections/rights';

const byName = new Intl.Collator('en', { numeric: true }).compare;

export async function listDatabases(client: MongoClient): Promise<string[]> {
  try {
    const { databases } = await client.db('admin').admin().listDatabases({ nameOnly: true });
    return databases.map(({ name }) => name).sort(byName);
  } catch (error) {
    if (!hasServerCode(error, SERVER_CODES.Unauthorized)) throw error;
    // A user may read a database without the right to list it.
    const granted = (await readPrivileges(client)).flatMap(({ resource }) => resource.db || []);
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
      hasServerCode(
        error,
        SERVER_CODES.Unauthorized,
        SERVER_CODES.NamespaceNotFound,
        SERVER_CODES.CommandNotSupportedOnView,
        SERVER_CODES.MaxTimeMSExpired,
      )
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

/** A connection also opens for a user with no rights, and without a user where one is needed. */
export async function requireSomeDatabase(client: MongoClient): Promise<void> {
  const seesNothing = await listDatabases(client).then(
    (names) => names.length === 0,
    (error: unknown) => {
      if (describeError(error).code === 'login-needed') throw error;
      return hasServerCode(error, SERVER_CODES.Unauthorized);
    },
  );
  if (!seesNothing) return;
  throw failed(
    'rights',
    'this user logs in, but may see no database.',
    'Ask for a role such as read.',
  );
}
