import { randomBytes } from 'node:crypto';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { MongoClient } from 'mongodb';
import { logged } from '../storage/log';
import { PREVIEW_DATABASE_PREFIX } from './preview-databases';
import { type MongodBinary, releaseSeries } from './runtimes/find-mongod';
import { launchMongod, type MongodProcess } from './runtimes/mongod-process';

export interface RunningMongod {
  uri: string;
  version: string;
  child: MongodProcess;
}

/**
 * Starts mongod with a password made for this run alone. The password is a key file, which mongod
 * accepts for its built-in user: so there is no stored user to lose the password of, and no moment
 * without access control. mongod reads the file once, and it is deleted as soon as it has.
 */
export async function startServer(
  directory: string,
  { path, version }: MongodBinary,
  signal: AbortSignal,
): Promise<RunningMongod> {
  // Each series has its own folder, so no mongod ever opens data in a format it would refuse.
  const dataDirectory = join(directory, `data-${releaseSeries(version)}`);
  await mkdir(dataDirectory, { recursive: true, mode: 0o700 });
  const password = randomBytes(32).toString('hex');
  const keyFile = join(dataDirectory, 'start-up.key');
  await rm(keyFile, { force: true });
  await writeFile(keyFile, password, { mode: 0o600, flag: 'wx' });
  const args = [
    ...['--auth', '--keyFile', keyFile, '--quiet'],
    // Otherwise any local program could create the first user.
    ...['--setParameter', 'enableLocalhostAuthBypass=false'],
  ];
  const child = await launchMongod({ binary: path, dataDirectory, args, signal }).finally(() =>
    rm(keyFile, { force: true }),
  );
  const query = 'authSource=local&authMechanism=SCRAM-SHA-256&directConnection=true';
  const uri = `mongodb://__system:${password}@127.0.0.1:${child.port}/?${query}`;
  return { uri, version, child };
}

export async function dropPreviews({ uri }: RunningMongod): Promise<void> {
  const client = new MongoClient(uri, { serverSelectionTimeoutMS: 10_000 });
  try {
    const { databases } = await client.db().admin().listDatabases({ nameOnly: true });
    for (const { name } of databases) {
      if (name.startsWith(PREVIEW_DATABASE_PREFIX)) await client.db(name).dropDatabase();
    }
  } finally {
    await client.close();
  }
}

export async function stopServer({ uri, child }: RunningMongod): Promise<void> {
  if (!child.isAlive()) return;
  // Windows cannot ask a process to stop cleanly, so the last writes are flushed first.

  const client = new MongoClient(uri, { serverSelectionTimeoutMS: 2000, socketTimeoutMS: 3000 });
  await client.db('admin').command({ fsync: 1 }).catch(logged('flush the private mongod'));
  await client.close();
  await child.stop();
}
