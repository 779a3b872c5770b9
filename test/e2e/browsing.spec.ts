import { expect, test } from '@playwright/test';
import { DATABASE, useWorkbench } from '../support/workbench';

const bench = useWorkbench();

const headers = () =>
  bench.user.grid
    .getByRole('columnheader')
    .evaluateAll((all) => all.flatMap((h) => h.ariaLabel ?? []));
const running = (collection: string) =>
  bench.client
    .db('admin')
    .aggregate([
      { $currentOp: {} },
      { $match: { ns: `${DATABASE}.${collection}`, 'command.find': collection } },
    ])
    .toArray();
const scrollTo = (top: number, left = 0) =>
  bench.user.grid.evaluate((grid, to) => grid.scrollTo(to), { top, left });

test('missing, null and empty look different, text stays text, and ids tell their time', async () => {
  const user = await bench.open(
    'looks',
    '{ _id: ObjectId("650000000000000000000000"), v: null, secret: BinData(6, "AQID") }',
    '{ _id: 2, v: "" }',
    '{ _id: 3 }',
    '{ _id: 4, v: "<img src=x onerror=alert(1)>" }',
  );
  await expect(await user.cell(0, 'v')).toHaveText('null');
  await expect(await user.cell(1, 'v')).toHaveText('""');
  await expect(await user.cell(2, 'v')).toHaveAccessibleName('missing');
  await expect(await user.cell(3, 'v')).toHaveText('<img src=x onerror=alert(1)>');
  const id = await user.cell(0, '_id');
  await id.hover();
  await expect(id).toHaveAttribute('title', 'ObjectId, created 2023-09-12 06:06:56');
  await expect(await user.cell(0, 'secret')).toHaveText('Encrypted');
  await (await user.cell(0, 'secret')).dblclick();
  await expect(user.notifications).toContainText('leaves it alone');
});

test('columns sort, expand, move, resize, pin and hide', async () => {
  const user = await bench.open(
    'columns',
    '{ _id: 1, n: 2, at: { x: 1, y: 2 } }',
    '{ _id: 2, n: 1, late: true }',
  );
  expect(await headers()).toEqual(['_id', 'n', 'at', 'late']);
  await user.column('n').click({ position: { x: 10, y: 10 } });
  await expect(user.column('n')).toHaveAttribute('aria-sort', 'ascending');
  await expect(await user.cell(0, '_id')).toHaveText('2');
  await user.button('Expand at').click();
  await expect.poll(headers).toEqual(['_id', 'n', 'late', 'at.x', 'at.y']);
  await user.column('late').dragTo(user.column('n'), { sourcePosition: { x: 10, y: 10 } });
  await expect.poll(headers).toEqual(['_id', 'late', 'n', 'at.x', 'at.y']);
  const box = await user.column('n').boundingBox();
  await user.page.mouse.move(box.x + box.width - 3, box.y + 10);
  await user.page.mouse.down();
  await user.page.mouse.move(box.x + box.width + 47, box.y + 10, { steps: 3 });
  await user.page.mouse.up();
  expect((await user.column('n').boundingBox()).width).toBe(box.width + 50);
  await user.column('at.y').click({ button: 'right' });
  await user.choose('Pin to the left');
  await user.column('late').click({ button: 'right' });
  await user.choose('Hide');
  await expect.poll(headers).toEqual(['at.y', '_id', 'n', 'at.x']);
  await user.button(/^Columns/).click();
  await user.page.getByRole('checkbox', { name: 'late' }).check();
  await expect.poll(headers).toContain('late');
  await user.page.keyboard.press('Escape');
});

