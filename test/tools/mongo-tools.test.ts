/** Both directions against the real mongodump, mongorestore, mongoexport and mongoimport. */
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { fillUntidyDatabase, useDatabaseTransfers } from '../support/databases';
import { storedText } from '../support/transfer';
import { mongoToolsFolder, runProgram } from './programs';

const {
  db,
  folder,
  on,
  snapshot,
  backUp,
  fromBackup,
  restore,
  exportTo,
  importFrom,
  fresh,
  write,
  read,
} = useDatabaseTransfers();
const LONG_NAME = 'é'.repeat(60);
let tools: string;
let original: Awaited<ReturnType<typeof snapshot>>;
let made = 0;

const run = (tool: string, ...args: string[]) =>
  runProgram(join(tools, tool), [`--uri=${db.server.uri}`, ...args]);

beforeAll(async () => {
  tools = mongoToolsFolder();
  const shop = db.client.db('shop');
  await fillUntidyDatabase(shop);
  await shop.collection(LONG_NAME).insertOne({ _id: 1 });
  // Two large collections are dumped at once, so their documents take turns in an archive.
  for (const name of ['large1', 'large2'])
    await shop
      .collection(name)
      .insertMany(Array.from({ length: 2200 }, (_, _id) => ({ _id, text: name.repeat(1500) })));
  original = await snapshot('shop');
});

/** mongorestore exits with 0 even when it has restored nothing, so everything is compared. */
async function expectOriginalIn(database: string) {
  const found = await snapshot(database);
  expect(Object.keys(found).sort()).toEqual(Object.keys(original).sort());
  for (const [name, { documents, ...structure }] of Object.entries(original)) {
    expect(found[name].documents === documents, `the documents of ${name}`).toBe(true);
    expect({ ...found[name], documents: undefined }, name).toEqual(structure);
  }
  await db.client.db(database).dropDatabase();
}

describe.each([
  ['folder', false],
  ['folder', true],
  ['archive', false],
  ['archive', true],
])('a %s, gzipped: %s', (layout, gzip) => {
  const flags = gzip ? ['--gzip'] : [];

  test('from Docent to mongorestore', async () => {
    const to = `r${++made}`;
    const { path } = await backUp('shop', to, { layout, gzip });
    await run(
      'mongorestore',
      ...flags,
      '--bypassDocumentValidation',
      '--maintainInsertionOrder',
      '--nsFrom=shop.*',
      `--nsTo=${to}.*`,
      layout === 'folder' ? `--dir=${path}` : `--archive=${path}`,
    );
    await expectOriginalIn(to);
  });

  test('from mongodump to Docent', async () => {
    const to = `r${++made}`;
    const path = join(folder, to);
    await run(
      'mongodump',
      ...flags,
      '--db=shop',
      layout === 'folder' ? `--out=${path}` : `--archive=${path}`,
    );
    expect(await restore(await fromBackup(path, 'shop'), to, 'add')).toMatchObject({
      unwrittenCount: 0,
      notes: [],
    });
    await expectOriginalIn(to);
  });
});

test('a dump of the whole server offers each database, and says that users are left out', async () => {
  await db.client.db('admin').command({ createUser: 'ann', pwd: 'for-this-test', roles: [] });
  for (const flag of ['--out', '--archive']) {
    const path = join(folder, `all${flag}`);
    await run('mongodump', `${flag}=${path}`);
    const { databases, notes } = await db.backend.call(
      'backup/inspect',
      await fromBackup(path, ''),
    );
    expect([databases.map(({ name }) => name), notes]).toEqual([
      ['shop'],
      [expect.stringContaining('admin.system.users')],
    ]);
  }
});

test('a time series keeps every measurement in an export and in an import', async () => {
  mkdirSync(join(folder, 'export', 'series'), { recursive: true });
  const { path } = await exportTo(
    'export/series/readings.bson',
    { ...on('shop'), collection: 'readings' },
    { format: 'bson' },
  );
  await run('mongorestore', `--dir=${join(folder, 'export')}`);
  expect(await db.client.db('series').collection('readings').countDocuments()).toBe(2500);
  await run(
    'mongodump',
    '--db=shop',
    '--collection=readings',
    `--archive=${join(folder, 'readings.archive')}`,
  );
  for (const source of [path, join(folder, 'readings.archive')]) {
    const database = `r${++made}`;
    expect(await importFrom(source, { ...on(database), collection: 'readings' })).toMatchObject({
      inserted: 2500,
    });
    const { readings } = await snapshot(database);
    expect([readings.options, readings.indexes, readings.documents.length]).toEqual([
      original.readings.options,
      original.readings.indexes,
      original.readings.documents.length,
    ]);
  }
});

