import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from '@playwright/test';
import { SHELL_METHODS } from '../../core/scripts/completion';
import { expectAccessible } from '../support/accessible';
import { answerFileDialogs } from '../support/file-dialogs';
import { useWorkbench } from '../support/workbench';

test.describe.configure({ mode: 'serial' });

const bench = useWorkbench();
const folder = mkdtempSync(join(tmpdir(), 'docent-scripts-'));
test.afterAll(() => rmSync(folder, { recursive: true, force: true }));

const ORDERS = ['{ _id: 1, total: 5.0, state: "open" }', '{ _id: 2, total: 7.5, state: "open" }'];
const output = () => bench.user.page.getByRole('region', { name: 'Script output' });
const press = (name: string) => bench.user.button(name, output()).click();
const stop = () => bench.user.button('Stop', bench.user.page.getByRole('main')).click();
const sandboxes = () =>
  bench.user.launched.app.evaluate(({ webContents }) =>
    webContents
      .getAllWebContents()
      .filter((contents) => contents.getURL().startsWith('docent://script/'))
      .map((contents) => contents.getOSProcessId()),
  );
const isProcessRunning = (pid: number) =>
  bench.user.launched.app.evaluate(
    ({ app }, id) => app.getAppMetrics().some((one) => one.pid === id),
    pid,
  );

async function run(text: string, button = 'Run script') {
  await bench.user.setEditorText(text, 'Script editor');
  await bench.user.button(button).click();
}

test('a script loads its sandbox on first use, prints, keeps its variables and ends in the grid', async () => {
  const user = await bench.open('orders', ...ORDERS);
  await user.page.keyboard.press('ControlOrMeta+J');
  await expect(user.textbox('Script editor')).toBeFocused();
  expect(await sandboxes()).toEqual([]);
  await run('use admin\nuse shop\nshow collections\nconst least = 6\ndb.orders.find()');
  await expect(output().getByRole('log')).toHaveText(
    'switched to db admin switched to db shop orders',
  );
  // The grid reads the cursor itself, so a whole Double stays one.
  await expect(output().getByRole('gridcell', { name: '5.0' })).toBeVisible();

  await run('db.orders.find({ total: { $gt: least } }).toArray()');
  await expect(output().getByRole('gridcell', { name: '7.5' })).toBeVisible();
  await answerFileDialogs(user.launched.app, join(folder, 'rows.json'));
  await press('Export…');
  await user.dialog.getByRole('button', { name: /^Export/ }).click();
  await expect(user.notifications).toContainText('1 document');
  expect(readFileSync(join(folder, 'rows.json'), 'utf8')).toContain('7.5');
  await user.dismissToasts();
});

test('an error points to its line, also in a selection', async () => {
  const { page } = bench.user;
  await run('print(1)\n\ndb.orders.find({ $bad: 1 })');
  await expect(output().getByRole('alert')).toContainText(/unknown top level operator.*Line 3/s);
  await run('print(1)\ndb.runCommand({ count: 1 })');
  await expect(output().getByRole('alert')).toContainText(/MongoServerError.*Line 2/s);
  await run('print(1)\nlet = = 2');
  await expect(output().getByRole('alert')).toContainText(/SyntaxError.*Line 2/s);
  await bench.user.setEditorText('db.orders.drop()\nmissing()', 'Script editor');
  await page.keyboard.press('Shift+Home');
  await page.keyboard.press('ControlOrMeta+Enter');
  await expect(output().getByRole('alert')).toContainText(/missing is not defined.*Line 2/s);
});