test('the keyboard selects, copies and filters by a value', async () => {
  const user = await bench.open(
    'copying',
    '{ _id: 1, memo: "=6*7", delta: -4 }',
    '{ _id: 2, memo: "b", delta: 2.0 }',
  );
  const press = async (...keys: string[]) => {
    for (const key of keys) await user.page.keyboard.press(key);
  };
  await user.grid.focus();
  await press('ArrowRight', 'Shift+ArrowRight', 'Shift+ArrowDown', 'ControlOrMeta+C');
  await expect.poll(() => user.clipboard()).toMatch(/^"?'=6\*7"?\t-4\r?\nb\t2/);
  await press('Home', 'Space', 'ControlOrMeta+C');
  await expect.poll(() => user.clipboard()).toMatch(/_id: 2,\s+memo: "b",\s+delta: 2\.0/);
  await press('ControlOrMeta+A', 'Shift+F10');
  await user.choose('Copy 2 documents as', 'Canonical Extended JSON');
  await expect.poll(() => user.clipboard()).toContain('$numberDouble');
  expect(JSON.parse(await user.clipboard())[1].delta).toEqual({ $numberDouble: '2.0' });
  await (await user.cell(1, 'memo')).click();
  await press('Shift+F10');
  await user.choose('Filter by this value');
  await expect(user.textbox('Filter')).toHaveValue('{ memo: "b" }');
  await expect(user.status.getByText('1 document', { exact: true })).toBeVisible();
});

test('the rows get the focus when a view, a tab, the editor or a notification goes', async () => {
  const user = await bench.open('focused', '{ _id: 1, n: 1 }', '{ _id: 2, n: 2 }');
  const { keyboard } = user.page;
  const focusedRows = user.page.locator('[data-rows]:focus');
  await user.grid.focus();
  await keyboard.press('ControlOrMeta+2');
  await expect(focusedRows).toHaveRole('tree');
  for (const keys of ['ControlOrMeta+1', 'Control+Tab', 'Control+Shift+Tab']) {
    await keyboard.press(keys);
    await expect(focusedRows).toHaveRole('grid');
  }
  await user.editDocument();
  await user.replaceInEditor('n: 1', 'n: 3');
  await keyboard.press('ControlOrMeta+S');
  await expect(user.grid).toBeFocused();
  await user.dismissToasts();
  await expect(user.grid).toBeFocused();
});

test("a database's tab runs no query of its own", async () => {
  const user = await bench.open('overviewed', '{ _id: 1 }');
  const failedFinds = async () =>
    (await bench.client.db('admin').command({ serverStatus: 1 })).metrics.commands.find.failed;
  const before = await failedFinds();
  await user.treeItem(DATABASE).click({ button: 'right' });
  await user.choose('Database overview');
  await expect(user.page.getByRole('table', { name: 'Database overview' })).toContainText(
    'overviewed',
  );
  expect(await failedFinds()).toBe(before);
  await user.page.keyboard.press('ControlOrMeta+W');
});

test('a skip past the end is named as the reason for no rows', async () => {
  const user = await bench.open('skipped', '{ _id: 1 }');
  await user.button('Options').click();
  await user.textbox('Skip').fill('5');
  await user.button('Find').click();
  await expect(user.page.getByText('No document is left after skipping 5')).toBeVisible();
});

