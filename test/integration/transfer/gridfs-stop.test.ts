import { BSON, MongoClient } from 'mongodb';
import { expect, onTestFinished, test } from 'vitest';
import { deleteFile } from '../../../electron/transfer/gridfs/writes';
import { Write } from '../../../electron/writes';
import { startMongod } from '../../support/mongod';

test('a delete that is stopped after the entry has gone says that chunks may remain', async () => {
  const server = await startMongod();
  const client = new MongoClient(server.uri, { monitorCommands: true });
  onTestFinished(async () => {
    await client.close();
    await server.stop();
  });
  const db = client.db('shop');
  const entry = { _id: new BSON.ObjectId(), filename: 'a.txt', length: 1, chunkSize: 1 };
  await db.collection('fs.files').insertOne(entry);
  await db.collection('fs.chunks').insertOne({ files_id: entry._id, n: 0, data: Buffer.from('a') });
  const stop = new AbortController();
  client.on('commandSucceeded', ({ commandName }) => commandName === 'delete' && stop.abort());

  const { warning } = await Write.run({ signal: stop.signal }, (write) =>
    deleteFile(write, { db, name: 'fs' }, BSON.serialize(entry)),
  );

  expect(await db.collection('fs.files').countDocuments()).toBe(0);
  expect(await db.collection('fs.chunks').countDocuments()).toBe(1);
  expect(warning?.message).toBe('The delete was stopped, so some chunks of the file may remain.');
});