test('a dry run lists the writes, a run waits at the first, and one undo takes all back', async () => {
  const { user } = bench;
  const script = `db.orders.find().forEach((order) => {
db.orders.replaceOne({ _id: order._id }, { ...order, state: 'paid' })
})
db.log.insertOne({ _id: 1 })`;
  await run(script, 'Dry run');
  await expect(output()).toContainText('later reads do not see earlier writes');
  await expect(output().locator('summary')).toHaveText([
    /Replace 2 documents in shop.orders.*Line 2.*2 calls.*changes types/,
    /Insert 1 document into shop.log.*Line 4/,
  ]);
  await user.button('Run script').click();
  await expect(output()).toContainText('Number types change: total from Double to Int32.');
  expect(await bench.stored('orders')).toEqual(ORDERS);
  await expectAccessible(user);
  await press('Allow all');
  await expect(output()).toContainText('Finished after 3 writes.');
  expect(await bench.stored('log')).toEqual(['{ _id: 1 }']);
  await user.button('Undo', output()).focus();
  await user.page.keyboard.press('ControlOrMeta+Z');
  await user.button('Cancel', user.dialog).click();
  await press('Undo');
  await user.confirmUndo('Remove shop.log');
  await expect(user.notifications).toContainText(/Took back \d+ changes to documents/);
  await expect(output()).toContainText('undone');
  expect([await bench.stored('orders'), await bench.stored('log')]).toEqual([ORDERS, []]);
  await user.dismissToasts();
});

test('a script with a transaction is refused by name before it writes', async () => {
  await run('db.orders.deleteMany({})\ndb.getMongo().startSession().startTransaction()');
  await expect(output().getByRole('alert')).toContainText(
    /startTransaction.*Nothing was run.*Line 2/s,
  );
});

test('the sandbox has no Node, bridge, file, network or connection string', async () => {
  let requests = 0;
  const server = createServer((_request, response) => response.end(`${++requests}`));
  await new Promise<void>((listening) => server.listen(0, '127.0.0.1', listening));
  const file = join(folder, 'module.js');
  writeFileSync(file, 'export default 1');
  const urls = [
    `http://127.0.0.1:${(server.address() as AddressInfo).port}/a.js`,
    pathToFileURL(file).href,
  ];
  await run(`const names = ['process', 'window', 'docent', 'fetch', 'XMLHttpRequest', 'WebSocket', 'importScripts', 'Worker', 'indexedDB', 'navigator', 'postMessage'];
print(names.filter((name) => name in globalThis), db.getMongo().getURI());
for (const reach of [() => require('fs'), () => load(${JSON.stringify(file)}), () => connect('${bench.server.uri}')]) try { reach(); print('reached') } catch { print('refused') }
Promise.all(${JSON.stringify(urls)}.map((url) => eval('import(' + JSON.stringify(url) + ')').then(() => 'reached', () => 'refused')))`);
  await expect(output().getByRole('log')).toHaveText(
    "[] mongodb://docent/ refused refused refused [ 'refused', 'refused' ]",
  );
  server.close();
  expect(requests).toBe(0);
  const processes = await bench.user.launched.app.evaluate(({ webContents }) =>
    webContents
      .getAllWebContents()
      .map((contents) => ({ ...contents.getLastWebPreferences(), pid: contents.getOSProcessId() })),
  );
  expect(processes).toMatchObject(
    Array(2).fill({ sandbox: true, contextIsolation: true, nodeIntegration: false }),
  );
  expect(processes[0].pid).not.toBe(processes[1].pid);
});

test("Stop ends the server's work and keeps the variables, and ends an endless loop", async () => {
  const slowReads = async () =>
    (await bench.client.db('admin').command({ currentOp: 1, 'command.find': 'orders' })).inprog
      .length;
  await run("db.orders.find({ $where: 'sleep(60000) || true' }).toArray()");
  await expect.poll(slowReads).toBe(1);
  await stop();
  await expect(output()).toContainText('Stopped.');
  await expect.poll(slowReads).toBe(0);
  await run("print('looping', least); while (true);");
  await expect(output()).toContainText('looping 6');
  const [pid] = await sandboxes();
  await stop();
  await expect(output()).toContainText('its variables are gone');
  await expect.poll(() => isProcessRunning(pid)).toBe(false);
});

