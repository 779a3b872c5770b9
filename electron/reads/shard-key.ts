import { type Collection, type Document, type MongoClient, MongoServerError } from 'mongodb';
import { logged } from '../storage/log';

const routers = new WeakMap<MongoClient, boolean>();

async function isRouter(client: MongoClient): Promise<boolean> {
  const known =
    routers.get(client) ?? (await client.db('admin').command({ isMaster: 1 })).msg === 'isdbgrid';
  routers.set(client, known);
  return known;
}

/** The dotted paths of the shard key, empty when there is none. Undefined when it cannot be read. */
export async function readShardKey(collection: Collection): Promise<string[] | undefined> {
  const { client } = collection.db;
  if (!(await isRouter(client))) return [];
  try {
    const entry = await client
      .db('config')
      .collection<{ _id: string; key?: Document; unsplittable?: boolean }>('collections')
      .findOne({ _id: collection.namespace }, { readConcern: { level: 'local' } });
    // MongoDB 8 also lists collections that it has only moved to another shard.
    return entry?.unsplittable ? [] : Object.keys(entry?.key ?? {});
  } catch (error) {
    if (!(error instanceof MongoServerError)) throw error;
    return logged('read a shard key')(error);
  }
}
