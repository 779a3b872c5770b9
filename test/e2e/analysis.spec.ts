import { expect, test } from '@playwright/test';
import { useWorkbench } from '../support/workbench';

const bench = useWorkbench();

const SALES = Array.from({ length: 300 }, (_, _id) => ({
  _id,
  shop: ['north', 'south', 'east'][_id % 3],
  total: _id,
  lines: [{ sku: 'a' }, { sku: _id % 2 ? 'b' : 'c' }],
}));
const stage = (number: number) =>
  bench.user.page.getByRole('region', { name: `Stage ${number}`, exact: true });

test('an empty result names the condition at fault, and a hint repairs it', async () => {
  const user = await bench.open('why', ...SALES);
  await user.find('{ shop: "north", total: "3" }');
  const alone = user.page
    .getByRole('region', { name: 'Each condition alone' })
    .getByRole('listitem');
  await expect(alone).toHaveText([/"north".*100/, /"3".*nothing/]);
  await expect(user.page.getByRole('list', { name: 'Hints' })).toContainText(
    'total holds Int32 values',
  );
  await user.button('Convert the value').click();
  await expect(user.textbox('Filter')).toHaveValue('{ shop: "north", total: 3 }');
  await user.button('Find').click();
  await expect(user.status).toContainText('1 document');
  await expect(user.page.getByRole('list', { name: 'Hints' })).toBeHidden();
});

test('an empty result looks inside $elemMatch, and removes one condition there', async () => {
  const user = await bench.open('inside', ...SALES);
  await user.find('{ lines: { $elemMatch: { sku: "b", size: 4 } } }');
  const alone = user.page
    .getByRole('region', { name: 'Each condition alone' })
    .getByRole('listitem');
  await expect(alone).toHaveText([/sku: "b".*150/, /size: 4.*nothing/]);
  await user.button('Remove', alone.last()).click();
  await expect(user.textbox('Filter')).toHaveValue('{ lines: { $elemMatch: { sku: "b" } } }');
  await expect(user.status).toContainText('150 documents');
});

test('a slow query gets its index in one click, which can be hidden and dropped', async () => {
  const user = await bench.open('slow', ...SALES);
  await user.find('{ total: { $gt: 290 }, shop: "east" }');
  await user.button('Explain').click();
  await expect(user.dialog).toContainText('scanned 300 documents to return 3');
  await user.button('Create this index').click();
  await expect(user.dialog).toContainText('used the index shop_1_total_1, and read 3 documents');
  await user.button('Close').click();

  await user.openSection('Indexes');
  await user.button('Hide shop_1_total_1 from queries').click();
  await expect(user.page.getByRole('row', { name: /shop_1/ })).toContainText('Hidden');
  await user.button('Drop shop_1_total_1').click();
  await user.textbox('Type slow to confirm').fill('slow');
  await user.button('Drop').click();
  await user.button('New index').click();
  await expect(user.dialog.getByLabel('Key 1', { exact: true })).toBeFocused();
  await expect(user.dialog.getByLabel('Key 1', { exact: true })).toHaveAttribute(
    'aria-expanded',
    'false',
  );
  await user.dialog.getByLabel('Key 1', { exact: true }).fill('total');
  await user.textbox('Partial filter').fill('{ at: { $gt: new Date() } }');
  await expect(user.dialog).toContainText('stores a relative date as one fixed instant');
  await user.textbox('Partial filter').fill('');
  await user.dialog.getByRole('checkbox', { name: 'Unique' }).check();
  await user.button('Create index').click();
  await expect(user.page.getByRole('row', { name: /total_1/ })).toContainText('Unique');
  expect((await bench.collection('slow').indexes()).map(({ name }) => name)).toEqual([
    '_id_',
    'total_1',
  ]);

  const timesUsed = user.page
    .getByRole('row', { name: /total_1/ })
    .getByRole('cell')
    .nth(3);
  await expect(timesUsed).toHaveText(/^0 in the last (minute|\d+ minutes)$/);
  for (const total of [1, 2]) await bench.collection('slow').findOne({ total });
  await user.button('Refresh').click();
  await expect(timesUsed).toHaveText(/^2 in the last (minute|\d+ minutes)$/);
});

