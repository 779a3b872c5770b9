import type { Collection, Document, MongoClient } from 'mongodb';
import { MongoServerError } from 'mongodb';
import {
  BSON_NULL,
  type BsonDocument,
  type BsonValue,
  bsonDocument,
  decodeRaw,
  getAt,
  getField,
  rawDocument,
  rawGet,
  valuesEqual,
} from '../../../core/bson';
import { DocentError } from '../../../core/errors';
import { toDriverDocument } from '../driver-values';

const routers = new WeakMap<MongoClient, boolean>();

async function isRouter(client: MongoClient): Promise<boolean> {
  const known =
    routers.get(client) ?? (await client.db('admin').command({ hello: 1 })).msg === 'isdbgrid';
  routers.set(client, known);
  return known;
}

/** The dotted paths of the shard key. Empty when there is none, or the user may not read it. */
export async function shardKeyOf(collection: Collection): Promise<string[]> {
  const { client } = collection.db;
  try {
    if (!(await isRouter(client))) return [];
    const sharded = client.db('config').collection<{ _id: string; key?: Document }>('collections');
    return Object.keys((await sharded.findOne({ _id: collection.namespace }))?.key ?? {});
  } catch (error) {
    // Without the key, a write that names its _id is sent to every shard and still arrives.
    if (error instanceof MongoServerError) return [];
    throw error;
  }
}

export function idOf(document: BsonDocument): BsonValue {
  const id = getField(document, '_id');
  if (id) return id;
  throw new DocentError('no-id', 'This document has no _id, so it cannot be found again.');
}

/** Finds a document through the _id index. `$eq` keeps a regex or a `$` name from being a query. */
export function addressOf(document: BsonDocument, shardKey: readonly string[] = []): Document {
  const values = bsonDocument([
    ['_id', idOf(document)],
    ...shardKey
      .filter((path) => path !== '_id')
      .map((path) => [path, getAt(document, path.split('.')) ?? BSON_NULL] as const),
  ]);
  const entries = [...toDriverDocument(values)];
  return Object.fromEntries(entries.map(([path, value]) => [path, { $eq: value }]));
}

/** The stored bytes of one document, from the primary, since a write is about to rely on them. */
export async function readRaw(
  collection: Collection,
  filter: Document,
  projection?: Document,
): Promise<Uint8Array | undefined> {
  const options = { raw: true, limit: 1, singleBatch: true, readPreference: 'primary' } as const;
  const [found]: unknown[] = await collection
    .find(filter, projection ? { ...options, projection } : options)
    .toArray();
  // A copy, because the driver's buffer holds its whole reply.
  return found instanceof Uint8Array ? new Uint8Array(found) : undefined;
}

async function readExactly(
  collection: Collection,
  document: BsonDocument,
  shardKey: readonly string[],
): Promise<Uint8Array | undefined> {
  const bytes = await readRaw(collection, addressOf(document, shardKey));
  const id = bytes && rawGet(rawDocument(bytes), ['_id']);
  return id && valuesEqual(decodeRaw(id), idOf(document)) ? bytes : undefined;
}

/** The document with exactly this _id: not 42.0 for 42, nor "A" for "a" under a collation. */
export function findById(collection: Collection, id: BsonValue): Promise<Uint8Array | undefined> {
  return readExactly(collection, bsonDocument([['_id', id]]), []);
}

/** What is stored now in place of `original`, even if its shard key has changed since. */
export async function findCurrent(
  collection: Collection,
  original: BsonDocument,
  shardKey: readonly string[],
): Promise<Uint8Array | undefined> {
  const found = await readExactly(collection, original, shardKey);
  return found ?? (shardKey.length > 0 ? findById(collection, idOf(original)) : undefined);
}
