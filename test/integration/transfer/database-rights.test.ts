/** Backups, restores and syncs by a user who has only the role readWrite. */

import { beforeAll, expect, test } from 'vitest';
import { useDatabaseTransfers } from '../../support/databases';

const { db, on, snapshot, backUp, restore, compare, sync } = useDatabaseTransfers({ auth: true });

async function loginWith(user: string, roles: unknown[]) {
  await db.client.db('admin').command({ createUser: user, pwd: 'secret', roles });
  const uri = `mongodb://${user}:secret@127.0.0.1:${db.server.port}/`;
  return { connectionId: await db.backend.connect(uri) };
}

let writer: { connectionId: string };

beforeAll(async () => {
  const shop = db.client.db('shop');
  await shop.collection('orders').insertOne({ _id: 1 });
  await shop.createCollection('readings', { timeseries: { timeField: 'at' } });
  await shop.collection('readings').insertOne({ at: new Date(0) });
  writer = await loginWith(
    'writer',
    ['shop', 'some', 'ruled'].map((name) => ({ role: 'readWrite', db: name })),
  );
});

test('a time series is left out beforehand, unless the user may write its buckets', async () => {
  const outcome = await restore(on('shop'), 'some', 'match', writer);
  expect(outcome.failure).toBeUndefined();
  expect(outcome.notes).toEqual([expect.stringMatching(/^readings was left out. .*buckets/)]);
  expect(Object.keys(await snapshot('some'))).toEqual(['orders']);

  const keeper = await loginWith('keeper', ['backup', 'restore']);
  await restore(on('shop'), 'all', 'match', keeper);
  expect(await snapshot('all')).toEqual(await snapshot('shop'));
});

test('a backup says what to do about a time series', async () => {
  await expect(backUp('shop', 'backup', writer)).rejects.toMatchObject({
    hint: expect.stringContaining('Leave the time series out'),
  });
});

test('an exact match that would have to change a validator writes nothing', async () => {
  const ruled = db.client.db('ruled');
  await ruled.createCollection('orders', { validator: { n: { $type: 'int' } } });
  await ruled.collection('orders').createIndex({ n: 1 });
  const before = await snapshot('ruled');
  await expect(restore(on('shop'), 'ruled', 'match', writer)).rejects.toMatchObject({
    code: 'not-allowed',
  });
  expect(await snapshot('ruled')).toEqual(before);
});

test('a sync that would have to change a validator writes nothing', async () => {
  const ruled = db.client.db('ruled');
  await ruled.createCollection('strict', { validator: { _id: { $type: 'int' } } });
  const comparison = await compare({
    left: { ...writer, database: 'shop', collection: 'orders' },
    right: { ...writer, database: 'ruled', collection: 'strict' },
  });
  await expect(sync(comparison, 'right', {}, writer)).rejects.toThrow('so nothing was written');
  const { outcome } = await sync(comparison, 'right', { structure: false }, writer);
  expect(outcome.inserted).toBe(1);
});
