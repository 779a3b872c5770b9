import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { filesWithMarker, MARKER, testKeyring } from '../../support/connections';
import { startLoginBackend } from '../../support/logins';
import type { TestMongod } from '../../support/mongod';
import { awsConversation, type SaslRelay, startSaslRelay } from '../../support/sasl-relay';
import { CONNECTED, startShop } from '../../support/shop';

const SECRET = `${MARKER}/se+cret`;
const TOKEN = `${MARKER}+to/ken==`;
const KEYS = {
  LONGTERM: { secret: SECRET },
  TEMPORARY: { secret: SECRET, token: TOKEN },
  ROLE: { secret: SECRET, token: TOKEN },
};

let mongod: TestMongod;
let relay: SaslRelay;

beforeAll(async () => {
  mongod = await startShop();
  relay = await startSaslRelay(mongod.port, { 'MONGODB-AWS': awsConversation(KEYS) });
});

afterAll(async () => {
  relay?.stop();
  await mongod?.stop();
});

/** AWS's token service on loopback. It wants the one-time code 123456. */
async function startTokenService() {
  const requests: URLSearchParams[] = [];
  const server = createServer(async (request, response) => {
    const form = new URLSearchParams(await text(request));
    requests.push(form);
    if (form.get('TokenCode') !== '123456') {
      const error = '<Code>AccessDenied</Code><Message>The code is wrong.</Message>';
      return response.writeHead(403).end(`<ErrorResponse><Error>${error}</Error></ErrorResponse>`);
    }
    const credentials = `<AccessKeyId>ROLE</AccessKeyId><SecretAccessKey>${SECRET}</SecretAccessKey><SessionToken>${TOKEN}</SessionToken><Expiration>${new Date(Date.now() + 3_600_000).toISOString()}</Expiration>`;
    response.end(
      `<AssumeRoleResponse><AssumeRoleResult><Credentials>${credentials}</Credentials></AssumeRoleResult></AssumeRoleResponse>`,
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { requests, url: `http://127.0.0.1:${server.address().port}` };
}

/** Nothing here may reach AWS or a metadata address, whatever this machine's settings are. */
async function start() {
  const app = await startLoginBackend({ keyring: testKeyring() });
  const service = await startTokenService();
  for (const name of Object.keys(process.env))
    if (name.startsWith('AWS_')) vi.stubEnv(name, undefined);
  vi.stubEnv('AWS_EC2_METADATA_DISABLED', 'true')
    .stubEnv('AWS_ENDPOINT_URL', service.url)
    .stubEnv('AWS_ENDPOINT_URL_STS', service.url)
    .stubEnv('AWS_CONFIG_FILE', join(app.home.folder, 'config'))
    .stubEnv('AWS_SHARED_CREDENTIALS_FILE', join(app.home.folder, 'credentials'));
  relay.users.length = 0;
  return { ...app, service };
}

const uri = (login = '', properties = '') =>
  `mongodb://${login}${relay.address}/shop?authMechanism=MONGODB-AWS${properties && `&authMechanismProperties=${properties}`}`;

const keysFor = (profile: string) =>
  `[${profile}]\naws_access_key_id=LONGTERM\naws_secret_access_key=${SECRET}\n`;

it('logs in by keys with a session token, exports with them, and shows them to nobody', async () => {
  const app = await start();
  const id = await app.save(
    uri(
      `TEMPORARY:${encodeURIComponent(SECRET)}@`,
      `AWS_SESSION_TOKEN:${encodeURIComponent(TOKEN)}`,
    ),
  );
  expect(await app.attempt('connections/open', { connectionId: id })).toMatchObject(CONNECTED);
  relay.users.length = 0;
  expect(await app.exportParts(id)).toContain('bolt');
  expect(relay.users).toContain('TEMPORARY');
  const listed = await app.listed();
  expect(listed).toMatchObject([
    { uri: uri('TEMPORARY@'), secretNames: ['password', 'awsSessionToken'] },
  ]);
  expect(JSON.stringify([listed, app.received, await app.exportedConnections()])).not.toContain(
    MARKER,
  );
  expect(filesWithMarker(app.backend.directory)).toEqual([]);
});

it('asks for the secret key when it is missing or refused', async () => {
  const app = await start();
  expect(await app.test(uri('LONGTERM@'))).toMatchObject({ message: 'Secret access key needed.' });
  expect(await app.test(uri('LONGTERM:wrong@'))).toMatchObject({
    message: 'Login failed: the server refused the AWS keys of LONGTERM.',
    secret: 'password',
  });
  const secrets = { password: SECRET };
  expect(await app.test(uri('LONGTERM@'), { secrets })).toMatchObject(CONNECTED);
});

it('follows the default chain, and says when it ends in nothing', async () => {
  const app = await start();
  expect((await app.test(uri())).message).toMatch(/no AWS credentials were found/);
  app.home.write('credentials', keysFor('default'));
  expect(await app.test(uri())).toMatchObject(CONNECTED);
  expect(relay.users.at(-1)).toBe('LONGTERM');
  vi.stubEnv('AWS_ACCESS_KEY_ID', 'TEMPORARY')
    .stubEnv('AWS_SECRET_ACCESS_KEY', SECRET)
    .stubEnv('AWS_SESSION_TOKEN', TOKEN);
  expect(await app.exportParts(await app.save(uri()))).toContain('bolt');
  expect(relay.users.at(-1)).toBe('TEMPORARY');
});

it('uses the named profile and never another identity in its place', async () => {
  const app = await start();
  app.home.write('credentials', keysFor('default') + keysFor('work'));
  vi.stubEnv('AWS_ACCESS_KEY_ID', 'TEMPORARY').stubEnv('AWS_SECRET_ACCESS_KEY', SECRET);
  expect((await app.test(uri('', 'AWS_PROFILE:wrok'))).message).toMatch(/wrok does not exist/);
  expect(await app.test(uri('', 'AWS_PROFILE:work'))).toMatchObject(CONNECTED);
  expect(new Set(relay.users)).toEqual(new Set(['LONGTERM']));
});

it("asks once for the code of a role's profile, also when a transfer follows", async () => {
  const app = await start();
  app.home.write('credentials', keysFor('base'));
  app.home.write(
    'config',
    '[profile admin]\nrole_arn=arn:aws:iam::1:role/db\nsource_profile=base\nmfa_serial=arn:aws:iam::1:mfa/ann\nregion=us-east-1\n',
  );
  const admin = uri('', 'AWS_PROFILE:admin');
  app.user.reply = () => undefined;
  expect(await app.test(admin)).toMatchObject({ code: 'login-cancelled' });
  app.user.reply = () => ['000000'];
  expect((await app.test(admin)).message).toMatch(/gave no credentials: The code is wrong/);
  app.user.reply = () => ['123456'];
  expect(await app.exportParts(await app.save(admin))).toContain('bolt');
  expect(app.user.asked).toHaveLength(3);
  expect(app.service.requests).toHaveLength(2);
  expect(new Set(relay.users)).toEqual(new Set(['ROLE']));
});

it('does not repeat what a failing credential process printed', async () => {
  const app = await start();
  const script = app.home.write('fail.js', `console.error('${MARKER}'); process.exit(1);`);
  app.home.write(
    'config',
    `[profile tool]\ncredential_process="${process.execPath}" "${script}"\n`,
  );
  const failure = await app.test(uri('', 'AWS_PROFILE:tool'));
  expect(failure.message).toBe('Login failed: the AWS profile tool gave no credentials.');
  expect(JSON.stringify(failure)).not.toContain(MARKER);
});
