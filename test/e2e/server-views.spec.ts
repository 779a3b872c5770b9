import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { expect, test } from '@playwright/test';
import { ObjectId } from 'mongodb';
import { expectAccessible } from '../support/accessible';
import { openBuilder, Rows } from '../support/builder';
import { DATABASE, useWorkbench } from '../support/workbench';

const bench = useWorkbench({ replicaSet: true, auth: true });
const LONG = { tag: '@long' };
const table = (name: string) => bench.user.page.getByRole('table', { name, exact: true });
const region = (name: string) => bench.user.page.getByRole('region', { name, exact: true });
const admin = (command) => bench.client.db('admin').command(command);

async function runCommand(title: string) {
  const { user } = bench;
  await user.page.keyboard.press('ControlOrMeta+K');
  await user.dialog.getByRole('combobox').fill(title);
  await user.dialog.getByRole('option', { name: title }).first().click();
}

test.beforeAll(async () => {
  const customers = Array.from({ length: 20 }, () => ({ _id: new ObjectId() }));
  await bench.collection('customers').insertMany(customers);
  await bench.collection('orders').insertMany(
    Array.from({ length: 600 }, (_, n) => ({
      customerId: n === 0 ? new ObjectId() : customers[n % 20]._id,
      status: ['paid', 'paid', 'open'][n % 3],
      total: (n * 37) % 500,
      weight: n % 90,
      placedAt: new Date(Date.UTC(2031, 0, 1) + n * n * 60_000),
      location: { type: 'Point', coordinates: [(n % 30) - 5, 38 + Math.floor(n / 30)] },
    })),
  );
  await bench
    .collection('orders')
    .createIndexes([{ key: { total: 1 } }, { key: { total: 1, weight: 1 } }]);
});

// Another client keeps the server busy throughout.
let stopLoad: () => Promise<void>;
test.beforeEach(() => {
  const busy = bench.client.db('elsewhere').collection('busy');
  let isStopped = false;
  const loading = (async () => {
    while (!isStopped) await Promise.all([busy.insertMany([{}, {}, {}]), delay(50)]);
  })();
  stopLoad = () => {
    isStopped = true;
    return loading;
  };
});
test.afterEach(() => stopLoad());

test(
  'the overview sorts and points out indexes, and the diagram joins, checks and saves',
  LONG,
  async () => {
    const user = await bench.open('orders');
    await runCommand('Database overview');
    const rows = table('Database overview').getByRole('row');
    await expect(rows.filter({ hasText: 'orders' })).toContainText(/600.*3.*1 covered, 1 unused/);
    await user.button('Documents', table('Database overview')).click();
    await expect(rows.nth(1)).toContainText('orders');
    await expectAccessible(user);
    const tabs = user.page.getByRole('tablist', { name: 'Open collections' }).getByRole('tab');
    await tabs.last().click({ button: 'right' });
    await user.choose('Open again in a new tab');
    await expect(tabs.last()).toHaveText(`${DATABASE}2`);
    await expect(rows.filter({ hasText: 'orders' })).toBeVisible();
    await user.page.keyboard.press('ControlOrMeta+W');

    await user.openSection('Diagram');
    const link = user.button('orders.customerId refers to customers');
    const { width } = await link.boundingBox();
    await user.button('Zoom in').click();
    expect((await link.boundingBox()).width / width).toBeCloseTo(1.25, 1);
    await user.button('Show the whole diagram').click();
    expect((await link.boundingBox()).width).toBeCloseTo(width, 0);
    // Once the diagram is wider than its view, the wheel keeps what is under the pointer there.
    await user.setWindowSize(1024, 680);
    for (let step = 0; step < 4; step++) await user.button('Zoom in').click();
    const before = await link.boundingBox();
    await user.page.mouse.move(before.x, before.y);
    await user.page.keyboard.down('Control');
    await user.page.mouse.wheel(0, -100);
    await user.page.keyboard.up('Control');
    await expect.poll(async () => (await link.boundingBox()).width).toBeGreaterThan(before.width);
    expect(Math.abs((await link.boundingBox()).x - before.x)).toBeLessThan(3);
    await link.click();
    await user.choose('Count the broken references');
    await expect(user.notifications).toContainText('orders.customerId has 1 broken reference.');
    await user.dismissToasts();
    const path = join(user.launched.userDataDir, 'shop.svg');
    await user.launched.app.evaluate(({ dialog }, filePath) => {
      dialog.showSaveDialog = async () => ({ canceled: false, filePath });
    }, path);
    await user.button('Save as SVG…').click();
    await expect(user.notifications).toContainText('Saved shop.svg.');
    expect(readFileSync(path, 'utf8')).toMatch(/^<svg xmlns=.*fill:rgb.*>customers<\/text>/s);
    await user.dismissToasts();
    await link.press('Enter');
    await user.choose('Join customers with $lookup');
    await expect(region('Output')).toContainText('customers: [');
    await user.page.keyboard.press('ControlOrMeta+W');
  },
);

