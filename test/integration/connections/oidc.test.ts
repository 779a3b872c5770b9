import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { freePort } from '../../../electron/local-mongod/runtimes/processes';
import { bson } from '../../support/backend';
import { replaceResolver } from '../../support/connections';
import { startIdentityProvider, visit } from '../../support/identity-provider';
import { startLoginBackend } from '../../support/logins';
import type { TestMongod } from '../../support/mongod';
import { oidcConversation, startSaslRelay } from '../../support/sasl-relay';
import { CONNECTED, startShop } from '../../support/shop';

let mongod: TestMongod;

beforeAll(async () => {
  mongod = await startShop();
});

afterAll(() => mongod?.stop());

async function start() {
  const provider = await startIdentityProvider();
  const relay = await startSaslRelay(mongod.port, { 'MONGODB-OIDC': oidcConversation(provider) });
  const browser = { opened: 0, open: visit };
  const app = await startLoginBackend({
    async openBrowser(url) {
      browser.opened++;
      void browser.open(url);
    },
  });
  onTestFinished(async () => {
    relay.stop();
    await provider.stop();
  });
  const redirectPort = await freePort();
  const uri = `mongodb://${relay.address}/?authMechanism=MONGODB-OIDC&authMechanismProperties=OIDC_REDIRECT_URI:http://127.0.0.1:${redirectPort}/redirect`;
  const find = (connectionId: string) =>
    app.attempt('cursors/find', {
      connectionId,
      database: 'shop',
      collection: 'parts',
      cursorId: 'c',
      query: { filter: bson('{}') },
    });
  return { ...app, provider, relay, browser, uri, redirectPort, find };
}

it('opens the browser once for browsing, a transfer and renewed tokens, and shows no token', async () => {
  const app = await start();
  const { provider, relay } = app;
  const id = await app.save(app.uri);
  expect(await app.find(id)).toHaveProperty('documents');
  relay.users.length = 0;
  expect(await app.exportParts(id)).toContain('bolt');
  expect(relay.users).toContain('ann');

  // First while browsing, and then in the middle of a transfer.
  const expire = () => {
    relay.expiry = { at: 'find', also: provider.expireTokens };
  };
  expire();
  expect(await app.find(id)).toHaveProperty('documents');
  expire();
  expect(await app.exportParts(id)).toContain('bolt');
  expect(provider.tokens.size).toBe(3);
  expect(provider.browserLogins).toBe(1);

  expect(await app.attempt('logins/questions')).toEqual([]);
  const shown = JSON.stringify([app.received, await app.exportedConnections()]);
  for (const token of provider.tokens) expect(shown).not.toContain(token.split('.')[2]);

  await app.attempt('connections/close', { connectionId: id });
  await app.find(id);
  expect(provider.browserLogins).toBe(2);
});

it('waits for a user who is slower than the time-outs, and can send the ID token', async () => {
  const app = await start();
  app.browser.open = (url) => delay(2500).then(() => visit(url));
  const uri = `${app.uri},OIDC_ID_TOKEN:true&connectTimeoutMS=2000&serverSelectionTimeoutMS=2000`;
  expect(await app.test(uri)).toMatchObject(CONNECTED);
  expect(app.relay.users).toContain('ann by ID token');
});

it('stops on Cancel, frees its port, and opens the browser again only when asked', async () => {
  const app = await start();
  app.browser.open = async () => undefined;
  app.user.reply = () => undefined;
  const id = await app.save(app.uri);
  expect(await app.find(id)).toMatchObject({ code: 'login-cancelled' });
  expect(await app.find(id)).toMatchObject({ code: 'login-cancelled' });
  expect(app.browser.opened).toBe(1);
  app.browser.open = visit;
  app.user.reply = () => 'wait';
  expect(await app.attempt('connections/open', { connectionId: id })).toMatchObject(CONNECTED);
});

it('withdraws its notice when the attempt is stopped', async () => {
  const app = await start();
  const controller = new AbortController();
  app.browser.open = async () => controller.abort();
  const stopped = await app.attempt(
    'connections/test',
    { uri: app.uri },
    { signal: controller.signal },
  );
  expect(stopped).toMatchObject({ code: 'cancelled' });
  await expect.poll(() => app.attempt('logins/questions')).toEqual([]);
});

it('asks before an unfamiliar server gets a token', async () => {
  const app = await start();
  onTestFinished(replaceResolver(['db.corp.test']));
  const uri = app.uri.replace('127.0.0.1', 'db.corp.test');
  app.user.reply = () => undefined;
  expect(await app.test(uri)).toMatchObject({ code: 'login-cancelled' });
  expect(app.user.asked[0].message).toContain(`asks you to log in at ${app.provider.issuer}`);
  expect(app.browser.opened).toBe(0);
  app.user.reply = ({ action }) => (action ? [] : 'wait');
  expect(await app.exportParts(await app.save(uri))).toContain('bolt');
  expect(app.user.asked.filter(({ action }) => action)).toHaveLength(2);
});

it('tells a refused token, a refusing provider, a taken port and an absent provider apart', async () => {
  const app = await start();
  app.provider.oldestValid = Number.POSITIVE_INFINITY;
  expect((await app.test(app.uri)).message).toMatch(/did not accept the identity provider's token/);
  app.provider.denies = true;
  expect((await app.test(app.uri)).message).toMatch(/did not log you in: .*access_denied/);
  const other = createServer().listen(app.redirectPort, '127.0.0.1');
  await once(other, 'listening');
  expect((await app.test(app.uri)).message).toMatch(/the port of .* is in use/);
  await once(other.close(), 'close');
  app.provider.issuer = `http://127.0.0.1:${await freePort()}`;
  expect((await app.test(app.uri)).message).toMatch(/provider .* cannot be reached/);
});

it("saves neither a machine's identity nor a redirect address that is not on this computer", async () => {
  const app = await start();
  await expect(app.save(`${app.uri},ENVIRONMENT:test`)).rejects.toMatchObject({
    code: 'login-unsupported',
  });
  await expect(app.save(app.uri.replace('http://127.0.0.1', 'http://other.test'))).rejects.toThrow(
    /on this computer/,
  );
});