test('a pipeline is built from forms, previewed, reordered, kept and made a view', async () => {
  const user = await bench.open('sales', ...SALES);
  await user.openSection('Aggregate');
  await user.addStage(/array element/);
  await expect(user.button('Run')).toBeDisabled();
  await stage(1).getByLabel('Array', { exact: true }).fill('lines');
  await user.addStage(/Group and total/);
  await user.button('Add key').click();
  await stage(2).getByLabel('Key 1', { exact: true }).fill('lines.sku');
  await expect(stage(2)).toContainText('3 documents');
  await user.addStage(/^Sort \$sort$/);
  await expect(stage(3)).toBeInViewport({ ratio: 0.9 });
  await stage(3).getByLabel('Field 1', { exact: true }).fill('_id');
  await user.button('Run').click();
  const results = user.page.getByRole('grid', { name: 'Results' });
  await expect(results.getByRole('gridcell')).toHaveText(['a', '300', 'b', '150', 'c', '150']);
  await user.button('Close the results').click();

  await user.button('Saved').click();
  await user.textbox('Pipeline name').fill('By article');
  await user.button('Save pipeline').click();
  await user.page.keyboard.press('Escape');
  await user.button('Move stage 3 up').click();
  await user.page.getByRole('checkbox', { name: 'Use stage 1' }).uncheck();
  await user.page.getByRole('radio', { name: 'Text' }).check();
  expect(await user.editorText('Pipeline')).toMatch(/^\[\s+\{\s+\$sort:[^$]+\$group/);
  await user.setEditorText('[{ $limit: ', 'Pipeline');
  await expect(user.button('Run')).toBeDisabled();

  await user.button('Saved').click();
  await user.button(/^By article/).click();
  await user.button('Create view').click();
  await user.textbox('View name').fill('articles');
  await user.button('Create').click();
  await expect(user.grid.getByRole('gridcell')).toHaveText(['a', '300', 'b', '150', 'c', '150']);

  await user.openSection('Aggregate');
  await user.page.getByRole('radio', { name: 'Text' }).check();
  await user.setEditorText('[{ $match: { at: { $lt: new Date() } } }]', 'Pipeline');
  await user.button('Create view').click();
  await expect(user.dialog).toContainText('stores a relative date as one fixed instant');
  await user.button('Cancel', user.dialog).click();
});

test('$out is previewed without writing, and needs its name typed', async () => {
  const user = await bench.open('source', ...SALES);
  await user.openSection('Aggregate');
  await user.page.getByRole('radio', { name: 'Text' }).check();
  await user.setEditorText('db.source.aggregate([{ $limit: 2 }, { $out: "copy" }])', 'Pipeline');
  await user.page.getByRole('radio', { name: 'Stages' }).check();
  await expect(stage(2)).toContainText('previews never run $out');
  await user.page.keyboard.press('ControlOrMeta+Enter');
  await user.button('Write with $out…').click();
  expect(await bench.collection('copy').countDocuments()).toBe(0);
  await user.textbox('Type copy to confirm').fill('copy');
  await user.button('Write').click();
  await expect(user.notifications).toContainText('Wrote shop.copy');
  expect(await bench.collection('copy').countDocuments()).toBe(2);
});

test('a bar of the schema adds its condition', async () => {
  const user = await bench.open('shapes', ...SALES, '{ shop: 7 }');
  await user.openSection('Schema');
  await expect(user.page.getByText('Mixed types').first()).toBeVisible();
  await user.button(/"south"/).click();
  await user.button('Show documents').click();
  await expect(user.textbox('Filter')).toHaveValue('{ shop: "south" }');
  await expect(user.status).toContainText('100 documents');
});

test('a validator lists what would fail, and then names the rule of a rejected write', async () => {
  const user = await bench.open('rules', '{ _id: 1, tags: ["a"] }', '{ _id: 2, tags: ["b", "b"] }');
  await user.openSection('Validation');
  await user.button('Generate from the data').click();
  await expect(user.page.getByText('Every document passes')).toBeVisible();
  await user.setEditorText('{ at: { $lt: new Date() } }', 'Validator');
  await expect(user.page.getByText('stores a relative date as one fixed instant')).toBeVisible();
  await user.setEditorText(
    '{ $jsonSchema: { properties: { tags: { uniqueItems: true } } } }',
    'Validator',
  );
  await expect(user.page.getByText('1 document would fail')).toBeVisible();
  await user.button('Apply…').click();
  await user.button('Apply').click();
  await user.openSection('Documents');
  await user.editDocument();
  await user.replaceInEditor('"a"', '"a", "a"');
  await user.button('Save').click();
  await expect(user.editor.getByRole('alert')).toContainText(/tags.*uniqueItems/);
});
