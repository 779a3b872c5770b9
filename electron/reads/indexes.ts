import type { Collection } from 'mongodb';
import { asString, type BsonDocument, decode, getField } from '../../core/bson';
import type { IndexInfo } from '../../core/contract';
import { logged } from '../storage/log';
import { storageStats } from './catalog';
import { readCursor } from './raw';

const STATISTICS_LIMIT_MS = 5000;
export const indexName = (specification: BsonDocument): string | undefined =>
  asString(getField(specification, 'name'));

/** Each index as the server lists it, copied out of the reply's buffer. */
export async function readIndexes({
  db,
  collectionName,
  readPreference,
}: Collection): Promise<Uint8Array[]> {
  const listed = await readCursor(db, { listIndexes: collectionName }, readPreference);
  return listed.map((bytes) => new Uint8Array(bytes));
}

export async function listIndexes(collection: Collection): Promise<IndexInfo[]> {
  // Some servers and roles refuse statistics. The list is worth showing without them.
  const [listed, shards = [], usage = []] = await Promise.all([
    readIndexes(collection),
    storageStats(collection, STATISTICS_LIMIT_MS).catch(logged('read index sizes')),
    collection
      .aggregate([{ $indexStats: {} }], {
        maxTimeMS: STATISTICS_LIMIT_MS,
        readConcern: { level: 'local' },
      })
      .toArray()
      .catch(logged('read index statistics')),
  ]);
  const total = (values: unknown[]): number =>
    values.reduce<number>((sum, value) => sum + Number(value ?? 0), 0);
  return listed.map((specification) => {
    const name = indexName(decode(specification)) ?? '';
    const used = usage.filter((entry) => entry.name === name).map((entry) => entry.accesses);
    return {
      specification,
      bytes: shards.length > 0 ? total(shards.map((shard) => shard.indexSizes?.[name])) : undefined,
      uses:
        used.length > 0
          ? {
              count: total(used.map(({ ops }) => ops)),
              since: Math.max(...used.map(({ since }) => Number(since))),
            }
          : undefined,
    };
  });
}
