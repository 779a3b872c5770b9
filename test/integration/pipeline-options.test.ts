import { afterAll, beforeAll, expect, test } from 'vitest';
import { decode, encode, encodeAll, splitDocuments } from '../../core/bson';
import { parseAggregate, printPipelineOptions, readPipelineOptions } from '../../core/pipeline';
import { printDocument } from '../../core/syntax';
import { sampleSource } from '../../electron/transfer/collection-source';
import { useDatabase } from '../support/database';
import { startWireRelay, type WireRelay } from '../support/wire-relay';

const db = useDatabase();
const CASELESS = { locale: 'en', strength: 2 };
const OPTIONS = `{ allowDiskUse: false, collation: { locale: "en", strength: 2 }, hint: { _id: 1 }, let: { wanted: "ANN" }, maxTimeMS: 4000 }`;
const MATCH = '{ $match: { $expr: { $eq: ["$name", "$$wanted"] } } }';
const PEOPLE = '[{ _id: 1, name: "ann" }, { _id: 2, name: "bob" }]';
const ANN = ['{ _id: 1, name: "ann" }'];

function pasted(stages: string, options = OPTIONS) {
  const read = parseAggregate(`db.people.aggregate([${stages}], ${options})`);
  return { stages: encodeAll(read.stages), options: encode(read.options) };
}
const lines = (bytes) =>
  splitDocuments(bytes).map((one) => printDocument(decode(one), 'shell', { indent: 0 }));

const sent = [];
let relay: WireRelay;
let connectionId: string;
beforeAll(async () => {
  relay = await startWireRelay(Number(new URL(db.server.uri).port), {
    onCommand({ name, body }) {
      if (name === 'aggregate') sent.push(body);
      if (name === 'explain') sent.push({ ...body.explain, maxTimeMS: body.maxTimeMS });
      return undefined;
    },
  });
  connectionId = await db.backend.connect(relay.uri);
});
afterAll(() => relay.stop());

test.each([
  ['cursors/aggregate', '', { cursorId: 'run' }],
  ['pipelines/preview', '', {}],
  ['explain/pipeline', '', {}],
  ['pipelines/plan-write', ', { $out: "out" }', {}],
  ['pipelines/write', ', { $out: "out" }', { typedName: 'out', undo: 'required' }],
  ['pipelines/write', ', { $out: "out" }', { typedName: 'out', undo: 'skipped' }],
  ['pipelines/write', ', { $merge: "merged" }', { typedName: 'merged', undo: 'required' }],
])('%s%s sends every option %j', async (request, last, more) => {
  const { target } = await db.collectionOf(PEOPLE);
  await db.backend.call(request, { ...target, connectionId, ...pasted(MATCH + last), ...more });
  const command = sent.findLast(
    ({ aggregate, pipeline }) => aggregate === target.collection && pipeline[0].$match,
  );
  expect(JSON.parse(JSON.stringify(command))).toMatchObject({
    allowDiskUse: false,
    collation: CASELESS,
    hint: { _id: 1 },
    let: { wanted: 'ANN' },
    maxTimeMS: 4000,
  });
});

test('an export reads with the options, and a view keeps the collation', async () => {
  const { target, collection } = await db.collectionOf(PEOPLE);
  expect(
    lines(await sampleSource(collection, pasted(MATCH), new AbortController().signal)),
  ).toEqual(ANN);
  await db.backend.call('views/create', {
    ...target,
    name: 'anns',
    ...pasted('{ $match: { name: "ANN" } }'),
  });
  expect(await db.client.db('test').collection('anns').countDocuments()).toBe(1);
});

const SIMPLE = { locale: 'simple' };

test.each([
  ['both the pipeline and the target', SIMPLE, CASELESS, CASELESS, 1],
  ['the target alone', SIMPLE, SIMPLE, CASELESS, 1],
  ['the source alone, which the pipeline overrides', CASELESS, SIMPLE, SIMPLE, 2],
])(
  '$merge with let equals the bare command, with a collation on %s',
  async (name, ofSource, collation, ofTarget, count) => {
    const database = db.client.db('test');
    const source = await database.createCollection(name, { collation: ofSource });
    await source.insertOne({ _id: 9, name: 'ANN' });
    const stages = (into: string) => [
      { $merge: { into, on: 'name', whenMatched: [{ $set: { mark: '$$mark' } }] } },
    ];
    const options = { collation, let: { mark: 'seen' } };
    const [ours, twin] = await Promise.all(
      ['ours', 'twin'].map(async (role) => {
        const collection = await database.createCollection(`${role} ${name}`, {
          collation: ofTarget,
        });
        await collection.insertOne({ _id: 1, name: 'ann' });
        await collection.createIndex({ name: 1 }, { unique: true, collation });
        return collection;
      }),
    );
    await source.aggregate(stages(twin.collectionName), options).toArray();
    const typedName = ours.collectionName;
    const input = {
      connectionId,
      database: 'test',
      collection: name,
      ...pasted(JSON.stringify(stages(typedName)[0]), JSON.stringify(options)),
    };
    expect((await db.backend.call('pipelines/plan-write', input)).sample).toHaveLength(1);
    const { undoId } = await db.backend.call('pipelines/write', {
      ...input,
      typedName,
      undo: 'required',
    });
    expect(await ours.find().toArray()).toEqual(await twin.find().toArray());
    expect(await ours.countDocuments()).toBe(count);
    await db.backend.call('undo/run', { connectionId, id: undoId });
    expect(await ours.find().toArray()).toEqual([{ _id: 1, name: 'ann' }]);
  },
);

test('options survive as text and in a saved pipeline', async () => {
  const { target } = await db.collectionOf(PEOPLE);
  const { options } = parseAggregate(`db.people.aggregate([], ${OPTIONS})`);
  await db.backend.call('pipelines/save', {
    target,
    name: 'Ann',
    stages: [],
    options: printPipelineOptions(options),
  });
  const [saved] = await db.backend.call('pipelines/list', target);
  expect(encode(readPipelineOptions(saved.options).options)).toEqual(encode(options));
});

test.each([
  ['{ explain: true }', 'The option explain cannot be set here.'],
  ['{ maxTimeMS: -1 }', 'The option maxTimeMS must be a whole number'],
  ['{ collation: "en" }', 'The option collation must be a document.'],
  ['5', 'must be a document'],
])('the options %s are refused', (options, message) => {
  expect(() => pasted('', options)).toThrow(message);
});
