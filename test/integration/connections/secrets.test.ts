import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { MongoClient } from 'mongodb';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { NO_KEYRING, startTestBackend } from '../../support/backend';
import { filesWithMarker, MARKER, testKeyring } from '../../support/connections';
import { startMongod, type TestMongod } from '../../support/mongod';
import { startSshServer, type TestSshServer } from '../../support/ssh-server';
import { useFolder } from '../../support/transfer';

const { folder, write } = useFolder();
let server: TestMongod;
let host: TestSshServer;
let address: string;

beforeAll(async () => {
  server = await startMongod({ auth: true });
  host = await startSshServer(`${MARKER}-ssh`, [server.port]);
  address = `127.0.0.1:${server.port}`;
  const root = await MongoClient.connect(server.uri);
  await root.db('admin').command({ createUser: 'ann', pwd: MARKER, roles: ['root'] });
  await root.close();
});

afterAll(async () => {
  host?.stop();
  await server?.stop();
});

/** A main process. When the test ends, all that it told the window or stored is searched. */
async function start(keyring = NO_KEYRING, options = {}) {
  const dialog = { path: '' };
  const desktop = {
    keyring,
    chooseFiles: async () => [dialog.path],
    chooseNewFile: async () => dialog.path,
  };
  const backend = await startTestBackend({ ...options, desktop });
  const told: unknown[] = [backend.events];
  const call = (name, input?) => {
    const reply = backend.call(name, input);
    const record = (value) => told.push(value);
    reply.then(record, record);
    return reply;
  };
  onTestFinished(async () => {
    await backend.quit();
    expect(inspect(told, { depth: null, maxArrayLength: null })).not.toContain(MARKER);
    expect(filesWithMarker(backend.directory)).toEqual([]);
    if (!options.directory) await backend.stop();
  });
  return {
    call,
    dialog,
    directory: backend.directory,
    save: (candidate) => call('connections/save', { profile: { name: 'Mine' }, ...candidate }),
    open: (connectionId: string, more = {}) => call('connections/open', { connectionId, ...more }),
    listed: async () => (await call('app/start')).connections.slice(1),
    restart: async (next = keyring) => {
      await backend.quit();
      return start(next, { directory: backend.directory });
    },
  };
}

const OPEN = { topology: 'standalone' };
const withPassword = () => `mongodb://ann:${MARKER}@${address}`;

describe.each([
  ['with a keyring', testKeyring(), true],
  ['without a keyring', NO_KEYRING, false],
])('%s', (_, keyring, kept) => {
  it('keeps every kind of secret from the window and the disk, across a restart', async () => {
    const first = await start(keyring);
    const secrets = { sshPassword: host.password };
    const uri = `${withPassword()}/?TLSCERTIFICATEKEYFILEPASSWORD=${MARKER}`;
    const { id, secretsKept } = await first.save({ uri, ssh: host.settings('password'), secrets });
    await first.call('host-keys/trust', (await first.open(id).catch((error) => error)).hostKey);
    expect([secretsKept, await first.open(id)]).toMatchObject([kept, OPEN]);
    await first.save({
      uri: `mongodb://${address}/?proxyHost=localhost&proxyUsername=u&proxyPassword=${MARKER}`,
    });

    const second = await first.restart();
    const all = ['password', 'tlsCertificateKeyFilePassword', 'sshPassword'];
    expect((await second.listed())[0]).toMatchObject({
      name: 'Mine',
      missingSecrets: kept ? [] : all,
    });
    if (!kept) await expect(second.open(id)).rejects.toMatchObject({ code: 'secret-needed' });
    const typed = { ...secrets, password: MARKER, tlsCertificateKeyFilePassword: MARKER };
    expect(await second.open(id, kept ? {} : { secrets: typed, remember: true })).toMatchObject(
      OPEN,
    );
  });

  it('quotes no secret in an error, and stores none from a string that it refuses', async () => {
    const app = await start(keyring, {
      commandLine: { connectionString: `mongodb://ann:a@${MARKER}/b@${address}` },
    });
    expect((await app.call('app/start')).launch.error.code).toBe('bad-connection-string');
    for (const uri of [
      `mongodb://ann:${MARKER}`,
      `mongodb://ann:${MARKER}%@${address}`,
      `mongodb://ann:1/${MARKER}@${address}`,
      `mongo://ann:${MARKER}@${address}`,
      `mongodb://${address}/?password=${MARKER}`,
      `mongodb://${address}/?${MARKER}`,
      `mongodb://ann@${address}/?authMechanismProperties=${MARKER}`,
      `${withPassword()}/?readPreference=wrong`,
    ]) {
      await expect(app.save({ uri })).rejects.toMatchObject({ code: 'bad-connection-string' });
    }
    const wrong = app.call('connections/test', { uri: `mongodb://ann:${MARKER}x@${address}` });
    await expect(wrong).rejects.toMatchObject({ code: 'login-failed' });
    expect(await app.listed()).toEqual([]);
  });

  it('sends a saved password to no other host until it is typed again', async () => {
    const app = await start(keyring);
    const { id } = await app.save({ uri: withPassword() });
    const candidate = (uri: string, ssh?) => ({ id, uri, ssh, keep: ['password'] });
    expect(
      await app.call('connections/test', candidate(`mongodb://ann@${address}/?w=1`)),
    ).toMatchObject(OPEN);
    // Each leads to the same server, so that a password which did go there would log in.
    const renamed = candidate(`mongodb://ann@localhost:${server.port}`);
    for (const moved of [renamed, candidate(`mongodb://ann@${address}`, host.settings('agent'))]) {
      await expect(app.call('connections/test', moved)).rejects.toMatchObject({
        code: 'secret-needed',
        secret: 'password',
      });
    }
    await app.save(renamed);
    await expect(app.open(id)).rejects.toMatchObject({ code: 'secret-needed' });
    const restarted = await app.restart();
    await expect(restarted.call('databases/list', { connectionId: id })).rejects.toMatchObject({
      code: 'secret-needed',
      hint: expect.stringMatching(/^To log in, click .+ in the sidebar\.$/),
    });
    await expect(restarted.open(id)).rejects.toMatchObject({ code: 'secret-needed' });
  });
});

