import fc from 'fast-check';
import { BSON, type Collection, type Document, MongoClient } from 'mongodb';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import {
  countRawRows,
  decode,
  filterFromBson,
  filterToBson,
  parseDocument,
  updateFromBson,
  updateToBson,
} from '../../core';
import type { BsonArray, BsonDocument } from '../../core/bson';
import { csharpFor, inferModels } from '../../core/codegen';
import { parseCSharp } from '../../core/csharp';
import { FILTER_OPERATORS } from '../../core/filter';
import { sampleFields } from '../../core/query/sampled-fields';
import { UPDATE_OPERATORS } from '../../core/update';
import { toDriver } from '../../electron/connections/driver-values';
import { seeded } from '../support/arbitraries';
import { BUILDER_CASES, canonical, changedIn, seedCase, storedIn } from '../support/builder-cases';
import { startMongod, type TestMongod } from '../support/mongod';

let mongod: TestMongod;
let client: MongoClient;

beforeAll(async () => {
  mongod = await startMongod();
  client = new MongoClient(mongod.uri);
});
afterAll(async () => {
  await client?.close();
  await mongod?.stop();
});

const ours = (document: Document) => decode(BSON.serialize(document));
const sent = (value: BsonDocument | BsonArray) => toDriver(value) as Document;
/** Drafts are stored as JSON, so every model makes that trip too. */
const stored = <Model>(model: Model): Model => JSON.parse(JSON.stringify(model));
const codeOf = (error: { code?: unknown }) => ({ errorCode: error.code });

const idsOf = async (collection: Collection, filter: BsonDocument) =>
  (await collection.find(sent(filter), { promoteValues: false }).toArray()).map(({ _id }) => _id);

async function runUpdate(
  collection: Collection,
  q: BsonDocument,
  parts: ReturnType<typeof updateToBson>,
  upsert = false,
) {
  const statement = {
    q: sent(q),
    u: sent(parts.update),
    arrayFilters: parts.arrayFilters.map(sent),
  };
  const reply = await client.db('test').command({
    update: collection.collectionName,
    updates: [{ ...statement, multi: true, upsert }],
  });
  if (reply.writeErrors) return codeOf(reply.writeErrors[0]);
  const upserted = reply.upserted?.length ?? 0;
  return { matched: reply.n - upserted, modified: reply.nModified, upserted };
}

describe('recorded tasks', () => {
  test.each(BUILDER_CASES.cases)('$task', async (task) => {
    const collection = await seedCase(client.db('test'), task.on);
    const filterModel = stored(filterFromBson(ours(task.filter)));
    expect(countRawRows(filterModel)).toBe(0);
    const filter = filterToBson(filterModel);
    if (!task.update) {
      expect(canonical({ ids: await idsOf(collection, filter) })).toBe(canonical(task.expect));
      return;
    }
    const model = stored(updateFromBson(ours(task.update), task.arrayFilters?.map(ours)));
    expect(countRawRows(model)).toBe(0);
    const result = await runUpdate(collection, filter, updateToBson(model), task.upsert);
    const changed = 'errorCode' in result ? {} : { changed: await changedIn(collection, task.on) };
    expect(canonical({ ...result, ...changed })).toBe(canonical(task.expect));
  });
});

describe('the operator tables', () => {
  const fresh = async (name: string, document: Document) => {
    const collection = client.db('test').collection(name);
    await collection.insertOne(document);
    return collection;
  };

  test.each(Object.entries(FILTER_OPERATORS))(
    'the server runs the filter of %s',
    async (id, operator) => {
      const collection = await fresh(`filter-${id}`, { b: 'other' });
      if (operator.needsIndex)
        await collection.createIndexes([{ key: { a: '2dsphere' } }, { key: { b: 'text' } }]);
      const written = filterToBson(stored(filterFromBson(parseDocument(operator.example))));
      await expect(idsOf(collection, written)).resolves.toBeInstanceOf(Array);
    },
  );

  test.each(Object.entries(UPDATE_OPERATORS))(
    'the server runs the update of %s',
    async (id, operator) => {
      const collection = await fresh(`update-${id}`, {
        a: operator.family === 'Array' ? [1, 5] : 3,
      });
      const parts = updateToBson(stored(updateFromBson(parseDocument(operator.example))));
      expect(await runUpdate(collection, ours({}), parts)).toMatchObject({ matched: 1 });
    },
  );
});

// Shell text, because an object could not repeat a name.
const pick = fc.constantFrom<string>;
const around = (parts: fc.Arbitrary<string>, open: string, close: string, minLength = 1) =>
  fc.array(parts, { minLength, maxLength: 3 }).map((items) => open + items.join(', ') + close);
const pair = (name: fc.Arbitrary<string>, value: fc.Arbitrary<string>) =>
  fc.tuple(name, value).map(([a, b]) => `"${a}": ${b}`);
