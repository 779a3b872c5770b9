import { BSON, type Collection } from 'mongodb';
import { describe, expect, test } from 'vitest';
import {
  type BsonDocument,
  bsonArray,
  bsonDocument,
  bsonDouble,
  bsonInt32,
  bsonString,
  encode,
  removeAt,
  setAt,
} from '../../core/bson';
import { parseDocument } from '../../core/syntax';
import { toDriverDocument } from '../../electron/connections/driver-values';
import { buildGuard, wholeDocument } from '../../electron/writes/engine/guard';
import { serialize } from '../../electron/writes/engine/raw-bson';
import { WriteTarget } from '../../electron/writes/engine/target';
import { deleteDocument, saveDocument } from '../support/engine';
import { insertRaw } from '../support/insert-raw';
import { asDocument, CASE_BLIND, interrupted, useEditingServer } from './editing-support';

const { seed, expectStored, other } = useEditingServer();

/** Another client stores `theirs` at the last moment, so only the server's guard can notice. */
const overtaken = (collection: Collection, theirs: string | BsonDocument) =>
  interrupted(collection, () =>
    other(collection).updateOne({}, [
      { $replaceWith: { $literal: toDriverDocument(asDocument(theirs)) } },
    ]),
  );

const nested = (depth: number, leaf: string) =>
  `${'{ k: ['.repeat(depth / 2)}${leaf}${'] }'.repeat(depth / 2)}`;

describe('a change that plain equality would miss is a conflict', () => {
  const changes = [
    ['"a"', '["a", "b"]'],
    ['1', '1.0'],
    ['"a"', '"A"'],
    ['"e"', '"é"'],
    ['Long("1")', '1.0'],
    ['0.0', '-0.0'],
    ['0.3', '0.30000000000000004'],
    ['1e300', '1.0000000000000002e300'],
    ['2.2250738585072e-308', '2.225073858507201e-308'],
    ['Decimal128("7.1")', 'Decimal128("7.10")'],
    ['"a"', 'BSONSymbol("a")'],
    ['{ x: 1, y: 1 }', '{ y: 1, x: 1 }'],
    ['[{ x: [Long("1"), "a"] }]', '[{ x: [1.0, "a"] }]'],
    ['[{ x: [1, "a"] }]', '[{ x: [1, "A"] }]'],
    ...[20, 22, 24, 96, 160].map((depth) => [nested(depth, 'Long("1")'), nested(depth, '1.0')]),
  ];

  test.each(changes.map(([was, is]) => ({ was, is })))('$was to $is', async ({ was, is }) => {
    const [original, theirs] = [
      parseDocument(`{ _id: 1, v: ${was}, w: 1 }`),
      `{ _id: 1, v: ${is}, w: 1 }`,
    ];
    const conflict = { status: 'conflict', theirs: encode(parseDocument(theirs)) };
    const collection = await seed([], CASE_BLIND);
    const reset = async () => {
      await collection.deleteMany({});
      await collection.insertOne(toDriverDocument(original), { forceServerObjectId: true });
    };
    for (const edited of ['{ _id: 1, v: true, w: 1 }', `{ _id: 1, w: 1, v: ${was} }`].map(
      asDocument,
    )) {
      await reset();
      expect(await saveDocument(overtaken(collection, theirs), original, edited)).toEqual(conflict);
      await expectStored(collection, theirs);
      await reset();
      expect((await saveDocument(collection, original, edited)).status).toBe('saved');
    }
    await reset();
    expect(await deleteDocument(overtaken(collection, theirs), original)).toBe('conflict');
    await expectStored(collection, theirs);
  });
});

