import { expect, test } from '@playwright/test';
import { useWorkbench } from '../support/workbench';

const bench = useWorkbench();
test.afterEach(() => bench.user.dismissToasts());

test('a cell that is rejected or in conflict after its editor closed is told, and keeps its draft', async () => {
  const user = await bench.open('cells', '{ _id: 1, code: "a" }', '{ _id: 2, code: "b" }');
  await bench.collection('cells').createIndex({ code: 1 }, { unique: true });
  // Reads are slowed too, since a conflict can be found before anything is written.
  const saveAndLeave = async (text: string) => {
    const admin = bench.client.db('admin');
    const failCommands = ['find', 'aggregate', 'update', 'findAndModify'];
    const data = { failCommands, blockConnection: true, blockTimeMS: 2000 };
    await admin.command({ configureFailPoint: 'failCommand', mode: 'alwaysOn', data });
    await user.editCell(0, 'code', text);
    await user.grid.click({ position: { x: 10, y: 64 } });
    await expect(user.textbox('Value')).toBeHidden();
    await admin.command({ configureFailPoint: 'failCommand', mode: 'off' });
  };
  await saveAndLeave('b');
  await expect(user.notifications).toContainText('Your draft for cells is not saved yet.');
  await user.button('Open the draft').click();
  await expect(user.textbox('Value')).toHaveValue('b');
  await expect(user.dialog.getByRole('alert')).toContainText('code');
  await user.button('Cancel').click();

  await bench.collection('cells').updateOne({ _id: 1 }, { $set: { code: 'theirs' } });
  await saveAndLeave('mine');
  await expect(user.notifications).toContainText('Someone else changed the document.');
  await user.button('Open the draft').click();
  await expect(user.editor.getByRole('region', { name: 'Conflict' })).toContainText('"mine"');
  await user.button('Apply mine to their version').click();
  await user.save();
  expect((await bench.stored('cells'))[0]).toBe('{ _id: 1, code: "mine" }');
});

test('an insert that fails partly after its tab closed is told, and its draft holds the rest', async () => {
  const user = await bench.open('partly', '{ _id: 2 }');
  await user.button('Insert').click();
  await user.setEditorText('[{ _id: 1 }, { _id: 2 }, { _id: 3 }]');
  await bench.whileWritesWait(async () => {
    await user.button('Save').click();
    await user.page.keyboard.press('ControlOrMeta+W');
    await expect(user.editor).toBeHidden();
  });
  await expect(user.notifications).toContainText('Inserted 1 of 3. Document 2 failed');
  await expect(user.button('Undo')).toBeVisible();
  await user.button('Open the draft').click();
  expect((await user.editorText()).replace(/\s/g, '')).toBe('[{_id:2},{_id:3}]');
  await user.button('Discard').click();
});

for (const [name, sent, typed, stored] of [
  ['more', '{ n: 1 }', '{ n: 1 } { n: 2 }', [{ n: 1 }, { n: 2 }]],
  ['same', '{ _id: 1, n: 1 }', '{ _id: 1, n: 2 }', [{ n: 2 }]],
  [
    'generated',
    '{ _id: ObjectId(), n: 1, made: [new Date(), UUID()] }',
    '{ _id: ObjectId(), n: 1, made: [new Date(), UUID()] } { n: 2, made: new Date() }',
    [{ n: 1 }, { n: 2 }],
  ],
] as const) {
  test(`a slow insert is sent once, and text typed meanwhile is kept: ${typed}`, async () => {
    const user = await bench.open(name, '{ _id: 0 }');
    await user.button('Insert').click();
    await user.setEditorText(sent);
    await bench.whileWritesWait(async () => {
      await user.button('Save').click();
      await user.openSection('Indexes');
      await user.openSection('Documents');
      await expect(user.button('Save')).toBeDisabled();
      await user.page.keyboard.press('ControlOrMeta+S');
      await user.setEditorText(typed);
      await expect(user.status).toContainText(`Saving to ${name}`);
    });
    await expect(user.notifications).toContainText('Inserted 1 document.');
    expect(await user.editorText()).toBe(typed);
    await user.save();
    const projection = { _id: 0, made: 0 };
    const written = bench.collection(name).find({ _id: { $ne: 0 } }, { projection });
    expect(await written.toArray()).toEqual(stored);
  });
}

