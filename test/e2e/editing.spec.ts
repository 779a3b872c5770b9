import { expect, test } from '@playwright/test';
import { useWorkbench } from '../support/workbench';

const bench = useWorkbench();

const PART =
  '{ _id: 1, ratio: 4.0, n: 31415926, serial: Long("9007199254740993"), fee: Decimal128("7.10"), tag: "a" }';

const typeInCell = (column: string, text: string) => bench.user.editCell(0, column, text);

async function commandsSeenDuring(action: () => Promise<void>) {
  const count = async () =>
    Number((await bench.client.db('admin').command({ serverStatus: 1 })).opcounters.update);
  const before = await count();
  await action();
  return (await count()) - before;
}

// It comes first, while the code of these three has not been loaded.
test('keys that are typed while an editor, a bar or a dialog loads edit no cell', async () => {
  const user = await bench.open('ahead', '{ _id: 1, name: "ann" }');
  for (const [key, opened, close] of [
    ['i', user.textbox('Document editor'), () => user.button('Close the editor').click()],
    [
      'f',
      user.page.getByLabel('Text in the loaded rows'),
      () => user.page.keyboard.press('Escape'),
    ],
    ['k', user.dialog.getByRole('combobox'), () => user.page.keyboard.press('Escape')],
  ] as const) {
    await (await user.cell(0, 'name')).click();
    // Real keys would race with the loading. These arrive before it can end.
    await user.page.evaluate(async (letter) => {
      const command = navigator.platform.startsWith('Mac') ? { metaKey: true } : { ctrlKey: true };
      for (const init of [{ key: letter, ...command }, { key: 'x' }]) {
        document.activeElement.dispatchEvent(
          new KeyboardEvent('keydown', { ...init, bubbles: true }),
        );
        await Promise.resolve();
      }
    }, key);
    await expect(opened).toBeFocused();
    await close();
    await expect(user.status).not.toContainText('draft');
  }
});

test('keys that come before or after the question of a delete do nothing in the rows', async () => {
  const user = await bench.open('held', '{ _id: 1, name: "ann" }');
  const { keyboard } = user.page;
  await (await user.cell(0, 'name')).click();
  await user.grid.evaluate((grid) => {
    for (const key of ['Delete', 'Delete', 'y'])
      grid.dispatchEvent(new KeyboardEvent('keydown', { key, bubbles: true }));
  });
  await user.button('Cancel', user.dialog).focus();
  await keyboard.down('Enter');
  await expect(user.grid).toBeFocused();
  await keyboard.down('Enter');
  await keyboard.up('Enter');
  await keyboard.press('ArrowLeft');
  await expect(await user.cell(0, '_id')).toHaveClass(/active/);
  await expect(user.page.getByRole('dialog', { includeHidden: true })).toHaveCount(0);
});

test('changes only the edited field, shows the update first, and sends nothing for no change', async () => {
  const user = await bench.open('parts', PART);
  const [before] = await bench.stored('parts');
  await user.editDocument();
  expect(await commandsSeenDuring(() => user.save())).toBe(0);
  await user.editDocument();
  await user.replaceInEditor('"a"', '"b"');
  await expect(user.editor.getByRole('region', { name: 'Pending update' })).toContainText(
    '{ $set: { tag: "b" } }',
  );
  await user.save();
  expect(await bench.stored('parts')).toEqual([before.replace('"a"', '"b"')]);
  await expect(await user.cell(0, 'tag')).toHaveText('b');
});

test('marks text that does not parse, blocks Save, and completes constructors', async () => {
  const user = await bench.open('marks', '{ _id: 1, a: 1 }');
  await user.editDocument();
  await user.setEditorText('{\n  _id: 1,\n  a: }');
  await expect(user.editor.getByRole('alert').filter({ hasText: /line 3/i })).toBeVisible();
  await expect(user.editor.locator('.squiggly-error')).toBeVisible();
  await expect(user.button('Save')).toBeDisabled();
  await user.page.keyboard.press('ArrowLeft');
  await user.page.keyboard.type('NumberDec');
  await expect(user.page.locator('.suggest-widget')).toContainText('NumberDecimal');
  await user.page.keyboard.press('Tab');
  await user.page.keyboard.type('1.50');
  await user.save();
  expect(await bench.stored('marks')).toEqual([expect.stringMatching(/a: \w+\("1.50"\)/)]);
});

