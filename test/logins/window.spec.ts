import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from '@playwright/test';
import { MongoClient } from 'mongodb';
import { launchApp } from '../support/app';
import { expectExportOfParts, openConnectionForm } from '../support/connection-form';
import { filesWithMarker, MARKER } from '../support/connections';
import { startMongod } from '../support/mongod';
import { startShop } from '../support/shop';
import { User } from '../support/user';
import { startDaemon } from './support/daemon';
import { PRINCIPAL, startRealm } from './support/realm';

const cleanUps: (() => unknown)[] = [];

test.afterEach(async () => {
  for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
});

async function launch(options: Parameters<typeof launchApp>[0]) {
  const user = new User(await launchApp(options));
  cleanUps.push(user.launched.close);
  return user;
}

test('Kerberos works in Electron and in its utility process', async () => {
  const mongod = await startShop();
  const realm = await startRealm(mongod.port);
  cleanUps.push(mongod.stop, realm.stop);
  const user = await launch({ env: realm.variables });
  const form = await openConnectionForm(
    user,
    `mongodb://${realm.relay.address}`,
    'Domain',
    'Login',
  );
  await form.field('Method').selectOption('Kerberos');
  await form.field('Principal').fill(PRINCIPAL);
  await form.field('Service name').fill('orders');
  await form.field('Service host').fill('db.docent.test');
  await form.press('Test');
  await expect(form.dialog).toContainText('you have no valid Kerberos ticket');
  realm.logIn();
  await form.press('Save and connect');
  await expect(form.dialog).toBeHidden();
  await expectExportOfParts(user, 'Domain');
  expect(new Set(realm.relay.users)).toEqual(new Set([PRINCIPAL]));
});

/** A real gnome-keyring, with a home folder and a session bus of its own. */
async function startKeyring() {
  const home = mkdtempSync(join(tmpdir(), 'docent-keyring-'));
  cleanUps.push(() => rmSync(home, { recursive: true, force: true }));
  const variables = {
    HOME: home,
    XDG_DATA_HOME: home,
    XDG_RUNTIME_DIR: home,
    XDG_CURRENT_DESKTOP: 'GNOME',
    DBUS_SESSION_BUS_ADDRESS: `unix:path=${join(home, 'bus')}`,
  };
  const env = { PATH: process.env.PATH, ...variables };
  const address = `--address=${variables.DBUS_SESSION_BUS_ADDRESS}`;
  const bus = await startDaemon(
    'dbus-daemon',
    ['--session', '--nofork', '--print-address', address],
    /unix:/,
    { env },
  );
  cleanUps.push(bus.stop);
  const keyring = await startDaemon(
    'gnome-keyring-daemon',
    ['--foreground', '--unlock', '--components=secrets'],
    /^/,
    { env, input: 'login' },
  );
  cleanUps.push(keyring.stop);
  // It prints nothing when it is ready.
  const names = [
    '--print-reply',
    '--dest=org.freedesktop.DBus',
    '/',
    'org.freedesktop.DBus.ListNames',
  ];
  await expect
    .poll(() => `${execFileSync('dbus-send', names, { env })}`)
    .toContain('org.freedesktop.secrets');
  return variables;
}

test('gnome-keyring keeps a password across a restart, and another keyring cannot open it', async () => {
  const mongod = await startMongod({ auth: true });
  cleanUps.push(mongod.stop);
  const root = await MongoClient.connect(mongod.uri);
  await root.db('shop').collection('parts').insertOne({ name: 'bolt' });
  await root.db('admin').command({ createUser: 'ann', pwd: MARKER, roles: ['readAnyDatabase'] });
  await root.close();

  const env = await startKeyring();
  let user = await launch({ env });
  const { userDataDir } = user.launched;
  const form = await openConnectionForm(
    user,
    `mongodb://ann:${MARKER}@127.0.0.1:${mongod.port}`,
    'Kept',
    'Login',
  );
  await expect(form.dialog).toContainText('Passwords go to the system keyring');
  await form.press('Save and connect');
  await expect(form.dialog).toBeHidden();
  await user.launched.close();
  const [{ sealedSecrets }] = JSON.parse(
    readFileSync(join(userDataDir, 'connections.json'), 'utf8'),
  ).data;
  // Chromium marks what it encrypted with its published key as v10.
  expect(atob(sealedSecrets)).toMatch(/^v11/);
  expect(filesWithMarker(userDataDir)).toEqual([]);

  const connect = async () => {
    await user.treeItem('Kept').click({ button: 'right' });
    await user.choose('Connect');
  };
  user = await launch({ env, userDataDir });
  await connect();
  await expect(user.treeItem('shop')).toBeVisible();
  await user.launched.close();

  user = await launch({ env: await startKeyring(), userDataDir });
  await connect();
  await user.page.getByLabel('Password', { exact: true }).fill(MARKER);
  await user.page.keyboard.press('Enter');
  await expect(user.treeItem('shop')).toBeVisible();
});
