import { describe, expect, test } from 'vitest';
import { decode, doc, encode, encodeAll } from '../../core/bson';
import { flattenSteps, leadingQuery, readPlan, suggestIndex, verdictOn } from '../../core/explain';
import {
  indexSpecification,
  listIndexProperties,
  NEW_INDEX,
  readIndexKeys,
} from '../../core/indexes';
import { parsePipeline } from '../../core/pipeline';
import { parseDocument, printDocument } from '../../core/syntax';
import { bson } from '../support/backend';
import { useDatabase } from '../support/database';

const line = (document) => printDocument(document, 'shell', { indent: 0 });
const ORDERS = Array.from({ length: 1000 }, (_, _id) => ({
  _id,
  status: _id % 10,
  total: _id,
  at: new Date(_id),
}));

describe.each([
  ['classic', ['--setParameter', 'internalQueryForceClassicEngine=true'], '1'],
  ['slot-based', ['--setParameter', 'featureFlagSbeFull=true'], '2'],
])('plans of the %s engine', (_engine, args, explainVersion) => {
  const db = useDatabase({ args });

  test('a query is read backwards only along the one index that gives its order', async () => {
    const { collection, target } = await db.collectionOf(
      Array.from({ length: 60 }, (_, _id) => ({
        _id,
        a: (_id * 7) % 5,
        b: _id % 3,
        list: [_id % 4, 9],
      })),
    );
    await collection.createIndexes([{ key: { a: 1 } }, { key: { list: 1 } }]);
    const indexFor = (sort: string, filter = '{}') =>
      db.backend.call('explain/sorting-index', {
        ...target,
        query: { filter: bson(filter), sort: bson(sort) },
      });
    expect([await indexFor('{a: 1}'), await indexFor('{a: -1}', '{b: 1}')]).toEqual(['a_1', 'a_1']);
    const read = (a: 1 | -1) => collection.find({}, { sort: { a }, hint: 'a_1' }).toArray();
    expect((await read(-1)).reverse()).toEqual(await read(1));
    for (const [sort, filter] of [
      ['{b: 1}'],
      ['{a: 1, b: 1}'],
      ['{list: 1}'],
      ['{a: 1}', '{list: 2}'],
    ])
      expect(await indexFor(sort, filter)).toBeUndefined();
  });

  test('a scan gets an equality, sort, range index, which ends the scan and the sort', async () => {
    const { target } = await db.collectionOf(ORDERS);
    const query = { filter: bson('{ total: { $gte: 500 }, status: 3 }'), sort: bson('{ at: -1 }') };
    const reply = await db.backend.call('explain/find', { ...target, query });
    expect(reply.explainVersion).toBe(explainVersion);
    const scan = readPlan(reply);
    expect(flattenSteps(scan.root)).toMatchObject([
      { stage: 'SORT', returned: 50 },
      { stage: 'COLLSCAN', documents: 1000, returned: 50 },
    ]);
    expect(verdictOn(scan)).toEqual({
      tone: 'warning',
      wantsIndex: true,
      sentence:
        'No index was used: MongoDB scanned 1,000 documents to return 50, and sorted them in memory.',
    });

    const key = suggestIndex(decode(query.filter), decode(query.sort));
    expect(line(key)).toBe('{ status: 1, at: -1, total: 1 }');
    const name = await db.backend.call('indexes/create', {
      ...target,
      specification: encode(doc({ key })),
    });
    const indexed = readPlan(await db.backend.call('explain/find', { ...target, query }));
    expect(flattenSteps(indexed.root)).toMatchObject([
      { stage: 'FETCH', documents: 50 },
      { stage: 'IXSCAN', index: name, returned: 50 },
    ]);
    expect(verdictOn(indexed)).toMatchObject({ tone: 'success', wantsIndex: false });
  });

  const judge = async (target, text: string) =>
    verdictOn(
      readPlan(
        await db.backend.call('explain/pipeline', {
          ...target,
          stages: encodeAll(parsePipeline(text)),
        }),
      ),
    );

  test('an empty filter asks for no index', async () => {
    const { target } = await db.collectionOf(ORDERS);
    expect(await judge(target, '[{ $match: {} }, { $group: { _id: "$status" } }]')).toEqual({
      tone: 'info',
      wantsIndex: false,
      sentence:
        'There is no condition for an index to serve, so MongoDB read 1,000 documents to return 10.',
    });
  });

  test('a range of a clustered collection uses its index', async () => {
    const clusteredIndex = { key: { _id: 1 }, unique: true };
    const clustered = await db.client.db('test').createCollection('clustered', { clusteredIndex });
    await clustered.insertMany(ORDERS);
    const target = { connectionId: db.connectionId, database: 'test', collection: 'clustered' };
    expect(await judge(target, '[{ $match: { _id: { $gt: 5, $lt: 20 } } }]')).toMatchObject({
      tone: 'success',
      sentence: expect.stringMatching(/^MongoDB used the clustered index, .* to return 14/),
    });
  });

  test('$geoNear gets no warning', async () => {
    const { target, collection } = await db.collectionOf(
      ORDERS.map(({ _id }) => ({ _id, place: [_id / 100, 1] })),
    );
    await collection.createIndex({ place: '2dsphere' });
    const near =
      '{ $geoNear: { near: { type: "Point", coordinates: [1, 1] }, distanceField: "far" } }';
    expect(await judge(target, `[${near}, { $limit: 3 }]`)).toMatchObject({
      tone: 'success',
      sentence: expect.stringContaining('the index place_2dsphere'),
    });
  });

  test.each(['', ', { $unwind: "$same" }'])('a $lookup is judged apart%s', async (more) => {
    const { target } = await db.collectionOf(ORDERS);
    const { collection } = await db.collectionOf(ORDERS);
    const from = collection.collectionName;
    const text = `[{ $match: { _id: { $lt: 20 } } },
      { $lookup: { from: "${from}", localField: "total", foreignField: "total", as: "same" } }${more}]`;
    const own = 'MongoDB used the index _id_, and read 20 documents to return 20.';
    expect(await judge(target, text)).toEqual({
      tone: 'warning',
      wantsIndex: false,
      sentence: `${own} The $lookup scans ${from} without an index. An index on total in ${from} would serve it.`,
    });
    await collection.createIndex({ total: 1 });
    expect(await judge(target, text)).toEqual({
      tone: 'success',
      wantsIndex: false,
      sentence: own,
    });
  });

  test('a pipeline shows its stages, and a sort of groups asks for no index', async () => {
    const { target, collection } = await db.collectionOf(ORDERS);
    await collection.createIndex({ total: 1 });
    const stages = parsePipeline(
      '[{ $match: { total: { $lt: 100 } } }, { $group: { _id: "$status", n: { $sum: 1 } } }, { $sort: { n: 1 } }]',
    );
    const plan = readPlan(
      await db.backend.call('explain/pipeline', { ...target, stages: encodeAll(stages) }),
    );
    expect(plan).toMatchObject({
      returned: 10,
      documents: 100,
      keys: 100,
      root: { stage: '$sort' },
    });
    expect(verdictOn(plan).wantsIndex).toBe(false);
    expect(line(suggestIndex(leadingQuery(stages).filter))).toBe('{ total: 1 }');
  });
});

