/** Each script runs in Docent and in npm's mongosh, on two servers that start with the same data. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@playwright/test';
import { BSON, MongoClient } from 'mongodb';
import { launchApp } from '../support/app';
import { startMongod } from '../support/mongod';
import { runInDocent, runInMongosh } from '../support/mongosh';

const SCRIPTS = readFileSync(join(__dirname, 'scripts.txt'), 'utf8')
  .split(/^# /m)
  .slice(2)
  .map((section, at) => {
    const [title, ...lines] = section.split('\n');
    return { title, text: lines.join('\n'), database: `s${at}` };
  });
const NEXT = '--- next script ---\n';

const DATA = {
  people: ['Ada', 'Bo', 'Cy', 'Dee'].map((name, at) => ({
    _id: at + 1,
    name,
    email: `${name.toLowerCase()}@x`,
    age: 28 + at * 7,
    tags: ['a', 'b', 'd'].slice(0, at),
  })),
  orders: Array.from({ length: 30 }, (_, at) => ({
    _id: at,
    person: 1 + (at % 4),
    status: ['open', 'paid', 'void'][at % 3],
    total: at % 2 ? at * 2.5 : new BSON.Double(at * 3),
    items: ['a', 'b'].map((sku, place) => ({ sku, qty: (at + place) % 5 })),
  })),
  types: [
    {
      _id: new BSON.ObjectId('650000000000000000000abc'),
      whole: new BSON.Double(5),
      long: BSON.Long.fromString('9007199254740993'),
      small: BSON.Long.fromInt(3),
      price: BSON.Decimal128.fromString('7.10'),
      when: new Date('2020-02-29T12:00:00.123Z'),
      bytes: new BSON.Binary(Buffer.from('abc')),
      uuid: new BSON.UUID('00112233-4455-4677-8899-aabbccddeeff'),
      pattern: new BSON.BSONRegExp('^a.c', 'im'),
      stamp: new BSON.Timestamp({ t: 9, i: 1 }),
      code: new BSON.Code('x + 1'),
      ends: [new BSON.MinKey(), new BSON.MaxKey(), null, Number.NaN, -0],
      text: 'two\nlines, "quotes" and é😀',
      years: new Map([
        ['b', 1],
        ['2024', 2],
      ]),
      deep: { a: { b: { c: { d: { e: { f: { g: [1, { h: true }] } } } } } } },
    },
  ],
};

async function startSeeded() {
  const server = await startMongod();
  const client = await MongoClient.connect(server.uri);
  for (const { database } of SCRIPTS) {
    const db = client.db(database);
    await db.collection('people').createIndex({ email: 1 }, { unique: true });
    for (const [name, documents] of Object.entries(DATA))
      await db.collection(name).insertMany(documents as never);
  }
  return { server, client };
}

/** Every byte, option and index of a script's databases. */
async function readAll(client: MongoClient, database: string) {
  const state = {};
  for (const db of [client.db(database), client.db(`${database}_other`)]) {
    for (const { name, type, options } of await db
      .listCollections({}, { nameOnly: false })
      .toArray()) {
      if (name === 'system.views') continue;
      const collection = db.collection(name);
      const documents = await collection.find<Buffer>({}, { raw: true }).toArray();
      const indexes = type === 'view' ? [] : await collection.indexes();
      // A collection that has had a validator keeps these two for good.
      const { validationLevel = 'strict', validationAction = 'error', ...rest } = options;
      state[collection.namespace] = {
        options: { validationLevel, validationAction, ...rest },
        indexes: indexes.toSorted((a, b) => a.name.localeCompare(b.name)),
        documents: documents
          .map(
            (bytes) =>
              `${BSON.EJSON.stringify(BSON.deserialize(bytes))} ${bytes.toString('base64')}`,
          )
          .sort(),
      };
    }
  }
  return state;
}

let ours: Awaited<ReturnType<typeof startSeeded>>;
let twin: typeof ours;
let app: Awaited<ReturnType<typeof launchApp>>;
let connectionId: string;
let expected: string[];

const request = async (name: string, input?: object) => {
  const reply = await app.page.evaluate(
    (args) => window.docent.request(-1, ...args),
    [name, input],
  );
  expect(reply.error).toBeUndefined();
  return reply.value;
};

test.beforeAll(async () => {
  test.setTimeout(600_000);
  [ours, twin] = await Promise.all([startSeeded(), startSeeded()]);
  const main = SCRIPTS.map(
    ({ database }) => `db = db.getSiblingDB('${database}');
      try { load('${database}.js'); } catch (error) { print('Failed:', error.message); }
      print(${JSON.stringify(NEXT.trim())});`,
  ).join('\n');
  const files = Object.fromEntries(SCRIPTS.map(({ database, text }) => [`${database}.js`, text]));
  expected = (await runInMongosh(twin.server.uri, { ...files, 'main.js': main })).split(NEXT);
  app = await launchApp();
  connectionId = (
    await request('connections/save', { uri: ours.server.uri, profile: { name: 'Twin' } })
  ).id;
});

test.afterAll(async () => {
  await app?.close();
  for (const { client, server } of [ours, twin]) {
    await client.close();
    await server.stop();
  }
});

test('every script prints and leaves what it does in mongosh, and its undo restores the bytes', async () => {
  test.setTimeout(600_000);
  expect(SCRIPTS.length).toBeGreaterThanOrEqual(40);
  for (const [at, { title, text, database }] of SCRIPTS.entries()) {
    await test.step(title, async () => {
      const before = await readAll(ours.client, database);
      // A file's last value is not printed by mongosh, but a promise there is waited for.
      const script =
        /\(\);\s*$/.test(text) && text.includes('(async') ? text : `${text}\nundefined`;
      // Loops get a shell of their own, in which no function looks at the results of updates.
      const run = await runInDocent(app.page, {
        connectionId,
        database,
        text: script,
        scriptId: title.startsWith('a loop') ? 'loops' : 'others',
      });
      const failed = run.failure
        ? `Failed: ${run.failure.message.replace(/^[\w[\]]+: /, '')}\n`
        : '';
      expect.soft(run.printed + failed, title).toBe(expected[at]);
      const after = await readAll(ours.client, database);
      expect.soft(after, title).toEqual(await readAll(twin.client, database));
      expect.soft(run.withoutUndo, title).toBe(title.startsWith('without undo') ? 3 : 0);
      if (run.withoutUndo > 0) return;
      if (run.undoId) {
        const plan = await request('undo/plan', { connectionId, id: run.undoId });
        const { restored, deleted, left, failure } = await request('undo/run', {
          connectionId,
          id: run.undoId,
        });
        expect.soft({ left, failure }, title).toEqual({ left: [] });
        expect
          .soft(plan, title)
          .toMatchObject({ restore: restored - deleted, delete: deleted, leave: 0 });
      }
      expect.soft(await readAll(ours.client, database), title).toEqual(before);
    });
  }
});
