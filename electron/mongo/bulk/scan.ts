import type { AbstractCursor, Collection } from 'mongodb';
import {
  bsonDocument,
  bsonString,
  decodeRaw,
  encode,
  rawDocument,
  rawGet,
} from '../../../core/bson';
import type { FindQuery } from '../../../core/contract';
import { queryOf, type WriteCommand } from '../../../core/writes';
import { findRaw, type ReadScope } from '../reads';
import type { Documents } from './identity';

/** Matches that are written together. */
export interface Matches {
  readonly documents: Documents;
  /** Until this `performance.now()` they count as just read. Otherwise only their `_id` does. */
  readonly freshUntil?: number;
  /** Call it once they are written: the next ones are then read while their result is recorded. */
  readAhead?(): void;
}

export const BATCH = { first: 100, most: 4000, whole: 2000, bytes: 8 * 1024 * 1024 };

/** Documents that were asked for longer ago are read again before they are written. */
const FRESH_MS = 100;

const ID_AND_SIZE = encode(
  bsonDocument([['size', bsonDocument([['$bsonSize', bsonString('$$ROOT')]])]]),
);

function sizeOf(key: Uint8Array): number {
  const raw = rawGet(rawDocument(key), ['size']);
  const size = raw && decodeRaw(raw);
  return size?.type === 'int32' ? size.value : 0;
}

function openCursor(
  collection: Collection,
  query: FindQuery,
  options: ReadScope & { batchSize: number },
): AbstractCursor<Uint8Array> {
  // Whatever the connection asks for, the journal needs the documents that the write will meet.
  const fromPrimary = { ...options, readPreference: 'primary', readConcern: { level: 'local' } };
  return findRaw(collection, query, fromPrimary);
}

const ignore = (): undefined => undefined;

/** The ids of the matches, in groups of the size that `count` asks for at the time. */
export async function* scanIds(
  collection: Collection,
  command: WriteCommand,
  scope: ReadScope,
  count: () => number,
): AsyncGenerator<Matches> {
  let [documents, bytes] = [[] as Uint8Array[], 0];
  const query = { ...queryOf(command), projection: ID_AND_SIZE };
  const cursor = openCursor(collection, query, { ...scope, batchSize: BATCH.most });
  try {
    while (await cursor.hasNext()) {
      for (const key of cursor.readBufferedDocuments()) {
        bytes += sizeOf(key);
        if (documents.push(key) < count() && bytes < BATCH.bytes) continue;
        yield { documents };
        [documents, bytes] = [[], 0];
      }
    }
    if (documents.length > 0) yield { documents };
  } finally {
    await cursor.close().catch(ignore);
  }
}

/** Saves reading each match twice, where the server reads a reply's documents when it is asked. */
export async function* scanDocuments(
  collection: Collection,
  command: WriteCommand,
  scope: ReadScope,
): AsyncGenerator<Matches> {
  const cursor = openCursor(collection, queryOf(command), { ...scope, batchSize: BATCH.whole });
  let next: Promise<boolean> | undefined;
  let [asked, carriedOver] = [0, false];
  const ask = (): Promise<boolean> => {
    if (!next) [asked, next] = [performance.now(), cursor.hasNext()];
    return next;
  };
  try {
    while (await ask()) {
      next = undefined;
      const documents = cursor.readBufferedDocuments();
      const freshUntil = carriedOver ? undefined : asked + FRESH_MS;
      yield { documents, freshUntil, readAhead: () => void ask().catch(ignore) };
      // After a reply that was cut by size, the next begins with a document that was read for it.
      carriedOver = documents.length < BATCH.whole;
    }
  } finally {
    await cursor.close().catch(ignore);
  }
}