test('no index is suggested over two arrays, or where none serves', () => {
  const arrayOf = (path: string) => path.split('.')[0];
  expect(
    line(
      suggestIndex(
        parseDocument('{ a: { $elemMatch: { y: { $gt: 1 }, x: 1 } }, b: 1 }'),
        undefined,
        arrayOf,
      ),
    ),
  ).toBe('{ "a.x": 1, "a.y": 1 }');
  expect(suggestIndex(parseDocument('{ $or: [{ a: 1 }, { b: 1 }] }'))).toBeUndefined();
});

describe('indexes', () => {
  const db = useDatabase();
  const create = (target, form, context = {}) =>
    db.backend.call(
      'indexes/create',
      { ...target, specification: encode(indexSpecification({ ...NEW_INDEX, ...form })) },
      context,
    );
  const listed = async (target) =>
    (await db.backend.call('indexes/list', target)).slice(1).map(({ specification }) => {
      const decoded = decode(specification);
      return [
        line(readIndexKeys(decoded)),
        ...listIndexProperties(decoded).map(({ label }) => label),
      ].join(' ');
    });
  const key = (field: string, kind = 'ascending') => ({ field, kind });

  test.each([
    [{ keys: [key('b'), key('2', 'descending')], unique: true }, '{ b: 1, "2": -1 } Unique'],
    [{ keys: [key('a')], partialFilter: '{ a: { $gt: 1 } }' }, '{ a: 1 } Partial'],
    [{ keys: [key('at')], expireAfterSeconds: '60' }, '{ at: 1 } TTL 60 s'],
    [{ keys: [key('a', 'text'), key('b', 'text')] }, '{ a: "text", b: "text" }'],
    [{ keys: [key('place', 'sphere')] }, '{ place: "2dsphere" }'],
    [{ keys: [key('extra', 'wildcard')] }, '{ "extra.$**": 1 }'],
    [{ keys: [key('a')], collation: '{ locale: "en", strength: 2 }' }, '{ a: 1 } Collation'],
  ])('creates %j', async (form, expected) => {
    const { target } = await db.collectionOf('[{ a: 1 }]');
    await create(target, form);
    expect(await listed(target)).toEqual([expected]);
  });

  test('shows size and use, hides and drops', async () => {
    const { target, collection } = await db.collectionOf(ORDERS);
    const name = await create(target, { keys: [key('total')] });
    await collection.findOne({ total: 1 });
    const [, index] = await db.backend.call('indexes/list', target);
    expect(index.uses.count).toBe(1);
    expect(index.bytes).toBeGreaterThan(0);
    await db.backend.call('indexes/hide', { ...target, name, hidden: true });
    expect(await listed(target)).toEqual(['{ total: 1 } Hidden']);
    await db.backend.call('indexes/drop', { ...target, name });
    expect(await listed(target)).toEqual([]);
  });

  test('a unique index over duplicates names the value', async () => {
    const { target } = await db.collectionOf('[{ a: "twice" }, { a: "twice" }]');
    await expect(create(target, { keys: [key('a')], unique: true })).rejects.toThrow(/twice/);
  });

  test('a build reports progress, and Stop ends it on the server', async () => {
    const { target } = await db.collectionOf(ORDERS);
    const admin = db.client.db('admin');
    const hang = (mode: string) =>
      admin.command({ configureFailPoint: 'hangAfterStartingIndexBuild', mode });
    await hang('alwaysOn');
    const controller = new AbortController();
    const build = create(
      target,
      { keys: [key('total')] },
      { signal: controller.signal, progress: ({ total }) => total === 1000 && controller.abort() },
    );
    await expect(build).rejects.toMatchObject({ code: 'cancelled' });
    await hang('off');
    await expect
      .poll(
        async () =>
          (await admin.command({ currentOp: 1, 'command.createIndexes': target.collection }))
            .inprog,
      )
      .toEqual([]);
    expect(await listed(target)).toEqual([]);
  });
});
