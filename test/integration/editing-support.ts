import { type Collection, type CreateCollectionOptions, MongoClient } from 'mongodb';
import { afterAll, beforeAll, expect } from 'vitest';
import { type BsonDocument, decode, encode } from '../../core/bson';
import { parseDocument, printDocument } from '../../core/syntax';
import { insertDocuments } from '../support/engine';
import { startMongod, type TestMongod } from '../support/mongod';

export const CASE_BLIND = { collation: { locale: 'en', strength: 1 } };

export const asDocument = (given: string | BsonDocument) =>
  typeof given === 'string' ? parseDocument(given) : given;

/** Shell text is exact to the byte, and makes a failure readable. */
export const spelled = (bytes: Uint8Array) => printDocument(decode(bytes), 'shell', { indent: 0 });

/** One server for the file, and a second client that checks what is stored. */
export function useEditingServer(options: { replicaSet?: boolean } = {}) {
  let mongod: TestMongod;
  let client: MongoClient;
  let witness: MongoClient;
  let count = 0;
  const commands: string[] = [];

  beforeAll(async () => {
    mongod = await startMongod(options);
    client = new MongoClient(mongod.uri, { monitorCommands: true, serverSelectionTimeoutMS: 5000 });
    client.on('commandStarted', (event) => commands.push(event.commandName));
    witness = new MongoClient(mongod.uri, { serverSelectionTimeoutMS: 5000 });
  });
  afterAll(async () => {
    await client?.close();
    await witness?.close();
    await mongod?.stop();
  });

  const other = (collection: Collection) =>
    witness.db('editing').collection(collection.collectionName);
  const stored = async (collection: Collection) =>
    (await other(collection).find({}, { raw: true }).toArray()) as unknown as Uint8Array[];

  return {
    commands,
    other,
    stored,
    uri: () => mongod.uri,
    async seed(documents: (string | BsonDocument)[], create: CreateCollectionOptions = {}) {
      const collection = await client.db('editing').createCollection(`c${count++}`, create);
      const { failure } = await insertDocuments(collection, documents.map(asDocument));
      if (failure) throw new Error(failure.message);
      return collection;
    },
    async expectStored(collection: Collection, ...documents: (string | BsonDocument)[]) {
      const expected = documents.map((document) => encode(asDocument(document)));
      const actual = await stored(collection);
      const same = actual.map((bytes, at) => Buffer.from(expected[at] ?? []).equals(bytes));
      if (same.includes(false)) expect(actual.map(spelled)).toEqual(expected.map(spelled));
      expect(same).toEqual(expected.map(() => true));
    },
  };
}

/** Lets another client act after a save has read the document and before its write arrives. */
export function interrupted(collection: Collection, act: () => Promise<unknown>): Collection {
  let acted: Promise<unknown> | undefined;
  const db = collection.db.client.db(collection.dbName);
  const { command } = db;
  db.command = async (body, options) => {
    if (body.update || body.delete) {
      acted ??= act();
      await acted;
    }
    return command.call(db, body, options);
  };
  return db.collection(collection.collectionName);
}
