import type { Collection } from 'mongodb';
import { concatDocuments, doc, encode, splitDocuments } from '../../core/bson';
import type { Source } from '../../core/contract';
import { stoppable } from '../connections/sessions';
import { decodeDriverOptions, decodeStages } from '../reads/driver-options';
import { aggregateRaw, closeCursor, findRaw, readBatchesAhead } from '../reads/raw';

export type DocumentBatches =
  AsyncIterable<readonly Uint8Array[]> | Iterable<readonly Uint8Array[]>;

const SAMPLE = { documents: 20, bytes: 1024 * 1024 };
const BATCH_SIZE = 2000;

/** Gives `use` the source's documents. Stopping ends the read on the server. */
export function readSource<Result>(
  collection: Collection,
  rows: Source['rows'] & { readonly sortsOnDisk?: boolean },
  signal: AbortSignal,
  use: (batches: DocumentBatches) => Promise<Result>,
): Promise<Result> {
  if ('documents' in rows) return use([splitDocuments(rows.documents)]);
  return stoppable(collection.db.client, signal, async (scope) => {
    const options = {
      ...scope,
      batchSize: BATCH_SIZE,
      ...(rows.sortsOnDisk && { allowDiskUse: true }),
    };
    const cursor =
      'query' in rows
        ? findRaw(collection, rows.query, options)
        : aggregateRaw(collection, decodeStages(rows.stages), {
            ...options,
            ...decodeDriverOptions(rows.options),
          });
    try {
      return await use(readBatchesAhead(cursor));
    } finally {
      await closeCursor(cursor);
    }
  });
}

/**
 * For work that takes a batch at a time, and may leave in between. A scan in natural order answers
 * each batch at once, so Stop only has to close its cursor.
 */
export async function* scanCollection(
  collection: Collection,
  signal: AbortSignal,
): AsyncGenerator<Uint8Array[]> {
  const cursor = collection.find<Uint8Array>({}, { signal, raw: true, batchSize: BATCH_SIZE });
  try {
    yield* readBatchesAhead(cursor);
  } finally {
    await closeCursor(cursor);
  }
}

export function sampleSource(
  collection: Collection,
  rows: Source['rows'],
  signal: AbortSignal,
): Promise<Uint8Array> {
  const limit = SAMPLE.documents;
  const limited =
    'query' in rows
      ? { query: { ...rows.query, limit: Math.min(rows.query.limit || limit, limit) } }
      : 'stages' in rows
        ? { ...rows, stages: concatDocuments([rows.stages, encode(doc({ $limit: limit }))]) }
        : rows;
  return readSource(collection, limited, signal, async (batches) => {
    for await (const batch of batches) {
      let room = SAMPLE.bytes;
      const fits = ({ length }: Uint8Array, at: number): boolean => {
        room -= length;
        return at === 0 || room > 0;
      };
      return concatDocuments(batch.slice(0, limit).filter(fits));
    }
    return new Uint8Array();
  });
}
