import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from '@playwright/test';
import { freePort } from '../../electron/local-mongod/runtimes/processes';
import { expectAccessible } from '../support/accessible';
import { launchApp } from '../support/app';
import { expectExportOfParts, openConnectionForm } from '../support/connection-form';
import { filesWithMarker, MARKER } from '../support/connections';
import { answerFileDialogs } from '../support/file-dialogs';
import { compassEntry, compassFile, sealForCompass } from '../support/foreign-connections';
import { type IdentityProvider, startIdentityProvider, visit } from '../support/identity-provider';
import type { TestMongod } from '../support/mongod';
import {
  awsConversation,
  oidcConversation,
  type SaslRelay,
  startSaslRelay,
} from '../support/sasl-relay';
import { startShop } from '../support/shop';
import { startSshServer } from '../support/ssh-server';
import { User } from '../support/user';

let mongod: TestMongod;
let provider: IdentityProvider;
let relay: SaslRelay;
let home: string;
let user: User;

test.beforeAll(async () => {
  [mongod, provider] = await Promise.all([startShop(), startIdentityProvider()]);
  relay = await startSaslRelay(mongod.port, {
    'MONGODB-AWS': awsConversation({ KEY: { secret: MARKER, token: MARKER } }),
    'MONGODB-OIDC': oidcConversation(provider),
  });
});

test.beforeEach(async () => {
  home = mkdtempSync(join(tmpdir(), 'docent-home-'));
  const env = {
    HOME: home,
    USERPROFILE: home,
    SSH_AUTH_SOCK: '',
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_CONFIG_FILE: join(home, 'config'),
    AWS_SHARED_CREDENTIALS_FILE: join(home, 'credentials'),
  };
  user = new User(await launchApp({ env }));
  await user.setWindowSize(1024, 680);
});

test.afterEach(async () => {
  await user.launched.close();
  expect(filesWithMarker(user.launched.userDataDir)).toEqual([]);
  rmSync(home, { recursive: true, force: true });
});

test.afterAll(async () => {
  relay?.stop();
  await Promise.all([provider?.stop(), mongod?.stop()]);
});

const dialogNamed = (name: string | RegExp) => user.page.getByRole('dialog', { name });

test('no code of these logins loads at launch', async () => {
  await expect(user.treeItem('Sample')).toBeVisible();
  const loaded = await user.launched.app.evaluate(() =>
    Object.keys(process.getBuiltinModule('module')._cache),
  );
  const code = loaded
    .filter((path) => /out.main/.test(path))
    .map((path) => readFileSync(path, 'utf8'))
    .join();
  expect(code.includes('MONGODB-OIDC')).toBe(true);
  const marks = [
    'mongodb-oidc-plugin',
    'AWS_SHARED_CREDENTIALS_FILE',
    'ssh-userauth',
    'robo3t.key',
  ];
  expect(marks.filter((mark) => code.includes(mark))).toEqual([]);
  expect(loaded.filter((path) => path.includes('kerberos'))).toEqual([]);
});

test('AWS IAM, by keys and by a profile', async () => {
  writeFileSync(
    join(home, 'credentials'),
    `[work]\naws_access_key_id=KEY\naws_secret_access_key=${MARKER}\naws_session_token=${MARKER}\n`,
  );
  const form = await openConnectionForm(user, `mongodb://${relay.address}`, 'Cloud', 'Login');
  await form.field('Method').selectOption('AWS IAM');
  await form.field('Credentials').selectOption('Access keys');
  await form.field('Access key ID').fill('KEY');
  await form.field('Secret access key').fill(MARKER);
  await form.field('Session token').fill(MARKER);
  await expect(user.textbox('Connection string')).toHaveValue(
    /KEY:\*{5}@.*AWS_SESSION_TOKEN:\*{5}$/,
  );
  await form.press('Test');
  await expect(form.dialog).toContainText('Connected to MongoDB');
  await expectAccessible(user);
  await form.field('Credentials').selectOption('A profile');
  await form.field('Profile').fill('work');
  await form.press('Save and connect');
  await expect(form.dialog).toBeHidden();
  await expectExportOfParts(user, 'Cloud');
});

