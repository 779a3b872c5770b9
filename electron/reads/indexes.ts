import { setTimeout as delay } from 'node:timers/promises';
import type { Collection } from 'mongodb';
import {
  asDocument,
  asString,
  type BsonDocument,
  bsonString,
  decode,
  doc,
  getField,
  setAt,
} from '../../core/bson';
import type { IndexInfo, Progress } from '../../core/contract';
import { DocentError, reportedElsewhere } from '../../core/errors';
import { printValue } from '../../core/syntax';
import { toDriverDocument } from '../connections/driver-values';
import { logged } from '../storage/log';
import { storageStats } from './catalog';

const STATISTICS_LIMIT_MS = 5000;
const POLL_MS = 250;

const nameOf = (specification: BsonDocument): string | undefined =>
  asString(getField(specification, 'name'));

async function specifications({
  db,
  collectionName,
  readPreference,
}: Collection): Promise<Uint8Array[]> {
  const listed: Uint8Array[] = await db
    .runCursorCommand({ listIndexes: collectionName }, { raw: true, readPreference })
    .toArray();
  return listed.map((bytes) => new Uint8Array(bytes));
}

export async function listIndexes(collection: Collection): Promise<IndexInfo[]> {
  // Some servers and roles refuse statistics. The list is worth showing without them.
  const [listed, shards = [], usage = []] = await Promise.all([
    specifications(collection),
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
    const name = nameOf(decode(specification)) ?? '';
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

/** The name that the drivers and the shell would give. */
function defaultName(specification: BsonDocument): string {
  const keys = asDocument(getField(specification, 'key'))?.fields ?? [];
  return keys
    .map(({ name, value }) => `${name}_${asString(value) ?? printValue(value, 'relaxed')}`)
    .join('_');
}

/** The server makes the `_id` index, or the clustered one, together with its collection. */
export const isBuiltWithCollection = (index: BsonDocument): boolean =>
  nameOf(index) === '_id_' || getField(index, 'clustered') !== undefined;

/** A listed index, as a collection with these options takes it. */
export function rebuildableIndex(index: BsonDocument, options: BsonDocument): BsonDocument {
  const kept = {
    ...index,
    fields: index.fields.filter(({ name }) => name !== 'ns' && name !== 'v'),
  };
  // Otherwise it would take on the collection's collation.
  const isSimple = getField(options, 'collation') && !getField(kept, 'collation');
  return isSimple ? setAt(kept, ['collation'], doc({ locale: 'simple' })) : kept;
}

export async function createIndex(
  collection: Collection,
  given: BsonDocument,
  { signal, progress }: { signal: AbortSignal; progress(progress: Progress): void },
): Promise<string> {
  const { db, collectionName } = collection;
  const name = nameOf(given) ?? defaultName(given);
  // Stop drops the index by name, so that name must not be an earlier index's, or another build's.
  const existing =
    (await specifications(collection).catch(logged('list indexes before a build'))) ?? [];
  if (existing.some((specification) => nameOf(decode(specification)) === name)) {
    throw new DocentError(
      'name-taken',
      `An index named ${name} already exists.`,
      'Give this one another name, or drop that one.',
    );
  }
  signal.throwIfAborted();
  const specification = toDriverDocument(setAt(given, ['name'], bsonString(name)));
  const build = db.command({ createIndexes: collectionName, indexes: [specification] });
  const ended = build.catch(reportedElsewhere).then(() => true);
  while (!(await Promise.race([ended, delay(POLL_MS, false)]))) {
    // The server goes on building when its client leaves. Dropping the index is what ends it.
    if (signal.aborted) await collection.dropIndex(name).catch(logged('stop an index build'));
    else progress(await buildProgress(collection, name));
  }
  await build.catch((error: unknown) => {
    throw signal.aborted ? signal.reason : error;
  });
  return name;
}

async function buildProgress({ db, collectionName }: Collection, name: string): Promise<Progress> {
  const match = {
    'command.createIndexes': collectionName,
    'command.indexes.name': name,
    progress: { $exists: true },
  };
  const [operation] = await db.client
    .db('admin')
    .aggregate([{ $currentOp: { allUsers: true } }, { $match: match }], {
      readPreference: 'primary',
      readConcern: { level: 'local' },
    })
    .toArray()
    // Watching needs a right that building does not.
    .catch(logged('watch an index build'))
    .then((rows) => rows ?? []);
  if (!operation) return {};
  const message = /Index Build: ([a-z ]+)/.exec(String(operation.msg))?.[1]?.trim();
  return {
    message,
    done: Number(operation.progress.done),
    total: Number(operation.progress.total),
  };
}
