import { describe, expect, test } from 'vitest';
import { decode, parseDocument, printDocument } from '../../core';
import { adviseOnFilter, adviseOnUpdate, missingArrayProbes } from '../../core/advice';
import { doc } from '../../core/bson';
import { sampleFields } from '../../core/query/sampled-fields';
import { parseValue } from '../../core/syntax';
import { toDriverDocument } from '../../electron/connections/driver-values';
import { useDatabase } from '../support/database';

const db = useDatabase();

const GUID = '3f2504e0-4f89-41d3-9a0c-0305e82c3301';
const PEOPLE = `[
  { _id: 1, name: "a", line1: "x", age: 30, born: ISODate("1990-05-06"), ref: ObjectId("650000000000000000000001"), key: CSUUID("${GUID}"), code: "7",
    tags: ["x"], grid: [[1]], trips: [{ id: 1, country: "Greece", days: 2 }, { id: 2, country: "Peru", days: 9 }, { id: 3, country: "Greece", days: 1 }] },
  { _id: 2, name: "b", line1: "y", age: 41, born: ISODate("1980-01-01"), ref: ObjectId("650000000000000000000002"), key: CSUUID("9b1deb4d-3b7d-4bad-9bdd-2b0d7b3dcb6d"), code: "8",
    tags: null, grid: [], trips: [{ id: 4, country: "Greece", days: 9 }] },
]`;

async function open(documents = PEOPLE) {
  const { collection } = await db.collectionOf(documents);
  const stored = () => collection.find({}, { raw: true }).toArray();
  return {
    collection,
    knowledge: { fields: sampleFields(await stored()), uuidOrder: 'unspecified' } as const,
    ids: async (filter) =>
      (await collection.find(toDriverDocument(filter)).toArray()).map((d) => d._id),
    texts: async () =>
      (await stored()).map((bytes) => printDocument(decode(bytes), 'shell', { indent: 0 })),
    apply: ({ filter, update, arrayFilters, upsert }) =>
      collection.db.command({
        update: collection.collectionName,
        updates: [
          toDriverDocument(
            doc({
              q: filter,
              u: update,
              multi: true,
              upsert,
              arrayFilters: arrayFilters.length > 0 ? arrayFilters : undefined,
            }),
          ),
        ],
      }),
  };
}

const command = (filter: string, update: string, more = {}) => ({
  method: 'updateMany',
  filter: parseDocument(filter),
  update: parseValue(update),
  arrayFilters: [],
  upsert: false,
  ...more,
});

describe('hints on a filter', () => {
  test.each([
    ['same-element', '{ "trips.country": "Greece", "trips.days": { $gt: 5 } }', [1, 2], [2]],
    ['value-type', '{ ref: "650000000000000000000001" }', [], [1]],
    ['value-type', '{ ref: { $in: ["650000000000000000000002"] } }', [], [2]],
    ['value-type', `{ key: "${GUID}" }`, [], [1]],
    ['value-type', `{ key: UUID("${GUID}") }`, [], [1]],
    ['value-type', `{ key: JUUID("${GUID}") }`, [], [1]],
    ['value-type', '{ born: { $gt: "1985-01-01" } }', [], [1]],
    ['value-type', '{ age: "41" }', [], [2]],
    ['value-type', '{ code: 7 }', [], [1]],
    ['value-type', '{ trips: { $elemMatch: { days: "2" } } }', [], [1]],
    ['field-name', '{ Name: "a" }', [], [1]],
    ['field-name', '{ $or: [{ "trips.contry": "Peru" }] }', [], [1]],
    ['field-name', '{ id: 2 }', [], [2]],
  ])('%s fires for %s, and its fix finds what was meant', async (rule, text, before, after) => {
    const { knowledge, ids } = await open();
    const filter = parseDocument(text);
    const advice = adviseOnFilter(filter, knowledge);
    expect(advice.map((hint) => hint.rule)).toEqual([rule]);
    expect(await ids(filter)).toEqual(before);
    expect(await ids(advice[0].fix.filter)).toEqual(after);
    expect(adviseOnFilter(advice[0].fix.filter, knowledge)).toEqual([]);
  });

  test.each([
    '{}',
    '{ trips: { $elemMatch: { country: "Greece", days: 9 } } }',
    '{ "trips.country": "Greece", name: "a" }',
    '{ "trips.0.country": "Greece", "trips.0.days": 2 }',
    '{ "trips.country": { $ne: "Peru" }, "trips.days": 9 }',
    '{ $or: [{ "trips.country": "Peru" }, { "trips.days": 9 }] }',
    `{ key: CSUUID("${GUID}") }`,
    '{ age: 30.5, born: null, name: "650000000000000000000001" }',
    '{ age: "many" }',
    '{ line2: "x", nothingLikeIt: 1 }',
    '{ $expr: { $eq: ["$Name", 1] } }',
  ])('stays silent for %s', async (text) => {
    expect(adviseOnFilter(parseDocument(text), (await open()).knowledge)).toEqual([]);
  });
});