const scalar = pick(
  '0',
  '1',
  '2',
  '3',
  '2.0',
  'Long("1")',
  'Decimal128("2.50")',
  'null',
  'true',
  '""',
  '"a"',
  '"A.b"',
  '"1"',
  'ISODate("2031-01-01")',
);
const pattern = pick('/a/', '/^a/i', '/b$/', '/A\\.b/', '/^.$/', '/a/m');
const value = fc.oneof(
  { arbitrary: scalar, weight: 6 },
  around(scalar, '[', ']', 0),
  pick('{ a: 1 }', '{ a: 1, b: 2 }', '{}', '[[1, 2], 3]', '[{ a: 1, b: 3 }, { a: 2, b: [1, 2] }]'),
);
const path = pick('a', 'a', 'b', 'b', 'a.a', 'a.b', 'a.1', 'b.0');

const { filter, operators } = fc.letrec<Record<'filter' | 'operators' | 'operator', string>>(
  (tie) => ({
    operator: fc.oneof(
      { maxDepth: 3 },
      { arbitrary: pair(pick('$eq', '$ne', '$gt', '$gte', '$lt', '$lte'), value), weight: 5 },
      pair(pick('$in', '$nin', '$all'), around(fc.oneof(scalar, scalar, pattern), '[', ']', 0)),
      pair(pick('$regex', '$not', '$eq'), pattern),
      pick(
        '$exists: true',
        '$exists: 0',
        '$type: "null"',
        '$type: 2',
        '$type: ["array", 16]',
        '$size: 2',
        '$mod: [2, 1]',
        '$bitsAnySet: [0]',
        '$gte: 1, $lte: 2',
        '$options: "i", $regex: "^a"',
      ),
      pair(pick('$not', '$elemMatch'), tie('operators')),
      pair(pick('$elemMatch'), tie('filter')),
    ),
    operators: fc
      .uniqueArray(tie('operator'), {
        minLength: 1,
        maxLength: 2,
        selector: (text) => text.split(':')[0],
      })
      .map((items) => `{ ${items.join(', ')} }`),
    filter: fc
      .array(
        fc.oneof(
          { maxDepth: 3 },
          { arbitrary: pair(path, tie('operators')), weight: 4 },
          pair(path, fc.oneof(value, pattern, pick('{ $ref: "c", $id: 1 }'))),
          {
            arbitrary: pair(
              pick('$and', '$or', '$nor'),
              around(fc.oneof({ arbitrary: tie('filter'), weight: 12 }, pick('{}')), '[', ']'),
            ),
            weight: 2,
          },
        ),
        { minLength: 1, maxLength: 2 },
      )
      .map((clauses) => `{ ${clauses.join(', ')} }`),
  }),
);

/** The driver cannot repeat a name, so repeated clauses are sent as the `$and` that they mean. */
function withoutRepeats<Value extends BsonDocument | BsonArray>(given: Value): Value {
  const inner = (item: BsonArray['items'][number]) =>
    item.type === 'document' || item.type === 'array' ? withoutRepeats(item) : item;
  if (given.type === 'array') return { ...given, items: given.items.map(inner) };
  const fields = given.fields.map(({ name, value }) => ({ name, value: inner(value) }));
  const repeats = new Set(fields.map(({ name }) => name)).size < fields.length;
  const items = fields.map((field) => ({ type: 'document', fields: [field] }));
  return {
    ...given,
    fields: repeats ? [{ name: '$and', value: { type: 'array', items } }] : fields,
  };
}

const documents = fc
  .sample(
    fc.uniqueArray(pair(pick('a', 'b'), value), {
      size: 'max',
      maxLength: 2,
      selector: (text) => text[1],
    }),
    seeded(150),
  )
  .map((fields, id) => sent(parseDocument(`{ _id: ${id}, ${fields.join(', ')} }`)));

/** Written as C# and read again, with field names or as lambdas against the classes of these documents. */
function throughCSharp(command: object, sample: Document[] = []) {
  const bytes = sample.map((document) => BSON.serialize(document));
  const models =
    sample.length > 0
      ? inferModels(
          'things',
          bytes.map((row) => decode(row)),
        )
      : undefined;
  const whole = { method: 'find', filter: parseDocument('{}'), ...command };
  return parseCSharp(
    csharpFor(models).snippet({ database: 'd', collection: 'c', command: whole }),
    { fields: sampleFields(bytes) },
  );
}

