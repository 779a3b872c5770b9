import { connect } from 'node:net';
import { BSON, type Collection } from 'mongodb';

/** Stores any document by serializing a stand-in of the same size and swapping in its bytes. */
export async function insertRaw(collection: Collection, bytes: Uint8Array) {
  const standIn = { _id: 1, p: 'x'.repeat(bytes.length - 22) };
  const marker = Buffer.from(BSON.serialize(standIn));
  const { collectionName: insert, dbName: $db } = collection;
  const body = Buffer.from(BSON.serialize({ insert, documents: [standIn], $db }));
  body.set(bytes, body.indexOf(marker));
  const header = Buffer.alloc(21);
  header.writeInt32LE(21 + body.length, 0);
  header.writeInt32LE(2013, 12);
  const socket = connect(collection.db.client.options.hosts[0]?.port ?? 0, '127.0.0.1');
  socket.write(Buffer.concat([header, body]));
  await new Promise((resolve, reject) => socket.once('data', resolve).once('error', reject));
  socket.destroy();
}