describe('hints on an update', () => {
  test.each([
    ['whole-array', '{ _id: 1 }', '{ $push: { tags: ["y", "z"] } }', 'tags: ["x", "y", "z"]'],
    ['document-set', '{ _id: 1 }', '{ $addToSet: { trips: { days: 5, id: 3 } } }', 'days: 1 }] }'],
    [
      'positional-first',
      '{ "trips.country": "Greece" }',
      '{ $set: { "trips.$.days": 0 } }',
      'days: 0 }, { id: 2, country: "Peru", days: 9 }, { id: 3, country: "Greece", days: 0 }',
    ],
    ['positional-unmatched', '{ _id: 1 }', '{ $set: { "trips.$.days": 0 } }', '"Peru", days: 0'],
    ['field-name', '{ _id: 1 }', '{ $set: { Name: "z" } }', '_id: 1, name: "z"'],
  ])('%s fires, and its fix does what was meant', async (rule, filter, update, result) => {
    const { knowledge, apply, texts } = await open();
    const advice = adviseOnUpdate(command(filter, update), knowledge);
    expect(advice.map((hint) => hint.rule)).toEqual([rule]);
    await apply(advice[0].fix.command);
    expect((await texts())[0]).toContain(result);
  });

  test.each([
    ['{}', '{ $push: { tags: { $each: ["y"] } } }'],
    ['{}', '{ $push: { grid: [2] } }'],
    ['{}', '{ $addToSet: { tags: "y" } }'],
    ['{ "trips.id": 3 }', '{ $set: { "trips.$.days": 0 } }'],
    ['{}', '{ $set: { "trips.$[].days": 0, brandNew: 1 } }'],
  ])('stays silent for %s, %s', async (filter, update) => {
    expect(adviseOnUpdate(command(filter, update), (await open()).knowledge)).toEqual([]);
  });

  test('a push onto null is found on the server, and the fix leaves those documents out', async () => {
    const { ids, apply } = await open();
    const push = command('{}', '{ $push: { tags: "y", absent: 1, "trips.$[].id": 1 } }');
    const probes = missingArrayProbes(push);
    expect(await Promise.all(probes.map(({ filter }) => ids(filter)))).toEqual([[2], [], [1, 2]]);
    const fixed = {
      ...command('{}', '{ $push: { tags: "y" } }'),
      filter: probes[0].advice('1').fix.filter,
    };
    expect(await apply(fixed)).toMatchObject({ nModified: 1, n: 1 });
    expect(await ids(missingArrayProbes(fixed)[0].filter)).toEqual([]);
  });

  test.each([
    [`UUID("${GUID}")`, /^\{ _id: UUID\(/],
    [`CSUUID("${GUID}")`, /^\{ _id: BinData\(3,/],
    [`"${GUID}"`, /^\{ _id: "[\da-f-]{36}"/],
  ])('an upsert among _ids like %s gets one of that kind', async (id, expected) => {
    const { knowledge, apply, texts } = await open(`[{ _id: ${id}, n: 1 }]`);
    const upsert = command('{ n: 2 }', '{ $set: { n: 2 } }', { upsert: true });
    const [hint] = adviseOnUpdate(upsert, knowledge);
    await apply(hint.fix.command);
    expect((await texts())[1]).toMatch(expected);
    expect(adviseOnUpdate(hint.fix.command, knowledge)).toEqual([]);
    expect(adviseOnUpdate({ ...upsert, upsert: false }, knowledge)).toEqual([]);
  });

  test('an upsert among ObjectIds gets no hint', async () => {
    const { knowledge } = await open('[{ n: 1 }]');
    expect(
      adviseOnUpdate(command('{}', '{ $set: { n: 2 } }', { upsert: true }), knowledge),
    ).toEqual([]);
  });

  test('values wrapped in _t and _v are unwrapped, in arrays too, and nothing else changes', async () => {
    const { knowledge, apply, texts } = await open(`[
      { _id: 1, Items: [{ V: { _t: "Decimal", _v: 1.5 }, z: 1 }, { V: 2 }, { z: 3 }], Kind: { _t: "Cat", Lives: 9 } },
      { _id: 2, Items: [{ V: "plain" }] },
    ]`);
    expect(
      adviseOnFilter(parseDocument('{ "Items.V._v": 1.5, "Kind.Lives": 9 }'), knowledge),
    ).toEqual([]);
    const advice = adviseOnFilter(parseDocument('{ "Items.V": 2 }'), knowledge);
    expect(advice.map(({ rule }) => rule)).toEqual(['wrapped-value']);
    await apply(advice[0].fix.command);
    expect(await texts()).toEqual([
      '{ _id: 1, Items: [{ V: 1.5, z: 1 }, { V: 2 }, { z: 3 }], Kind: { _t: "Cat", Lives: 9 } }',
      '{ _id: 2, Items: [{ V: "plain" }] }',
    ]);
  });
});