describe('another client', () => {
  test.each([
    ['a: 1, b: 1', 'a: 2, b: 1', 'a: 1, b: 2', 'a: 2, b: 2'],
    ['a: 1', 'a: 1, y: 1', 'a: 1, z: 1', 'a: 1, z: 1, y: 1'],
    ['d: { a: 1, b: 1 }', 'd: { b: 1 }', 'd: { a: 1, b: 2 }', 'd: { b: 2 }'],
    ['l: [1, 2]', 'l: [5, 2]', 'l: [1, 3, 4]', 'l: [5, 3, 4]'],
  ])('changes something else in %s: both survive', async (...bodies) => {
    const [original, yours, theirs, both] = bodies.map((body) =>
      parseDocument(`{ _id: 1, ${body} }`),
    );
    if (!original || !yours || !theirs || !both) throw new Error('A row needs four documents.');
    const collection = await seed([theirs]);
    const result = await saveDocument(collection, original, yours);
    expect(result).toEqual({ status: 'saved', document: encode(both) });
    await expectStored(collection, both);
  });

  test.each([
    ['a: 1', 'a: 2', 'a: 3'],
    ['a: null', 'a: 2', 'b: 1'],
    ['a: 1', 'a: 1, b: 1', 'a: 1, b: null'],
    ['d: {}', 'd: { a: 1 }', 'e: 1'],
    ['d: { a: 1 }', 'd: { a: 2 }', 'd: [{ a: 1 }]'],
    ['l: [1]', 'l: [2]', 'l: { "0": 1 }'],
    ['d: { "0": 1 }', 'd: { "0": 2 }', 'd: [1]'],
    ['l: [1]', 'l: [1, 2]', 'l: [1, 3]'],
    [
      'l: [{ k: 1, n: 0 }, { k: 2, n: 0 }]',
      'l: [{ k: 1, n: 9 }, { k: 2, n: 0 }]',
      'l: [{ k: 2, n: 0 }]',
    ],
  ])('gets in the way of %s becoming %s with %s: a conflict', async (was, yours, theirs) => {
    const whole = (body: string) => parseDocument(`{ _id: 1, ${body} }`);
    const collection = await seed([whole(was)]);
    const result = await saveDocument(
      overtaken(collection, whole(theirs)),
      whole(was),
      whole(yours),
    );
    expect(result).toEqual({ status: 'conflict', theirs: encode(whole(theirs)) });
    await expectStored(collection, whole(theirs));
  });

  test('deletes the document: it does not come back, and a look-alike is left alone', async () => {
    const original = parseDocument('{ _id: "a", n: 1 }');
    const collection = await seed([original], CASE_BLIND);
    const swapped = interrupted(collection, async () => {
      await other(collection).deleteMany({});
      await other(collection).insertOne({ _id: 'A' as never, n: 1 });
    });
    const edited = parseDocument('{ _id: "a", n: 2 }');
    expect(await saveDocument(swapped, original, edited)).toEqual({ status: 'deleted' });
    expect(await deleteDocument(collection, original)).toBe('missing');
    await expectStored(collection, '{ _id: "A", n: 1 }');
  });
});

test('a guard uses the _id index under a collation, and names the shard key', async () => {
  const original = parseDocument('{ _id: "b", home: { city: "Oslo" } }');
  const collection = await seed(['{ _id: "a" }', original, '{ _id: "c" }'], CASE_BLIND);
  const target = Object.assign(await WriteTarget.open(collection), {
    shardKey: ['home.city', 'zone', '_id'],
  });
  const guard = await buildGuard(target, wholeDocument(encode(original)), {
    isQuick: false,
    room: 1e6,
  });
  const filter = BSON.deserialize(serialize(guard));
  expect(filter).toMatchObject({ 'home.city': 'Oslo', zone: null });
  const { executionStats } = await collection.db.command({
    explain: { update: collection.collectionName, updates: [{ q: filter, u: { $set: { n: 1 } } }] },
  });
  expect(executionStats).toMatchObject({ totalDocsExamined: 1, executionStages: { nMatched: 1 } });
});

