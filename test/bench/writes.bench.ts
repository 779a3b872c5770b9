import { expect, test } from '@playwright/test';
import { BSON, type Document, MongoClient } from 'mongodb';
import { decode } from '../../core';
import { encodeCommand } from '../../core/writes';
import { medians, RUNS, recordRatio, timed, URI } from './figures';
import { connectedApp } from './requests';

type App = Awaited<ReturnType<typeof connectedApp>>;

interface BulkUpdate {
  readonly collection: string;
  readonly filter: Document;
  readonly update: Document;
  readonly collation?: Document;
}

const COUNT = 100_000;
const CASE_BLIND = { locale: 'en', strength: 2 };
const INCREMENT = { filter: { number: { $gte: 0 } }, update: { $inc: { number: 1 } } };
const ORDERS = { ...INCREMENT, collection: 'hundred_thousand' };

let client: MongoClient;
const database = () => client.db('bench');
/** Otherwise the server would write earlier work out in the middle of a measurement. */
const flush = () => client.db('admin').command({ fsync: 1 });

test.beforeAll(async () => {
  client = await MongoClient.connect(URI);
});
test.afterAll(() => client.close());

const asBson = (value: Document) => decode(BSON.serialize(value));

const inputFor = ({ target }: App, { collection, filter, update, collation }: BulkUpdate) => ({
  ...target,
  collection,
  command: encodeCommand({
    method: 'updateMany',
    filter: asBson(filter),
    update: asBson(update),
    collation: collation && asBson(collation),
    arrayFilters: [],
    upsert: false,
  }),
});

/** The measures of one update: through Docent, its undo, and bare. */
function measuresFor(app: App, bulk: BulkUpdate) {
  const { connectionId } = app.target;
  const { collection, filter, update, collation } = bulk;
  const afterFlush = (work: () => Promise<unknown>) => async () => {
    await flush();
    return timed(work);
  };
  let id: string;
  return {
    ours: afterFlush(async () => {
      const outcome = await app.request('writes/run', { ...inputFor(app, bulk), expected: COUNT });
      expect(outcome).toMatchObject({ modified: COUNT, undoId: expect.any(String) });
      id = outcome.undoId;
    }),
    undo: afterFlush(async () =>
      expect((await app.request('undo/run', { connectionId, id })).restored).toBe(COUNT),
    ),
    bare: afterFlush(() =>
      database().collection(collection).updateMany(filter, update, { collation }),
    ),
  };
}

test('bulk update', async () => {
  const app = await connectedApp('ten_thousand');
  const { ours, undo, bare } = measuresFor(app, ORDERS);
  const [written, undone, baseline] = await medians([ours, undo, bare]);
  const work = 'Bulk update of 100,000 documents with undo, against `updateMany`';
  recordRatio(work, 'ms', written, baseline, { atMost: 2.5 });
  recordRatio('Its undo, against the same', 'ms', undone, baseline, { atMost: 6 });

  const overwriting = measuresFor(app, { ...ORDERS, update: { $set: { placedAt: new Date(0) } } });
  const [, restored] = await medians([overwriting.ours, overwriting.undo], 1);
  recordRatio(
    'An undo that gives each document a value of its own back',
    'ms',
    restored,
    baseline,
    { atMost: 6 },
  );

  const [shown, counted] = await medians(
    [
      () =>
        timed(async () =>
          expect((await app.request('writes/count', inputFor(app, ORDERS))).matched).toBe(COUNT),
        ),
      () => timed(() => database().collection(ORDERS.collection).countDocuments(ORDERS.filter)),
    ],
    RUNS * 3,
  );
  recordRatio(
    "The count in that update's confirmation, against a bare count",
    'ms',
    shown,
    counted,
    { atMost: 1.25 },
  );
  await app.close();
});

const textId = (at: number) => `key ${(at * 7919) % COUNT}`;
const TINY = [
  { work: 'Bulk update of 100,000 tiny documents, against `updateMany`' },
  {
    work: 'The same, with text ids in a collection that has a collation',
    id: textId,
    options: { collation: CASE_BLIND },
  },
  {
    work: 'The same, with text ids and a collation on the update',
    id: textId,
    bulk: { collation: CASE_BLIND },
  },
  {
    work: 'The same, where that collation decides what matches',
    id: textId,
    bulk: { collation: CASE_BLIND, filter: { tag: 'A' } },
  },
  {
    work: 'The same, in a clustered collection',
    options: { clusteredIndex: { key: { _id: 1 }, unique: true } },
  },
];

test('bulk updates of tiny documents', async () => {
  const app = await connectedApp('ten_thousand');
  for (const { work, id = Number, options, bulk } of TINY) {
    const tiny = await database().createCollection('few_fields', options);
    await tiny.insertMany(
      Array.from({ length: COUNT }, (_, number) => ({
        _id: id(number) as never,
        number,
        tag: 'a',
      })),
    );
    const { ours, bare } = measuresFor(app, { ...INCREMENT, collection: 'few_fields', ...bulk });
    const [written, baseline] = await medians([ours, bare], Math.min(RUNS, 3));
    recordRatio(work, 'ms', written, baseline, { atMost: 5 });
    await tiny.drop();
  }
  await app.close();
});
