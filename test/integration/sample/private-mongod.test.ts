import { spawn } from 'node:child_process';
import { once } from 'node:events';
import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Document, MongoClient } from 'mongodb';
import { build } from 'rolldown';
import { afterEach, beforeAll, beforeEach, expect, it, vi } from 'vitest';
import { ensureMongod } from '../../../build/launcher/ensure-mongod';
import { PREVIEW_DATABASE_PREFIX } from '../../../electron/local-mongod/preview-databases';
import { PrivateMongod } from '../../../electron/local-mongod/private-mongod';
import { PREFETCH_VARIABLE } from '../../../electron/local-mongod/runtimes/prefetch';
import { executableName, isRunning } from '../../../electron/local-mongod/runtimes/processes';
import { ensureSample } from '../../../electron/sample';
import { hasEnded, IS_WINDOWS } from '../../support/systems';

let binary: string;
let folder: string;
let directory: string;
let mongod: PrivateMongod;

beforeAll(async () => {
  binary = await ensureMongod();
});

beforeEach(() => {
  folder = fs.mkdtempSync(join(tmpdir(), 'docent private '));
  directory = join(folder, 'sample');
  mongod = new PrivateMongod({ directory });
});

afterEach(async () => {
  vi.unstubAllEnvs();
  await mongod.stop();
  fs.rmSync(folder, { recursive: true, force: true });
});

async function run(uri: string, database: string, command: Document) {
  const client = new MongoClient(uri, { serverSelectionTimeoutMS: 5000 });
  return client
    .db(database)
    .command(command)
    .finally(() => client.close());
}

const pidOf = async (uri: string) => Number((await run(uri, 'admin', { serverStatus: 1 })).pid);

function useEmptyMachine() {
  vi.stubEnv('DOCENT_MONGOD', '');
  vi.stubEnv('DOCENT_RUNTIMES', 'registry');
  vi.stubEnv('DOCENT_CACHE', join(folder, 'cache'));
  vi.stubEnv('PATH', '');
}

function putInCache(version: string) {
  fs.mkdirSync(join(folder, 'cache', `mongod-${version}`), { recursive: true });
  // A link needs a privilege on Windows.
  const place = IS_WINDOWS ? fs.copyFileSync : fs.symlinkSync;
  place(binary, join(folder, 'cache', `mongod-${version}`, executableName('mongod')));
}

it('starts once, on loopback, behind a password that is in no file or argument', async () => {
  expect(fs.existsSync(directory)).toBe(false);
  expect(await mongod.isAvailable()).toBe(true);
  const [first, second] = await Promise.all([mongod.start(), mongod.start()]);
  expect(second).toEqual(first);
  const { host, password } = new URL(first.uri);
  expect(password).toHaveLength(64);
  expect((await run(first.uri, 'admin', { buildInfo: 1 })).version).toBe(first.version);

  const options = await run(first.uri, 'admin', { getCmdLineOpts: 1 });
  expect(options.parsed.net.bindIp).toBe('127.0.0.1');
  expect(JSON.stringify(options)).not.toContain(password);
  const leaks = fs
    .readdirSync(directory, { recursive: true, encoding: 'utf8' })
    .map((name) => join(directory, name))
    // Windows lets no other process read a locked file.
    .filter((file) => !file.endsWith('.lock'))
    .filter((file) => fs.statSync(file).isFile() && fs.readFileSync(file).includes(password));
  expect(leaks).toEqual([]);

  const anonymous = `mongodb://${host}`;
  await expect(run(anonymous, 'sample', { find: 'a' })).rejects.toMatchObject({ code: 13 });
  const createUser = { createUser: 'first', pwd: 'first', roles: ['root'] };
  await expect(run(anonymous, 'admin', createUser)).rejects.toMatchObject({ code: 13 });
});

it('keeps the sample between runs, drops previews and changes its password', async () => {
  const before = await mongod.start();
  const pid = await pidOf(before.uri);
  const client = await MongoClient.connect(before.uri);
  await ensureSample(client);
  await client.db(`${PREVIEW_DATABASE_PREFIX}1`).collection('copies').insertOne({});
  await client.close();
  await mongod.stop();
  expect(isRunning(pid)).toBe(false);

  mongod = new PrivateMongod({ directory });
  const { uri } = await mongod.start();
  expect(new URL(uri).password).not.toBe(new URL(before.uri).password);
  expect((await run(uri, 'sample', { count: 'travelers' })).n).toBe(1200);
  const { databases } = await run(uri, 'admin', { listDatabases: 1 });
  expect(JSON.stringify(databases)).not.toContain(PREVIEW_DATABASE_PREFIX);
});