test('a chart and a map filter the query', LONG, async () => {
  const user = await bench.open('orders');
  await user.chooseMore('Chart the results…');
  const open = user.dialog.getByRole('img', { name: 'status open: 200 results' });
  await open.hover();
  await expectAccessible(user);
  await user.page.getByRole('radio', { name: 'Lines' }).check();
  await expect(user.dialog).toContainText('Grouped by day.');
  await user.page.getByRole('radio', { name: 'Points' }).check();
  await expect(user.dialog.getByRole('img', { name: /^total .*: weight/ }).first()).toBeVisible();
  await user.page.getByRole('radio', { name: 'Bars' }).check();
  await open.click();
  await expect(user.textbox('Filter')).toHaveValue('{ status: "open" }');

  await user.chooseMore('Map the results…');
  await expect(user.dialog).toContainText('200 results on the map');
  await user.page.getByRole('radio', { name: 'Circle' }).check();
  const map = user.page.getByRole('application', { name: 'Map' });
  const { width, height } = await map.boundingBox();
  await map.dragTo(map, {
    sourcePosition: { x: width / 2, y: height / 2 },
    targetPosition: { x: width / 2 + 90, y: height / 2 },
  });
  await user.button('Filter by this area').click();
  await openBuilder(user);
  await expect(Rows.filter(user).part('Condition').input('Operator')).toHaveValue(
    'is inside a circle',
  );
  await user.chooseMore('Map the results…');
  await expect(user.dialog).toContainText(/\D\d\d? results on the map/);
  await expect(map.locator('[data-layer="area"] path').first()).toHaveAttribute('d', /^M/);
  await user.button('Close', user.dialog).click();

  // In a pipeline too, a new area replaces the earlier one.
  await user.openSection('Aggregate');
  await user.button('Run').click();
  await user.button('Map').click();
  await user.page.getByRole('radio', { name: 'Box' }).check();
  await map.dragTo(map, { sourcePosition: { x: 20, y: 20 }, targetPosition: { x: 200, y: 200 } });
  await user.button('Filter by this area').click();
  await user.page.getByRole('radio', { name: 'Text and code' }).check();
  expect(await user.editorText('Pipeline')).toMatch(/^(?!.*centerSphere).*status: "open".*\$box/s);
  await user.openSection('Documents');
  await user.button('Clear').click();
  await user.openSection('Schema');
  await region('Fields').focus();
  await user.page.keyboard.press('End');
  await expect(user.button('Open the map of location').locator('[data-layer]')).toBeVisible();
  await user.openSection('Documents');
});

test(
  "a capped collection is created, and a view's pipeline is edited and undone",
  LONG,
  async () => {
    const user = await bench.open('orders');
    await user.page.getByRole('searchbox', { name: 'Search collections' }).fill(DATABASE);
    await user.treeItem(DATABASE).click({ button: 'right' });
    await user.choose('New collection…');
    await user.textbox('Collection name').fill('recent');
    await user.dialog.getByRole('combobox', { name: 'Kind' }).selectOption('Capped');
    await user.button('Create').click();
    await expect.poll(() => bench.collection('recent').isCapped().catch(String)).toBe(true);

    await bench.client
      .db(DATABASE)
      .createCollection('few', { viewOn: 'orders', pipeline: [{ $limit: 2 }] });
    await bench.open('few');
    await user.openSection('Aggregate');
    await user.button("Open the view's pipeline").click();
    await user.setEditorText('5', 'Code of stage 1');
    await expect(region('Stage 1')).toContainText('5 documents');
    await user.button('Update the view…').click();
    await expect(region('Now')).toContainText('$limit: 2');
    await user.button('Update', user.dialog).click();
    await expect.poll(() => bench.collection('few').countDocuments()).toBe(5);
    await user.button('Undo', user.notifications).click();
    await user.confirmUndo('the earlier definition');
    await expect.poll(() => bench.collection('few').countDocuments()).toBe(2);
    await user.dismissToasts();
  },
);

