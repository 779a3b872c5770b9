import { BSON, type Collection, type Document } from 'mongodb';
import type { BsonDocument } from '../../core/bson';
import type { FindQuery } from '../../core/contract';
import type { ExplainReply } from '../../core/explain';
import { isWritingStage } from '../../core/pipeline';
import { stoppable } from '../connections/sessions';
import {
  bytesToDriver,
  collationAndHint,
  type DriverPipelineOptions,
  toDriverStages,
} from './driver-options';

/** Explaining runs the query to its end, so it gets a limit even when the query has none. */
const TIME_LIMIT_MS = 60_000;

function explain(
  { db, readPreference }: Collection,
  command: Document,
  signal: AbortSignal,
  maxTimeMS = TIME_LIMIT_MS,
): Promise<ExplainReply> {
  return stoppable(db.client, signal, async (scope) => {
    const options = { ...scope, readPreference, ignoreUndefined: true, bsonRegExp: true };
    const { $clusterTime, operationTime, ...reply } = await db.command(
      { explain: command, verbosity: 'executionStats', maxTimeMS },
      options,
    );
    return BSON.EJSON.serialize(reply, { relaxed: true });
  });
}

export function explainFind(
  collection: Collection,
  query: FindQuery,
  signal: AbortSignal,
): Promise<ExplainReply> {
  const { filter, projection, sort, skip, limit, maxTimeMS } = query;
  const command = {
    find: collection.collectionName,
    filter: bytesToDriver(filter),
    projection: projection && bytesToDriver(projection),
    sort: sort && bytesToDriver(sort),
    skip,
    limit,
    ...collationAndHint(query),
  };
  return explain(collection, command, signal, maxTimeMS);
}

export function explainPipeline(
  collection: Collection,
  stages: readonly BsonDocument[],
  signal: AbortSignal,
  { maxTimeMS, ...options }: DriverPipelineOptions,
): Promise<ExplainReply> {
  const pipeline = toDriverStages(stages.filter((stage) => !isWritingStage(stage)));
  return explain(
    collection,
    { aggregate: collection.collectionName, pipeline, cursor: {}, ...options },
    signal,
    maxTimeMS,
  );
}