describe('mongoexport and mongoimport', () => {
  const DOCUMENTS = [
    '{ _id: ObjectId("65f000000000000000000001"), ref: ObjectId("65f000000000000000000011"), n: 5, big: Long("9007199254740993"), price: 2.5, at: ISODate("2031-05-06T07:08:09.123Z"), ok: true, text: "a, \\"b\\"\\nc", o: { id: ObjectId("65f000000000000000000012"), l: Long("4") }, tags: ["x", 1] }',
    '{ _id: ObjectId("65f000000000000000000002"), n: 6, text: "plain", tags: [] }',
  ];

  test.each([
    ['a.csv', ['--type=csv', '--fields=_id,ref,n,big,price,at,ok,text,o,tags']],
    ['a.json', ['--jsonFormat=canonical']],
    ['b.json', ['--jsonFormat=canonical', '--jsonArray', '--pretty']],
  ])("mongoexport's %s is read with its types", async (name, flags) => {
    const { target } = await db.collectionOf(DOCUMENTS.join('\n'));
    const path = join(folder, name);
    await run(
      'mongoexport',
      '--db=test',
      `--collection=${target.collection}`,
      `--out=${path}`,
      ...flags,
    );
    const into = fresh();
    await importFrom(path, into.target);
    expect(await storedText(into.collection)).toEqual(DOCUMENTS);
  });

  const TYPED = [
    '--type=csv',
    '--headerline',
    '--columnsHaveTypes',
    '--ignoreBlanks',
    '--useArrayIndexFields',
  ];
  async function byMongoimport(path: string, flags: string[]) {
    const { target, collection } = fresh();
    await run(
      'mongoimport',
      '--db=test',
      `--collection=${target.collection}`,
      `--file=${path}`,
      '--maintainInsertionOrder',
      ...flags,
    );
    return storedText(collection);
  }

  test.each([
    ['lines', []],
    ['array', ['--jsonArray']],
  ])('mongoimport reads our JSON as %s', async (format, flags) => {
    const { path } = await exportTo(
      `${format}.json`,
      (await db.collectionOf(DOCUMENTS.join('\n'))).target,
      { format },
    );
    expect(await byMongoimport(path, flags)).toEqual(DOCUMENTS);
  });

  test('mongoimport and Docent both read our typed header with its types', async () => {
    const documents = [
      '{ _id: 1, zip: "007", sum: "=1+1", l: Long("5"), d: 2.0, m: Decimal128("7.10"), at: ISODate("2031-05-06T07:08:09.123Z"), ok: true, b: BinData(0, "YWJj"), a: { b: "x, \\"y\\"" }, tags: ["p", "q"] }',
      '{ _id: 2, zip: "90210", d: Infinity, tags: ["r"] }',
    ];
    const { path, text } = await exportTo(
      'typed.csv',
      (await db.collectionOf(documents.join('\n'))).target,
      { format: 'mongoimport' },
    );
    expect(await byMongoimport(path, TYPED)).toEqual(documents);
    expect(await read('again.csv', text())).toEqual(documents);
  });

  test('a typed header that is written by hand means the same to both', async () => {
    const file = [
      '_id.int32(),a.date(Jan _2 06 3:04PM),b.date_ms(dd/MM/yyyy HH:mm zzz),c.date_oracle(YYYY-MON-DD),d.binary(base32),e.auto(),f.boolean()',
      '1,May 6 31 2:30PM,06/05/2031 14:30 +02:00,2031-May-06,MFRGG===,1.5,1',
    ].join('\n');
    expect(await read('hand.csv', file)).toEqual(
      await byMongoimport(write('hand.csv', file), TYPED),
    );
  });
});
