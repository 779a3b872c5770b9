import { execFile, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from '@playwright/test';
import { ensureElectron } from '../../build/launcher/ensure-electron';
import { electronArguments, electronEnvironment } from '../../build/launcher/find-electron';
import { expectAccessible } from '../support/accessible';
import { holdCommand } from '../support/hold-command';
import { hasEnded } from '../support/systems';
import { DATABASE, useWorkbench } from '../support/workbench';

const bench = useWorkbench();

// Each leaves the app as the next one needs it.
test.describe.configure({ mode: 'serial' });

const pathOf = (...names: string[]) => join(bench.user.launched.userDataDir, ...names);
const storedData = (...names: string[]) => JSON.parse(readFileSync(pathOf(...names), 'utf8')).data;
const storedDrafts = () =>
  (existsSync(pathOf('drafts')) ? readdirSync(pathOf('drafts')) : [])
    .filter((name) => name.endsWith('.json'))
    .map((name) => storedData('drafts', name).text)
    .join();

const operations = (match: object) =>
  bench.client
    .db('admin')
    .aggregate([{ $currentOp: { idleCursors: true, idleSessions: true } }, { $match: match }])
    .toArray();

/** Holds the app's commands of that name on the server. Gives the wait for one to arrive. */
async function hold(command: string) {
  const held = { mode: 'alwaysOn', appName: 'Docent', blockTimeMS: 60_000, waitMs: 10_000 };
  return (await holdCommand(bench.client, command, held)).reached;
}

async function startDraft(collection: string, count = 1) {
  const rows = Array.from({ length: count }, (_, _id) => ({ _id, name: 'old' }));
  const user = await bench.open(collection, ...rows);
  await bench.client.db('admin').command({ fsync: 1 });
  await (await user.cell(0, 'name')).click();
  await user.editDocument();
  await user.replaceInEditor('old', `${collection} draft`);
  await expect.poll(storedDrafts).toContain(`${collection} draft`);
  return user;
}

async function dismissAll() {
  const dismiss = bench.user.button('Dismiss').first();
  while (await dismiss.isVisible()) await dismiss.click();
}

test('the server is killed during a query: the loss shows, and the rows come when it is back', async () => {
  const user = await bench.open('queried', '{ _id: 1 }', '{ _id: 2 }');
  await bench.client.db('admin').command({ fsync: 1 });
  const arrived = await hold('find');
  await user.find('{ _id: 2 }');
  await arrived();
  await bench.server.kill();
  await expect(user.status).toContainText('Connection lost');
  await expect(user.page.getByRole('main')).toContainText('The connection was lost.');
  await expect(user.alert).toContainText('cannot be reached', {
    timeout: 20_000,
  });
  await expectAccessible(user);
  await bench.server.restart();
  await expect(user.status).toContainText('Connected again');
  await expect(await user.cell(0, '_id')).toHaveText('2');
  await expect(user.page.getByRole('main')).not.toContainText('The connection was lost.');
});

test('the server is killed during a save: the outcome is checked, and what was not written is sent again', async () => {
  const user = await startDraft('saved');
  const arrived = await hold('update');
  await user.button('Save').click();
  await arrived();
  await bench.server.kill();
  await expect(user.status).toContainText('Connection lost');
  expect(storedDrafts()).toContain('saved draft');
  await bench.server.restart();
  await expect(user.notifications).toContainText('Saved.');
  expect((await bench.collection('saved').findOne()).name).toBe('saved draft');
});

test('the disk fills: files stay whole, nothing is written without undo, and saving resumes', async () => {
  test.skip(process.platform !== 'linux', 'The limit on file size is set with prlimit.');
  const user = await startDraft('full');
  const pid = await user.launched.app.evaluate(() => process.pid);
  const limit = (bytes: number | string) =>
    execFileSync('prlimit', [`--pid=${pid}`, `--fsize=${bytes}:`]);
  // Room for the start of each file, as on a disk that fills in the middle of a write.
  limit(40);
  await user.replaceInEditor('full draft', 'later draft');
  await expect(user.notifications).toContainText('could not be saved: the disk is full');
  await user.button('Save').click();
  await expect(user.editor).toContainText('the disk is full');
  expect((await bench.collection('full').findOne()).name).toBe('old');
  expect(storedDrafts()).toContain('full draft');
  expect(storedData('workspace.json').tabs).not.toEqual([]);
  await user.launched.app.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0].close());
  await expect(user.button('Close anyway')).toBeVisible();

  limit('unlimited');
  await expect.poll(storedDrafts).toContain('later draft');
  await dismissAll();
  await user.save();
  expect((await bench.collection('full').findOne()).name).toBe('later draft');
});

test('a second copy hands its arguments to the first, and ends', async () => {
  await bench.collection('handed').insertOne({ _id: 1 });
  const { userDataDir, app } = bench.user.launched;
  const args = [
    '--disable-gpu',
    `--user-data-dir=${userDataDir}`,
    '--open',
    `${DATABASE}.handed`,
    bench.server.uri,
  ];
  await promisify(execFile)(await ensureElectron(), electronArguments(resolve('.'), args), {
    env: electronEnvironment(),
  });
  await expect(bench.user.page.getByRole('tab', { name: 'handed', selected: true })).toBeVisible();
  expect([app.windows().length, storedData('connections.json').length]).toEqual([1, 1]);
});

