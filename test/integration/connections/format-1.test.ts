import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { startTestBackend } from '../../support/backend';
import { MARKER, testKeyring } from '../../support/connections';
import { ROOT_USER, startMongod } from '../../support/mongod';
import { startSshServer } from '../../support/ssh-server';

it('opens a connection of format 1 with its tunnel, host key and secrets, and keeps it whole', async () => {
  const mongod = await startMongod({ auth: true });
  onTestFinished(mongod.stop);
  const host = await startSshServer(MARKER, [mongod.port]);
  onTestFinished(host.stop);
  const keyring = testKeyring();
  // Format 1 kept all mechanism properties as one secret.
  const secrets = {
    password: ROOT_USER.password,
    authMechanismProperties: 'SERVICE_NAME:a,OTHER:b',
    sshPassword: MARKER,
  };
  const stored = {
    id: 'old',
    profile: { name: 'Old', color: 'red', production: true, readOnly: false, keepsUndo: true },
    uri: `mongodb://root@127.0.0.1:${mongod.port}`,
    ssh: host.settings('password'),
    secretNames: Object.keys(secrets),
    sealedSecrets: keyring.seal(JSON.stringify(secrets)),
  };
  const directory = mkdtempSync(join(tmpdir(), 'docent-format-'));
  const write = (name: string, entry: object) =>
    writeFileSync(join(directory, name), JSON.stringify({ formatVersion: 1, data: [entry] }));
  write('connections.json', stored);
  write('host-keys.json', {
    address: host.address,
    algorithm: 'ssh-ed25519',
    fingerprint: host.fingerprint(),
  });

  const backend = await startTestBackend({ directory, desktop: { keyring } });
  onTestFinished(backend.stop);
  expect(await backend.call('databases/list', { connectionId: 'old' })).toContain('admin');
  await backend.connect(mongod.uri);
  expect(JSON.parse(readFileSync(join(directory, 'connections.json'), 'utf8'))).toMatchObject({
    formatVersion: 2,
    data: [stored, {}],
  });
});
