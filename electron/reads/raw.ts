/** Reads documents as the bytes that the server sent, so that the driver changes none of them. */

import { setImmediate as nextTurn } from 'node:timers/promises';
import {
  type AbstractCursor,
  type ClientSession,
  type Collection,
  type Db,
  type Document,
  Long,
  type ReadPreferenceLike,
} from 'mongodb';
import type { MongoDBResponse } from 'mongodb/lib/cmap/wire_protocol/responses';
import {
  type BsonDocument,
  decodeRaw,
  type RawValue,
  rawDocument,
  rawGet,
  rawItems,
} from '../../core/bson';
import type { FindQuery } from '../../core/contract';
import { DocentError, reportedElsewhere } from '../../core/errors';
import { isWritingStage } from '../../core/pipeline';
import { logged } from '../storage/log';
import {
  bytesToDriver,
  collationAndHint,
  type DriverPipelineOptions,
  toDriverSort,
  toDriverStages,
} from './driver-options';

const AS_MANY_AS_FIT = 100_000;

/** A write relies on the newest documents, whatever read settings the connection has. */
export const FROM_PRIMARY = { readPreference: 'primary', readConcern: { level: 'local' } } as const;

/** The driver would parse the fields of each document, which takes longer than the server's read. */
function splitBatch(cursor: RawValue | undefined): Uint8Array[] {
  const batch = cursor && (rawGet(cursor, ['firstBatch']) ?? rawGet(cursor, ['nextBatch']));
  return batch ? rawItems(batch) : [];
}

/** Runs a command that opens a cursor, and reads all its results. */
export async function readCursor(
  db: Db,
  first: Document,
  readPreference: ReadPreferenceLike | undefined,
  session?: ClientSession,
  keeps: (document: Uint8Array) => boolean = () => true,
): Promise<Uint8Array[]> {
  // A cursor belongs to the session that opened it.
  if (!session)
    return db.client.withSession((own) => readCursor(db, first, readPreference, own, keeps));
  const options = { session, raw: true, ignoreUndefined: true, readPreference };
  const documents: Uint8Array[] = [];
  for (let command = first; ; ) {
    const cursor = rawDocument((await db.command(command, options)).cursor);
    for (const document of splitBatch(cursor)) if (keeps(document)) documents.push(document);
    const [id, namespace] = ['id', 'ns'].map((name) => {
      const raw = rawGet(cursor, [name]);
      return raw && decodeRaw(raw);
    });
    if (id?.type !== 'int64' || id.value === 0n || namespace?.type !== 'string') return documents;
    const collection = namespace.value.slice(namespace.value.indexOf('.') + 1);
    command = { getMore: Long.fromBigInt(id.value), collection, batchSize: AS_MANY_AS_FIT };
  }
}

/**
 * The newest documents on the primary, since a write relies on the answer. `find` holds the fields
 * of that command.
 */
export const readAll = (
  { db, collectionName }: Collection,
  find: Document,
  session?: ClientSession,
  keeps?: (document: Uint8Array) => boolean,
): Promise<Uint8Array[]> =>
  readCursor(
    db,
    { find: collectionName, ...find, batchSize: AS_MANY_AS_FIT },
    'primary',
    session,
    keeps,
  );

export interface ReadScope {
  readonly session: ClientSession;
  readonly signal: AbortSignal;
}

export function findRaw(
  collection: Collection,
  query: FindQuery,
  options: ReadScope & { batchSize?: number },
): AbstractCursor<Uint8Array> {
  return collection.find<Uint8Array>(bytesToDriver(query.filter), {
    ...options,
    ...collationAndHint(query),
    projection: query.projection && bytesToDriver(query.projection),
    sort: query.sort && toDriverSort(query.sort),
    skip: query.skip,
    limit: query.limit,
    maxTimeMS: query.maxTimeMS,
    raw: true,
  });
}

/** The way that every read runs a user's pipeline, so that none can write. */
export function aggregateRaw(
  collection: Collection,
  stages: readonly BsonDocument[],
  options: ReadScope & DriverPipelineOptions & { batchSize?: number },
): AbstractCursor<Uint8Array> {
  if (stages.some(isWritingStage)) {
    throw new DocentError(
      'pipeline-writes',
      'This pipeline writes, so it cannot run as a read.',
      'Switch its $out or $merge off.',
    );
  }
  return collection.aggregate<Uint8Array>(toDriverStages(stages), { ...options, raw: true });
}

/** The driver keeps a cursor's last reply to itself. */
interface CursorInternals {
  readonly documents: MongoDBResponse & { readonly iterated: number; clear(): void };
}

/** The documents of the cursor's next reply. Empty once the cursor has ended. */
export async function nextBatch(cursor: AbstractCursor<Uint8Array>): Promise<Uint8Array[]> {
  if (!(await cursor.hasNext())) return [];
  const { documents: reply } = cursor as unknown as CursorInternals;
  const taken = reply.iterated;
  reply.clear();
  return splitBatch(rawGet(rawDocument(reply.toBytes()), ['cursor'])).slice(taken);
}

/** A failure to close is only logged, so that it cannot hide the result of the work. */
export const closeCursor = (cursor: AbstractCursor<Uint8Array>): Promise<void> =>
  cursor.close().catch(logged('close a cursor'));

/** Gives one reply at a time, and closes the cursor when the loop over it ends. */
export async function* readBatches(
  cursor: AbstractCursor<Uint8Array>,
): AsyncGenerator<Uint8Array[]> {
  try {
    for (let batch = await nextBatch(cursor); batch.length > 0; batch = await nextBatch(cursor))
      yield batch;
  } finally {
    await closeCursor(cursor);
  }
}

/** Has the server work on the next reply while this one is used. The caller closes the cursor. */
export async function* readBatchesAhead(
  cursor: AbstractCursor<Uint8Array>,
): AsyncGenerator<Uint8Array[]> {
  for (let batch = await nextBatch(cursor); batch.length > 0; ) {
    const next = nextBatch(cursor);
    // If the caller leaves early, closing the cursor fails this read.
    next.catch(reportedElsewhere);
    // The request has to go out before the caller's work blocks the event loop.
    await nextTurn();
    yield batch;
    batch = await next;
  }
}
