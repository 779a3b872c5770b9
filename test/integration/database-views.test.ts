import { ObjectId } from 'mongodb';
import { describe, expect, test } from 'vitest';
import { decodeStored, doc, documentFromFields, encode, splitDocuments } from '../../core/bson';
import { findNeedlessIndexes } from '../../core/indexes/findings';
import {
  chartFields,
  chartStages,
  chooseSteps,
  extentStages,
  rangedFields,
  readChartMark,
  suggestChart,
} from '../../core/pictures/chart';
import {
  areasInFilter,
  conditionForArea,
  findPlaceFields,
  readShapes,
  withoutArea,
} from '../../core/pictures/geo';
import { queryAsPipeline } from '../../core/pipeline/from-query';
import { brokenReferenceStages, lookupStages } from '../../core/pipeline/links';
import { sampleFields } from '../../core/query/sampled-fields';
import { compareSnapshots } from '../../core/server/snapshots';
import { parseDocument, parseDocuments, parseValue, printValue } from '../../core/syntax';
import { collectionOptions, NEW_COLLECTION } from '../../core/writes/collection-form';
import { toDriverDocument } from '../../electron/connections/driver-values';
import { bson } from '../support/backend';
import { useDatabase } from '../support/database';
import { spelled } from './editing-support';

const db = useDatabase();
const call = (name, input = {}) =>
  db.backend.call(name, { connectionId: db.connectionId, ...input });
const run = (collection, stages, options = {}) =>
  collection
    .aggregate(
      stages.map((stage) => toDriverDocument(stage)),
      options,
    )
    .toArray();

test("a collection's figures are the server's own, and needless indexes are found", async () => {
  const { collection, target } = await db.collectionOf([{ a: 1, b: 1, c: 1, d: 1 }, { a: 2 }]);
  await collection.createIndexes([
    { key: { a: 1 }, name: 'prefix' },
    { key: { a: -1, b: 1 }, name: 'used' },
    { key: { a: 1, b: 1 }, name: 'mixed' },
    { key: { b: 1 }, name: 'full' },
    { key: { b: 1, c: 1 }, name: 'sparse', sparse: true },
    { key: { d: 1 }, name: 'unique', unique: true },
  ]);
  for (const hint of ['prefix', 'used', 'full', 'sparse'])
    await collection.find({}, { hint }).toArray();
  const [{ stats }] = await call('collections/figures', {
    database: 'test',
    names: [target.collection],
  });
  const own = await db.client.db('test').command({ collStats: target.collection });
  expect(stats).toMatchObject({ documents: own.count, dataBytes: own.size, indexes: own.nindexes });
  const indexes = (await call('indexes/list', target)).map((index) => ({
    ...index,
    specification: decodeStored(index.specification),
  }));
  expect(findNeedlessIndexes(indexes)).toEqual([
    { index: 'prefix', coveredBy: 'used' },
    { index: 'mixed', unusedSince: expect.any(Number) },
  ]);
});

test('the references of a database are mapped, joined and checked', async () => {
  const shop = db.client.db('shop');
  const [ann, bob, lost] = [1, 2, 3].map((n) => new ObjectId(`65a1f0c2e4b0a1b2c3d4e50${n}`));
  await shop.collection('customers').insertMany([{ _id: ann }, { _id: bob }]);
  await shop.collection('tags').insertMany([{ _id: 1 }, { _id: 2 }]);
  await shop.collection('orders').insertMany([
    {
      customerId: ann,
      qty: 1,
      tags: [1, 2, 7],
      lines: [{ seller: `${bob}` }, { seller: `${lost}` }],
      link: { $ref: 'customers', $id: lost },
    },
    { customerId: lost, qty: 2, tags: [], link: { $ref: 'tags', $id: 1 } },
    { customerId: lost },
    { customerId: null },
  ]);
  const { links, collections } = await call('references/map', { database: 'shop' });
  expect(collections).toEqual(['customers', 'orders', 'tags']);
  const report = {};
  for (const link of links) {
    const [{ totals }] = await run(shop.collection(link.from), brokenReferenceStages(link));
    const stages = lookupStages(link);
    const as = toDriverDocument(stages.at(-1)).get('$lookup').get('as');
    const joined = (await run(shop.collection(link.from), stages)).flatMap((order) => order[as]);
    report[`${link.path} > ${link.to}`] = {
      broken: totals[0]?.references ?? 0,
      joined: joined.length,
    };
  }
  expect(report).toEqual({
    'customerId > customers': { broken: 2, joined: 1 },
    'tags > tags': { broken: 1, joined: 2 },
    'lines.seller > customers': { broken: 1, joined: 1 },
    'link.$id > customers': { broken: 1, joined: 0 },
    'link.$id > tags': { broken: 0, joined: 1 },
  });
});

