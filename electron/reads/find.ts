import { type Collection, MongoServerError } from 'mongodb';
import { type BsonDocument, concatDocuments, decodeStored, doc } from '../../core/bson';
import type { Count, FindQuery } from '../../core/contract';
import { filterAsStages } from '../../core/pipeline/from-query';
import { stoppable } from '../connections/sessions';
import { bytesToDriver, collationAndHint } from './driver-options';
import { aggregateRaw } from './raw';

const UNASKED_WORK_MS = 4000;
const EMPTY_DOCUMENT_BYTES = 5;
const SAMPLE_BYTES_PER_DOCUMENT = 16 * 1024;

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
      { count: collection.collectionName, query: bytesToDriver(query.filter), ...options },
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
    const match = filterAsStages(filter && decodeStored(filter));
    const read = async (stage: BsonDocument): Promise<Uint8Array> => {
      const options = { ...scope, maxTimeMS: UNASKED_WORK_MS };
      const documents: Uint8Array[] = [];
      let room = size * SAMPLE_BYTES_PER_DOCUMENT;
      for await (const document of aggregateRaw(collection, [...match, stage], options)) {
        documents.push(document);
        room -= document.length;
        if (room <= 0) break;
      }
      return concatDocuments(documents);
    };
    return read(doc({ $sample: doc({ size }) })).catch((error: unknown) => {
      if (signal.aborted || !(error instanceof MongoServerError)) throw error;
      return read(doc({ $limit: size }));
    });
  });
}