describe('what the driver cannot write', () => {
  async function seedBytes(document: BsonDocument) {
    const collection = await seed([]);
    await insertRaw(collection, encode(document));
    await expectStored(collection, document);
    return collection;
  }

  test.each([
    ['old: undefined', 'old has the deprecated type Undefined'],
    [
      'old: [{ p: DBPointer("a.b", ObjectId("0123456789abcdef01234567")) }]',
      'old[0].p has the deprecated type DBPointer',
    ],
    ['old: 1, old: "two"', 'old is a repeated name'],
    ['old: { x: 1, x: { y: 2 } }', 'old.x is a repeated name'],
  ])('%s stays intact, blocks a rewrite, and can be deleted', async (odd, reason) => {
    const original = parseDocument(`{ _id: 1, ${odd}, a: 1, b: 1 }`);
    const collection = await seedBytes(original);
    const reordered = parseDocument(`{ _id: 1, ${odd}, b: 1, a: 1 }`);
    await expect(saveDocument(collection, original, reordered)).rejects.toThrow(reason);
    const edited = parseDocument(`{ _id: 1, ${odd}, a: "longer", b: 1, c: 1 }`);
    expect((await saveDocument(collection, original, edited)).status).toBe('saved');
    await expectStored(collection, edited);
    expect(await deleteDocument(collection, edited)).toBe('deleted');
  });

  test.each([
    ['old: [1, undefined]', 'old: [1, null]'],
    ['old: { x: 1, x: 2 }', 'old: { x: 3 }'],
  ])('%s can be replaced by %s', async (odd, plain) => {
    const original = parseDocument(`{ _id: 1, ${odd} }`);
    const collection = await seedBytes(original);
    await saveDocument(collection, original, parseDocument(`{ _id: 1, ${plain} }`));
    await expectStored(collection, `{ _id: 1, ${plain} }`);
  });

  test.each(['old: 1, old: "two"', 'old: [{ x: 1, x: 2 }]'])(
    '%s never meets a pipeline update, which would abort the server',
    async (odd) => {
      const original = parseDocument(`{ _id: 1, ${odd}, a: 1 }`);
      const collection = await seedBytes(original);
      const repaired = parseDocument('{ _id: 1, a: 1, old: [{}] }');
      await expect(saveDocument(collection, original, repaired)).rejects.toThrow('repeated name');
      await expectStored(collection, original);
    },
  );
});

describe('large documents', () => {
  test('the largest can be edited, reordered and deleted', async () => {
    const original = setAt(
      parseDocument('{ _id: 1, n: 1 }'),
      ['text'],
      bsonString('x'.repeat(16_777_183)),
    );
    const collection = await seed([original]);
    const edited = setAt(original, ['text'], bsonString('y'.repeat(16_777_183)));
    await saveDocument(collection, original, edited);
    const reordered = setAt(removeAt(edited, ['n']), ['n'], bsonInt32(1));
    await saveDocument(collection, edited, reordered);
    await expectStored(collection, reordered);
    expect(await deleteDocument(collection, reordered)).toBe('deleted');
  });

  test('a 200,000-item array is edited and guarded exactly', async () => {
    const items = bsonArray(Array.from({ length: 200_000 }, (_, at) => bsonInt32(at)));
    const original = bsonDocument([
      ['_id', bsonInt32(1)],
      ['items', items],
    ]);
    const collection = await seed([original]);
    const edited = setAt(original, ['items', 150_000], bsonString('changed'));
    await saveDocument(collection, original, edited);
    const theirs = setAt(edited, ['items', 199_999], bsonDouble(199_999));
    const result = await saveDocument(
      overtaken(collection, theirs),
      edited,
      removeAt(edited, ['items', 0]),
    );
    expect(result.status).toBe('conflict');
    await saveDocument(collection, theirs, removeAt(theirs, ['items', 0]));
    await expectStored(collection, removeAt(theirs, ['items', 0]));
  });
});
