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
  verbosity: 'executionStats' | 'queryPlanner' = 'executionStats',
): Promise<ExplainReply> {
  return stoppable(db.client, signal, async (scope) => {
    const options = { ...scope, readPreference, ignoreUndefined: true, bsonRegExp: true };
    const { $clusterTime, operationTime, ...reply } = await db.command(
      { explain: command, verbosity, maxTimeMS },
      options,
    );
    return BSON.EJSON.serialize(reply, { relaxed: true });
  });
}

function findCommand({ collectionName }: Collection, query: FindQuery): Document {
  const { filter, projection, sort, skip, limit } = query;
  return {
    find: collectionName,
    filter: bytesToDriver(filter),
    projection: projection && bytesToDriver(projection),
    sort: sort && bytesToDriver(sort),
    skip,
    limit,
    ...collationAndHint(query),
  };
}

export const explainFind = (
  collection: Collection,
  query: FindQuery,
  signal: AbortSignal,
): Promise<ExplainReply> =>
  explain(collection, findCommand(collection, query), signal, query.maxTimeMS);

/**
 * The index whose order the query's rows are sure to have, ties included. There is none if the server
 * sorts them itself, has several plans to choose from, or meets a document more than once.
 */
export async function findSortingIndex(
  collection: Collection,
  query: FindQuery,
  signal: AbortSignal,
): Promise<string | undefined> {
  const command = findCommand(collection, query);
  const reply = await explain(collection, command, signal, query.maxTimeMS, 'queryPlanner');
  const { winningPlan, rejectedPlans } = reply.queryPlanner ?? {};
  let node = winningPlan?.queryPlan ?? winningPlan;
  while (node && /^(FETCH|PROJECTION_\w+)$/.test(node.stage ?? '')) node = node.inputStage;
  const isSure =
    node?.stage === 'IXSCAN' && node.isMultiKey === false && rejectedPlans?.length === 0;
  return isSure ? node?.indexName : undefined;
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