test('the status is live only while it is in sight, and an operation is ended', LONG, async () => {
  const { user } = bench;
  const polls = async () =>
    (await admin({ serverStatus: 1 })).metrics.commands.replSetGetStatus.total;
  await runCommand('Server status');
  await expect(region('Operations per second')).toContainText(/insert [1-9]/);
  await expect(table('Members')).toContainText('PRIMARY');
  await expectAccessible(user);

  const running = bench
    .collection('orders')
    .findOne({ $where: 'sleep(100000) || true' })
    .catch((error) => error.codeName);
  await runCommand('Running operations');
  const row = table('Running operations').getByRole('row').filter({ hasText: 'shop.orders' });
  await expect(row).toContainText(/COLLSCAN.*second/);
  const before = await polls();
  await expect(row).toContainText(/([2-9]|\d\d)\.\d s/);
  await user.button('find', row).click();
  await expect(region('Command')).toContainText('sleep(100000)');
  await expectAccessible(user);
  await user.button('End operation', row).click();
  await user.button('End operation', user.dialog).click();
  expect(await running).toBe('Interrupted');
  await expect(row).toBeHidden();
  expect(await polls()).toBe(before);
  await user.dismissToasts();
});

test(
  'the profiler stays in sight while it is on, and a slow query opens with Explain',
  LONG,
  async () => {
    const user = await bench.open('customers');
    await runCommand('Slow queries');
    await user.button('Turn the profiler on…').click();
    await user.dialog.getByRole('textbox').fill('0');
    await user.button('Turn on').click();
    await expect(user.button('Turn the profiler off')).toBeVisible();
    await admin({ profile: 0, slowms: -1 });
    for (const weight of [1, 2]) await bench.collection('orders').find({ weight }).toArray();
    await admin({ profile: 0, slowms: 100 });
    await user.page.keyboard.press('F5');
    const row = table('Slow queries')
      .getByRole('row')
      .filter({ hasText: 'orders.find { weight: ? }' });
    await expect(row.getByRole('cell').nth(2)).toHaveText('2');
    await user.button('Explain', row).click();
    await expect(user.button('Create this index')).toBeVisible();
    await user.button('Close', user.dialog).first().click();
    await expect(Rows.filter(user).input('Field')).toHaveValue('weight');
    await user.button('Profiler on').click();
    await user.button('Turn the profiler off').click();
    await expect(user.button('Profiler on')).toBeHidden();
    expect((await bench.client.db(DATABASE).command({ profile: -1 })).was).toBe(0);

    await user.button('Turn the profiler on…').click();
    await user.button('Turn on').click();
    await expect(user.button('Profiler on')).toBeVisible();
    await user.page.keyboard.press('ControlOrMeta+W');
    await bench.client.db(DATABASE).command({ profile: 0 });
    for (const action of ['Disconnect', 'Connect']) {
      await user.page.getByRole('treeitem', { name: /^127/ }).click({ button: 'right' });
      await user.choose(action);
    }
    await expect(user.button('Profiler on')).toBeHidden();
  },
);

