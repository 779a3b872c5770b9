import { join } from 'node:path';
import { BSON, type Document, MongoClient } from 'mongodb';
import { PrivateMongod } from '../../electron/local-mongod/private-mongod';

const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');

/** The documents' bytes, in the form and order that `storedSample` gives. */
export const sampleBytes = (documents: Document[]) =>
  documents.map((document) => hex(BSON.serialize(document))).sort();

/** The sample's password lives only in the app, so its data is served again once that has quit. */
export async function storedSample(userDataDir: string, collection: string) {
  const mongod = new PrivateMongod({ directory: join(userDataDir, 'sample') });
  const client = await MongoClient.connect((await mongod.start()).uri);
  try {
    const cursor = client.db('sample').collection(collection).find({}, { raw: true });
    return (await cursor.toArray()).map(hex).sort();
  } finally {
    await client.close();
    await mongod.stop();
  }
}
