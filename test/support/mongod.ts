import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import { mkdir, mkdtemp, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { MongoClient } from 'mongodb';
import { ensureMongod } from '../../build/launcher/ensure-mongod';
import { launchMongod } from '../../electron/local-mongod/runtimes/mongod-process';

/** The root user of a server started with `auth`. */
export const ROOT_USER = { username: 'root', password: 'root-password' };

export interface TestMongod {
  /** With `auth`, it logs in as ROOT_USER. */
  uri: string;
  port: number;
  pid: number;
  /** Ends the server and deletes its data. */
  stop(): Promise<void>;
  /** Ends the server as a crash would, and keeps its data for `restart`. */
  kill(): Promise<void>;
  /** Starts it again on the same port and data. */
  restart(): Promise<void>;
}

let binary: Promise<string> | undefined;

/** A real, empty mongod on loopback with test commands on. `replicaSet` gives a set of one. */
export async function startMongod(
  options: { replicaSet?: boolean; auth?: boolean; args?: string[]; binary?: string } = {},
): Promise<TestMongod> {
  binary ??= ensureMongod();
  const folder = await mkdtemp(join(tmpdir(), 'docent-mongod-'));
  const dataDirectory = join(folder, 'data');
  await mkdir(dataDirectory);
  const args = ['--setParameter', 'enableTestCommands=1', ...(options.args ?? [])];
  if (options.replicaSet) args.push('--replSet', 'rs0');
  if (options.auth) args.push('--auth');
  if (options.auth && options.replicaSet) {
    await writeFile(join(folder, 'key'), randomBytes(24).toString('hex'), { mode: 0o600 });
    args.push('--keyFile', join(folder, 'key'));
  }
  const remove = () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  const launch = { binary: options.binary ?? (await binary), dataDirectory, args };
  let server = await launchMongod(launch).catch((error) => {
    remove();
    throw error;
  });
  const { port } = server;
  const host = `127.0.0.1:${port}`;
  const login = options.auth ? `${ROOT_USER.username}:${ROOT_USER.password}@` : '';

  const mongod: TestMongod = {
    uri: `mongodb://${login}${host}/${options.replicaSet ? '?replicaSet=rs0' : ''}`,
    port,
    get pid() {
      return server.pid;
    },
    kill: () => server.stop('SIGKILL'),
    async stop() {
      await mongod.kill();
      remove();
    },
    async restart() {
      await mongod.kill();
      server = await launchMongod({ ...launch, port });
    },
  };
  if (options.replicaSet || options.auth) {
    await initialize(host, options).catch(async (error) => {
      await mongod.stop();
      throw error;
    });
  }
  return mongod;
}

async function initialize(host: string, options: { replicaSet?: boolean; auth?: boolean }) {
  const client = new MongoClient(`mongodb://${host}/?directConnection=true`);
  try {
    const admin = client.db('admin');
    if (options.replicaSet) {
      await admin.command({ replSetInitiate: { _id: 'rs0', members: [{ _id: 0, host }] } });
      while (!(await admin.command({ hello: 1 })).isWritablePrimary) await delay(25);
    }
    if (options.auth) {
      const { username, password } = ROOT_USER;
      await admin.command({ createUser: username, pwd: password, roles: ['root'] });
    }
  } finally {
    await client.close();
  }
}