test('runaway output and memory end the script, and not the app', async () => {
  await run("while (true) print('x'.repeat(99) + '\\n'.repeat(999))");
  await expect(output().getByRole('alert')).toContainText('printed more than');
  await run('const kept = []; while (true) kept.push(new Uint8Array(1e8).fill(1))');
  await expect(output().getByRole('alert')).toContainText('memory', { timeout: 60_000 });
});

test('the editor completes collections, methods and fields', async () => {
  const { page } = bench.user;
  const subjects = {
    Database: 'db',
    Collection: 'db.a',
    Cursor: 'db.a.find()',
    AggregationCursor: 'db.a.aggregate([])',
    ShellApi: 'globalThis',
  };
  const checks = Object.entries(SHELL_METHODS).map(
    ([type, names]) =>
      `${JSON.stringify(names)}.filter((name) => typeof ${subjects[type]}[name] !== 'function')`,
  );
  await run(`print('Unknown methods:', [${checks}].flat())`);
  await expect(output()).toContainText('Unknown methods: []');
  await bench.user.setEditorText('db', 'Script editor');
  for (const [typed, offered] of [
    ['.ord', 'orders'],
    ['.countD', 'countDocuments'],
    ['{ tot', 'total'],
  ]) {
    await page.keyboard.type(typed);
    const option = page.locator('.suggest-widget .focused', { hasText: offered });
    await expect(async () => {
      if (!(await option.isVisible())) await page.keyboard.press('Control+Space');
      await expect(option).toBeVisible({ timeout: 1000 });
    }).toPass();
    await page.keyboard.press('Tab');
  }
  expect(await bench.user.editorText('Script editor')).toBe('db.orders.countDocuments({ total: })');
});

test('a run that ends behind another tab tells of its caveats, and that tab follows its rename', async () => {
  const { user } = bench;
  const tab = (name: string) => user.page.getByRole('tab', { name, exact: true });
  await run("db.runCommand({ profile: 0 }); db.orders.renameCollection('moved')");
  await press('Allow');
  await expect(output()).toContainText('Rename shop.orders');
  await bench.whileWritesWait(async () => {
    await press('Allow');
    await tab('orders').click();
  });
  await expect(user.notifications).toContainText('1 write cannot be undone');
  await expect(tab('moved')).toBeVisible();
  await user.button('Undo', user.notifications).click();
  await user.confirmUndo('back to orders');
  await expect(tab('orders')).toBeVisible();
  await user.dismissToasts();
  await tab('Script').click();
});

test('a disconnect stops a run that waits', async () => {
  const { user } = bench;
  await run('db.orders.drop()');
  await expect(user.button('Allow')).toBeVisible();
  await user.treeItem(new URL(bench.server.uri).host).click({ button: 'right' });
  await user.choose('Disconnect');
  await user.button('Connect', user.page.getByRole('main')).click();
  await expect(output()).toContainText('Stopped. Nothing was changed.');
});

test('a query opens as a script, which can be named, saved, opened and found again after a restart', async () => {
  let { user } = bench;
  await user.page.getByRole('tab', { name: 'orders' }).click();
  await user.find('{ total: 7.5 }');
  await user.page.keyboard.press('ControlOrMeta+K');
  await user.page.keyboard.type('Open as a script');
  await user.page.keyboard.press('Enter');
  const text = await user.editorText('Script editor');
  expect(text).toMatch('db.getCollection("orders").find({ total: 7.5 })');
  await user.button('My scripts').click();
  await user.textbox('Script name').fill('Large');
  await user.button('Name it').click();
  await user.page.keyboard.press('Escape');
  await answerFileDialogs(user.launched.app, join(folder, 'saved.js'));
  await user.button('Save as a .js file').click();
  await expect(user.notifications).toContainText('Saved saved.js.');
  expect(readFileSync(join(folder, 'saved.js'), 'utf8')).toBe(text);
  await user.button('Open a .js file').click();
  await expect(user.page.getByRole('tab', { name: 'saved.js', selected: true })).toBeVisible();
  user = await bench.restart();
  await expect(user.page.getByRole('tab', { name: 'Large' })).toBeVisible();
});
