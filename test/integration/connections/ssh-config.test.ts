import { createHmac, randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { MARKER } from '../../support/connections';
import { startLoginBackend } from '../../support/logins';
import type { TestMongod } from '../../support/mongod';
import { CONNECTED, startShop } from '../../support/shop';
import { startSshServer } from '../../support/ssh-server';

let mongod: TestMongod;

beforeAll(async () => {
  mongod = await startShop();
});

afterAll(() => mongod?.stop());

const configured = (host: string, username = '') => ({
  host,
  port: 22,
  username,
  method: 'config',
});

describe('reading ~/.ssh/config', () => {
  async function start(config: string) {
    const app = await startLoginBackend();
    app.home.write('.ssh/config', config);
    const route = async (host: string, username = '') => {
      const steps = await app.attempt('ssh-config/route', { ssh: configured(host, username) });
      return (
        steps.message ?? steps.map((step) => `${step.username}@${step.host}:${step.port}`).join(' ')
      );
    };
    return { ...app, route };
  }

  it('takes the first value, wildcards, includes and nested jump hosts, in any spelling', async () => {
    const app = await start(
      [
        '\uFEFF# Work',
        'Include conf.d/*.conf',
        'Host db db2 # both',
        '\thostname=%h.inner.test',
        '  PROXYJUMP gate,ssh://eve@[::1]:2200',
        '  Include only-db',
        '  Port 2022',
        'Host old',
        '  ProxyCommand ssh -W %h:%p gate',
        'Match host *.inner.test',
        '  User "inner user"',
        'Host * !db',
        '  User ann',
        '  Port 23',
      ].join('\r\n'),
    );
    app.home.write('.ssh/conf.d/a.conf', 'Host gate\n HostName gate.test\n ProxyJump bob@edge:24');
    app.home.write('.ssh/only-db', 'Host other\n Port 99');
    const gate = 'bob@edge:24 ann@gate.test:23';
    expect(await app.route('db')).toBe(`${gate} eve@::1:2200 inner user@db.inner.test:2022`);
    expect(await app.route('old', 'joe')).toBe(`${gate} joe@old:23`);
    expect(await app.route('other')).toBe('ann@other:23');
    expect(await app.attempt('ssh-config/hosts')).toEqual(['db', 'db2', 'gate', 'old', 'other']);
  });

  it('runs no command, and names what it cannot follow', async () => {
    const app = await start('');
    const trace = join(app.home.folder, 'ran');
    app.home.write(
      '.ssh/config',
      `Match exec "touch ${trace}"\n Port 1\nHost a\n ProxyCommand touch ${trace}\nHost b c\n ProxyJump c\nHost d\n Port many\nHost e\n Include config\nHost *\n User u`,
    );
    expect(await app.route('a')).toMatch(/a needs a ProxyCommand, which Docent does not run/);
    expect(await app.route('b')).toMatch(/lead in a circle/);
    expect(await app.route('d')).toMatch(/d has the port many/);
    expect(await app.route('e')).toMatch(/includes itself/);
    expect(await app.route('f')).toBe('u@f:22');
    expect(existsSync(trace)).toBe(false);
  });
});

async function startHost() {
  const app = await startLoginBackend();
  const host = await startSshServer(MARKER, [mongod.port]);
  onTestFinished(host.stop);
  const name = `[127.0.0.1]:${host.port}`;
  const know = (...lines: string[]) => app.home.write('.ssh/known_hosts', lines.join('\r\n'));
  const byPassword = { ssh: host.settings('password'), secrets: { sshPassword: MARKER } };
  return { ...app, host, name, know, byPassword, tryIt: () => app.test(mongod.uri, byPassword) };
}

describe('known_hosts', () => {
  const hashed = (name: string, salt = randomBytes(20)) =>
    `|1|${salt.toString('base64')}|${createHmac('sha1', salt).update(name).digest('base64')}`;

  it('trusts plain, hashed and wildcard entries, for their port only', async () => {
    const { host, name, know, tryIt } = await startHost();
    for (const names of [`other,${name}`, hashed(name), '[127.0.0.?]:*']) {
      know(
        '# A comment',
        'not a key',
        `${name} ssh-ed25519 broken`,
        `${names} ${host.publicKey()} note`,
      );
      expect(await tryIt()).toMatchObject(CONNECTED);
    }
    for (const names of [
      '127.0.0.1',
      hashed('127.0.0.1'),
      `*,!${name}`,
      `@cert-authority ${name}`,
      `#${name}`,
    ]) {
      know(`${names} ${host.publicKey()}`);
      expect(await tryIt()).toMatchObject({ code: 'host-key-unknown' });
    }
  });

  it('refuses a changed key, and a revoked one even if it was confirmed', async () => {
    const { host, name, know, tryIt, attempt } = await startHost();
    const path = know('', `${name} ${host.publicKey()}`);
    host.changeKey();
    const changed = await tryIt();
    expect(changed).toMatchObject({
      code: 'host-key-changed',
      hint: expect.stringContaining(`${path}, line 2`),
    });
    expect(changed.hostKey).toBeUndefined();
    know();
    await attempt('host-keys/trust', (await tryIt()).hostKey);
    know(`${name} ${host.publicKey()}`, `@revoked * ${host.publicKey()}`);
    expect(await tryIt()).toMatchObject({ code: 'host-key-revoked' });
    expect(host.logins).toEqual([]);
  });
});

describe('one-time codes', () => {
  async function start() {
    const app = await startHost();
    app.know(`${app.name} ${app.host.publicKey()}`);
    app.host.code = '424242';
    app.user.reply = () => ['424242'];
    return app;
  }

  it('asks after a password, a key or the agent, and waits longer than the time-out', async () => {
    const app = await start();
    vi.stubEnv('SSH_AUTH_SOCK', app.host.agentSocket);
    const secrets = { sshPassphrase: MARKER };
    for (const method of ['key', 'agent'])
      expect(await app.test(mongod.uri, { ssh: app.host.settings(method), secrets })).toMatchObject(
        CONNECTED,
      );
    app.user.reply = () => delay(2500, ['424242']);
    expect(await app.test(`${mongod.uri}?connectTimeoutMS=2000`, app.byPassword)).toMatchObject(
      CONNECTED,
    );
    expect(app.user.asked.map(({ fields }) => fields)).toEqual(
      Array(3).fill([{ label: 'Verification code', hidden: true }]),
    );
  });

  it('blames the code and not the password, and asks again only when told to', async () => {
    const app = await start();
    app.user.reply = () => ['1'];
    const connectionId = await app.save(mongod.uri, app.byPassword);
    const failure = await app.attempt('databases/list', { connectionId });
    expect(failure).toMatchObject({
      code: 'ssh-login-failed',
      hint: expect.stringMatching(/one-time code/),
    });
    expect(failure.secret).toBeUndefined();
    await app.attempt('databases/list', { connectionId });
    expect(app.user.asked).toHaveLength(1);
    app.user.reply = () => undefined;
    expect(await app.attempt('connections/open', { connectionId })).toMatchObject({
      code: 'login-cancelled',
    });
    await expect.poll(app.host.sessions).toBe(0);
  });

  it('asks for a new code after a drop, but not again for the passphrase', async () => {
    const app = await start();
    const { host, user } = app;
    app.home.write(
      '.ssh/config',
      `Host far\nHostName 127.0.0.1\nPort ${host.port}\nUser tunnel\nIdentityFile "${host.keyFile}"`,
    );
    const answers = ['wrong', MARKER, '424242', '424242'];
    user.reply = () => [answers.shift()];
    const connectionId = await app.save(mongod.uri, { ssh: configured('far') });
    expect(await app.exportParts(connectionId)).toContain('bolt');
    host.down();
    await host.up();
    await expect
      .poll(() => app.attempt('databases/list', { connectionId }), { timeout: 20_000 })
      .toContain('shop');
    expect(user.asked.map(({ fields }) => fields[0].label)).toEqual([
      'Key passphrase',
      'Key passphrase',
      'Verification code',
      'Verification code',
    ]);
    expect(JSON.stringify(app.received)).not.toMatch(new RegExp(`${MARKER}|424242`));
  });
});
