import { expect, test } from '@playwright/test';
import { useWorkbench } from '../support/workbench';

const bench = useWorkbench();
test.afterEach(() => bench.user.dismissToasts());

const tabs = () => bench.user.page.getByRole('tablist', { name: 'Open collections' });
const activeTab = () => tabs().getByRole('tab', { selected: true });

test('the menu of a row inside a selection acts on that row, and marks it', async () => {
  const rows = Array.from({ length: 12 }, (_, index) => ({ _id: index + 1, v: `v${index + 1}` }));
  const user = await bench.open('rows', ...rows);
  const marked = user.page.locator('[data-menu-open]');
  const rightClickThird = async () => {
    await (await user.cell(2, 'v')).click({ button: 'right' });
    await expect(marked).toContainText('v3');
    await expect(user.page.getByRole('menu')).toContainText('Delete 12 documents');
  };
  const numbers = user.grid.getByRole('rowheader');
  await numbers.first().click();
  await numbers.last().click({ modifiers: ['Shift'] });
  await rightClickThird();
  await user.choose('Copy value');
  await expect.poll(() => user.clipboard()).toBe('v3');
  await expect(marked).toHaveCount(0);

  await (await user.cell(0, 'v')).click();
  await (await user.cell(11, 'v')).click({ modifiers: ['Shift'] });
  await rightClickThird();
  await user.choose('Edit value');
  await expect(user.textbox('Value')).toHaveValue('v3');
  await user.page.keyboard.press('Escape');

  for (const [view, row] of [
    ['Tree', user.page.getByRole('tree', { name: 'Documents' }).locator('[aria-level="1"]').nth(2)],
    ['JSON', user.page.getByRole('article').nth(2)],
  ] as const) {
    await user.page.getByRole('radio', { name: view }).check();
    await row.click({ button: 'right' });
    await expect(row).toHaveAttribute('data-menu-open');
    await expect(user.page.getByRole('menu')).toContainText('Delete 12 documents');
    await user.choose('Edit document');
    expect(await user.editorText()).toContain('"v3"');
    await user.button('Cancel').click();
  }
  await user.page.getByRole('radio', { name: 'Grid' }).check();
  await rightClickThird();
  await user.choose('Filter by this value');
  await expect(user.textbox('Filter')).toHaveValue('{ v: "v3" }');
});

test('a pasted command that names another place says so, and opens there', async () => {
  await bench.collection('other').insertOne({ _id: 'elsewhere', n: 1 });
  const user = await bench.open('c', '{ _id: "live", n: 1 }');
  await bench.client.db('staging').collection('c').insertOne({ _id: 'staged', n: 1 });
  const openThere = async (named: string) => {
    await expect(
      user.page.getByText(`names ${named}, but this tab runs it on shop.c`),
    ).toBeVisible();
    await user.button('Open it there').click();
    await expect(activeTab()).toHaveAttribute('title', new RegExp(`${named}$`));
  };
  const close = () => user.page.keyboard.press('ControlOrMeta+W');

  await user.textbox('Filter').fill('{ mine: 1 }');
  await user.paste('db.getSiblingDB("staging").c.updateMany({ n: 1 }, { $set: { n: 2 } })');
  await openThere('staging.c');
  await expect(user.page.getByRole('region', { name: 'Effect' })).toContainText('staged');
  await close();
  await expect(user.textbox('Filter')).toHaveValue('{ mine: 1 }');

  await user.find('db.other.find({ n: 1 })');
  await openThere('shop.other');
  await expect(user.grid).toContainText('elsewhere');
  await close();

  await user.openSection('Update');
  await user.textbox('Update').focus();
  await user.paste('db.other.aggregate([{ $limit: 7 }])');
  await openThere('shop.other');
  await user.button('Run').click();
  await expect(user.page.getByRole('grid', { name: 'Results' })).toContainText('elsewhere');
  await close();

  await user.page.getByRole('radio', { name: 'Text and code' }).check();
  await user.setEditorText('db.getSiblingDB("staging").c.aggregate([{ $limit: 1 }])', 'Pipeline');
  await openThere('staging.c');
});

test('a closed tab comes back with all it held, also after a restart', async () => {
  let user = await bench.open('closing', '{ _id: 1 }');
  await user.textbox('Filter').fill('{ half: ');
  await user.openSection('Aggregate');
  await user.page.getByRole('radio', { name: 'Text and code' }).check();
  await user.setEditorText('[{ $limit: 41 }]', 'Pipeline');
  await user.page.keyboard.press('ControlOrMeta+W');
  await expect(tabs().getByRole('tab', { name: 'closing' })).toHaveCount(0);
  user = await bench.restart();
  await expect(user.page.getByRole('treeitem', { name: /^127/ })).toBeVisible();
  await user.page.keyboard.press('ControlOrMeta+Shift+T');
  expect(await user.editorText('Pipeline')).toBe('[{ $limit: 41 }]');
  await user.openSection('Documents');
  await expect(user.textbox('Filter')).toHaveValue('{ half: ');
});

test('saved queries and pipelines outlast their deletion, a rename and its undo', async () => {
  const user = await bench.open('before', '{ _id: 1 }');
  const saved = user.page.getByRole('list', { name: 'Saved' });
  const expectQuery = async () => {
    await user.button('Saved and recent queries').click();
    await expect(saved).toContainText('firsts');
    await user.page.keyboard.press('Escape');
  };
  await user.openSection('Aggregate');
  await user.page.getByRole('radio', { name: 'Text and code' }).check();
  await user.setEditorText('[{ $limit: 1 }]', 'Pipeline');
  await user.button('Saved').click();
  await user.textbox('Pipeline name').fill('top');
  await user.button('Save pipeline').click();
  await user.button('Forget top').click();
  await user.button('Undo').click();
  await user.button('Saved').click();
  await expect(user.button('Forget top')).toBeVisible();

  await user.openSection('Documents');
  await user.textbox('Filter').fill('{ _id: 1 }');
  await user.button('Saved and recent queries').click();
  await user.textbox('Query name').fill('firsts');
  await user.button('Save query').click();
  await user.button('Forget firsts', saved).click();
  await expect(saved).not.toContainText('firsts');
  await user.button('Undo').click();
  await expectQuery();

  await user.editDocument();
  await user.setEditorText('{ _id: 1, kept: true }');
  await user.page.keyboard.press('ControlOrMeta+W');
  await user.treeItem('before').click({ button: 'right' });
  await user.choose('Rename…');
  await expect(user.dialog).toContainText('You can undo this afterwards.');
  await user.textbox('New name').fill('after');
  await user.button('Rename').click();
  await expect(user.notifications).toContainText('Renamed before to after.');
  await user.page.keyboard.press('ControlOrMeta+Shift+T');
  await expect(activeTab()).toHaveText('after');
  await expect(user.editor).toContainText('shop.after');
  await expectQuery();

  await user.button('Undo').click();
  await user.confirmUndo('Renamed before to after');
  await expect(activeTab()).toHaveText('before');
  await expectQuery();
  await user.save();
  expect(await bench.stored('before')).toEqual(['{ _id: 1, kept: true }']);
});