it('starts again after the server died', async () => {
  const pid = await pidOf((await mongod.start()).uri);
  process.kill(pid, 'SIGKILL');
  await expect.poll(() => isRunning(pid), { timeout: 20_000 }).toBe(false);
  expect(await pidOf((await mongod.start()).uri)).not.toBe(pid);
});

it('ends when its parent is killed, and the next run takes over at once', async () => {
  await build({
    input: { sample: 'electron/local-mongod/private-mongod.ts' },
    platform: 'node',
    external: ['kerberos'],
    logLevel: 'silent',
    output: { dir: join(folder, 'bundle'), format: 'cjs' },
  });
  const script = `const { PrivateMongod } = require(process.argv[1]);
    new PrivateMongod({ directory: process.argv[2] }).start().then(({ uri }) => console.log(uri));`;
  const args = ['-e', script, join(folder, 'bundle', 'sample.js'), directory];
  const parent = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
  const pid = await once(parent.stdout, 'data')
    .then(([uri]) => pidOf(String(uri).trim()))
    .finally(() => parent.kill('SIGKILL'));
  const { uri } = await mongod.start();
  await expect.poll(() => hasEnded(pid), { timeout: 20_000 }).toBe(true);
  expect((await run(uri, 'admin', { ping: 1 })).ok).toBe(1);
});

it('cancels a start that is under way when it is stopped', async () => {
  const starting = mongod.start({ onProgress: () => setTimeout(() => mongod.stop(), 30) });
  await expect(starting).rejects.toMatchObject({ name: 'AbortError' });
  expect((await run((await mongod.start()).uri, 'admin', { ping: 1 })).ok).toBe(1);
});

it('downloads nothing without consent, and says what it tried with it', async () => {
  useEmptyMachine();
  expect(await mongod.isAvailable()).toBe(false);
  await expect(mongod.start()).rejects.toMatchObject({ code: 'mongod-missing' });
  expect(fs.readdirSync(folder)).toEqual([]);
  await expect(mongod.start({ allowDownload: true })).rejects.toMatchObject({
    code: 'runtime-unavailable',
  });
});

it('waits for the download that the launcher runs beside the window', async () => {
  useEmptyMachine();
  const marker = join(folder, 'fetching');
  fs.writeFileSync(marker, '');
  vi.stubEnv(PREFETCH_VARIABLE, marker);
  const finishDownload = (message: string) => {
    if (message !== 'Downloading MongoDB') return;
    putInCache('6.0.5');
    fs.rmSync(marker);
  };
  expect((await mongod.start({ onProgress: finishDownload })).version).toBe('6.0.5');
});

it('keeps to the version that made its data, and never opens that data with another', async () => {
  useEmptyMachine();
  putInCache('6.0.5');
  await mongod.start();
  await mongod.stop();
  expect(JSON.parse(fs.readFileSync(join(directory, 'mongod.json'), 'utf8'))).toEqual({
    format: 1,
    mongodVersion: '6.0.5',
  });
  putInCache('8.0.1');
  expect((await mongod.start()).version).toBe('6.0.5');
  await mongod.stop();

  fs.rmSync(join(folder, 'cache', 'mongod-6.0.5'), { recursive: true });
  await expect(mongod.start()).rejects.toThrow('made by MongoDB 6.0.5');
  expect((await mongod.start({ allowDownload: true })).version).toBe('8.0.1');
  expect(fs.readdirSync(directory).sort()).toEqual(['data-6.0', 'data-8.0', 'mongod.json']);
});

it('leaves the folder of a newer Docent alone, and repairs a damaged marker', async () => {
  const marker = join(directory, 'mongod.json');
  fs.mkdirSync(directory);
  fs.writeFileSync(marker, '{"format":2}');
  await expect(mongod.start()).rejects.toMatchObject({ code: 'sample-too-new' });
  expect(fs.readFileSync(marker, 'utf8')).toBe('{"format":2}');
  fs.writeFileSync(marker, '{"form');
  const { version } = await mongod.start();
  expect(fs.readFileSync(marker, 'utf8')).toContain(version);
});

it('names a DOCENT_MONGOD that is missing or is not mongod', async () => {
  vi.stubEnv('DOCENT_MONGOD', join(folder, 'nothing'));
  await expect(mongod.start()).rejects.toThrow(/DOCENT_MONGOD names .*nothing/);
  vi.stubEnv('DOCENT_MONGOD', process.execPath);
  await expect(mongod.start()).rejects.toThrow('did not report a MongoDB version');
});