test('a cell keeps its type, and changes it only through the picker', async () => {
  const user = await bench.open('cells', '{ _id: 1, d: 4.5, l: Long("5"), s: "x" }');
  const [before] = await bench.stored('cells');
  for (const column of ['d', 'l', 's']) {
    await typeInCell(column, '9');
    await expect(user.textbox('Value')).toBeHidden();
  }
  expect(await bench.stored('cells')).toEqual([
    before.replace('4.5', '9.0').replace('"5"', '"9"').replace('"x"', '"9"'),
  ]);
  await typeInCell('d', 'nine');
  await expect(user.dialog.getByRole('alert')).toContainText('A Double is a number');
  await user.textbox('Value').fill('9');
  await user.dialog.getByRole('combobox', { name: 'Type' }).selectOption('Int32');
  await expect(user.dialog).toContainText('Double → Int32');
  await user.save();
  expect((await bench.stored('cells'))[0]).toContain('d: 9,');
});

test('edits a nested value in the tree from the keyboard', async () => {
  const user = await bench.open('nested', '{ _id: 1, list: [{ n: 1.0 }] }');
  await user.page.getByRole('radio', { name: 'Tree' }).check();
  await user.page.getByRole('tree', { name: 'Documents' }).focus();
  for (const key of ['End', 'ArrowRight', 'ArrowDown', 'ArrowRight', 'ArrowDown', '7'])
    await user.page.keyboard.press(key);
  await expect(user.textbox('Value')).toBeFocused();
  await user.page.keyboard.press('Enter');
  await expect.poll(() => bench.stored('nested')).toEqual(['{ _id: 1, list: [{ n: 7.0 }] }']);
});

test('hidden fields survive an edit under a projection, and computed rows are read-only', async () => {
  const user = await bench.open('projected', '{ _id: 1, a: 1.0, b: { c: 1, d: 2 } }');
  await user.button(/^Options\s*\d*$/).click();
  await user.textbox('Projection').fill('{ "b.c": 1 }');
  await user.button('Find').click();
  await expect(user.column('a')).toBeHidden();
  await user.button('Expand b').click();
  await typeInCell('b.c', '5');
  await expect(await user.cell(0, 'b.c')).toHaveText('5');
  expect(await bench.stored('projected')).toEqual(['{ _id: 1, a: 1.0, b: { c: 5, d: 2 } }']);
  await user.textbox('Projection').fill('{ twice: { $multiply: ["$a", 2] } }');
  await user.button('Find').click();
  await user.button('View document').click();
  await expect(user.editor).toContainText('computed');
  await expect(user.button('Save')).toBeHidden();
});

test('keeps both changes, shows a conflict, or says that the document is gone', async () => {
  const user = await bench.open('shared', '{ _id: 1, mine: "a", theirs: "a" }');
  const other = bench.collection('shared');
  await user.editDocument();
  await user.replaceInEditor('mine: "a"', 'mine: "b"');
  await other.updateOne({}, { $set: { theirs: 'x' } });
  await user.save();
  expect(await bench.stored('shared')).toEqual(['{ _id: 1, mine: "b", theirs: "x" }']);

  await other.updateOne({}, { $set: { mine: 'other', theirs: 'y' } });
  await typeInCell('mine', 'c');
  const conflict = user.editor.getByRole('region', { name: 'Conflict' });
  await expect(conflict.getByRole('row', { name: 'mine' }).getByRole('cell')).toHaveText([
    '"b"',
    '"other"',
    '"c"',
  ]);
  // The notification of the first save would time out by itself, so this does not wait.
  expect(await user.page.getByText('Saved.', { exact: true }).count()).toBe(0);
  await user.button('Apply mine to their version').click();
  await user.save();
  expect(await bench.stored('shared')).toEqual(['{ _id: 1, mine: "c", theirs: "y" }']);

  await user.editDocument();
  await user.replaceInEditor('"c"', '"d"');
  await other.deleteOne({});
  await user.button('Save').click();
  await expect(user.editor).toContainText('Someone else deleted this document');
  expect(await bench.stored('shared')).toEqual([]);
  await user.button('Insert it again').click();
  await user.save();
  expect(await bench.stored('shared')).toEqual(['{ _id: 1, mine: "d", theirs: "y" }']);
});

test('a conflict in a shifted array is one row, below the choices', async () => {
  const user = await bench.open('shifted', '{ _id: 1, items: [{ n: 1 }, { n: 2 }] }');
  await user.editDocument();
  await user.replaceInEditor('n: 2', 'n: 20');
  await bench
    .collection('shifted')
    .updateOne({}, { $set: { items: [9, 1, 2].map((n) => ({ n })) } });
  await user.button('Save').click();
  const conflict = user.editor.getByRole('region', { name: 'Conflict' });
  await expect(conflict.getByRole('rowheader')).toHaveText(['items']);
  await expect(conflict).toContainText(/You both changed items\..*Apply mine.*Original/s);
  await user.button('Discard mine, keep theirs').click();
});

