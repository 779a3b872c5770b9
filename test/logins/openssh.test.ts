import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { MARKER } from '../support/connections';
import { startLoginBackend } from '../support/logins';
import type { TestMongod } from '../support/mongod';
import { CONNECTED, startShop } from '../support/shop';
import { startDaemon } from './support/daemon';
import { makeKey, startOpenSsh } from './support/openssh';

const USER = userInfo().username;
const ssh = { host: 'db', port: 22, username: '', method: 'config' };

let mongod: TestMongod;

beforeAll(async () => {
  mongod = await startShop();
});

afterAll(() => mongod?.stop());

/** The server lies behind `db`, which lies behind `gate`, which wants a key and then a code. */
async function start() {
  const app = await startLoginBackend();
  const known = app.home.write('.ssh/known_hosts', '');
  const inSsh = (name: string) => join(app.home.folder, '.ssh', name);
  const keys = [makeKey(inSsh('id_rsa'), 'rsa'), makeKey(inSsh('work'), 'ed25519', MARKER)];
  const db = await startOpenSsh({ user: USER, keys: [keys[1]], forwardsTo: mongod.port });
  onTestFinished(db.stop);
  const gate = await startOpenSsh({ user: USER, keys, forwardsTo: db.port, wantsCode: true });
  onTestFinished(gate.stop);
  const configure = (more = '') =>
    app.home.write(
      '.ssh/config',
      `${more}\nHost gate\n Port ${gate.port}\nHost db\n Port ${db.port}\n ProxyJump gate\n IdentityFile %d/.ssh/work\nHost *\n HostName 127.0.0.1\n`,
    );
  configure();
  const know = (text: string) => app.home.write('.ssh/known_hosts', text);
  app.user.reply = ({ fields }) => [/passphrase/.test(fields[0].label) ? MARKER : gate.nextCode()];
  const labels = () => app.user.asked.map(({ fields }) => fields[0].label.replace(/ \(.*/, ''));
  return { ...app, db, gate, known, know, configure, inSsh, labels };
}

it("passes a jump host with a one-time code, on the trust of ssh-keygen's hashed entries", async () => {
  const app = await start();
  // Neither is the kind of key that Docent would ask for first.
  app.know(app.gate.knownAs('rsa') + app.db.knownAs('ecdsa'));
  execFileSync('ssh-keygen', ['-H', '-f', app.known], { stdio: 'pipe' });
  expect(readFileSync(app.known, 'utf8')).not.toContain('127.0.0.1');
  expect(await app.exportParts(await app.save(mongod.uri, { ssh }))).toContain('bolt');
  expect(app.labels()).toEqual(['One-time password', 'Key passphrase']);
  expect(app.gate.log()).toMatch(/Accepted keyboard-interactive\/pam/);
});

it('confirms each unknown host in turn, and refuses a code that is wrong', async () => {
  const app = await start();
  for (const { port } of [app.gate, app.db]) {
    const { hostKey } = await app.test(mongod.uri, { ssh });
    expect(hostKey.address).toBe(`127.0.0.1:${port}`);
    await app.attempt('host-keys/trust', hostKey);
  }
  expect(await app.test(mongod.uri, { ssh })).toMatchObject(CONNECTED);
  expect((await app.test('mongodb://127.0.0.1:1', { ssh })).hint).toMatch(/PermitOpen/);
  app.user.reply = () => ['12345'];
  expect(await app.test(mongod.uri, { ssh })).toMatchObject({
    code: 'ssh-login-failed',
    hint: expect.stringMatching(/one-time code/),
  });
});

it('sends no login to a host behind the jump whose key is revoked or has changed', async () => {
  const app = await start();
  const gate = app.gate.knownAs('ed25519');
  app.know(gate + app.db.knownAs('ed25519', '@revoked *'));
  expect(await app.test(mongod.uri, { ssh })).toMatchObject({ code: 'host-key-revoked' });
  app.know(gate + app.gate.knownAs('ed25519', `[127.0.0.1]:${app.db.port}`));
  expect(await app.test(mongod.uri, { ssh })).toMatchObject({ code: 'host-key-changed' });
  expect(app.db.log()).not.toMatch(/Accepted|authenticating user/);
});

it('picks the named key out of a crowded ssh-agent, and honours HostKeyAlias', async () => {
  const app = await start();
  const socket = app.inSsh('agent');
  const agent = await startDaemon('ssh-agent', ['-D', '-a', socket], /SSH_AUTH_SOCK/);
  onTestFinished(agent.stop);
  vi.stubEnv('SSH_AUTH_SOCK', socket);
  // More keys than the six tries that sshd allows.
  const others = Array.from({ length: 7 }, (_, index) => app.inSsh(`other${index}`));
  for (const path of others) makeKey(path, 'ed25519');
  execFileSync('ssh-keygen', ['-p', '-P', MARKER, '-N', '', '-f', app.inSsh('work')]);
  execFileSync('ssh-add', ['-q', ...others, app.inSsh('work')]);
  execFileSync('ssh-keygen', ['-p', '-P', '', '-N', MARKER, '-f', app.inSsh('work')]);
  app.know(app.gate.knownAs('ed25519', 'front-door') + app.db.knownAs('ed25519'));
  for (const only of ['yes', 'no']) {
    app.configure(
      `Host gate\n HostKeyAlias front-door\n IdentityFile ~/.ssh/work\n IdentitiesOnly ${only}`,
    );
    expect(await app.test(mongod.uri, { ssh })).toMatchObject(CONNECTED);
  }
  expect(app.labels()).toEqual(['One-time password', 'One-time password']);
});
