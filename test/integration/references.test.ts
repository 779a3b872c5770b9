import { beforeAll, expect, test } from 'vitest';
import { parseDocuments } from '../../core/syntax';
import { toDriverDocument } from '../../electron/connections/driver-values';
import { bson } from '../support/backend';
import { useDatabase } from '../support/database';
import { spelled } from './editing-support';

const db = useDatabase();
const ANN = 'ObjectId("65a1f0c2e4b0a1b2c3d4e501")';
const BOB = 'ObjectId("65a1f0c2e4b0a1b2c3d4e502")';
const GUID = 'CSUUID("00112233-4455-6677-8899-aabbccddeeff")';
const COLLECTIONS = {
  customers: `{ _id: ${ANN} } { _id: ${BOB} }`,
  Categories: '{ _id: 1 } { _id: 2, parentId: 1 }',
  shelves: '{ _id: 1 }',
  people: `{ _id: ${GUID} }`,
  products: '{ _id: 9, sku: "K-1" }',
  orders: `{ _id: 1, customerId: ${ANN}, categoryId: 1, qty: 1 } { _id: 2, customerId: ${ANN} }`,
  notes: `{ _id: 5, about: [${BOB}, ${ANN}], link: DBRef("customers", ${ANN}) }`,
};
const at = (collection: string) => ({
  connectionId: db.connectionId,
  database: 'shop',
  collection,
});
const follow = async (path: string, value: string, from = 'orders') => {
  const found = await db.backend.call('references/find', {
    ...at(from),
    path,
    value: bson(`{ v: ${value} }`),
  });
  return {
    ...found,
    matches: found.matches.map(({ collection, filter }) => `${collection} ${spelled(filter)}`),
  };
};

beforeAll(async () => {
  const shop = db.client.db('shop');
  for (const [name, text] of Object.entries(COLLECTIONS))
    await shop
      .collection(name)
      .insertMany(parseDocuments(text).map((document) => toDriverDocument(document)));
  await shop.collection('products').createIndex({ sku: 1 });
});

test.each([
  ['customerId', ANN, `customers { _id: ${ANN} }`],
  ['billing.customer_id', '"65a1f0c2e4b0a1b2c3d4e501"', `customers { _id: ${ANN} }`],
  ['customerIds', `[${ANN}, null, ${BOB}]`, `customers { _id: { $in: [${ANN}, ${BOB}] } }`],
  ['categoryId', 'Long("1")', 'Categories { _id: Long("1") }'],
  ['PersonId', GUID, 'people { _id: BinData(3, "MyIRAFVEd2aImaq7zN3u/w==") }'],
  ['anything', 'DBRef("shelves", 1)', 'shelves { _id: 1 }'],
  ['oddlyNamed', BOB, `customers { _id: ${BOB} }`],
  ['productSku', '"K-1"', 'products { sku: "K-1" }'],
])('%s: %s leads straight to %s', async (path, value, match) => {
  expect(await follow(path, value)).toMatchObject({ isSure: true, matches: [match] });
});

test('a parent is looked for in the same collection', async () => {
  expect(await follow('parentId', '1', 'Categories')).toMatchObject({
    isSure: true,
    matches: ['Categories { _id: 1 }'],
  });
});

test('a small number is asked about, and the answer is remembered', async () => {
  expect(await follow('place', '1')).toMatchObject({
    isSure: false,
    matches: expect.arrayContaining(['shelves { _id: 1 }', 'Categories { _id: 1 }']),
  });
  await db.backend.call('references/remember', {
    target: at('orders'),
    path: 'place',
    to: { database: 'shop', collection: 'shelves', field: '_id' },
  });
  expect(await follow('place', '1')).toMatchObject({
    isSure: true,
    matches: ['shelves { _id: 1 }'],
  });
});

test('a broken reference is named, and does not lead to a namesake elsewhere', async () => {
  expect(await follow('categoryId', '9')).toMatchObject({
    isSure: false,
    danglingIn: 'Categories',
  });
});

test('every look-up uses an index', async () => {
  const scans = async () =>
    (await db.client.db('admin').command({ serverStatus: 1 })).metrics.queryExecutor.collectionScans
      .total;
  const before = await scans();
  await follow('unknown', '"nowhere"');
  expect(await scans()).toBe(before);
});

test('what refers to a document is found by name, by sampled ids and by DBRef', async () => {
  const referrers = async (collection: string, id: string) =>
    (
      await db.backend.call('references/to', {
        ...at(collection),
        document: bson(`{ _id: ${id} }`),
      })
    ).fields
      .filter(({ count }) => count > 0)
      .map(({ collection: name, field, count }) => `${name}.${field} ${count}`)
      .sort();
  expect(await referrers('customers', ANN)).toEqual([
    'notes.about 1',
    'notes.link.$id 1',
    'orders.customerId 2',
  ]);
  expect(await referrers('Categories', '1')).toEqual([
    'Categories.parentId 1',
    'orders.categoryId 1',
  ]);
});