test(
  'changes appear live, wait during a pause, and are narrowed by the builder',
  LONG,
  async () => {
    const user = await bench.open('live', '{ _id: 0, n: 0 }');
    const live = bench.collection('live');
    const rows = table('Changes').locator('tr[aria-rowindex]');
    await user.chooseMore('Watch changes');
    await expect(user.page.getByText('Watching live')).toBeVisible();
    await live.updateOne({ _id: 0 }, { $set: { n: 1 } });
    await expect(rows).toHaveText([/update0n 1/]);
    // What changes during a visit to another tab is listed afterwards.
    await bench.open('live');
    await live.updateOne({ _id: 0 }, { $set: { n: 2 } });
    await user.chooseMore('Watch changes');
    await expect(rows).toHaveText([/update0n 2/, /update0n 1/]);
    await user.button('Pause').click();
    await live.insertMany(Array.from({ length: 5000 }, (_, n) => ({ _id: n + 1, n })));
    await user.button('Resume').click();
    await expect(user.page.getByText('Seen so far: 5,002 changes.')).toBeVisible();
    await expect(rows.first()).toContainText('4999');

    // The server drops the connection of the next few attempts.
    await admin({
      configureFailPoint: 'failCommand',
      mode: { times: 2 },
      data: { failCommands: ['aggregate'], closeConnection: true },
    });
    await expect(user.page.getByText('will go on where it stopped')).toBeVisible();
    await live.deleteOne({ _id: 7 });
    await expect(rows.first()).toContainText('delete7');

    await (await openBuilder(user)).condition('n', 'is', '-1');
    await expect(user.page.getByText('Seen so far: 0 changes.')).toBeVisible();
    await live.insertMany([
      { _id: 'other', n: 5 },
      { _id: 'wanted', n: -1 },
    ]);
    await expect(rows).toHaveText([/"wanted"/]);
    await expectAccessible(user);
  },
);

test('users are created, changed and dropped', LONG, async () => {
  const { user } = bench;
  const roles = async () => (await admin({ usersInfo: 'ann' })).users[0]?.roles;
  await bench.client.db('bare').command({ createUser: 'early', pwd: 'secret', roles: [] });
  await runCommand('Users and roles');
  await user.button('New user…').click();
  await user.textbox('Name').fill('ann');
  for (const label of ['Password', 'Repeat it']) await user.dialog.getByLabel(label).fill('secret');
  await user.button('Add a role').click();
  await user.dialog.getByLabel('Database of role 1').fill(DATABASE);
  await expect(user.dialog).toContainText('It gains read on shop.');
  await expectAccessible(user);
  await user.button('Create').click();
  await user.button('ann').click();
  await expect(table('Effective rights')).toContainText(/Every collection in shop.*find/);
  await user.button('Change…').click();
  await expect(user.dialog).toHaveAccessibleName('Change the user ann of admin');
  await user.dialog.getByLabel('Role 1', { exact: true }).fill('readWrite');
  await user.button('Change').click();
  await expect.poll(roles).toEqual([{ role: 'readWrite', db: DATABASE }]);
  await user.button('Drop…').click();
  await user.dialog.getByRole('textbox').fill('ann');
  await user.button('Drop').click();
  await expect.poll(roles).toBeUndefined();

  await user.page.getByLabel('Database', { exact: true }).selectOption('bare');
  await expect(table('Users')).toContainText('early');
  await user.page.getByRole('radio', { name: 'Roles' }).check();
  await user.button('New role…').click();
  await user.button('Add rights on collections').click();
  await user.textbox('The actions of rights 1').press('End');
  await user.page.keyboard.type(', insert update');
  await expect(user.textbox('The actions of rights 1')).toHaveValue('find,insert,update');
  await user.button('Cancel').click();
  await user.page.getByRole('radio', { name: 'Users' }).check();
  await user.page.getByLabel('Database', { exact: true }).selectOption('admin');
});

