import { MongoClient } from 'mongodb';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { contract } from '../../core/contract';
import { startTestBackend, type TestBackend } from '../support/backend';
import { startMongod } from '../support/mongod';

let server: Awaited<ReturnType<typeof startMongod>>;
let client: MongoClient;
let backend: TestBackend;
let connectionId: string;

beforeAll(async () => {
  server = await startMongod();
  client = await MongoClient.connect(server.uri, { appName: 'second' });
  backend = await startTestBackend();
  connectionId = await backend.connect(server.uri);
});

afterAll(async () => {
  await backend.stop();
  await client.close();
  await server.stop();
});

it('creates, measures and renames a collection, and refuses a name that is taken', async () => {
  const target = { connectionId, database: 'shop', collection: 'parts' };
  await backend.call('collections/create', target);
  await expect(backend.call('collections/create', target)).rejects.toMatchObject({
    code: 'name-taken',
  });
  await client
    .db('shop')
    .collection('parts')
    .insertMany([{ a: 1 }, { a: 2 }]);
  expect(await backend.call('collections/stats', target)).toMatchObject({
    documents: 2,
    indexes: 1,
  });
  await backend.call('collections/create', { ...target, collection: 'other' });
  await expect(
    backend.call('collections/rename', { ...target, to: 'other' }),
  ).rejects.toMatchObject({ code: 'name-taken' });
  await backend.call('collections/rename', { ...target, to: 'pieces' });
  expect(await client.db('shop').collection('pieces').countDocuments()).toBe(2);
  expect(await backend.call('databases/list', { connectionId })).toContain('shop');
});

it('checks every request against its schema, and knows no others', async () => {
  const context = { signal: new AbortController().signal, progress: () => undefined };
  for (const name of [...Object.keys(contract), 'constructor', '__proto__', 'no/such', 7]) {
    expect(await backend.dispatch(name, 42, context), String(name)).toMatchObject({
      ok: false,
      error: { code: 'bad-request' },
    });
  }
  await expect(backend.call('drafts/remove', { id: '../connections' })).rejects.toMatchObject({
    code: 'bad-request',
  });
});
