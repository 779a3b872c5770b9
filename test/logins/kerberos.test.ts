import { afterAll, beforeAll, expect, it } from 'vitest';
import { startLoginBackend } from '../support/logins';
import type { TestMongod } from '../support/mongod';
import { CONNECTED, startShop } from '../support/shop';
import { PRINCIPAL, type Realm, startRealm } from './support/realm';

let mongod: TestMongod;
let realm: Realm;

beforeAll(async () => {
  mongod = await startShop();
  realm = await startRealm(mongod.port);
  Object.assign(process.env, realm.variables);
});

afterAll(() => Promise.all([realm?.stop(), mongod?.stop()]));

const uri = (properties = '', principal = PRINCIPAL) =>
  `mongodb://${encodeURIComponent(principal)}@${realm.relay.address}/?authMechanism=GSSAPI${properties && `&authMechanismProperties=${properties}`}`;

it('logs in with the ticket of kinit, for the usual service and for a named one', async () => {
  const app = await startLoginBackend();
  realm.logIn();
  expect(await app.test(uri())).toMatchObject(CONNECTED);
  const named = uri('SERVICE_NAME:orders,SERVICE_HOST:db.docent.test');
  expect(await app.exportParts(await app.save(named))).toContain('bolt');
  expect(await app.listed()).toMatchObject([{ uri: named, secretNames: [] }]);
  expect(new Set(realm.relay.users)).toEqual(new Set([PRINCIPAL]));
});

it('tells no ticket, an unknown service, another principal and a silent KDC apart', async () => {
  const app = await startLoginBackend();
  realm.logOut();
  expect(await app.test(uri())).toMatchObject({
    message: 'Login failed: you have no valid Kerberos ticket.',
    hint: expect.stringContaining(`kinit ${PRINCIPAL}`),
  });
  realm.logIn();
  expect((await app.test(uri('SERVICE_NAME:other'))).message).toMatch(
    /does not know the service other\/127.0.0.1/,
  );
  expect((await app.test(uri('', 'bob@DOCENT.TEST'))).message).toMatch(
    /did not accept your Kerberos ticket for bob/,
  );
  realm.logIn();
  await realm.stopKdc();
  expect((await app.test(uri())).message).toMatch(/the Kerberos server cannot be reached/);
});
