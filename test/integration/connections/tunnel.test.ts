import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { MongoClient } from 'mongodb';
import { SocksClient } from 'socks';
import { afterAll, afterEach, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { applyFix, readUri, writeUri } from '../../../core/connections';
import { connect } from '../../../electron/connections/connect';
import { freePort } from '../../../electron/local-mongod/runtimes/processes';
import { bson, startTestBackend, type TestBackend } from '../../support/backend';
import { type Certificates, makeCertificates } from '../../support/certificates';
import { MARKER, replaceResolver } from '../../support/connections';
import { startReplicaSet, type TestReplicaSet } from '../../support/replica-set';
import { startSshServer, type TestSshServer } from '../../support/ssh-server';

const SOON = { timeout: 20_000, interval: 50 };
const SECRETS = { sshPassword: MARKER, tlsCertificateKeyFilePassword: MARKER };

let certificates: Certificates;
let set: TestReplicaSet;
let host: TestSshServer;
let backend: TestBackend;
let restoreResolver: () => void;

beforeAll(async () => {
  certificates = makeCertificates(MARKER);
  set = await startReplicaSet(certificates.serverArgs, certificates.clientOptions);
  // From here on only the SSH host knows the members' name, as behind a real one.
  restoreResolver = replaceResolver([]);
  const rows = Array.from({ length: 450 }, (_, _id) => ({ _id }));
  await set.members[0].client
    .db('shop')
    .collection('rows')
    .insertMany(rows, { writeConcern: { w: 3 } });
});

afterEach(async () => {
  await backend?.stop();
  await expect.poll(() => host.sessions(), SOON).toBe(0);
  host.stop();
});

afterAll(async () => {
  await set?.stop();
  certificates?.remove();
  restoreResolver?.();
});

const uriOf = (seed = set.members[1].host, more = '') =>
  `mongodb://${seed}/?tlsCAFile=${certificates.ca}&tlsCertificateKeyFile=${certificates.client}${more}`;

const attempt = (change = {}) =>
  backend
    .call('connections/test', {
      uri: uriOf(),
      ssh: host.settings('password'),
      secrets: SECRETS,
      ...change,
    })
    .catch((error) => ({ ...error, message: error.message }));

async function start({ trusted = true } = {}) {
  host = await startSshServer(
    MARKER,
    set.members.map(({ server }) => server.port),
  );
  backend = await startTestBackend();
  if (trusted) await backend.call('host-keys/trust', (await attempt()).hostKey);
}

async function open() {
  await start();
  const candidate = { uri: uriOf(), ssh: host.settings('password'), secrets: SECRETS };
  const { id: connectionId } = await backend.call('connections/save', {
    ...candidate,
    profile: { name: 'Far' },
  });
  await backend.call('connections/open', { connectionId });
  const target = { connectionId, database: 'shop', collection: 'rows' };
  return {
    target,
    state: () => backend.events.at(-1)[1].find(({ id }) => id === connectionId).state,
    find: () =>
      backend.call('cursors/find', { ...target, cursorId: 'c', query: { filter: bson('{}') } }),
    page: (index: number) => backend.call('cursors/page', { cursorId: 'c', index }),
  };
}

const CONNECTED = { topology: 'replicaSet' };
const ROW_BYTES = bson('{ _id: 1 }').length;

describe('a replica set with TLS behind an SSH host', () => {
  it('reaches every member through the tunnel, and verifies the real host name', async () => {
    const { find } = await open();
    expect((await find()).documents).toHaveLength(200 * ROW_BYTES);
    await expect
      .poll(() => [...host.forwarded].sort(), SOON)
      .toEqual(set.members.map((member) => member.host).sort());
    // The proxy is at 127.0.0.1 both times, so only the name in the string can make the difference.
    const byAddress = await attempt({ uri: uriOf(`127.0.0.1:${set.members[0].server.port}`) });
    expect(byAddress.message).toMatch(/^TLS failed: .* has a certificate for another name/);
  });

  it('logs in by a key with a passphrase, and by the agent', async () => {
    await start();
    const byKey = (sshPassphrase: string, keyFile = host.keyFile) =>
      attempt({
        ssh: { ...host.settings('key'), keyFile },
        secrets: { ...SECRETS, sshPassphrase },
      });
    expect(await byKey(MARKER)).toMatchObject(CONNECTED);
    expect(await byKey('')).toMatchObject({ code: 'ssh-failed', secret: 'sshPassphrase' });
    expect(await byKey('wrong')).toMatchObject({ code: 'ssh-failed', secret: 'sshPassphrase' });
    expect((await byKey('', `${host.keyFile}.pub`)).message).toMatch(/holds no private key/);
    onTestFinished(() => void vi.unstubAllEnvs());
    vi.stubEnv('SSH_AUTH_SOCK', host.agentSocket);
    expect(await attempt({ ssh: host.settings('agent') })).toMatchObject(CONNECTED);
    for (const socket of ['', `${host.agentSocket}.gone`]) {
      vi.stubEnv('SSH_AUTH_SOCK', socket);
      expect((await attempt({ ssh: host.settings('agent') })).message).toMatch(
        /no SSH agent answers/,
      );
    }
  });

  it('names the SSH step when the host, the login or the way on fails', async () => {
    await start();
    const through = (change) => attempt({ ssh: { ...host.settings('password'), ...change } });
    const port = await freePort();
    expect((await through({ port })).message).toBe(
      `SSH tunnel failed: nothing listens at 127.0.0.1:${port}.`,
    );
    expect((await through({ host: 'gate.test' })).message).toBe(
      'SSH tunnel failed: no address was found for gate.test.',
    );
    expect(await through({ username: 'other' })).toMatchObject({
      code: 'ssh-login-failed',
      secret: 'sshPassword',
    });
    expect((await attempt({ uri: uriOf(`localhost:${port}`) })).message).toBe(
      `SSH tunnel failed: 127.0.0.1 cannot reach localhost:${port}.`,
    );
  });

  it('sends no login before the host key is confirmed, or after it has changed', async () => {
    await start({ trusted: false });
    const { address } = host;
    const trust = (fingerprint: string) =>
      backend.call('host-keys/trust', { address, fingerprint });
    const hostKey = { address, algorithm: 'ssh-ed25519', fingerprint: host.fingerprint() };
    expect(await attempt()).toMatchObject({ code: 'host-key-unknown', hostKey });
    await expect(trust('SHA256:other')).rejects.toMatchObject({ code: 'host-key-stale' });
    expect(host.logins).toEqual([]);
    await trust(host.fingerprint());
    const file = JSON.parse(readFileSync(join(backend.directory, 'host-keys.json'), 'utf8'));
    expect(file).toEqual({ formatVersion: 1, data: [hostKey] });

    await backend.quit();
    backend = await startTestBackend({ directory: backend.directory });
    expect(await attempt()).toMatchObject(CONNECTED);
    host.changeKey();
    host.logins.length = 0;
    const changed = await attempt();
    expect([changed.code, changed.hostKey, host.logins]).toEqual([
      'host-key-changed',
      undefined,
      [],
    ]);
    await expect(trust(host.fingerprint())).rejects.toMatchObject({ code: 'host-key-stale' });
    await backend.call('host-keys/forget', { address });
    await trust((await attempt()).hostKey.fingerprint);
    expect(await attempt()).toMatchObject(CONNECTED);
  });

  it('gives a recipe that works elsewhere and after a drop, through a proxy that needs its password', async () => {
    await start();
    const to = { parts: readUri(uriOf()), ssh: host.settings('password'), secrets: SECRETS };
    const hostKeys = { get: () => undefined, objection: () => undefined };
    const opened = await connect(to, { hostKeys, signal: new AbortController().signal });
    const { uri, options } = structuredClone(opened.recipe);
    host.down();
    await host.up();
    const other = await MongoClient.connect(uri, options);
    expect(await other.db('shop').collection('rows').countDocuments()).toBe(450);
    await other.close();
    const dial = (login = {}) =>
      SocksClient.createConnection({
        command: 'connect',
        proxy: { type: 5, host: options.proxyHost, port: options.proxyPort, ...login },
        destination: { host: 'localhost', port: set.members[0].server.port },
      });
    expect(options.proxyHost).toBe('127.0.0.1');
    await expect(dial()).rejects.toThrow(/no accepted authentication/);
    await expect(dial({ userId: 'docent', password: 'f'.repeat(48) })).rejects.toThrow(
      /Authentication failed/,
    );
    const { socket } = await dial({ userId: 'docent', password: options.proxyPassword });
    await Promise.all([once(socket.resume(), 'close'), opened.close()]);
  });
});

it('offers a direct connection when a member advertises a name that cannot be resolved', async () => {
  await start({ trusted: false });
  const more = '&tlsAllowInvalidHostnames=true&replicaSet=trio&serverSelectionTimeoutMS=600000';
  const uri = uriOf(`127.0.0.1:${set.members[0].server.port}`, more);
  const refusal = await attempt({ uri, ssh: undefined });
  expect(refusal).toMatchObject({
    message: 'DNS lookup failed: no address was found for localhost.',
    hint: expect.stringContaining('its replica set advertises localhost:'),
    fix: { label: 'Connect directly' },
  });
  expect(
    await attempt({ uri: writeUri(applyFix(readUri(uri), refusal.fix)), ssh: undefined }),
  ).toMatchObject(CONNECTED);
});

describe('faults', () => {
  it('says that the tunnel dropped, and reads on where it was once the host is back', async () => {
    const { state, find, page } = await open();
    await find();
    host.down();
    await expect.poll(() => state().lost?.message, SOON).toMatch(/was lost. SSH tunnel failed/);
    await host.up();
    await expect.poll(() => state(), SOON).toEqual({ status: 'open', server: expect.anything() });
    expect([(await page(1)).documents.length, (await page(2)).documents.length]).toEqual([
      200 * ROW_BYTES,
      50 * ROW_BYTES,
    ]);
  });

  it.each([
    ['another key', () => host.changeKey(), 'host-key-changed', []],
    [
      'another password',
      () => Object.assign(host, { password: 'new' }),
      'ssh-login-failed',
      ['password'],
    ],
  ])('stops dialling a host that comes back with %s', async (_, change, code, logins) => {
    const { state } = await open();
    host.down();
    change();
    host.logins.length = 0;
    await host.up();
    await expect.poll(() => state(), SOON).toMatchObject({ status: 'failed', error: { code } });
    expect(host.logins).toEqual(logins);
  });

  it('says that there is no primary after a step-down, and writes to the next one', async () => {
    const { target, state, find, page } = await open();
    await find();
    await set.members[0].client.db('admin').command({ replSetStepDown: 60, force: true });
    await expect.poll(() => state().lost?.code, SOON).toBe('no-primary');
    const uri = uriOf(undefined, '&serverSelectionTimeoutMS=1500');
    const refusal = await attempt({ uri });
    expect(refusal.message).toBe('Replica set discovery failed: no primary can be reached.');
    expect(await attempt({ uri: writeUri(applyFix(readUri(uri), refusal.fix)) })).toMatchObject(
      CONNECTED,
    );

    const edit = { original: bson('{ _id: 1 }'), edited: bson('{ _id: 1, n: 1 }') };
    const [saved] = await Promise.all([
      backend.call('documents/save', { ...target, ...edit }),
      set.elect(1),
    ]);
    expect(saved.status).toBe('saved');
    expect(await set.members[1].client.db('shop').collection('rows').findOne({ _id: 1 })).toEqual({
      _id: 1,
      n: 1,
    });
    await expect.poll(() => state().lost, SOON).toBeUndefined();
    expect((await page(1)).documents).toHaveLength(200 * ROW_BYTES);
    await backend.call('cursors/close', { cursorId: 'c' });
    const cursors = [
      { $currentOp: { idleCursors: true } },
      { $match: { type: 'idleCursor', ns: 'shop.rows' } },
    ];
    for (const { client } of set.members)
      expect(await client.db('admin').aggregate(cursors).toArray()).toEqual([]);
  });
});
