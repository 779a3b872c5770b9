import { expect, test } from '@playwright/test';
import { expectAccessible } from '../support/accessible';
import { runUpdate } from '../support/builder';
import { useWorkbench } from '../support/workbench';

const bench = useWorkbench();
test.beforeAll(() => bench.user.setWindowSize(1024, 680));
test.afterEach(() => bench.user.dismissToasts());

const numbered = (count: number, first = 0) =>
  Array.from({ length: count }, (_, n) => ({ _id: first + n, n }));
const indexNames = async (name: string) =>
  (await bench.collection(name).indexes()).map((index) => index.name);

async function typeAndPress(name: string, action: string) {
  const { user } = bench;
  await user.textbox(`Type ${name} to confirm`).fill(name);
  await user.button(action, user.dialog).click();
}

async function undoFromToast(expected: string | RegExp) {
  const { user } = bench;
  await user.button('Undo', user.notifications).press('Enter');
  await user.confirmUndo(expected);
  await expect(user.notifications).toContainText('Undone.');
  await expect(user.page.locator(':focus')).toBeVisible();
}

test('a dropped collection and a dropped database come back', async () => {
  const user = await bench.open('dropped', ...numbered(30));
  await bench.collection('dropped').createIndex({ n: 1 });
  const before = await bench.stored('dropped');
  for (const name of ['dropped', 'shop']) {
    await user.treeItem(name).click({ button: 'right' });
    await user.choose('Drop…');
    await expect(user.dialog).toContainText(
      /about 30 documents and 1 index, not counting the index on _id.*You can undo this afterwards/,
    );
    await expectAccessible(user);
    await typeAndPress(name, 'Drop');
    await expect(user.notifications).toContainText(`Dropped ${name}.`);
    await expect(user.treeItem(name)).toBeHidden();
    await undoFromToast(/(?=.*30 to restore).*dropped with its index/);
    await expect(user.treeItem(name)).toBeVisible();
    expect(await bench.stored('dropped')).toEqual(before);
    expect(await indexNames('dropped')).toEqual(['_id_', 'n_1']);
  }
  await user.status.getByRole('link', { name: 'Undo history' }).click();
  await expect(user.dialog.getByRole('option')).toContainText([
    'Dropped the database shop',
    'Dropped dropped',
  ]);
  await user.page.keyboard.press('Escape');
});

test('a collection that others keep writing to is dropped only without undo', async () => {
  const user = await bench.open('lively', ...numbered(3));
  await user.treeItem('lively').click({ button: 'right' });
  await user.choose('Drop…');
  const admin = bench.client.db('admin');
  const data = { failCommands: ['find'], blockConnection: true, blockTimeMS: 300 };
  await admin.command({ configureFailPoint: 'failCommand', mode: 'alwaysOn', data });
  await typeAndPress('lively', 'Drop');
  const offer = user.button('Drop without undo…');
  await expect(async () => {
    await bench.collection('lively').updateOne({ _id: 0 }, { $inc: { n: 1 } });
    expect(await offer.count()).toBe(1);
  }).toPass({ intervals: [10], timeout: 15_000 });
  await admin.command({ configureFailPoint: 'failCommand', mode: 'off' });
  expect(await bench.stored('lively')).toHaveLength(3);
  await offer.click();
  await expect(user.dialog).toContainText('There is no undo. Others wrote to');
  await typeAndPress('lively', 'Drop without undo');
  await expect(user.notifications).toContainText('Dropped lively.');
  await expect(user.button('Undo')).toHaveCount(0);
  expect(await bench.stored('lively')).toEqual([]);
});

test('a dropped index and changed rules come back', async () => {
  await bench.collection('ruled').createIndex({ n: 1 });
  const user = await bench.open('ruled', ...numbered(3));
  await user.openSection('Indexes');
  await user.button('Drop n_1').click();
  await expect(user.dialog).toContainText('You can undo this afterwards.');
  await typeAndPress('ruled', 'Drop');
  await expect(user.button('Drop n_1')).toBeHidden();
  await undoFromToast('Dropped the index n_1');
  await expect(user.button('Drop n_1')).toBeVisible();

  await user.openSection('Validation');
  await user.setEditorText('{ n: { $gte: 0 } }', 'Validator');
  await user.button('Apply…').click();
  await expect(user.dialog).toContainText('You can undo this afterwards.');
  await user.button('Apply').click();
  await undoFromToast('Changed the validation rules');
  await expect.poll(() => user.editorText('Validator')).toBe('{}');
});

