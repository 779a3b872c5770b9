/** Imitations of replies from servers that the tests cannot run. */
import { expect, test } from 'vitest';
import { readPlan, verdictOn } from '../../core/explain';

const measured = (
  winningPlan,
  nReturned: number,
  documents: number,
  keys: number,
  stages = winningPlan,
) => ({
  queryPlanner: { winningPlan },
  executionStats: {
    nReturned,
    totalDocsExamined: documents,
    totalKeysExamined: keys,
    executionStages: stages,
  },
});
const fetched = (count: number) => ({
  stage: 'FETCH',
  nReturned: count,
  docsExamined: count,
  inputStage: { stage: 'IXSCAN', indexName: 'a_1', nReturned: count, keysExamined: count },
});
const grouping = measured(
  {
    queryPlan: {
      stage: 'GROUP',
      planNodeId: 2,
      inputStage: { stage: 'COLLSCAN', planNodeId: 1, filter: {} },
    },
  },
  10,
  500,
  0,
  {
    stage: 'group',
    planNodeId: 2,
    nReturned: 10,
    inputStage: { stage: 'scan', planNodeId: 1, numReads: 500 },
  },
);
const split = (shard, ...merging) => ({
  splitPipeline: { mergerPart: [{ $mergeCursors: {} }, ...merging] },
  shards: { east: shard, west: shard },
});
const shardedFind = (command) => {
  const names = ['east', 'west'];
  return {
    command,
    ...measured(
      {
        stage: 'SHARD_MERGE',
        shards: names.map((shardName) => ({ shardName, winningPlan: fetched(5) })),
      },
      10,
      10,
      10,
      { shards: names.map((shardName) => ({ shardName, executionStages: fetched(5) })) },
    ),
  };
};
const UNCOUNTED = "The server does not count the results after the shards' merge.";
const UNMEASURED = 'It does not report how many documents it reads.';

test.each([
  [
    'a key lookup of MongoDB 8',
    measured({ stage: 'EXPRESS_IXSCAN', indexName: '_id_' }, 1, 1, 1),
    'success',
    'MongoDB used the index _id_, and read 1 document to return 1.',
  ],
  [
    'a clustered lookup of MongoDB 8',
    measured({ stage: 'EXPRESS_CLUSTERED_IXSCAN', nReturned: 1 }, 1, 1, 0),
    'success',
    'MongoDB used the clustered index, and read 1 document to return 1.',
  ],
  [
    'a slot-based scan without a filter',
    grouping,
    'info',
    'There is no condition for an index to serve, so MongoDB read 500 documents to return 10.',
  ],
  [
    'groups that are merged',
    split(grouping, { $group: { $doingMerge: true } }, { $sort: { sortKey: { n: 1 } } }),
    'info',
    `There is no condition for an index to serve, so MongoDB read 1,000 documents. ${UNCOUNTED}`,
  ],
  [
    'a limit after the merge',
    split(measured(fetched(5), 5, 5, 5), { $limit: 5 }),
    'success',
    'MongoDB used the index a_1, and read 10 documents to return 5.',
  ],
  [
    'one shard',
    { splitPipeline: null, shards: { east: measured(fetched(5), 5, 5, 5) } },
    'success',
    'MongoDB used the index a_1, and read 5 documents to return 5.',
  ],
  [
    'a sharded find with a limit',
    shardedFind({ limit: 5 }),
    'success',
    'MongoDB used the index a_1, and read 10 documents to return 5.',
  ],
  [
    'a sharded find with a skip',
    shardedFind({ skip: 2, limit: 3 }),
    'success',
    `MongoDB used the index a_1, and read 10 documents. ${UNCOUNTED}`,
  ],
  [
    'a plan without statistics',
    { queryPlanner: { winningPlan: { stage: 'COLLSCAN' } } },
    'info',
    `The server scans the collection. ${UNMEASURED}`,
  ],
  [
    'an index without statistics',
    { queryPlanner: { winningPlan: { stage: 'IXSCAN', indexName: 'a_1' } } },
    'success',
    `The server uses the index a_1. ${UNMEASURED}`,
  ],
  [
    "FerretDB's plan",
    { queryPlanner: { Plan: ['id=2 parent=0 notused=0 detail=SCAN orders'] } },
    'info',
    'This server gives no statistics, and describes its plan in a form of its own.',
  ],
])('%s', (_name, reply, tone, sentence) => {
  expect(verdictOn(readPlan(reply))).toEqual({ tone, sentence, wantsIndex: false });
});

test("DocumentDB's figures are text, and it counts no reads", () => {
  const scan = { stage: 'COLLSCAN', nReturned: '34' };
  const plan = readPlan({
    queryPlanner: { winningPlan: scan },
    executionStats: { executionTimeMillis: '4.5', executionStages: scan },
  });
  expect(plan).toMatchObject({ returned: 34, millis: 4.5, documents: undefined, keys: undefined });
});
