import { MongoClient } from 'mongodb';
import { startMongod } from './mongod';

/** A server without logins that holds one document, a bolt, in shop.parts. */
export async function startShop() {
  const mongod = await startMongod();
  const client = await MongoClient.connect(mongod.uri);
  await client.db('shop').collection('parts').insertOne({ _id: 1, name: 'bolt' });
  await client.close();
  return mongod;
}

export const CONNECTED = { topology: 'standalone' };
