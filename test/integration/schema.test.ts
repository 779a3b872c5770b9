import fc from 'fast-check';
import { BSON } from 'mongodb';
import { expect, test } from 'vitest';
import { decode, doc, encode, splitDocuments, TYPE_ALIASES } from '../../core/bson';
import { readValueCount, valueCountStages } from '../../core/pipeline';
import { joinConjuncts } from '../../core/query';
import { analyseSchema, barCondition, SchemaAnalysis, validatorFor } from '../../core/schema';
import { parseDocument } from '../../core/syntax';
import { toDriverDocument } from '../../electron/connections/driver-values';
import { bson } from '../support/backend';
import { useDatabase } from '../support/database';

const db = useDatabase();

const schemaOf = async (target) =>
  analyseSchema(
    splitDocuments(await db.backend.call('documents/sample', { ...target, size: 1000 })),
  );
const chains = (fields, above = []) =>
  fields.flatMap((field) => [[...above, field], ...chains(field.children, [...above, field])]);

const day = fc.integer({ min: 0, max: 20_000 }).map((days) => new Date(days * 86_400_000));
const DOCUMENTS = fc.sample(
  fc.record(
    {
      size: fc.integer({ min: -50, max: 5000 }),
      price: fc.integer({ min: 0, max: 999 }).map((cents) => cents / 100),
      mixed: fc.oneof(fc.constantFrom('a', 'b', null, true), fc.nat(3)),
      born: fc.option(day),
      tags: fc.array(fc.constantFrom('x', 'y', 'z'), { maxLength: 3 }),
      trips: fc.array(
        fc.record({ at: day, legs: fc.array(fc.record({ km: fc.nat(900) }), { maxLength: 3 }) }),
        { maxLength: 3 },
      ),
    },
    { requiredKeys: ['size'] },
  ),
  { seed: 6, numRuns: 300 },
);

test('presence, types and every bar agree with exact counts on a small collection', async () => {
  const { target, collection } = await db.collectionOf(DOCUMENTS);
  const schema = await schemaOf(target);
  expect(schema.documents).toBe(300);
  expect(
    schema.fields
      .filter(({ mixed }) => mixed)
      .map(({ name }) => name)
      .sort(),
  ).toEqual(['mixed', 'price']);
  const kinds = new Set();
  for (const chain of chains(schema.fields)) {
    const { path, documents, types, chart } = chain.at(-1);
    const name = path.join('.');
    expect(await collection.countDocuments({ [name]: { $exists: true } }), name).toBe(documents);
    for (const { type, count } of path.length === 1 ? types : [])
      expect(
        await collection.countDocuments({ [name]: { $type: TYPE_ALIASES[type] } }),
        `${name} ${type}`,
      ).toBe(count);
    for (const bar of chart?.bars ?? []) {
      kinds.add(chart.kind);
      expect(
        await collection.countDocuments(
          toDriverDocument(joinConjuncts([barCondition(chain, bar)])),
        ),
        name,
      ).toBe(bar.documents);
    }
  }
  expect([...kinds]).toEqual(expect.arrayContaining(['values', 'numbers', 'dates']));
});

test('a generated validator passes the data, and rejects what differs from it', async () => {
  const { target, collection } = await db.collectionOf(DOCUMENTS);
  const validator = validatorFor(await schemaOf(target));
  expect(await collection.countDocuments({ $nor: [toDriverDocument(validator)] })).toBe(0);
  await db.backend.call('validation/set', {
    ...target,
    validator: encode(validator),
    level: 'moderate',
    action: 'error',
  });
  const stored = await db.backend.call('validation/get', target);
  expect({ ...stored, validator: decode(stored.validator) }).toEqual({
    validator,
    level: 'moderate',
    action: 'error',
  });
  await expect(
    collection.insertOne({ size: 1, trips: [{ at: 'today', legs: [] }] }),
  ).rejects.toMatchObject({ code: 121 });
});

test.each([
  [
    '{ $jsonSchema: { properties: { tags: { uniqueItems: true } } } }',
    '{ tags: ["a", "a"] }',
    /tags.*uniqueItems/,
  ],
  ['{ $jsonSchema: { required: ["email"] } }', '{}', /email.*required/],
  [
    '{ $jsonSchema: { properties: { a: { items: { properties: { n: { minimum: 3 } } } } } } }',
    '{ a: [{ n: 5 }, { n: 1 }] }',
    /a\.1\.n.*minimum/,
  ],
  ['{ qty: { $gt: 0 } }', '{ qty: 0 }', /qty.*\$gt/],
])('a write rejected by %s names the field and the rule', async (validator, document, message) => {
  const { target } = await db.collectionOf('[{ _id: 0 }]');
  await db.backend.call('validation/set', {
    ...target,
    validator: bson(validator),
    level: 'strict',
    action: 'error',
  });
  const outcome = await db.backend
    .call('documents/insert', { ...target, documents: bson(document) })
    .catch((error) => error);
  expect(JSON.stringify(outcome)).toMatch(message);
});

test('the edges of a chart of large whole numbers are whole numbers', () => {
  const rows = Array.from({ length: 30 }, (_, n) => encode(doc({ n: 4_100_200_000 + n })));
  const [bar] = analyseSchema(rows).fields[0].chart.bars;
  expect(bar.value).toEqual({ type: 'int64', value: 4_100_200_000n });
});

test.each([
  ['Asia/Tokyo', '2031-01-10T00:00Z', 20 * 24, '2030-12-31T15:00:00.000Z'],
  ['Europe/Oslo', '2031-03-25T12:00Z', 24, '2031-03-24T23:00:00.000Z'],
  ['Europe/Oslo', '2031-10-26T00:40Z', 0.05, undefined],
  ['Europe/Oslo', '2031-03-30T00:00Z', 0.25, undefined],
])('bars in %s from %s hold each date once, and begin at midnight', (zone, from, hours, first) => {
  const analysis = new SchemaAnalysis();
  for (let n = 0; n < 12; n++) {
    const millis = BigInt(Date.parse(from) + Math.round(n * hours * 3_600_000));
    analysis.add(encode(doc({ at: { type: 'date', millis } })));
  }
  const { bars } = analysis.result(zone).fields[0].chart;
  expect(bars.reduce((sum, { documents }) => sum + documents, 0)).toBe(12);
  expect(bars.filter(({ value, below }) => value.millis >= below.millis)).toEqual([]);
  if (first) expect(new Date(Number(bars[0].value.millis)).toISOString()).toBe(first);
});

test.each([
  '{ $near: { $geometry: { type: "Point", coordinates: [0, 0] }, $maxDistance: 150000 } }',
  '{ $nearSphere: [0, 0], $maxDistance: 0.025 }',
])('the sample and the distinct values follow a filter with %s', async (near) => {
  const { target, collection } = await db.collectionOf(
    [0, 1, 2].map((east) => ({ kind: 'a', spot: { type: 'Point', coordinates: [east, 0] } })),
  );
  await collection.createIndex({ spot: '2dsphere' });
  const filter = parseDocument(`{ spot: ${near} }`);
  const request = { ...target, size: 10, filter: encode(filter) };
  expect(splitDocuments(await db.backend.call('documents/sample', request))).toHaveLength(2);
  const stages = valueCountStages(['kind'], filter, 10).map(toDriverDocument);
  const counted = await collection.aggregate(stages).toArray();
  expect(counted.map((row) => readValueCount(decode(BSON.serialize(row))).count)).toEqual([2]);
});