test('the renderer crashes: its cursor is closed, and the tabs and the draft come back', async () => {
  const user = await startDraft('crashed', 5000);
  const cursors = async () =>
    (await operations({ type: 'idleCursor', ns: `${DATABASE}.crashed` })).map(
      ({ cursor }) => `${cursor.cursorId}`,
    );
  await expect.poll(cursors).toHaveLength(1);
  const [before] = await cursors();
  await expect
    .poll(() => storedData('workspace.json').tabs.at(-1).target.collection)
    .toBe('crashed');
  const { app } = user.launched;
  // Playwright gives a crashed page up for good, so the new one is read through the main process.
  const shown = () =>
    app.evaluate(({ BrowserWindow }) => {
      const { webContents } = BrowserWindow.getAllWindows()[0];
      const gone = webContents.isCrashed() || webContents.isLoading();
      return gone ? '' : webContents.executeJavaScript('document.body.innerText');
    });
  const pid = await app.evaluate(({ BrowserWindow }) =>
    BrowserWindow.getAllWindows()[0].webContents.getOSProcessId(),
  );
  const crashed = user.page.waitForEvent('crash');
  process.kill(pid, 'SIGKILL');
  await crashed;
  await expect.poll(shown).toContain('The window crashed and was reopened.');
  await expect.poll(shown).toMatch(/crashed\sdraft/);
  expect(await cursors()).not.toContain(before);

  await user.launched.close();
  expect(await operations({ $or: [{ appName: 'Docent' }, { type: 'idleCursor' }] })).toEqual([]);
});

test('a damaged file is set aside and a newer one left alone, each with a notice', async () => {
  await bench.user.launched.close();
  const newer = '{"formatVersion":99,"data":[]}';
  writeFileSync(pathOf('settings.json'), '{"formatVersion":1,"da');
  writeFileSync(pathOf('queries.json'), newer);
  const user = await bench.restart();
  await expect(user.notifications).toContainText('settings.json is damaged');
  await expect(user.notifications).toContainText('queries.json was written by a newer version');
  await dismissAll();
  await user.find('{ _id: 0 }');
  await expect(user.grid.getByRole('row')).toHaveCount(2);
  expect(readFileSync(pathOf('queries.json'), 'utf8')).toBe(newer);
});

/** The ids of the mongod processes that serve this app's data folder. */
const privateMongods = () =>
  readdirSync(pathOf('sample'))
    .filter((name) => name.startsWith('data-'))
    .map((name) => Number.parseInt(readFileSync(pathOf('sample', name, 'mongod.lock'), 'utf8'), 10))
    .filter((pid) => pid > 0 && !hasEnded(pid));

test('the sample database dies: it says so, and starts again', async () => {
  const { user } = bench;
  await user.treeItem('Sample').click();
  await expect(user.status).toContainText('1,200', { timeout: 30_000 });
  const [pid] = privateMongods();
  process.kill(pid, 'SIGKILL');
  await expect(user.page.getByRole('main')).toContainText('The sample database stopped.');
  await user.button('Try again').click();
  await expect(user.status).toContainText('Sample, MongoDB', { timeout: 30_000 });
  await user.find('{}');
  await user.button('Count exactly').click();
  await expect(user.status).toContainText('of 1,200 documents');
});

test('the app is killed while it saves settings: they are whole, and no mongod is left', async () => {
  const { app, page } = bench.user.launched;
  expect(privateMongods()).toHaveLength(1);
  // Large, so that a write is under way whenever the kill comes.
  await page.evaluate(() => {
    const save = (turn: number) =>
      window.docent
        .request(1e6 + turn, 'settings/save', { theme: 'dark', timeZone: 'UTC'.padEnd(4e6 + turn) })
        .then(() => save(turn + 2));
    void Promise.all([save(0), save(1)]);
  });
  await expect
    .poll(
      () => existsSync(pathOf('settings.json')) && existsSync(pathOf('settings.json.partial')),
      { intervals: [5] },
    )
    .toBe(true);
  const ended = once(app.process(), 'exit');
  app.process().kill('SIGKILL');
  await ended;
  const settings = storedData('settings.json');
  expect(settings.timeZone.length).toBeGreaterThanOrEqual(4e6);
  await expect.poll(privateMongods, { timeout: 30_000 }).toEqual([]);

  writeFileSync(
    pathOf('settings.json'),
    JSON.stringify({ formatVersion: 1, data: { ...settings, timeZone: 'UTC' } }),
  );
  const user = await bench.restart();
  await expect(user.page.locator('html')).toHaveAttribute('data-theme', 'dark');
  await user.page.getByRole('tab', { name: 'crashed' }).click();
  expect(await user.editorText()).toContain('crashed draft');
});