test('on a production connection, each of these writes asks for a name', LONG, async () => {
  const { user } = bench;
  const shop = bench.client.db(DATABASE);
  const confirm = async (action: string, name: string) => {
    await expect(user.textbox(`Type ${name} to confirm`)).toBeVisible();
    await expect(user.button(action, user.dialog)).toBeDisabled();
    await user.textbox(`Type ${name} to confirm`).fill(name);
    await user.button(action, user.dialog).click();
    await expect(user.dialog).toBeHidden();
    await user.dismissToasts();
  };
  /** The question that appears with the first letter must not take the focus. */
  const typeName = async (label: string, name: string) => {
    await user.textbox(label).click();
    await user.page.keyboard.type(name);
    await expect(user.textbox(label)).toHaveValue(name);
  };
  await user.page.getByRole('searchbox', { name: 'Search collections' }).fill('');
  await user.page
    .getByRole('navigation')
    .getByRole('treeitem', { name: /^127/ })
    .click({ button: 'right' });
  await user.choose('Edit connection…');
  await user.textbox('Name').fill('Live');
  await user.dialog.getByRole('checkbox', { name: 'Production' }).check();
  await user.button('Save and connect').click();
  await expect(user.dialog).toBeHidden();

  await shop.createCollection('some', { viewOn: 'orders', pipeline: [{ $limit: 2 }] });
  await bench.open('some');
  await user.openSection('Aggregate');
  await user.button("Open the view's pipeline").click();
  await user.setEditorText('3', 'Code of stage 1');
  await expect(region('Stage 1')).toContainText('3 documents');
  await user.button('Update the view…').click();
  await confirm('Update', 'some');
  expect(await bench.collection('some').countDocuments()).toBe(3);

  await user.page.getByRole('searchbox', { name: 'Search collections' }).fill(DATABASE);
  await user.treeItem(DATABASE).click({ button: 'right' });
  await user.choose('New collection…');
  await typeName('Collection name', 'made');
  await expect(user.dialog).toContainText(`Live › ${DATABASE}PROD`);
  await confirm('Create', 'made');
  await bench.collection('made').insertMany([{ n: 1 }, { n: 2 }]);
  await user.find('{ n: 1 }');
  await user.button('Explain').click();
  await user.button('Create this index').click();
  await user.textbox('Type made to confirm').fill('made');
  await user.button('Create index').click();
  await expect(user.dialog).toContainText('used the index n_1');
  await user.button('Close', user.dialog).click();
  await user.openSection('Indexes');
  await user.button('Hide n_1 from queries').click();
  await confirm('Hide', 'made');
  await expect(user.page.getByRole('row', { name: /n_1/ })).toContainText('Hidden');
  await user.button('New index').click();
  await user.dialog.getByLabel('Key 1', { exact: true }).fill('m');
  await user.page.keyboard.press('Tab');
  await confirm('Create index', 'made');
  await user.openSection('Validation');
  await user.setEditorText('{ n: { $gt: 0 } }', 'Validator');
  await user.button('Apply…').click();
  await confirm('Apply', 'made');
  await user.openSection('Aggregate');
  await user.button('Create view').click();
  await typeName('View name', 'seen');
  await confirm('Create', 'seen');
  await user.page.getByRole('searchbox', { name: 'Search collections' }).fill('made');
  await user.treeItem('made').click({ button: 'right' });
  await user.choose('Rename…');
  await user.textbox('New name').fill('moved');
  await confirm('Rename', 'made');
  expect(await bench.collection('moved').options()).toMatchObject({ validator: { n: { $gt: 0 } } });
  expect(await bench.collection('moved').indexExists(['n_1', 'm_1'])).toBe(true);

  await runCommand('Slow queries');
  await user.button('Turn the profiler on…').click();
  await user.textbox('Slow means at least this many milliseconds').fill('5');
  await confirm('Turn on', DATABASE);
  expect(await shop.command({ profile: -1 })).toMatchObject({ was: 1, slowms: 5 });
  await expect(user.page.getByText('Recording from 5 ms')).toBeVisible();
  await user.button('Turn the profiler off').click();
  await user.textbox('Slow means at least this many milliseconds').fill('100');
  await confirm('Turn off', DATABASE);
  expect(await shop.command({ profile: -1 })).toMatchObject({ was: 0, slowms: 100 });

  const running = bench
    .collection('orders')
    .findOne({ $where: 'sleep(100000) || true' })
    .catch((error) => error.codeName);
  await runCommand('Running operations');
  await user
    .button(
      'End operation',
      table('Running operations').getByRole('row').filter({ hasText: 'shop.orders' }),
    )
    .click();
  await confirm('End operation', 'Live');
  expect(await running).toBe('Interrupted');

  await runCommand('Users and roles');
  for (const kind of ['user', 'role']) {
    const roles = async () => (await admin({ [`${kind}sInfo`]: 'bob' }))[`${kind}s`][0]?.roles;
    await user.page.getByRole('radio', { name: kind === 'user' ? 'Users' : 'Roles' }).check();
    await user.button(`New ${kind}…`).click();
    await typeName('Name', 'bob');
    if (kind === 'user')
      for (const label of ['Password', 'Repeat it'])
        await user.dialog.getByLabel(label).fill('secret');
    await confirm('Create', 'bob');
    await user.button('bob').click();
    await user.button('Change…').click();
    await user.button('Add a role').click();
    await confirm('Change', 'bob');
    expect(await roles()).toEqual([{ role: 'read', db: 'admin' }]);
    await user.button('Drop…').click();
    await confirm('Drop', 'bob');
    expect(await roles()).toBeUndefined();
  }
});