it('stops trying a password that the server no longer takes, and asks for the new one', async () => {
  const root = await MongoClient.connect(server.uri);
  onTestFinished(() => root.close());
  const admin = root.db('admin');
  await admin.command({ createUser: 'bea', pwd: `${MARKER}-old`, roles: ['root'] });
  const app = await start();
  const { id } = await app.save({ uri: `mongodb://bea:${MARKER}-old@${address}/?maxIdleTimeMS=1` });
  await app.open(id);
  await admin.command({ updateUser: 'bea', pwd: MARKER });
  const list = () => app.call('databases/list', { connectionId: id });
  await expect(list()).rejects.toMatchObject({ code: 'login-failed' });
  expect((await app.listed())[0].state).toMatchObject({
    status: 'failed',
    error: {
      code: 'login-failed',
      secret: 'password',
      hint: expect.stringMatching(/worked before/),
    },
  });
  await app.open(id, { secrets: { password: MARKER } });
  expect(await list()).toContain('admin');
});

it('keeps the password through a rename with a locked keyring, and gives it to a duplicate', async () => {
  const keyring = testKeyring();
  const first = await start(keyring);
  const { id } = await first.save({ uri: withPassword() });
  const locked = await first.restart(NO_KEYRING);
  const renamed = {
    id,
    uri: `mongodb://ann@${address}`,
    keep: ['password'],
    profile: { name: 'New' },
  };
  expect(await locked.save(renamed)).toMatchObject({ closed: false });
  const third = await locked.restart(keyring);
  expect(
    await third.open((await third.call('connections/duplicate', { connectionId: id })).id),
  ).toMatchObject(OPEN);
  expect((await third.listed()).map(({ name }) => name)).toEqual(['New', 'New copy']);
});

it('stores a password from the command line or the prompt only when asked, and once it has worked', async () => {
  const first = await start(testKeyring(), { commandLine: { connectionString: withPassword() } });
  const { connectionId: id } = (await first.call('app/start')).launch;
  expect(await first.open(id)).toMatchObject(OPEN);
  const second = await first.restart();
  await expect(
    second.open(id, { secrets: { password: 'wrong' }, remember: true }),
  ).rejects.toMatchObject({ secret: 'password' });
  expect(readFileSync(join(second.directory, 'connections.json'), 'utf8')).not.toContain('sealed');
  await second.open(id, { secrets: { password: MARKER }, remember: true });
  expect(await (await second.restart()).open(id)).toMatchObject(OPEN);
});

describe('export and import', () => {
  it('carries everything but the secrets, and adds nothing twice', async () => {
    const [from, to] = [await start(testKeyring()), await start(testKeyring())];
    const profile = {
      name: 'Live',
      color: 'red',
      production: true,
      readOnly: true,
      keepsUndo: false,
    };
    const ssh = host.settings('password');
    await from.save({
      uri: `${withPassword()}/?w=2`,
      ssh,
      secrets: { sshPassword: MARKER },
      profile,
    });
    from.dialog.path = join(folder, 'shared.json');
    to.dialog.path = from.dialog.path;
    expect(await from.call('connections/export')).toBe(1);
    const uri = `mongodb://ann@${address}/?w=2`;
    expect(JSON.parse(readFileSync(from.dialog.path, 'utf8'))).toEqual({
      kind: 'docent-connections',
      formatVersion: 1,
      connections: [{ profile, uri, ssh }],
    });
    expect(await to.call('connections/import')).toEqual({ added: 1, known: 0 });
    expect(await to.call('connections/import')).toEqual({ added: 0, known: 1 });
    expect(await to.listed()).toMatchObject([
      { ...profile, uri, ssh, missingSecrets: ['password', 'sshPassword'] },
    ]);
  });

  const fileOf = (connections: object[], formatVersion = 1) =>
    JSON.stringify({ kind: 'docent-connections', formatVersion, connections });
  const GOOD = { profile: { name: 'A' }, uri: `mongodb://ann:${MARKER}@db` };

  it.each([
    [`${MARKER} is not JSON`, /not a file of connections/],
    [fileOf([GOOD], 3), /newer version/],
    [fileOf([GOOD, { profile: { name: 'B' } }]), /at connections\.1\.uri/],
    [fileOf([GOOD, { ...GOOD, uri: 'http://db' }]), /^Connection 2: A connection string starts/],
  ])('imports nothing from a bad file, and leaves it alone: %#', async (text, hint) => {
    const app = await start();
    app.dialog.path = write('bad.json', text);
    await expect(app.call('connections/import')).rejects.toMatchObject({
      hint: expect.stringMatching(hint),
    });
    expect([await app.listed(), readFileSync(app.dialog.path, 'utf8')]).toEqual([[], text]);
  });

  it('drops a password that someone wrote into the file', async () => {
    const app = await start(testKeyring());
    app.dialog.path = write('edited.json', fileOf([GOOD]));
    await app.call('connections/import');
    expect(await app.listed()).toMatchObject([
      { uri: 'mongodb://ann@db', missingSecrets: ['password'] },
    ]);
  });
});