test('OpenID Connect opens the browser once, for the window and for an export', async () => {
  await user.launched.app.evaluate(({ shell }) => {
    globalThis.opened = [];
    shell.openExternal = async (url) => void globalThis.opened.push(url);
  });
  const opened = () => user.launched.app.evaluate(() => globalThis.opened);
  const form = await openConnectionForm(user, `mongodb://${relay.address}`, 'Company', 'Login');
  await form.field('Method').selectOption('OpenID Connect');
  await form.field('Redirect address').fill(`http://127.0.0.1:${await freePort()}/redirect`);
  await form.press('Test');
  const waiting = dialogNamed('Waiting for your browser');
  await user.button('Cancel', waiting).click();
  await expect(form.dialog).toContainText('The login was cancelled.');
  await form.press('Save and connect');
  await expect(waiting).toContainText(provider.issuer);
  await expectAccessible(user);
  await visit((await opened())[1]);
  await expect(user.page.getByRole('dialog')).toHaveCount(0);
  await expectExportOfParts(user, 'Company');
  expect(await opened()).toHaveLength(2);
  expect(provider.browserLogins).toBe(1);
});

test('an SSH host from the config file, behind a jump host that wants a code', async () => {
  const inner = await startSshServer('', [mongod.port]);
  const gate = await startSshServer('', [inner.port]);
  gate.code = '424242';
  const hosts = Object.entries({ gate, inner });
  mkdirSync(join(home, '.ssh'));
  const sections = hosts.map(
    ([name, { port, keyFile }]) =>
      `Host ${name}\nHostName 127.0.0.1\nPort ${port}\nUser tunnel\nIdentityFile "${keyFile}"\n`,
  );
  writeFileSync(join(home, '.ssh', 'config'), `${sections.join('')}ProxyJump gate\n`);
  writeFileSync(
    join(home, '.ssh', 'known_hosts'),
    hosts.map(([, host]) => `[127.0.0.1]:${host.port} ${host.publicKey()}\n`).join(''),
  );
  try {
    const form = await openConnectionForm(user, mongod.uri, 'Far', 'SSH');
    await form.field('Connect through an SSH host').check();
    await form.field('Log in with').selectOption('SSH config');
    await form.field('SSH host').fill('inner');
    await expect(form.dialog).toContainText(`tunnel@${gate.address} → tunnel@${inner.address}`);
    await expectAccessible(user);
    await form.press('Save and connect');
    await expect(dialogNamed(/^SSH login/).getByLabel('Verification code')).toBeFocused();
    await user.page.keyboard.type('424242');
    await user.page.keyboard.press('Enter');
    await expect(user.treeItem('shop')).toBeVisible();
  } finally {
    inner.stop();
    gate.stop();
  }
});

test("Compass's encrypted export connects without a password being typed", async () => {
  const path = join(home, 'compass-connections.json');
  const entry = compassEntry('Moved', `mongodb://KEY@${relay.address}/?authMechanism=MONGODB-AWS`);
  const connectionSecrets = sealForCompass({ password: MARKER, awsSessionToken: MARKER }, 'open');
  writeFileSync(
    path,
    compassFile({ ...entry, connectionSecrets }, compassEntry('Odd', 'mongodb://a.test/?madeUp=1')),
  );
  await answerFileDialogs(user.launched.app, path);
  await user.treeItem('Sample').click({ button: 'right' });
  await user.choose('Import connections…');
  await dialogNamed('Import from Compass').getByLabel('Passphrase').fill('open');
  await user.page.keyboard.press('Enter');
  await expect(
    user.page.getByText('Odd was left out: The driver does not know madeUp.'),
  ).toBeVisible();
  await user.treeItem('Moved').click();
  await expect(user.treeItem('shop')).toBeVisible();
});