test.each([
  [
    { kind: 'capped', megabytes: '0.5', mostDocuments: '10', collation: 'de' },
    { capped: true, size: 524_288, max: 10, collation: { locale: 'de' } },
  ],
  [
    { kind: 'timeseries', metaField: 'sensor', expiryDays: '1.5' },
    { timeseries: { timeField: 'timestamp', metaField: 'sensor' }, expireAfterSeconds: 129_600 },
  ],
  [
    { kind: 'clustered', expiryDays: '1', collation: '{ locale: "en", strength: 2 }' },
    { clusteredIndex: { key: { _id: 1 } }, expireAfterSeconds: 86_400, collation: { strength: 2 } },
  ],
])('a collection is created as %j', async (form, options) => {
  await call('collections/create', {
    database: 'made',
    collection: form.kind,
    options: encode(collectionOptions({ ...NEW_COLLECTION, ...form })),
  });
  expect(
    (await db.client.db('made').listCollections({ name: form.kind }).next()).options,
  ).toMatchObject(options);
});

test("a view's pipeline is changed and undone to the byte, unless it has changed again", async () => {
  const view = { database: 'test', collection: 'view' };
  const stages = async () => splitDocuments((await call('views/get', view)).stages).map(spelled);
  await db.client.db('test').command({
    create: 'view',
    viewOn: 'rows',
    pipeline: [toDriverDocument(parseDocument('{ $match: { b: 1.0, "2": Long(1) } }'))],
  });
  const before = await stages();
  const first = await call('views/change', {
    ...view,
    viewOn: 'rows',
    stages: bson('{ $limit: 1 }'),
  });
  const second = await call('views/change', { ...view, viewOn: 'rows', stages: new Uint8Array() });
  expect(await stages()).toEqual([]);
  await expect(call('undo/plan', { id: first.undoId })).rejects.toMatchObject({
    code: 'changed-since',
  });
  for (const { undoId } of [second, first]) await call('undo/run', { id: undoId });
  expect(await stages()).toEqual(before);
});

test('a server without change streams says so, and two readings are compared instead', async () => {
  await expect(
    call('server/changes', { database: 'test', collection: 'rows' }),
  ).rejects.toMatchObject({ code: 'no-change-streams' });
  const snapshot = (text: string) => ({ documents: parseDocuments(text), isPartial: true });
  const changes = compareSnapshots(
    snapshot('{_id: 5} {_id: 4} {_id: 3, n: 1} {_id: 2}'),
    snapshot('{_id: 7} {_id: 6} {_id: 5} {_id: 3, n: 2}'),
  );
  expect(changes.map(({ operation, id }) => `${operation} ${id.value}`)).toEqual([
    'gone 4',
    'update 3',
    'new 6',
    'new 7',
  ]);
});

