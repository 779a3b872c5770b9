import type { ClientSession, Collection } from 'mongodb';
import type { BsonDocument } from '../../../core/bson';
import { DocentError } from '../../../core/errors';
import { findDestination, isWritingStage, type PipelineDestination } from '../../../core/pipeline';
import { toDriverOptions, toDriverStages } from '../../reads/driver-options';
import { aggregateRaw, FROM_PRIMARY, readBatches } from '../../reads/raw';
import type { RawDocuments } from '../engine/identity';
import { sendCommand } from '../engine/send';
import type { Write } from '../engine/write';

const PAGE = 1000;

/** A pipeline that ends in `$out` or `$merge`. */
export interface WritingPipeline {
  readonly source: Collection;
  /** All but the last stage. */
  readonly reading: readonly BsonDocument[];
  readonly last: BsonDocument;
  readonly options: BsonDocument;
  readonly operator: PipelineDestination['operator'];
  readonly destination: Collection;
}

export function splitPipeline(
  source: Collection,
  stages: readonly BsonDocument[],
  options: BsonDocument,
): WritingPipeline {
  const last = stages.at(-1);
  const reading = stages.slice(0, -1);
  const place = last && findDestination([last]);
  if (!last || !place?.collection || reading.some(isWritingStage)) {
    throw new DocentError(
      'bad-stage',
      'A pipeline that writes must end in one $out or $merge that names a collection.',
    );
  }
  const destination = source.db.client
    .db(place.database ?? source.dbName)
    .collection(place.collection);
  return { source, reading, last, options, operator: place.operator, destination };
}

/** The results of reading stages, from the primary, a reply at a time. */
export async function* resultPages(
  { source, options }: WritingPipeline,
  stages: readonly BsonDocument[],
  scope: { session: ClientSession; signal: AbortSignal },
): AsyncGenerator<RawDocuments> {
  const cursor = aggregateRaw(source, stages, {
    ...scope,
    ...toDriverOptions(options),
    ...FROM_PRIMARY,
    batchSize: PAGE,
  });
  yield* readBatches(cursor);
}

/**
 * Runs a pipeline that writes, on the primary. It waits for the server's answer even after Stop,
 * since leaving would not end the work, and would hide whether it was done.
 */
export async function sendPipeline(
  write: Write,
  { db, collectionName }: Collection,
  stages: readonly BsonDocument[],
  session: ClientSession,
  options: BsonDocument,
): Promise<void> {
  const command = {
    aggregate: collectionName,
    pipeline: toDriverStages(stages),
    cursor: {},
    ...toDriverOptions(options),
  };
  await sendCommand(write, db, command, { session });
}
