import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from '@playwright/test';
import { MongoClient } from 'mongodb';
import { freePort } from '../../electron/local-mongod/runtimes/processes';
import { expectAccessible } from '../support/accessible';
import { launchApp } from '../support/app';
import { type Certificates, makeCertificates } from '../support/certificates';
import { AWKWARD_PASSWORD, filesWithMarker, MARKER } from '../support/connections';
import { answerFileDialogs } from '../support/file-dialogs';
import { startMongod, type TestMongod } from '../support/mongod';
import { startRetrylessRelay } from '../support/relay';
import { startSshServer, type TestSshServer } from '../support/ssh-server';
import { User } from '../support/user';

let guarded: TestMongod;
let secure: TestMongod;
let certificates: Certificates;
let host: TestSshServer;
let root: MongoClient;
let address: string;
let user: User;

test.beforeAll(async () => {
  certificates = makeCertificates(MARKER);
  [guarded, secure] = await Promise.all([
    startMongod({ auth: true, replicaSet: true }),
    startMongod({ args: certificates.serverArgs }),
  ]);
  host = await startSshServer(MARKER, [secure.port]);
  address = `127.0.0.1:${guarded.port}`;
  root = await MongoClient.connect(guarded.uri);
  await root.db('shop').collection('parts').insertOne({ _id: 1, name: 'bolt' });
  const roles = [{ role: 'readWrite', db: 'shop' }];
  await root.db('admin').command({ createUser: 'ann', pwd: AWKWARD_PASSWORD, roles });
  await root.db('admin').command({ createUser: 'bob', pwd: MARKER, roles });
  const far = await MongoClient.connect(
    `mongodb://localhost:${secure.port}`,
    certificates.clientOptions,
  );
  await far.db('far').collection('stars').insertOne({ name: 'Vega' });
  await far.close();
});

test.afterAll(async () => {
  await user?.launched.close();
  host?.stop();
  await root?.close();
  await Promise.all([guarded?.stop(), secure?.stop()]);
  certificates?.remove();
});

async function launch(options: Parameters<typeof launchApp>[0] = {}) {
  await user?.launched.close();
  user = new User(await launchApp(options));
}

const field = (label: string) => user.dialog.getByLabel(label, { exact: true });
const showPage = (name: string) => user.dialog.getByRole('tab', { name }).click();
const press = (name: string | RegExp) => user.button(name, user.dialog).click();
const uri = () => user.textbox('Connection string');

async function newConnection(text?: string) {
  await user.button('New connection').click();
  await expect(uri()).toBeFocused();
  if (text) await user.paste(text);
}

async function menuOf(name: string, item: string) {
  await user.treeItem(name).click({ button: 'right' });
  await user.choose(item);
}

async function expectAccessibleInBothThemes() {
  for (const theme of ['dark', 'light'] as const) {
    await user.setSystemTheme(theme);
    await expectAccessible(user);
  }
}

