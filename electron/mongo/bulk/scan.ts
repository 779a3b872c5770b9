import type { Collection } from 'mongodb';
import {
  bsonDocument,
  bsonString,
  decodeRaw,
  encode,
  rawDocument,
  rawGet,
} from '../../../core/bson';
import { queryOf, type WriteCommand } from '../../../core/writes';
import { findRaw, type ReadScope } from '../reads';
import type { Documents } from './identity';

/** Matches that are written together. */
export interface Matches {
  readonly documents: Documents;
  /** They are whole, and were read just now. Otherwise only their `_id` can be relied on. */
  readonly fresh: boolean;
}

export const BATCH = { first: 100, most: 4000, whole: 2000, bytes: 8 * 1024 * 1024 };

/** The first documents of a slower reply may have changed by the time it arrives. */
const FRESH_MS = 100;

const ID_AND_SIZE = encode(
  bsonDocument([['size', bsonDocument([['$bsonSize', bsonString('$$ROOT')]])]]),
);

function sizeOf(key: Uint8Array): number {
  const raw = rawGet(rawDocument(key), ['size']);
  const size = raw && decodeRaw(raw);
  return size?.type === 'int32' ? size.value : 0;
}

async function* replies(
  collection: Collection,
  command: WriteCommand,
  projection: Uint8Array | undefined,
  options: ReadScope & { batchSize: number },
): AsyncGenerator<Documents> {
  const fromPrimary = { ...options, readPreference: 'primary' };
  const cursor = findRaw(collection, { ...queryOf(command), projection }, fromPrimary);
  try {
    while (await cursor.hasNext()) yield cursor.readBufferedDocuments();
  } finally {
    await cursor.close().catch(() => undefined);
  }
}

/** The ids of the matches, in groups of the size that `count` asks for at the time. */
export async function* scanIds(
  collection: Collection,
  command: WriteCommand,
  scope: ReadScope,
  count: () => number,
): AsyncGenerator<Matches> {
  let [documents, bytes] = [[] as Uint8Array[], 0];
  const options = { ...scope, batchSize: BATCH.most };
  for await (const keys of replies(collection, command, ID_AND_SIZE, options)) {
    for (const key of keys) {
      bytes += sizeOf(key);
      if (documents.push(key) < count() && bytes < BATCH.bytes) continue;
      yield { documents, fresh: false };
      [documents, bytes] = [[], 0];
    }
  }
  if (documents.length > 0) yield { documents, fresh: false };
}

/** Saves reading each match twice, where the server reads a reply's documents when it is asked. */
export async function* scanDocuments(
  collection: Collection,
  command: WriteCommand,
  scope: ReadScope,
): AsyncGenerator<Matches> {
  let [carriedOver, asked] = [false, performance.now()];
  const options = { ...scope, batchSize: BATCH.whole };
  for await (const documents of replies(collection, command, undefined, options)) {
    yield { documents, fresh: !carriedOver && performance.now() - asked < FRESH_MS };
    // After a reply that was cut by size, the next begins with a document that was read for it.
    carriedOver = documents.length < BATCH.whole;
    asked = performance.now();
  }
}
