import { expect, type Locator, test } from '@playwright/test';
import { ObjectId } from 'mongodb';
import { withinActions } from '../support/actions';
import { Rows } from '../support/builder';
import { useWorkbench } from '../support/workbench';

// Where quick-work.spec.ts does a job with one device, this file does it with the other.
const bench = useWorkbench();
const LONG = { tag: '@long' };
const region = (name: string) => bench.user.page.getByRole('region', { name, exact: true });
const option = (name: RegExp) => bench.user.page.getByRole('option', { name });
const press = async (...keys: string[]) => {
  for (const key of keys) await bench.user.page.keyboard.press(key);
};

/** Opens the menu of the active cell, and reaches each entry with the arrow keys. */
async function chooseByKeys(...labels: (string | RegExp)[]) {
  await press('Shift+F10');
  for (const name of labels) {
    const { page } = bench.user;
    const item = page
      .getByRole('menuitem', { name, exact: true })
      .or(page.getByRole('menuitemcheckbox', { name, exact: true }));
    await expect(item).toBeVisible();
    await expect(async () => {
      if ((await item.getAttribute('data-highlighted')) === null) await press('ArrowDown');
      await expect(item).toBeFocused({ timeout: 50 });
    }).toPass({ intervals: [10], timeout: 15_000 });
    await press('Enter');
  }
}

async function tabToElement(element: Locator, key = 'Tab') {
  await expect(element).toBeVisible();
  await expect(async () => {
    if (!(await element.evaluate((node) => node === document.activeElement))) await press(key);
    await expect(element).toBeFocused({ timeout: 30 });
  }).toPass({ intervals: [10], timeout: 20_000 });
}

const tabTo = (name: string, scope = undefined) => tabToElement(bench.user.button(name, scope));

const KINDS = [
  '{ _id: 1, n: 5, kind: "a" }',
  '{ _id: 2, n: 6, kind: "b" }',
  '{ _id: 3, kind: "b" }',
];

test('the keyboard alone totals, compares, lists values and hides columns', LONG, async () => {
  const user = await bench.open('read', ...KINDS);
  await user.grid.focus();
  await withinActions(user, 2, () => press('ArrowRight', 'Shift+ArrowDown'));
  await expect(user.status).toContainText('Count 2 Sum 11 Average 5.5');
  await chooseByKeys(/^Compare/);
  await expect(user.dialog).toContainText('3 differences');
  await press('Escape');
  await expect(user.grid).toBeFocused();
  await press('ArrowRight');
  await chooseByKeys('Column', 'Distinct values…');
  await expect(user.dialog.getByRole('option')).toHaveText(['"b"2', '"a"1']);
  await press('Enter');
  await expect(user.textbox('Filter')).toHaveValue('{ kind: "b" }');
  await tabTo('Columns');
  await press('Enter');
  await tabTo('Hide all');
  await press('Enter');
  await expect(user.column('kind')).toBeHidden();
  await press('Escape');
});

test('the keyboard alone renames a field, updates a selection and adds a stage', LONG, async () => {
  const user = await bench.open('changed', ...KINDS);
  await user.grid.focus();
  await press('ArrowRight', 'Shift+ArrowDown');
  await chooseByKeys('Column', 'Change the field', 'Rename the field…');
  await expect(user.textbox('New name')).toBeFocused();
  await press('ControlOrMeta+A');
  await user.page.keyboard.type('size');
  await press('Enter');
  await expect(user.dialog).toContainText('Update 2 documents?');
  await tabTo('Update', user.dialog);
  await press('Enter');
  await expect(region('Result')).toBeVisible();
  expect(await bench.collection('changed').distinct('size')).toEqual([5, 6]);
  await press('Escape');
  await expect(user.column('size')).toBeVisible();

  await user.grid.focus();
  await press('ControlOrMeta+Home', 'Shift+ArrowDown');
  await chooseByKeys('Update these 2 documents');
  await expect(user.textbox('Filter')).toHaveValue('{ _id: { $in: [1, 2] } }');

  await press('ControlOrMeta+K');
  await expect(user.dialog.getByRole('combobox')).toBeFocused();
  await user.page.keyboard.type('Aggregate');
  await press('Enter');
  await expect(region('Stage 1')).toContainText('2 documents');
  await tabTo('Add stage');
  await withinActions(user, 3, async () => {
    await press('Enter');
    await expect(option(/\$group/)).toBeVisible();
    await user.page.keyboard.type('$limit');
    await press('Enter');
  });
  await expect(region('Stage 2')).toContainText('$limit');
});

