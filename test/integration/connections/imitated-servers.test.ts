import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { startLoginBackend } from '../../support/logins';
import { ROOT_USER, startMongod, type TestMongod } from '../../support/mongod';
import { isHandshake, type RelayHooks, refusal, startWireRelay } from '../../support/wire-relay';

let mongod: TestMongod;

beforeAll(async () => {
  mongod = await startMongod({ auth: true });
});

afterAll(() => mongod?.stop());

async function start(hooks: RelayHooks) {
  const relay = await startWireRelay(mongod.port, hooks);
  onTestFinished(relay.stop);
  const address = `127.0.0.1:${relay.port}`;
  const uri = (password = ROOT_USER.password) => `mongodb://root:${password}@${address}`;
  return { ...(await startLoginBackend()), address, uri };
}

it.each([
  [8, '4.2'],
  [7, '4.0'],
  [6, '3.6'],
  [2, '3.2 or older'],
])('calls a server of wire version %i too old', async (maxWireVersion, version) => {
  const app = await start({
    onReply: (command, reply) =>
      isHandshake(command) ? { ...reply(), maxWireVersion } : undefined,
  });
  for (const options of ['', '/?directConnection=true']) {
    expect(await app.test(app.uri() + options)).toMatchObject({
      code: 'server-too-old',
      message: `${app.address} is too old: it answers as MongoDB ${version}.`,
      hint: expect.stringContaining('The oldest version that works is 4.4.'),
    });
  }
});

it.each([
  'bad auth : Authentication failed.',
  'bad auth : authentication failed',
  'Authentication failed.',
])("asks for the password again after Atlas's code 8000, %s", async (errmsg) => {
  let refusals = 0;
  const app = await start({
    onReply({ name }, reply) {
      if (!name.startsWith('sasl') || Number(reply().ok)) return undefined;
      refusals++;
      return { ok: 0, code: 8000, codeName: 'AtlasError', errmsg };
    },
  });
  const connectionId = await app.save(app.uri('wrong'));
  const prompt = { code: 'login-failed', secret: 'password' };
  expect(await app.attempt('connections/open', { connectionId })).toMatchObject(prompt);
  expect(await app.attempt('databases/list', { connectionId })).toMatchObject(prompt);
  expect(refusals).toBe(1);
  const secrets = { password: ROOT_USER.password };
  expect(await app.attempt('connections/open', { connectionId, secrets })).toHaveProperty(
    'version',
  );
});

it('answers a missing right under code 8000 as under code 13', async () => {
  const outcomes = [];
  for (const code of [13, 8000]) {
    const app = await start({
      onCommand: ({ name }) =>
        /^(listDatabases|connectionStatus)$/.test(name)
          ? refusal(code, `user is not allowed to do action [${name}] on [admin.]`)
          : undefined,
    });
    outcomes.push(await app.test(app.uri()));
  }
  expect(outcomes[0].code).toBe('rights-failed');
  expect(outcomes[1]).toEqual(outcomes[0]);
});
