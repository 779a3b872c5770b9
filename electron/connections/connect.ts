import { MongoClient, type MongoClientOptions } from 'mongodb';
import type { ServerInfo } from '../../core/contract';
import { parseUri } from './secrets';

/** Plain data with which another process makes an equal client. It holds secrets. */
export interface ClientRecipe {
  readonly uri: string;
  readonly options: MongoClientOptions;
}

export interface OpenConnection {
  readonly client: MongoClient;
  readonly recipe: ClientRecipe;
  readonly server: ServerInfo;
}

/** Each yields to the same option in the connection string. */
const DEFAULT_OPTIONS = {
  appName: 'Docent',
  // The driver's 30 seconds feel like a hang.
  serverSelectionTimeoutMS: 8000,
  connectTimeoutMS: 8000,
} satisfies MongoClientOptions;

export async function connect(uri: string, signal: AbortSignal): Promise<OpenConnection> {
  signal.throwIfAborted();
  const { searchParams } = parseUri(uri);
  const defaults = Object.entries(DEFAULT_OPTIONS).filter(([name]) => !searchParams.has(name));
  const recipe = { uri, options: Object.fromEntries(defaults) };
  const client = new MongoClient(uri, recipe.options);
  const close = (): void => void client.close().catch(() => undefined);
  signal.addEventListener('abort', close);
  try {
    await client.connect();
    const server = await describeServer(client);
    signal.throwIfAborted();
    return { client, recipe, server };
  } catch (error) {
    close();
    throw signal.aborted ? signal.reason : error;
  } finally {
    signal.removeEventListener('abort', close);
  }
}

async function describeServer(client: MongoClient): Promise<ServerInfo> {
  const admin = client.db('admin');
  const options = { readPreference: 'nearest' } as const;
  const hello = await admin.command({ hello: 1 }, options);
  const build = await admin.command({ buildInfo: 1 }, options).catch(() => undefined);
  const version: unknown = build?.version;
  const replicated = hello.setName === undefined ? 'standalone' : 'replicaSet';
  return {
    version: typeof version === 'string' ? version : undefined,
    topology: hello.msg === 'isdbgrid' ? 'sharded' : replicated,
  };
}