test('$out and $merge show their effect first, and are undone', async () => {
  await bench.collection('totals').insertMany(numbered(4, 2));
  const before = await bench.stored('totals');
  const user = await bench.open('sales', ...numbered(3));
  await user.openSection('Aggregate');
  await user.page.getByRole('radio', { name: 'Text and code' }).check();
  for (const [operator, affected] of [
    ['$out', 4],
    ['$merge', 1],
  ]) {
    await user.setEditorText(`[{ ${operator}: "totals" }]`, 'Pipeline');
    await user.button(`Write with ${operator}…`).click();
    await expect(user.dialog).toContainText(`3 from the pipeline ${affected} `);
    await expect(user.dialog).toContainText('You can undo this afterwards.');
    await expectAccessible(user);
    expect(await bench.stored('totals')).toEqual(before);
    await typeAndPress('totals', 'Write');
    await expect(user.notifications).toContainText('Wrote shop.totals');
    expect(await bench.stored('totals')).not.toEqual(before);
    await undoFromToast('to delete');
    expect((await bench.stored('totals')).sort()).toEqual(before);
  }
});

test('a delete whose matches have grown writes nothing, and asks again', async () => {
  const user = await bench.open('growing', ...numbered(3));
  await user.find('{ n: { $gte: 0 } }');
  await user.chooseMore('Delete all matches…');
  await expect(user.dialog).toContainText('Delete 3 documents?');
  await bench.collection('growing').insertMany(numbered(50, 3));
  await user.button('Delete', user.dialog).click();
  await expect(user.dialog).toContainText(/Delete 53 documents\?.*Nothing was written/s);
  expect(await bench.collection('growing').countDocuments()).toBe(53);
  await user.button('Delete', user.dialog).click();
  await expect(user.notifications).toContainText('Deleted 53 documents.');
});

test('a bulk update that fails names the document and how far it came, with Undo', async () => {
  const days = numbered(200).map(({ _id }) => ({ _id, day: _id === 77 ? 'n/a' : '2031-05-06' }));
  const user = await bench.open('days', ...days);
  const before = await bench.stored('days');
  await user.textbox('Filter').focus();
  await user.paste('db.days.updateMany({}, [{ $set: { day: { $toDate: "$day" } } }])');
  const result = await runUpdate(user, 'days');
  await expect(result).toContainText(/_id 77.*77 changed, 123 not reached/s);
  await user.button('Undo', result).click();
  await expect(user.dialog.getByRole('list', { name: 'Changes to 76' })).toBeVisible();
  await expectAccessible(user);
  expect(await bench.stored('days')).not.toEqual(before);
  await user.confirmUndo('77 to restore 0 to delete 0 left alone');
  await expect(user.notifications).toContainText('Undone. Restored 77 documents.');
  expect(await bench.stored('days')).toEqual(before);
});

test('an insert into a capped collection says beforehand that there is no undo', async () => {
  await bench.client.db('shop').createCollection('ring', { capped: true, size: 4096, max: 1 });
  const user = await bench.open('ring', '{ _id: 1 }');
  await user.button('Insert').click();
  await expect(user.editor).toContainText(/There is no undo.*capped/);
});

test('a confirmation says where this server keeps the promise of undo less well', async () => {
  const user = await bench.open('standalone', ...numbered(3));
  await user.textbox('Filter').focus();
  await user.paste('db.standalone.updateMany({}, { $inc: { n: 1 } })');
  await user.button('Run update…').click();
  await expect(user.dialog).toContainText(
    'You can undo this afterwards. This server has no transactions.',
  );
  await user.button('Cancel').click();
});