test('the query bar blocks bad text, takes pasted commands, completes and remembers', async () => {
  const user = await bench.open(
    'parts',
    ...[1, 2, 3].map((qty) => `{ _id: ${qty}, sku: "K${qty}", qty: ${qty} }`),
  );
  await user.textbox('Filter').fill('{qty: {$gt: }');
  await expect(user.page.getByRole('search').getByRole('alert')).toContainText(
    /line 1, column 13/i,
  );
  await expect(user.button('Find')).toBeDisabled();
  await user.paste('db.parts.find({sku: /^k/i, qty: {$lt: 3},}).sort({qty: -1})');
  await expect(user.textbox('Sort')).toHaveValue('{ qty: -1 }');
  await user.page.keyboard.press('Enter');
  await expect(await user.cell(0, 'sku')).toHaveText('K2');
  await user.button('Saved and recent queries').click();
  await user.textbox('Query name').fill('Low stock');
  await user.page.keyboard.press('Enter');
  await expect(user.page.getByRole('list', { name: 'Saved' })).toContainText('Low stock');
  await user.page.keyboard.press('Escape');

  await user.textbox('Filter').fill('');
  for (const [typed, offered] of [
    ['{ qt', 'qty'],
    ['{ $gte', '$gte'],
  ]) {
    await user.page.keyboard.type(typed);
    await expect(user.page.getByRole('listbox', { name: 'Completions' })).toContainText(offered);
    await user.page.keyboard.press('Tab');
  }
  await user.page.keyboard.type('3 } }\n');
  await expect(user.textbox('Filter')).toHaveValue('{ qty: { $gte: 3 } }');
  await expect(await user.cell(0, 'sku')).toHaveText('K3');
  await user.button('Saved and recent queries').click();
  await user.button(/^Low stock/).click();
  await expect(await user.cell(0, 'sku')).toHaveText('K2');
});

test('rows of an earlier query say so, and follow a filter that another section changed', async () => {
  const user = await bench.open('stale', '{ n: 1 }', '{ n: 2 }', '{ n: 2 }');
  await user.textbox('Filter').fill('{ n: 1 }');
  await expect(user.status).toContainText('Results of the previous query');
  await user.openSection('Update');
  await user.textbox('Filter').fill('{ n: 2 }');
  await user.openSection('Documents');
  await expect(user.status).toContainText('of 2 documents');
  await expect(user.status).not.toContainText('previous query');
});

test('scrolls on without end, draws only what is in view, and counts exactly on request', async () => {
  const wide = Object.fromEntries(Array.from({ length: 60 }, (_, n) => [`f${n}`, 'x'.repeat(50)]));
  const user = await bench.open(
    'long',
    ...Array.from({ length: 3000 }, (_, n) => ({ _id: n, ...wide })),
  );
  await expect(user.status).toContainText('of about 3,000 documents');
  await user.button('Count exactly').click();
  await expect(user.status).toContainText('of 3,000 documents');
  await expect(async () => {
    await scrollTo(1e9);
    await expect(user.status).toContainText('–3,000 of', { timeout: 100 });
  }).toPass({ intervals: [0] });
  await expect(await user.cell(2999, '_id')).toHaveText('2999');
  expect(await user.grid.getByRole('gridcell').count()).toBeLessThan(400);
  // The first rows were dropped from memory on the way down.
  await scrollTo(0);
  await expect(await user.cell(0, '_id')).toHaveText('0');
  await scrollTo(0, 1e9);
  await expect(user.column('f59')).toBeVisible();
  await expect(user.column('f0')).toBeHidden();
});

test('Stop, and closing the tab, end a slow scan on the server', async () => {
  const user = await bench.open('slow', ...Array.from({ length: 2000 }, (_, n) => ({ _id: n })));
  for (const end of [
    () => user.button('Stop').click(),
    () => user.page.keyboard.press('ControlOrMeta+W'),
  ]) {
    await user.find('{ $where: "sleep(50) || false" }');
    await expect.poll(() => running('slow')).toHaveLength(1);
    await end();
    await expect.poll(() => running('slow')).toEqual([]);
  }
});

test('40 documents of 6 MB show in every view, and a shortened value is never saved', {
  tag: '@long',
}, async () => {
  const text = 'x'.repeat(6_000_000);
  for (let n = 0; n < 40; n++) await bench.collection('huge').insertOne({ _id: n, tag: 'a', text });
  const user = await bench.open('huge');
  await expect(await user.cell(0, 'text')).toHaveText(/^x{10,200}…$/);
  await user.page.getByRole('radio', { name: 'JSON' }).check();
  await expect(user.page.getByRole('article').first()).toContainText('Shortened');
  await user.page.getByRole('radio', { name: 'Grid' }).check();
  await (await user.cell(0, 'tag')).dblclick();
  await expect(user.textbox('Document editor')).toBeFocused();
  for (const key of ['ArrowDown', 'ArrowDown', 'End', 'ArrowLeft', 'ArrowLeft', 'b'])
    await user.page.keyboard.press(key);
  await user.save();
  const saved = await bench.collection('huge').findOne({ _id: 0 });
  expect([saved.tag, saved.text === text]).toEqual(['ab', true]);
  await user.page.keyboard.press('ControlOrMeta+W');
});

