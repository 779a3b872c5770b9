import { setTimeout as delay } from 'node:timers/promises';
import type { Collection, Document } from 'mongodb';
import {
  asDocument,
  asString,
  type BsonDocument,
  bsonString,
  decode,
  doc,
  getField,
  setAt,
} from '../../../core/bson';
import type { Progress } from '../../../core/contract';
import { DocentError, reportedElsewhere } from '../../../core/errors';
import { printValue } from '../../../core/syntax';
import { toDriverDocument } from '../../connections/driver-values';
import { indexName, readIndexes } from '../../reads/indexes';
import { FROM_PRIMARY } from '../../reads/raw';
import { logged } from '../../storage/log';

const POLL_MS = 250;

/** The name that the drivers and the shell would give. */
function defaultName(specification: BsonDocument): string {
  const keys = asDocument(getField(specification, 'key'))?.fields ?? [];
  return keys
    .map(({ name, value }) => `${name}_${asString(value) ?? printValue(value, 'relaxed')}`)
    .join('_');
}

/** The server makes the `_id` index, or the clustered one, together with its collection. */
export const isBuiltWithCollection = (index: BsonDocument): boolean =>
  indexName(index) === '_id_' || getField(index, 'clustered') !== undefined;

/** A listed index, as a collection with these options takes it. */
export function rebuildableIndex(index: BsonDocument, options: BsonDocument): BsonDocument {
  const kept = {
    ...index,
    fields: index.fields.filter(({ name }) => name !== 'ns' && name !== 'v'),
  };
  // An index that names no collation would inherit the collection's.
  const isSimple = getField(options, 'collation') && !getField(kept, 'collation');
  return isSimple ? setAt(kept, ['collation'], doc({ locale: 'simple' })) : kept;
}

interface BuildWatch {
  readonly signal: AbortSignal;
  progress(progress: Progress): void;
}

export async function createIndex(
  collection: Collection,
  given: BsonDocument,
  watch: BuildWatch,
): Promise<string> {
  const name = indexName(given) ?? defaultName(given);
  // Stop drops the index by name, so that name must not be an earlier index's, or another build's.
  const existing =
    (await readIndexes(collection).catch(logged('list indexes before a build'))) ?? [];
  if (existing.some((specification) => indexName(decode(specification)) === name)) {
    throw new DocentError(
      'name-taken',
      `An index named ${name} already exists.`,
      'Give this one another name, or drop that one.',
    );
  }
  const specification = toDriverDocument(setAt(given, ['name'], bsonString(name)));
  await buildIndexes(collection, { indexes: [specification] }, name, watch);
  return name;
}

/** `fields` are those of `createIndexes`. Stop drops the index `name`, which must be a new one. */
export async function buildIndexes(
  collection: Collection,
  fields: Document,
  name: string | undefined,
  { signal, progress }: BuildWatch,
): Promise<Document> {
  signal.throwIfAborted();
  const build = collection.db.command({ createIndexes: collection.collectionName, ...fields });
  const ended = build.catch(reportedElsewhere).then(() => true);
  while (name !== undefined && !(await Promise.race([ended, delay(POLL_MS, false)]))) {
    // The server goes on building when its client leaves. Dropping the index is what ends it.
    if (signal.aborted) await collection.dropIndex(name).catch(logged('stop an index build'));
    else progress(await buildProgress(collection, name));
  }
  return build.catch((error: unknown) => {
    throw signal.aborted ? signal.reason : error;
  });
}

async function buildProgress({ db, collectionName }: Collection, name: string): Promise<Progress> {
  const match = {
    'command.createIndexes': collectionName,
    'command.indexes.name': name,
    progress: { $exists: true },
  };
  const [operation] = await db.client
    .db('admin')
    .aggregate([{ $currentOp: { allUsers: true } }, { $match: match }], FROM_PRIMARY)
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

export async function hideIndex(
  { db, collectionName }: Collection,
  name: string,
  hidden: boolean,
): Promise<void> {
  await db.command({ collMod: collectionName, index: { name, hidden } });
}