test.describe
  .serial('the dialog', () => {
    test.beforeAll(async () => {
      await launch();
      await user.setWindowSize(1024, 680);
    });

    test('the form and the string follow each other', async () => {
      await newConnection('mongodb://ann:pw@a:1,b:2/shop?replicaSet=rs&w=majority&maxPoolSize=5');
      await expectAccessible(user);
      await field('Name').click();
      await expect(uri()).toHaveValue(/ann:\*{5}@a:1/);
      await expect(field('Name')).toBeFocused();
      await showPage('Server');
      await expect(field('Hosts')).toHaveValue('a:1,b:2');
      await expect(field('Replica set')).toHaveValue('rs');
      await field('Replica set').fill('');
      await field('SRV').check();
      await expectAccessible(user);
      await showPage('Login');
      await expect(field('Password')).toHaveValue('pw');
      await field('Method').selectOption('LDAP (PLAIN)');
      await expectAccessible(user);
      await showPage('Options');
      await expect(field('Write concern')).toHaveValue('majority');
      await field('Read preference').selectOption('Nearest');
      await field('Connect timeout (ms)').fill('500');
      await expectAccessible(user);
      await expect(uri()).toHaveValue(
        'mongodb+srv://ann:*****@a/shop?w=majority&maxPoolSize=5&authMechanism=PLAIN&authSource=$external&readPreference=nearest&connectTimeoutMS=500',
      );
      await press('Cancel');
    });

    test('an unescaped password is repaired in the string, and needs no repair in the form', async () => {
      await newConnection(`mongodb://ann:${AWKWARD_PASSWORD}@${address}`);
      await expect(user.button('Save and connect')).toBeDisabled();
      await expectAccessible(user);
      await press('Repair');
      await press('Test');
      await expect(user.dialog).toContainText(/Connected to MongoDB [\d.]+, replica set/);

      await uri().fill(`mongodb://${address}/shop`);
      await press('Test');
      await expect(user.dialog.getByRole('alert')).toContainText('Login needed');
      await field('User').fill('ann');
      await field('Password').fill(AWKWARD_PASSWORD);
      await showPage('General');
      await field('Name').fill('Live');
      await field('Red').check();
      await field('Production').check();
      await press('Save and connect');
      await expect(user.dialog.getByRole('alert')).toContainText('Login failed');
      await expectAccessibleInBothThemes();
      await press('Look in admin');
      await expect(user.notifications).toContainText('The password was not stored.');
      await expect(user.treeItem('Live')).toHaveCount(1);
    });

    test('every tab carries the colour and the marks, and a duplicate has its own', async () => {
      await user.openCollection('parts');
      await menuOf('Live', 'Duplicate…');
      await expect(field('Name')).toHaveValue('Live copy');
      await field('Green').check();
      await field('Production').uncheck();
      await field('Read-only').check();
      await press('Save and connect');
      await user.treeItem('shop').nth(1).click();
      await user.treeItem('parts').nth(1).click();
      const tabs = user.page.getByRole('tablist', { name: 'Open collections' }).getByRole('tab');
      await expect(tabs).toHaveText(['partsLivePROD', 'partsLive copyRO']);
      await expect(tabs.first()).toHaveCSS('border-top-color', 'rgb(214, 51, 60)');
      await expect(tabs.last()).toHaveCSS('border-top-color', 'rgb(28, 145, 80)');
      await tabs.first().click();
    });

    test('a save works on a server that refuses retryable writes', async () => {
      const relay = await startRetrylessRelay(guarded.port);
      await newConnection(`mongodb://bob:${MARKER}@${relay.address}/?directConnection=true`);
      await press('Save and connect');
      await user.treeItem('shop').nth(2).click();
      await user.treeItem('parts').nth(2).click();
      await (await user.cell(0, 'name')).click();
      await user.editDocument();
      await user.replaceInEditor('bolt', 'nut');
      await user.save();
      expect(await root.db('shop').collection('parts').findOne()).toEqual({ _id: 1, name: 'nut' });
      await menuOf(relay.address, 'Remove connection…');
      await press('Remove');
      relay.stop();
    });

    test('a tab shows the rows of the server that its connection now names', async () => {
      const other = await startMongod();
      const client = await MongoClient.connect(other.uri);
      await client.db('shop').collection('parts').insertOne({ _id: 1, name: 'washer' });
      await client.close();
      await user.page.getByRole('tab', { name: 'parts Live PROD' }).click();
      await expect(user.grid).toContainText(/bolt|nut/);
      await menuOf('Live', 'Edit connection…');
      await uri().fill(`mongodb://127.0.0.1:${await freePort()}`);
      await press('Save and connect');
      await expect(user.dialog).toContainText('nothing listens');
      await uri().fill(other.uri);
      await press('Save and connect');
      await expect(user.grid).toContainText('washer');
      await menuOf('Live', 'Disconnect');
      await other.stop();
    });

    test('connections are exported and imported through the file dialogs', async () => {
      const folder = mkdtempSync(join(tmpdir(), 'docent-shared-'));
      await answerFileDialogs(user.launched.app, join(folder, 'shared.json'));
      await menuOf('Live', 'Export connections…');
      await expect(user.notifications).toContainText('Exported 2 connections.');
      expect(readFileSync(join(folder, 'shared.json'), 'utf8')).not.toMatch(/x(#|%23)y/);
      await menuOf('Live copy', 'Remove connection…');
      await press('Remove');
      await menuOf('Live', 'Import connections…');
      await expect(user.notifications).toContainText('Imported 1 connection.');
      rmSync(folder, { recursive: true });
      await user.treeItem('Live copy').click();
      await field('Password').fill('wrong');
      await press('Connect');
      await expect(user.dialog).toContainText('Login failed');
      await expectAccessibleInBothThemes();
      await field('Password').fill(AWKWARD_PASSWORD);
      await user.page.keyboard.press('Enter');
      await expect(user.treeItem('shop')).toHaveCount(1);
    });

    test('a new connection is scrolled into view, with its databases', async () => {
      await user.page.evaluate(async () => {
        const ask = async (name, input) => (await window.docent.request(1e6, name, input)).value;
        const { id } = (await ask('app/start')).connections.find(({ name }) => name === 'Live');
        for (let made = 0; made < 30; made++)
          await ask('connections/duplicate', { connectionId: id });
      });
      await user.page.getByRole('searchbox', { name: 'Search collections' }).fill('parts');
      await newConnection(`mongodb://bob:${MARKER}@${address}`);
      await field('Name').fill('Zulu');
      await press('Save and connect');
      await expect(user.treeItem('Zulu')).toBeInViewport();
      await expect(user.treeItem('shop')).toBeInViewport();
    });
  });

/** Gives all that the app has sent to the page or printed from now on. */
async function watchOutput({ keyring }: { keyring: boolean }) {
  const { app, page } = user.launched;
  let printed = '';
  for (const stream of [app.process().stdout, app.process().stderr]) {
    stream.on('data', (chunk) => (printed += chunk));
  }
  page.on('console', (message) => (printed += message.text()));
  await user.button('New connection').waitFor();
  await app.evaluate(({ BrowserWindow, ipcMain, safeStorage }, standIn) => {
    const sent = [];
    Object.assign(globalThis, { sent });
    const { webContents } = BrowserWindow.getAllWindows()[0];
    const send = webContents.send.bind(webContents);
    webContents.send = (...message) => sent.push(message) && send(...message);
    const handle = ipcMain._invokeHandlers.get('docent:request');
    ipcMain.removeHandler('docent:request');
    ipcMain.handle('docent:request', async (...request) => {
      const reply = await handle(...request);
      return sent.push(reply) && reply;
    });
    // The test decides whether there is a keyring, and never touches a real one.
    const scramble = (bytes) => Buffer.from(bytes).map((byte) => byte ^ 0x5a);
    Object.assign(safeStorage, {
      isEncryptionAvailable: () => standIn,
      getSelectedStorageBackend: () => 'gnome_libsecret',
      encryptString: scramble,
      decryptString: (bytes) => scramble(bytes).toString(),
    });
  }, keyring);
  return async () => {
    const sent = await app.evaluate(() => JSON.stringify(globalThis.sent));
    await user.launched.close();
    return sent + printed;
  };
}

for (const keyring of [true, false]) {
  test(`TLS behind SSH, ${keyring ? 'with' : 'without'} a keyring, leaks no secret`, async () => {
    await launch();
    let finish = await watchOutput({ keyring });
    await newConnection(`mongodb://localhost:${secure.port}`);
    await showPage('TLS');
    await field('Use TLS').check();
    await answerFileDialogs(user.launched.app, certificates.ca);
    await press('Browse for the CA file');
    await expect(field('CA file')).toHaveValue(certificates.ca);
    await field('Client certificate').fill(certificates.client);
    if (keyring) await expectAccessible(user);
    await showPage('SSH');
    await field('Connect through an SSH host').check();
    await field('SSH host').fill(host.address);
    await field('SSH user').fill('tunnel');
    await field('Private key').fill(host.keyFile);
    await press('Test');
    await expect(user.dialog.getByRole('alert')).toContainText('only a name or an address');
    await field('SSH host').fill('127.0.0.1');
    await field('SSH port').fill(String(host.port));
    await field('Key passphrase').fill(MARKER);
    await press('Save and connect');
    await expect(user.dialog.getByRole('alert')).toContainText(
      'TLS failed: the client certificate needs its passphrase',
    );
    await field('Certificate passphrase').fill(MARKER);
    await press('Save and connect');
    await expect(user.dialog).toContainText(host.fingerprint());
    if (keyring) await expectAccessibleInBothThemes();
    await press('Trust this key');
    await expect(user.treeItem('far')).toBeVisible();
    await newConnection(`mongodb://bob:${MARKER}@${address}`);
    await user.page.keyboard.press('Enter');
    await expect(user.treeItem('shop')).toBeVisible();
    const first = await finish();

    const { userDataDir } = user.launched;
    await launch({ userDataDir });
    finish = await watchOutput({ keyring });
    await user.treeItem('127.0.0.1').click();
    if (!keyring) {
      await expect(user.dialog).toContainText('This computer has no keyring');
      await field('Certificate passphrase').fill(MARKER);
      await field('Key passphrase').fill(MARKER);
      await press('Connect');
    }
    await user.treeItem('far').click();
    await user.treeItem('stars').click();
    await expect(user.grid).toContainText('Vega');
    // The transfer process goes through the same tunnel.
    const exported = await user.page.evaluate(async () => {
      const ask = async (name, input) => (await window.docent.request(1e6, name, input)).value;
      const { connections } = await ask('app/start');
      const at = { connectionId: connections[1].id, database: 'far', collection: 'stars' };
      const rows = { query: { filter: Uint8Array.of(5, 0, 0, 0, 0) } };
      return new TextDecoder().decode(await ask('transfer/sample', { ...at, rows }));
    });
    expect(exported).toContain('Vega');
    await menuOf(address, 'Edit connection…');
    await showPage('Login');
    await expect(field('Password')).toHaveAttribute(
      'placeholder',
      keyring ? 'Unchanged' : /^Leave empty/,
    );
    if (keyring) {
      await uri().fill(`mongodb://bob:*****@localhost:${guarded.port}`);
      await press('Save and connect');
      await expect(user.dialog.getByRole('alert')).toContainText('only sent to the host');
      await press('Cancel');
    }
    const second = await finish();
    expect(first).toContain('tlsCertificateKeyFilePassword');
    expect(first + second).not.toContain(MARKER);
    expect(filesWithMarker(userDataDir)).toEqual([]);
  });
}

test.describe('the command line', () => {
  const asBob = () => `mongodb://bob:${MARKER}@${address}`;

  test('opens a collection, and asks for the password after a restart', async () => {
    await launch({ args: [asBob(), '--open', 'shop.parts'] });
    await expect(user.grid.getByRole('row')).toHaveCount(2);
    const { userDataDir } = user.launched;
    await launch({ userDataDir });
    expect(filesWithMarker(userDataDir)).toEqual([]);
    // SASLprep, which each process loads on first use, has to remove the soft hyphen.
    await user.page.getByLabel('Password', { exact: true }).fill(`${MARKER}\u00ad`);
    await user.button('Connect').click();
    await expect(user.grid.getByRole('row')).toHaveCount(2);
    await user.page.keyboard.press('ControlOrMeta+Shift+S');
    await expect(user.dialog.getByLabel('Preview')).toContainText('"name"');
  });

  test('says what is wrong with --open, and still connects', async () => {
    await launch({ args: [asBob(), '--open', 'parts'] });
    await expect(user.notifications).toContainText(
      '--open needs database.collection, but got "parts".',
    );
    await expect(user.treeItem('shop')).toBeVisible();
  });

  test('names the step that failed, and offers its fix', async () => {
    await launch({ args: [`mongodb://127.0.0.1:${await freePort()}`] });
    await expect(user.dialog).toContainText('TCP connection failed: nothing listens');
    await launch({ args: [`${asBob()}/?replicaSet=other`, '--open', 'shop.parts'] });
    await expect(user.page.getByRole('main').getByRole('alert')).toContainText(
      'belongs to rs0, not to other',
    );
    await expectAccessible(user);
    await user.button('Use rs0').click();
    await expect(user.grid.getByRole('row')).toHaveCount(2);
  });
});
