import { expect, it } from 'vitest';
import { contract } from '../../core/contract';
import { useDatabase } from '../support/database';

const db = useDatabase();

it('creates, measures and renames a collection, and refuses a name that is taken', async () => {
  const target = { connectionId: db.connectionId, database: 'shop', collection: 'parts' };
  await db.backend.call('collections/create', target);
  await expect(db.backend.call('collections/create', target)).rejects.toMatchObject({
    code: 'name-taken',
  });
  await db.client
    .db('shop')
    .collection('parts')
    .insertMany([{ a: 1 }, { a: 2 }]);
  expect(await db.backend.call('collections/stats', target)).toMatchObject({
    documents: 2,
    indexes: 1,
  });
  await db.backend.call('collections/create', { ...target, collection: 'other' });
  await expect(
    db.backend.call('collections/rename', { ...target, to: 'other' }),
  ).rejects.toMatchObject({ code: 'name-taken' });
  await db.backend.call('collections/rename', { ...target, to: 'pieces' });
  expect(await db.client.db('shop').collection('pieces').countDocuments()).toBe(2);
  expect(await db.backend.call('databases/list', { connectionId: db.connectionId })).toContain(
    'shop',
  );
});

it('checks every request against its schema, and knows no others', async () => {
  const context = { signal: new AbortController().signal, progress: () => undefined };
  for (const name of [...Object.keys(contract), 'constructor', '__proto__', 'no/such', 7]) {
    expect(await db.backend.dispatch(name, 42, context), String(name)).toMatchObject({
      ok: false,
      error: { code: 'bad-request' },
    });
  }
  await expect(db.backend.call('drafts/remove', { id: '../connections' })).rejects.toMatchObject({
    code: 'bad-request',
  });
});