test('the mouse finds text, edits a range, finds referrers and reopens a tab', LONG, async () => {
  const owner = new ObjectId();
  await bench.collection('pets').insertOne({ ownerId: owner });
  const user = await bench.open('owners', { _id: owner, town: 'Oslo' }, { town: 'Oslo' });
  await withinActions(user, 4, async () => {
    await user.chooseMore('Find in the loaded rows');
    await expect(user.page.getByRole('searchbox', { name: /loaded rows/ })).toBeFocused();
    await user.page.keyboard.type('oslo');
    await expect(user.page.getByText('1 of 2 in 2 loaded rows')).toBeVisible();
    await user.button('Next match').click();
    await expect(user.page.getByText('2 of 2 in 2 loaded rows')).toBeVisible();
  });

  await (await user.cell(0, 'town')).dragTo(await user.cell(1, 'town'));
  await (await user.cell(1, 'town')).click({ button: 'right' });
  await user.choose('Edit the selected cells…');
  await user.textbox('Value').fill('Bergen');
  await press('Enter');
  await user.button('Save…').click();
  await user.button('Save', user.dialog).click();
  await expect.poll(() => bench.collection('owners').distinct('town')).toEqual(['Bergen']);

  await expect(user.dialog).toBeHidden();
  await withinActions(user, 4, async () => {
    await (await user.cell(0, '_id')).click({ button: 'right' });
    await user.choose('Other documents', 'What refers to this document…');
    await option(/pets/).click();
  });
  const filter = `{ ownerId: ObjectId("${owner}") }`;
  await expect(user.textbox('Filter')).toHaveValue(filter);

  await bench.open('other', '{ _id: 1 }');
  const tabs = user.page.getByRole('tablist', { name: 'Open collections' }).getByRole('tab');
  await tabs.filter({ hasText: 'pets' }).click({ button: 'middle' });
  await withinActions(user, 2, async () => {
    await tabs.last().click({ button: 'right' });
    await user.choose('Reopen closed tab');
  });
  await expect(user.textbox('Filter')).toHaveValue(filter);
});

test('the mouse pastes cells, and the tree and the JSON view show them', LONG, async () => {
  const user = await bench.open('pasted', ...KINDS);
  await user.launched.app.evaluate(({ clipboard }) => clipboard.writeText('70\tx\n80\ty\n'));
  await withinActions(user, 2, async () => {
    await (await user.cell(0, 'n')).click({ button: 'right' });
    await user.choose(/^Paste/);
  });
  await expect(await user.cell(1, 'kind')).toHaveText('y');
  await user.page.getByRole('radio', { name: 'Tree' }).check();
  await user.button('Expand all').click();
  const line = user.page
    .getByRole('tree', { name: 'Documents' })
    .getByRole('treeitem', { name: /^n 70/ });
  await expect(line).toContainText('Not saved yet');
  await line.dblclick();
  await expect(user.textbox('Value')).toHaveValue('70');
  await user.textbox('Value').fill('71');
  await user.button('Apply').click();
  await user.page.getByRole('radio', { name: 'JSON' }).check();
  await expect(user.page.getByRole('list', { name: 'Unsaved edits' }).first()).toContainText(
    /n.*5.*71.*kind.*"a".*"x"/s,
  );
  await user.button('Save…').click();
  await user.button('Save', user.dialog).click();
  await expect.poll(() => bench.collection('pasted').distinct('n')).toEqual([71, 80]);
  await user.dismissToasts();
});

test(
  'the keyboard alone asks for the last days, converts a type and sorts results',
  LONG,
  async () => {
    const hoursAgo = (hours: number) => new Date(Date.now() - hours * 3_600_000);
    const user = await bench.open(
      'dated',
      ...[1, 2, 30].map((hours) => ({ _id: hours, n: `${hours}`, at: hoursAgo(hours) })),
    );
    const type = (text: string) => user.page.keyboard.type(text);
    await user.grid.focus();
    await press('ArrowRight');
    await chooseByKeys('Column', 'Change the field', 'Convert the type…');
    await expect(user.dialog.getByRole('combobox', { name: 'New type' })).toBeFocused();
    await type('Double');
    await expect(region('Before and after')).toContainText('String → Double');
    await tabTo('Run update…');
    await press('Enter');
    await expect(user.dialog).toContainText('Update 3 documents?');
    await tabTo('Update', user.dialog);
    await press('Enter');
    await expect(region('Result')).toBeVisible();
    expect(await bench.collection('dated').countDocuments({ n: { $type: 'double' } })).toBe(3);
    await press('Escape');

    await press('ControlOrMeta+B');
    const rows = Rows.filter(user);
    await tabToElement(rows.input('Field'));
    await type('at');
    await press('Enter');
    await tabToElement(rows.input('Operator'), 'Shift+Tab');
    await type('in the last');
    await press('Enter');
    await expect(rows.input('Number')).toBeFocused();
    await type('3');
    await tabToElement(rows.input('Unit'));
    await type('hours');
    await press('ControlOrMeta+Enter');
    await expect(user.textbox('Filter')).toHaveValue(/Date\.now\(\) - 3 \* 3600 \* 1000/);
    await expect(user.status).toContainText('of 2 documents');

    await press('ControlOrMeta+K');
    await expect(user.dialog.getByRole('combobox')).toBeFocused();
    await type('Aggregate');
    await press('Enter');
    await expect(region('Stage 1')).toContainText('2 documents');
    await press('ControlOrMeta+Enter');
    const results = user.page.getByRole('grid', { name: 'Results' });
    await expect(results.getByRole('gridcell').first()).toHaveText('1');
    await tabToElement(results);
    await chooseByKeys('Column', 'Sort descending');
    await expect(results.getByRole('gridcell').first()).toHaveText('2');
  },
);