test('a failure reaches the user after its dialog was closed', async () => {
  await bench.collection('taken').insertOne({});
  const user = await bench.open('moving', '{ _id: 1 }');
  await user.treeItem('moving').click({ button: 'right' });
  await user.choose('Rename…');
  await user.textbox('New name').fill('taken');
  await bench.whileWritesWait(async () => {
    await user.button('Rename').click();
    await user.page.keyboard.press('Escape');
    await expect(user.page.getByRole('dialog')).toHaveCount(0);
  });
  await expect(user.notifications.getByRole('alert')).toContainText('Rename moving:');
});

test('Ctrl+Z in the grid offers to undo the save, and leaves the filter alone', async () => {
  const user = await bench.open('habit', '{ _id: 1, tag: "a" }');
  await user.textbox('Filter').pressSequentially('{_id: 1}');
  await user.button('Find').click();
  const filter = await user.textbox('Filter').inputValue();
  const undoFromMenu = () =>
    user.launched.app.evaluate(({ BrowserWindow }) =>
      BrowserWindow.getAllWindows()[0].webContents.undo(),
    );
  await user.editCell(0, 'tag', 'b');
  await expect(user.notifications).toContainText('Saved.');
  await expect(user.grid).toBeFocused();
  for (const undo of [undoFromMenu, () => user.page.keyboard.press('ControlOrMeta+Z')]) {
    await user.dismissToasts();
    await user.grid.focus();
    await undo();
    await expect(user.notifications).toContainText('Undo the last save in habit?');
    await expect(user.textbox('Filter')).toHaveValue(filter);
  }
  expect(await bench.stored('habit')).toEqual(['{ _id: 1, tag: "b" }']);
  await user.button('Undo').press('Enter');
  await expect(await user.cell(0, 'tag')).toHaveText('a');
  await expect(user.grid).toBeFocused();
  await user.button('Dismiss').last().press('Enter');
  await expect(user.grid).toBeFocused();

  await (await user.cell(0, 'tag')).dblclick();
  await user.page.keyboard.press('ControlOrMeta+Z');
  await user.page.keyboard.press('Escape');
  await expect(user.textbox('Filter')).toHaveValue(filter);
  await user.textbox('Filter').focus();
  await user.page.keyboard.press('ControlOrMeta+Z');
  await expect(user.textbox('Filter')).not.toHaveValue(filter);
});

test("a write's Undo outlasts other notifications, and gives way to the next write's", async () => {
  const user = await bench.open('lasting', '{ _id: 1, tag: "a" }');
  await user.editCell(0, 'tag', 'b');
  await expect(user.notifications).toContainText('Saved.');
  await (await user.cell(0, 'tag')).click({ button: 'right' });
  await user.choose('Copy value');
  await expect(user.notifications).toContainText('Copied');
  await expect(user.button('Undo')).toBeVisible();
  await user.editCell(0, 'tag', 'c');
  await expect(user.notifications).not.toContainText('Copied');
  await user.button('Undo').click();
  await expect(await user.cell(0, 'tag')).toHaveText('b');
});

test('writes that end together are all reported', async () => {
  const { user } = bench;
  const names = ['one', 'two', 'three', 'four'];
  for (const name of names) await bench.open(name, '{ _id: 1, tag: "a" }');
  await bench.whileWritesWait(async () => {
    for (const name of names) {
      await user.page.getByRole('tab', { name }).first().click();
      await user.editCell(0, 'tag', 'b');
      await expect(user.status).toContainText(`Saving to ${name}`);
      await user.grid.click({ position: { x: 10, y: 200 } });
    }
  });
  await expect(user.notifications).toContainText('1 more waiting');
  await user.button('Dismiss').first().click();
  await expect(user.notifications).not.toContainText('waiting');
  await expect(user.button('Undo')).toHaveCount(3);
});

test('quitting during a write asks first', async () => {
  const user = await bench.open('quitting', '{ _id: 1, tag: "a" }');
  const dialog = user.page.getByRole('dialog', { name: 'Quit Docent?' });
  const quit = () => user.launched.app.evaluate(({ app }) => app.quit());
  await bench.whileWritesWait(async () => {
    await user.editCell(0, 'tag', 'b');
    await expect(user.status).toContainText('Saving to quitting');
    await quit();
    await expect(dialog).toContainText('Saving to quitting');
    await user.button('Keep Docent open').click();
    await expect(dialog).toBeHidden();
    await quit();
    const closed = user.page.waitForEvent('close');
    await user.button('Quit anyway').dispatchEvent('click');
    await closed;
  });
  await expect((await bench.restart()).grid).toBeVisible();
});
