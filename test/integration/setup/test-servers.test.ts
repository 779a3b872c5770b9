import { MongoClient } from 'mongodb';
import { expect, it, onTestFinished } from 'vitest';
import { startMongod } from '../../support/mongod';

it('gives a replica set with a login whose data survives a crash', async () => {
  const mongod = await startMongod({ replicaSet: true, auth: true });
  const client = new MongoClient(mongod.uri);
  onTestFinished(async () => {
    await client.close();
    await mongod.stop();
  });
  const items = client.db('test').collection('items');
  await client.withSession((session) =>
    session.withTransaction(() => items.insertOne({ a: 1 }, { session })),
  );
  await mongod.restart();
  expect(await items.countDocuments()).toBe(1);
});

it('quotes mongod when it refuses to start', async () => {
  await expect(startMongod({ args: ['--no-such-option'] })).rejects.toThrow('no-such-option');
});