describe('a chart', () => {
  const DOCUMENTS = `
    { kind: "a", n: 1, price: Decimal128("1.50"), at: ISODate("2031-01-31T23:30:00Z") }
    { kind: "a", n: 2, price: 2.5, at: ISODate("2031-02-01T10:00:00Z") }
    { kind: ["a", "b"], n: 1000, price: Long(6), at: ISODate("2034-03-01") }
    { kind: null, n: NaN, price: "free", at: "soon" }
    { n: "x" }`;

  async function draw(kind, change = {}) {
    const { collection } = await db.collectionOf(DOCUMENTS);
    const fields = chartFields(sampleFields(await collection.find({}, { raw: true }).toArray()));
    const named = (path) => fields.find((field) => field.path === path);
    const suggested = suggestChart(fields, kind);
    const plan = {
      ...suggested,
      measure: change.measure ?? suggested.measure,
      y: named(change.y) ?? suggested.y,
    };
    const read = async (stages) => (await run(collection, stages, { raw: true })).map(decodeStored);
    const steps =
      rangedFields(plan).length > 0 ? chooseSteps(plan, (await read(extentStages(plan)))[0]) : [];
    const marks = (await read(chartStages(plan, steps, 'Europe/Berlin'))).map((result) =>
      readChartMark(plan, result),
    );
    // A click on a mark gives the documents that it counted.
    for (const { conditions, count } of plan.measure === 'count' ? marks : [])
      expect(
        await collection.countDocuments(toDriverDocument(documentFromFields(conditions))),
      ).toBe(count);
    return marks.map(
      ({ label, y }) => `${label ? printValue(label, 'shell', { indent: 0 }) : 'missing'} ${y}`,
    );
  }

  test('of bars counts each category, or adds up numbers of any type', async () => {
    expect((await draw('bars')).sort()).toEqual(['"a" 3', '"b" 1', 'missing 1', 'null 1']);
    expect(await draw('bars', { measure: 'sum', y: 'price' })).toEqual(['"a" 10', '"b" 6']);
  });

  test("of lines groups dates in the user's time zone", async () => {
    expect(await draw('lines')).toEqual([
      'ISODate("2031-01-31T23:00:00.000Z") 2',
      'ISODate("2034-02-28T23:00:00.000Z") 1',
    ]);
  });

  test.each(['scores', 'lines.price', 'tags', 'lines.sku'])(
    'of the array %s has marks whose click gives the documents that they counted',
    async (path) => {
      const { collection } = await db.collectionOf(`
        { scores: [1, 100], lines: [{ price: 1, sku: "a" }, { price: 100 }], tags: [] }
        { scores: [50], lines: [{ price: 50, sku: "b" }], tags: ["a"] }
        { scores: 50, lines: [] }`);
      const read = async (stages) =>
        (await run(collection, stages, { raw: true })).map(decodeStored);
      const fields = chartFields(sampleFields(await collection.find({}, { raw: true }).toArray()));
      const x = fields.find((field) => field.path === path);
      const plan = { kind: x.scale === 'number' ? 'lines' : 'bars', x, measure: 'count' };
      const results = await read(chartStages(plan, [{ size: 10 }], 'UTC'));
      expect(results.length).toBeGreaterThan(1);
      for (const { conditions, count } of results.map((result) => readChartMark(plan, result)))
        expect(
          await collection.countDocuments(toDriverDocument(documentFromFields(conditions))),
        ).toBe(count);
    },
  );

  test("of points on one array's fields filters by both in the same element", () => {
    const [x, y] = chartFields(sampleFields([bson('{ lines: [{ price: 1, qty: 2 }] }')]));
    const { conditions } = readChartMark(
      { kind: 'points', x, y, measure: 'count' },
      parseDocument('{ low0: 1, high0: 2, low1: 3, high1: 4 }'),
    );
    expect(documentFromFields(conditions)).toEqual(
      parseDocument(
        '{ lines: { $elemMatch: { price: { $gte: 1, $lte: 2 }, qty: { $gte: 3, $lte: 4 } } } }',
      ),
    );
  });

  test('of points leaves out what has no place on its axes', async () => {
    expect((await draw('points')).map((mark) => mark.split(' ')[1]).sort()).toEqual([
      '1.5',
      '2.5',
      '6',
    ]);
  });
});

