/** What mongosh's shell API calls for every database operation. */
import { makePrintableBson } from '@mongosh/shell-bson';
import {
  BSON,
  type ClientSessionOptions,
  type Collection,
  type Db,
  type DbOptions,
  type Document,
  type MongoClient,
  ReadPreference,
} from 'mongodb';
import { TRANSACTION_REFUSAL } from '../core/scripts/refusals';

/** As mongosh: functions go to the server as code, and an Int64 stays a Long. */
const BASE_OPTIONS = { serializeFunctions: true, promoteLongs: false };

/** Methods of a collection that are passed on, with the number of arguments before their options. */
const COLLECTION_METHODS = {
  aggregate: 1,
  bulkWrite: 1,
  count: 1,
  countDocuments: 1,
  createIndexes: 1,
  deleteMany: 1,
  deleteOne: 1,
  distinct: 2,
  estimatedDocumentCount: 0,
  find: 1,
  findOneAndDelete: 1,
  findOneAndReplace: 2,
  findOneAndUpdate: 2,
  insertMany: 1,
  insertOne: 1,
  replaceOne: 2,
  updateMany: 2,
  updateOne: 2,
} satisfies Partial<Record<keyof Collection, number>>;

const ONE_CONNECTION =
  'A script works on the connection of its tab, and cannot open another or log in as someone else.';

const refusing = (message: string) => (): never => {
  throw new Error(message);
};

type ProviderMethod = (database: string, ...rest: never[]) => unknown;

export function createProvider(client: MongoClient, initialDb: string): object {
  const bsonLibrary = { ...BSON };
  makePrintableBson(bsonLibrary as never);
  const defaults: DbOptions = {};
  // A loop would otherwise spend much of its time making these.
  const opened = new Map<string, Db>();
  const open = (name: string, options?: DbOptions): Db => {
    const all = { ...defaults, ...options };
    const key = JSON.stringify([name, all]);
    const db = opened.get(key) ?? client.db(name, all);
    opened.set(key, db);
    return db;
  };
  const withBase = (options?: Document): Document => ({ ...BASE_OPTIONS, ...options });

  /** `call` gets the database, the arguments before the options, and the options. */
  const method =
    <Leading extends unknown[]>(
      count: number,
      call: (db: Db, leading: Leading, options: Document) => unknown,
    ): ProviderMethod =>
    (database, ...rest) =>
      call(
        open(database, rest[count + 1]),
        rest.slice(0, count) as unknown as Leading,
        withBase(rest[count]),
      );

  const passedOn = Object.entries(COLLECTION_METHODS).map(([name, count]) => [
    name,
    method<[string, ...unknown[]]>(count + 1, (db, [collection, ...leading], options) => {
      const target = db.collection(collection);
      const extra = name.startsWith('findOneAnd') ? { includeResultMetadata: true } : {};
      return Reflect.apply(Reflect.get(target, name), target, [
        ...leading,
        { ...extra, ...options },
      ]);
    }),
  ]);
  const runCommand = method<[Document]>(1, (db, [command], options) =>
    db.command(command, options),
  );

  return {
    ...Object.fromEntries(passedOn),
    bsonLibrary,
    initialDb,
    // The shell offers quit() only on this platform.
    platform: 'CLI',
    runCommand,
    runCommandWithCheck: runCommand,
    runCursorCommand: method<[Document]>(1, (db, [command], options) =>
      db.runCursorCommand(command, options),
    ),
    aggregateDb: method<[Document[]]>(1, (db, [stages], options) => db.aggregate(stages, options)),
    listDatabases: method(0, (db, _none, options) => db.admin().listDatabases(options)),
    listCollections: method<[Document]>(1, (db, [filter], options) =>
      db.listCollections(filter, options).toArray(),
    ),
    getIndexes: method<[string]>(1, (db, [name], options) =>
      db.collection(name).listIndexes(options).toArray(),
    ),
    createCollection: method<[string]>(1, async (db, [name], options) => {
      await db.createCollection(name, options);
      return { ok: 1 };
    }),
    renameCollection: method<[string, string]>(2, (db, [from, to], options) =>
      db.renameCollection(from, to, options),
    ),
    dropCollection: method<[string]>(1, (db, [name], options) => db.collection(name).drop(options)),
    dropDatabase: method(0, async (db, _none, options) => {
      await db.dropDatabase(options);
      return { ok: 1, dropped: db.databaseName };
    }),
    initializeBulkOp: method<[string, boolean]>(2, async (db, [name, ordered], options) =>
      db
        .collection(name)
        [ordered ? 'initializeOrderedBulkOp' : 'initializeUnorderedBulkOp'](options),
    ),
    getSearchIndexes: method<[string, string | undefined]>(2, (db, [name, index], options) =>
      db
        .collection(name)
        .aggregate([{ $listSearchIndexes: index ? { name: index } : {} }], options)
        .toArray(),
    ),
    createSearchIndexes: method<[string, { definition: Document }[]]>(2, (db, [name, indexes]) =>
      db.collection(name).createSearchIndexes(indexes),
    ),
    updateSearchIndex: method<[string, string, Document]>(3, (db, [name, index, definition]) =>
      db.collection(name).updateSearchIndex(index, definition),
    ),
    dropSearchIndex: method<[string, string]>(2, (db, [name, index]) =>
      db.collection(name).dropSearchIndex(index),
    ),
    startSession(options: ClientSessionOptions = {}): unknown {
      if (options.snapshot) throw new Error('Scripts cannot use snapshot sessions.');
      const refuse = refusing(TRANSACTION_REFUSAL);
      return Object.assign(client.startSession(options), {
        startTransaction: refuse,
        withTransaction: refuse,
      });
    },
    async getConnectionInfo(): Promise<Document> {
      const buildInfo = await open('admin').command({ buildInfo: 1 }, BASE_OPTIONS);
      return { buildInfo, extraInfo: { server_version: buildInfo.version, uri: '' } };
    },
    async resetConnectionOptions({
      readPreference,
      readConcern,
      ...writeConcern
    }: Document): Promise<void> {
      if (readPreference) defaults.readPreference = readPreference;
      else if (readConcern) defaults.readConcern = readConcern;
      else defaults.writeConcern = writeConcern.writeConcern ?? writeConcern;
    },
    getReadPreference: () => open('admin').readPreference,
    getReadConcern: () => open('admin').readConcern,
    getWriteConcern: () => open('admin').writeConcern,
    readPreferenceFromOptions: (options: Document) => ReadPreference.fromOptions(options),
    hasUnifiedAggregateOptions: () => true,
    getTopologyDescription: () => undefined,
    getRawClient: () => undefined,
    close: async () => undefined,
    authenticate: refusing(ONE_CONNECTION),
    getNewConnection: refusing(ONE_CONNECTION),
    watch: refusing('Scripts cannot open change streams.'),
    clientBulkWrite: refusing(
      "Scripts cannot use Mongo.bulkWrite. Use each collection's bulkWrite.",
    ),
  };
}