test('inserts many, keeps what failed in the editor, clones and deletes', async () => {
  const user = await bench.open('crud', '{ _id: 42, z: 1.0 }');
  await user.button('Insert').click();
  await user.setEditorText('[{ _id: "42" }, { _id: 42 }, { _id: null }]');
  await user.button('Save').click();
  await expect(user.editor).toContainText('Inserted 1 of 3');
  await user.replaceInEditor('42', '{ y: 1, x: 2 }');
  await user.save();
  await expect(user.status).toContainText('of 4 documents');
  await user.chooseMore('Clone');
  await expect(user.textbox('Document editor')).toBeFocused();
  await user.save();
  await expect(user.status).toContainText('of 5 documents');
  await (await user.cell(1, '_id')).click();
  await (await user.cell(3, '_id')).click({ modifiers: ['ControlOrMeta'] });
  await user.page.keyboard.press('Delete');
  await user.button(/^Delete/, user.dialog).click();
  await expect(user.status).toContainText('of 3 documents');
  expect(await bench.stored('crud')).toEqual([
    '{ _id: 42, z: 1.0 }',
    '{ _id: { y: 1, x: 2 } }',
    expect.stringMatching(/ObjectId.*z: 1.0/),
  ]);
});

test('shows, finds and edits legacy UUIDs and dates as the settings say', async () => {
  const user = await bench.open(
    'display',
    '{ _id: 1, id: BinData(3, "AAECAwQFBgcICQoLDA0ODw=="), jan: ISODate("2031-01-15T12:00:00Z"), jul: ISODate("2031-07-15T12:00:00Z") }',
  );
  await user.button('Settings').click();
  await user.dialog.getByLabel('Time zone').selectOption('Europe/Oslo');
  await user.dialog.getByLabel('Legacy UUIDs').selectOption('csharp');
  await user.page.keyboard.press('Escape');
  await expect(await user.cell(0, 'jan')).toHaveText(/13:00:00 ?\+01:00/);
  await expect(await user.cell(0, 'jul')).toHaveText(/14:00:00 ?\+02:00/);
  await user.find('{ id: CSUUID("03020100-0504-0706-0809-0a0b0c0d0e0f") }');
  await expect(await user.cell(0, 'id')).toContainText('03020100-0504-0706-0809-0a0b0c0d0e0f');
  await typeInCell('id', '03020100-0504-0706-0809-0a0b0c0d0eff');
  await expect
    .poll(async () => (await bench.stored('display'))[0])
    .toContain('BinData(3, "AAECAwQFBgcICQoLDA0O/w==")');
});

test('a draft outlasts its tab and the window, and tabs come back', async () => {
  let user = await bench.open('drafts', '{ _id: 1, a: 1 }');
  await user.editDocument();
  await user.setEditorText('{ _id: 1, a: "half');
  await user.page.keyboard.press('ControlOrMeta+W');
  await user.button('1 draft').click();
  await user.choose(/shop.drafts/);
  expect(await user.editorText()).toBe('{ _id: 1, a: "half');
  await user.textbox('Filter').fill('{ a: 1 }');
  await user.setEditorText('{ _id: 1, a: "whole" }');
  user = await bench.restart();
  await expect(user.textbox('Filter')).toHaveValue('{ a: 1 }');
  expect(await user.editorText()).toBe('{ _id: 1, a: "whole" }');
  await user.save();
  expect(await bench.stored('drafts')).toEqual(['{ _id: 1, a: "whole" }']);
  await expect(user.button('1 draft')).toBeHidden();
});

test('the tools of the rows stay in sight beside the editor in the smallest window', async () => {
  const user = await bench.open('narrow', '{ _id: 1 }');
  await user.launched.app.evaluate(({ BrowserWindow }) =>
    BrowserWindow.getAllWindows()[0].setContentSize(1024, 680),
  );
  await user.button('Edit document').click();
  await expect(user.button('Save')).toBeVisible();
  for (const view of ['Grid', 'Tree', 'JSON']) {
    await user.page.getByRole('radio', { name: view }).check();
    await expect(user.button('Import, export or copy')).toBeInViewport({ ratio: 0.99 });
  }
});