test.each([
  ['the model', 1200, (given) => filterToBson(stored(filterFromBson(given)))],
  ['C#', 500, (given) => throughCSharp({ filter: withoutRepeats(given) }).filter],
  [
    'typed C#',
    300,
    (given) => throughCSharp({ filter: withoutRepeats(given) }, documents.slice(0, 20)).filter,
  ],
])('random filters find the same documents after a trip through %s', async (name, runs, trip) => {
  const collection = client.db('test').collection(`filters in ${name}`);
  await collection.insertMany(documents, { forceServerObjectId: true });
  let [selective, visual] = [0, 0];
  await fc.assert(
    fc.asyncProperty(filter, async (text) => {
      const given = parseDocument(text);
      const expected = await idsOf(collection, withoutRepeats(given)).catch(() => undefined);
      fc.pre(expected !== undefined);
      expect(await idsOf(collection, withoutRepeats(trip(given)))).toEqual(expected);
      if (expected.length > 0 && expected.length < documents.length) selective++;
      if (countRawRows(filterFromBson(given)) === 0) visual++;
    }),
    seeded(runs),
  );
  expect(selective).toBeGreaterThan(runs / 6);
  expect(visual).toBeGreaterThan(runs * 0.46);
});

const list = pick('list', 'items', 'items.$[].tags', 'items.$[i].tags', 'absent');
const number = pick('n', 'list.$[]', 'list.$[v]', 'list.1', 'items.$[i].a', 'items.0.b', 'fresh');
const change = (name: string[], at: fc.Arbitrary<string>, argument: fc.Arbitrary<string>) =>
  pair(
    pick(...name),
    pair(at, argument).map((field) => `{ ${field} }`),
  );
const each = fc
  .tuple(
    around(value, '[', ']', 0),
    fc.subarray(['$slice: -2', '$position: 1', '$sort: { a: -1 }']),
    pick('', ', $slice: 0', ', $sort: 1'),
  )
  .map(
    ([items, options, other]) =>
      `{ $each: ${[items, ...options].join(', ')}${options.length ? '' : other} }`,
  );
const update = fc
  .uniqueArray(
    fc.oneof(
      change(['$set', '$min', '$max', '$unset', '$setOnInsert'], fc.oneof(number, list), value),
      change(['$inc', '$mul'], number, pick('2', '1.5', 'Long("3")', 'Decimal128("0.10")')),
      change(
        ['$bit'],
        number,
        pick('{ and: 1 }', '{ or: 4 }', '{ xor: Long("3") }', '{ and: 3, or: 8 }'),
      ),
      change(['$rename'], pick('n', 'list'), pick('"m"', '"deep.er"')),
      change(['$push', '$push', '$addToSet'], list, fc.oneof(value, each)),
      change(['$pull'], list, fc.oneof(value, pattern, operators, filter)),
      change(['$pullAll'], list, around(value, '[', ']', 0)),
      change(['$pop'], list, pick('1', '-1', '-1.0')),
    ),
    { minLength: 1, maxLength: 2, selector: (text) => text.split(':')[0] },
  )
  .map((changes) => `{ ${changes.join(', ')} }`);
const onItem = pick(
  '{ "i.a": 1 }',
  '{ $or: [{ "i.a": 2 }, { "i.tags": "a" }] }',
  '{ "i.tags.1": { $exists: true } }',
);
const UPDATED = `{ _id: 1, n: 6, list: [3, 1, 2], items: [{ a: 1, b: 3, tags: ["a", "A.b", [1, 2], 1, null] }, { a: 2, b: 1, tags: [] }] }`;

const updateThroughCSharp = (sample?: Document[]) => (given) => {
  const { update, arrayFilters = [] } = throughCSharp({ method: 'updateMany', ...given }, sample);
  return { update, arrayFilters };
};

test.each([
  [
    'the model',
    400,
    (given) => updateToBson(stored(updateFromBson(given.update, given.arrayFilters))),
  ],
  ['C#', 200, updateThroughCSharp()],
  ['typed C#', 200, updateThroughCSharp([sent(parseDocument(UPDATED))])],
])('random updates store the same bytes after a trip through %s', async (_name, runs, trip) => {
  const collection = client.db('test').collection('updates');
  const outcome = async (parts: ReturnType<typeof updateToBson>) => {
    await collection.replaceOne({}, sent(parseDocument(UPDATED)), { upsert: true });
    const result = await runUpdate(collection, parseDocument('{}'), parts);
    return { ...result, after: canonical(await storedIn(collection)) };
  };
  let modified = 0;
  await fc.assert(
    fc.asyncProperty(update, onItem, operators, async (text, item, onValue) => {
      const filters = [text.includes('$[i]') && item, text.includes('$[v]') && `{ v: ${onValue} }`];
      const arrayFilters = filters.flatMap((given) =>
        given ? withoutRepeats(parseDocument(given)) : [],
      );
      const given = { update: withoutRepeats(parseDocument(text)), arrayFilters };
      const expected = await outcome(given);
      fc.pre(!('errorCode' in expected));
      expect(await outcome(trip(given))).toEqual(expected);
      if ('modified' in expected) modified += expected.modified;
    }),
    seeded(runs),
  );
  expect(modified).toBeGreaterThan(runs / 2);
});
