import {
  type AbstractCursor,
  type ClientSession,
  type CollationOptions,
  type Collection,
  type Document,
  type Hint,
  MongoServerError,
} from 'mongodb';
import { concatDocuments, decodeStored } from '../../core/bson';
import type { Count, FindQuery } from '../../core/contract';
import { toDriverDocument } from '../connections/driver-values';
import { stoppable } from '../connections/sessions';

export interface ReadScope {
  readonly session: ClientSession;
  readonly signal: AbortSignal;
}

const UNASKED_WORK_MS = 4000;
const EMPTY_DOCUMENT_BYTES = 5;
const SAMPLE_BYTES_PER_DOCUMENT = 16 * 1024;

export const fromBytes = (bytes: Uint8Array): Document => toDriverDocument(decodeStored(bytes));

/**
 * The driver copies some options key by key, which would empty a Map and reorder a plain object.
 * `toBSON` survives that copy, and the serializer then writes the Map.
 */
function opaque(bytes: Uint8Array): Document {
  const document = fromBytes(bytes);
  return { toBSON: (): Document => document };
}

export function collationAndHint(query: Pick<FindQuery, 'collation' | 'hint'>): {
  collation?: CollationOptions;
  hint?: Hint;
} {
  const { collation, hint } = query;
  return {
    ...(collation && { collation: opaque(collation) as CollationOptions }),
    ...(hint !== undefined && { hint: typeof hint === 'string' ? hint : opaque(hint) }),
  };
}

/** Sort keys as plain numbers, since the driver checks them and knows no BSON number class. */
export function sortOf(bytes: Uint8Array): Map<string, 1 | -1 | { $meta: string }> {
  const keys = Array.from(toDriverDocument(decodeStored(bytes)), ([name, value]) => [
    name,
    value instanceof Map ? Object.fromEntries(value) : Number(String(value)),
  ]);
  return new Map(keys as [string, 1 | -1 | { $meta: string }][]);
}

export function findRaw(
  collection: Collection,
  query: FindQuery,
  options: ReadScope & { batchSize?: number },
): AbstractCursor<Uint8Array> {
  return collection.find<Uint8Array>(fromBytes(query.filter), {
    ...options,
    ...collationAndHint(query),
    projection: query.projection && fromBytes(query.projection),
    sort: query.sort && sortOf(query.sort),
    skip: query.skip,
    limit: query.limit,
    maxTimeMS: query.maxTimeMS,
    raw: true,
  });
}

export function countDocuments(
  collection: Collection,
  query: FindQuery,
  exact: boolean,
  signal: AbortSignal,
): Promise<Count> {
  const { db } = collection;
  const unfiltered = query.filter.length === EMPTY_DOCUMENT_BYTES;
  const maxTimeMS = exact ? query.maxTimeMS : UNASKED_WORK_MS;
  const options = {
    ...collationAndHint(query),
    ...(query.skip && { skip: query.skip }),
    ...(query.limit && { limit: query.limit }),
    ...(maxTimeMS && { maxTimeMS }),
  };
  return stoppable(db.client, signal, async (scope) => {
    if (unfiltered && exact) {
      const value = await collection.countDocuments({}, { ...options, ...scope });
      return { value, estimated: false };
    }
    // Unlike countDocuments, the count command accepts $near, and reads metadata when unfiltered.
    const reply = await db.command(
      { count: collection.collectionName, query: fromBytes(query.filter), ...options },
      { ...scope, readPreference: collection.readPreference },
    );
    return { value: Number(reply.n), estimated: unfiltered };
  });
}

/** Random documents, or the first ones where the server has no `$sample`, or it takes too long, as on a large view. */
export function sampleDocuments(
  collection: Collection,
  { size, filter }: { size: number; filter?: Uint8Array },
  signal: AbortSignal,
): Promise<Uint8Array> {
  return stoppable(collection.db.client, signal, async (scope) => {
    const match =
      filter && filter.length > EMPTY_DOCUMENT_BYTES ? [{ $match: fromBytes(filter) }] : [];
    const read = async (stage: Document): Promise<Uint8Array> => {
      const options = { ...scope, raw: true, maxTimeMS: UNASKED_WORK_MS };
      const documents: Uint8Array[] = [];
      let room = size * SAMPLE_BYTES_PER_DOCUMENT;
      for await (const document of collection.aggregate<Uint8Array>([...match, stage], options)) {
        documents.push(document);
        room -= document.length;
        if (room <= 0) break;
      }
      return concatDocuments(documents);
    };
    return read({ $sample: { size } }).catch((error: unknown) => {
      if (signal.aborted || !(error instanceof MongoServerError)) throw error;
      return read({ $limit: size });
    });
  });
}
