import { BSON, type Db } from 'mongodb';
import { bson } from './backend';
import { insertRaw } from './insert-raw';
import { shown } from './model/state';
import { useTransfers } from './transfer';

/** One of each thing that a backup has to keep. */
export async function fillUntidyDatabase(db: Db) {
  const people = db.collection('people');
  await db.createCollection('people', { collation: { locale: 'en', strength: 2 } });
  await people.insertMany([
    { _id: 1, email: 'ada@a', age: 36 },
    { _id: 2, email: 'ben@b' },
    { _id: 3, older: 'than the validator' },
  ]);
  await people.createIndex({ email: 1 }, { name: 'email', unique: true, sparse: true });
  await people.createIndex({ older: 'text' }, { collation: { locale: 'simple' } });
  await db.command({
    collMod: 'people',
    validator: { email: { $type: 'string' } },
    validationLevel: 'moderate',
  });
  await db.createCollection('adults', {
    viewOn: 'people',
    pipeline: [{ $match: { age: { $gte: 18 } } }],
    collation: { locale: 'en', strength: 2 },
  });
  await db.createCollection('log', { capped: true, size: 4096 });
  await db.collection('log').insertMany([{ _id: 2 }, { _id: 1 }]);
  await db.createCollection('empty');
  await db.collection('a/b c%').insertOne({ _id: new BSON.Double(1) });
  for (const text of [
    '{ _id: 1, b: 1, "2": Long(2), d: Decimal128("7.10"), u: undefined, r: /a/i, "a.b": { $x: -0.0 } }',
    '{ _id: { a: 1 }, twice: { a: 1, a: 2 } }',
  ])
    await insertRaw(db.collection('types'), bson(text));
  await db.createCollection('readings', { timeseries: { timeField: 'at', metaField: 'sensor' } });
  // A bucket is compressed once it has 1,000 measurements, so there are some of both kinds.
  const readings = Array.from({ length: 2500 }, (_, n) => ({
    at: new Date(1.9e12 + n * 100),
    sensor: n % 2,
    n,
  }));
  await db.collection('readings').insertMany(readings);
  await db.collection('readings').createIndex({ sensor: 1, at: -1 });
}

const ALL = { all: true, except: [] };

export function useDatabaseTransfers(options: Parameters<typeof useTransfers>[0] = {}) {
  const transfers = useTransfers(options);
  const { db, choose, chooseNew } = transfers;
  const on = (database: string) => ({ connectionId: db.connectionId, database });
  const namesIn = async (from) => {
    const { collections } = from.file
      ? (await db.backend.call('backup/inspect', from)).databases.find(
          ({ name }) => name === from.database,
        )
      : { collections: await db.backend.call('collections/list', from) };
    return collections.map(({ name }) => name).filter((name) => !name.startsWith('system.'));
  };
  return {
    ...transfers,
    on,
    /** Each collection's options, indexes and documents, to the byte. Only a capped one keeps its order. */
    async snapshot(name: string) {
      const database = db.client.db(name);
      const state = {};
      for (const { name, type, options } of await database
        .listCollections({ name: { $not: /^system\./ } })
        .toArray()) {
        const collection = database.collection(name);
        const indexes = type === 'view' ? [] : await collection.indexes();
        const stored = await collection.find({}, { raw: true, batchSize: 10_000 }).toArray();
        const texts = stored.map((bytes) =>
          type === 'timeseries' ? shown(bytes) : bytes.toString('hex'),
        );
        const {
          validator = {},
          validationLevel = 'strict',
          validationAction = 'error',
          ...rest
        } = options;
        state[name] = {
          options: { ...rest, validator, validationLevel, validationAction },
          indexes: indexes.sort((a, b) => a.name.localeCompare(b.name)),
          documents: (options.capped ? texts : texts.sort()).join('\n'),
        };
      }
      return state;
    },
    async backUp(database: string, name: string, options: object, context?: object) {
      const { path, file } = await chooseNew(name);
      const input = {
        ...on(database),
        collections: await namesIn(on(database)),
        layout: 'folder',
        gzip: false,
        file,
        ...options,
      };
      return { ...(await db.backend.call('backup/run', input, context)), path };
    },
    fromBackup: async (path: string, database: string) => ({ file: await choose(path), database }),
    planRestore: async (from: object, to: string) =>
      (await db.backend.call('restore/plan', { ...on(to), from, collections: await namesIn(from) }))
        .collections,
    restore: async (from: object, to: string, mode: string, rest = {}) =>
      db.backend.call('restore/run', {
        ...on(to),
        from,
        collections: await namesIn(from),
        mode,
        confirmedDeletes: 10,
        ...rest,
      }),
    compare: (sides: object, rules = {}) =>
      db.backend.call('compare/run', {
        ...sides,
        key: ['_id'],
        filter: bson('{}'),
        ignored: [],
        ...rules,
      }),
    /** Syncs all differences, apart from what `narrowed` says. */
    async sync({ id, pairs }, into: string, narrowed = {}, { connectionId } = on('')) {
      const chosen = pairs.map((_, pair) => ({
        pair,
        different: ALL,
        left: ALL,
        right: ALL,
        structure: true,
        ...narrowed,
      }));
      const input = { connectionId, comparison: id, into, chosen };
      return {
        plan: await db.backend.call('sync/plan', input),
        outcome: await db.backend.call('sync/run', input),
      };
    },
  };
}