describe('a map', () => {
  const PLACES =
    '{ _id: 1, at: { type: "Point", coordinates: [10, 59] } } { _id: 2, at: [10.1, 59.1] } { _id: 3, at: { type: "Point", coordinates: [-70, 40] } }';
  const BOX = {
    kind: 'box',
    corners: [
      [11, 60],
      [9, 58],
    ],
  };

  test.each([
    [BOX, true],
    [BOX, false],
    [{ kind: 'circle', centre: [10, 59], metres: 20_000 }, true],
    [
      {
        kind: 'polygon',
        rings: [
          [
            [9, 58],
            [10, 61],
            [12, 58],
          ],
        ],
      },
      true,
    ],
  ])(
    'turns %j into a condition that selects its places, and reads it back',
    async (shape, onlyPoints) => {
      const { collection } = await db.collectionOf(PLACES);
      const filter = doc({ _id: doc({ $gt: 0 }), at: conditionForArea(shape, onlyPoints) });
      expect(await collection.distinct('_id', toDriverDocument(filter))).toEqual([1, 2]);
      expect(areasInFilter(filter, 'at')).toMatchObject([
        { kind: onlyPoints ? shape.kind : 'polygon' },
      ]);
      expect(withoutArea(filter, 'at')).toEqual(doc({ _id: doc({ $gt: 0 }) }));
    },
  );

  test('shows the results of $near, which no pipeline can hold', async () => {
    const { collection } = await db.collectionOf(PLACES);
    const { stages } = queryAsPipeline({
      filter: bson(
        '{ at: { $near: { $geometry: { type: "Point", coordinates: [10, 59] }, $minDistance: 100, $maxDistance: 20000 } } }',
      ),
    });
    expect((await run(collection, stages)).map(({ _id }) => _id)).toEqual([2]);
  });

  test.each([
    ['{ $near: { $geometry: { type: "Point", coordinates: [-60, 40] } } }', 1, [3]],
    ['{ $nearSphere: [10.1, 59.1], $maxDistance: 0.1 }', undefined, [2, 1]],
  ])('shows the very results of %s with the limit %s', async (near, limit, ids) => {
    const { collection } = await db.collectionOf(PLACES);
    await collection.createIndex({ at: '2dsphere' });
    const { stages } = queryAsPipeline({ filter: bson(`{ at: ${near} }`), limit });
    expect(await run(collection, stages)).toEqual(
      ids.map((_id) => ({ _id, at: expect.anything() })),
    );
  });

  test.each([
    [[-100, 30], [120, 50], [3]],
    [
      [-180, -80],
      [180, 80],
      [1, 2, 3],
    ],
  ])('keeps a wide box from %j to %j on its latitudes', async (low, high, ids) => {
    const { collection } = await db.collectionOf(PLACES);
    const filter = doc({ at: conditionForArea({ kind: 'box', corners: [low, high] }, false) });
    expect(await collection.distinct('_id', toDriverDocument(filter))).toEqual(ids);
  });

  test('finds places, and takes no other pair of numbers for one', () => {
    const document = parseDocument(
      '{ size: [1, 2], location: [1, 2], pos: { lat: 1, lng: 2 }, far: { type: "Point", coordinates: [500, 0] }, stops: [{ shape: { type: "MultiPoint", coordinates: [[1, 2], [3, 4]] } }] }',
    );
    expect(findPlaceFields([document])).toEqual(['location', 'stops.shape']);
    expect(
      readShapes(
        parseValue(
          '{ type: "GeometryCollection", geometries: [{ type: "LineString", coordinates: [[0, 0], [1, 1]] }] }',
        ),
      ),
    ).toEqual([
      {
        kind: 'line',
        points: [
          [0, 0],
          [1, 1],
        ],
      },
    ]);
  });
});