test('a 200,000-item array opens in the tree a part at a time', async () => {
  const user = await bench.open('array', {
    _id: 1,
    items: Array.from({ length: 200_000 }, (_, n) => n),
  });
  await user.page.getByRole('radio', { name: 'Tree' }).check();
  const tree = user.page.getByRole('tree', { name: 'Documents' });
  await expect(tree).toContainText('Array of 200,000 items');
  await tree.focus();
  for (const key of ['End', 'ArrowRight', 'End']) await user.page.keyboard.press(key);
  await expect(tree).toContainText('Show more of 200,000');
  expect(await tree.getByRole('treeitem').count()).toBeLessThan(60);
});

test('creates, renames and drops a collection', async () => {
  const user = await bench.open('first', '{ _id: 1 }');
  const names = async () =>
    (await bench.client.db(DATABASE).listCollections().toArray()).map(({ name }) => name);
  await user.treeItem(DATABASE).click({ button: 'right' });
  await user.choose('New collection…');
  await user.textbox('Collection name').fill('fresh');
  await user.button('Create').click();
  await expect(user.page.getByText('fresh is empty')).toBeVisible();
  await user.treeItem('fresh').click({ button: 'right' });
  await user.choose('Rename…');
  await user.textbox('New name').fill('renamed');
  await user.button('Rename').click();
  await expect(user.page.getByText('renamed is empty')).toBeVisible();
  expect(await names()).toContain('renamed');
  await user.treeItem('renamed').click({ button: 'right' });
  await user.choose('Drop…');
  await expect(user.button('Drop')).toBeDisabled();
  await user.textbox('Type renamed to confirm').fill('renamed');
  await user.button('Drop').click();
  await expect(user.treeItem('renamed')).toBeHidden();
  expect(await names()).not.toContain('renamed');
  await user.page.keyboard.press('ControlOrMeta+Shift+T');
  await expect(user.page.getByText('There is no collection renamed')).toBeVisible();
});

test('4,000 names make a virtual, searchable tree', { tag: '@long' }, async () => {
  const db = bench.client.db('many');
  for (let n = 0; n < 4000; n++) await db.createCollection(`view${n}`, { viewOn: 'none' });
  // Profiling records what Docent asks of this database.
  await db.command({ profile: 2 });
  await bench.user.openCollection('view3999');
  const asked = await db.collection('system.profile').distinct('ns', { appName: 'Docent' });
  expect(
    asked.filter((namespace) => /view/.test(namespace) && namespace !== 'many.view3999'),
  ).toEqual([]);
  await expect(bench.user.treeItem('many')).toHaveAttribute('aria-expanded', 'true');
  expect(await bench.user.page.getByRole('navigation').getByRole('treeitem').count()).toBeLessThan(
    60,
  );
});

test('the menu of a legacy UUID chooses its byte order', async () => {
  const user = await bench.open('guids', '{ _id: BinData(3, "aF1PW3KnPUSJJtW4Jkm7tw==") }');
  for (const [choice, shown] of [
    ['C# (.NET)', '5b4f5d68-a772-443d-8926-d5b82649bbb7'],
    ['Show as binary', 'BinData(3'],
  ] as const) {
    await (await user.cell(0, '_id')).click({ button: 'right' });
    await user.choose('Legacy UUIDs');
    await user.choose(choice);
    await expect(user.grid).toContainText(shown);
  }
});
