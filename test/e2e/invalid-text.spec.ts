import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@playwright/test';
import { BSON } from 'mongodb';
import { answerFileDialogs } from '../support/file-dialogs';
import { insertRaw } from '../support/insert-raw';
import { useWorkbench } from '../support/workbench';

const bench = useWorkbench();
const [SHOWN, PRINTED] = ['a<0xFF><0xFE>b', '"a\\<0xFF>\\<0xFE>b"'];

/** The string `s` holds 61 ff fe 62, and the name of the last field ends in e9. */
function untidy(name: string) {
  const bytes = Buffer.from(BSON.serialize({ _id: 1, name, s: 'a??b', 'caf?': 1 }));
  bytes.set([0xff, 0xfe], bytes.indexOf('a??b') + 1);
  bytes.set([0xe9], bytes.indexOf('caf?') + 3);
  return bytes;
}

async function openUntidy(collection: string) {
  await insertRaw(bench.collection(collection), untidy('old'));
  return bench.open(collection);
}

const expectStored = (collection: string, ...documents: Buffer[]) =>
  expect
    .poll(async () =>
      (await bench.collection(collection).find({}, { raw: true }).toArray()).map((bytes) =>
        Buffer.from(bytes).toString('hex'),
      ),
    )
    .toEqual(documents.map((bytes) => bytes.toString('hex')));

test('text that is not UTF-8 is shown with marks in every view', async () => {
  const user = await openUntidy('shown');
  const main = user.page.getByRole('main');
  await expect(await user.cell(0, 's')).toHaveText(SHOWN);
  await expect(user.column('"caf<0xE9>"')).toBeVisible();
  await (await user.cell(0, 's')).click();
  await user.page.keyboard.press('ControlOrMeta+C');
  await expect.poll(() => user.clipboard()).toBe(SHOWN);

  await user.page.keyboard.press('ControlOrMeta+2');
  await main.getByRole('treeitem').first().click();
  await user.page.keyboard.press('ArrowRight');
  await expect(main.getByRole('treeitem', { level: 2 })).toContainText([SHOWN, 'caf<0xE9>']);
  await user.page.keyboard.press('ControlOrMeta+3');
  await expect(main).toContainText(`s: ${PRINTED}`);
  await user.editDocument();
  expect(await user.editorText()).toContain(`s: ${PRINTED}`);
  await user.openSection('Schema');
  await expect(main).toContainText('caf<0xE9>');
});

test('it stays intact when another field is edited, in a cell or in a draft that outlasts a restart', async () => {
  let user = await openUntidy('edited');
  await (await user.cell(0, 'name')).dblclick();
  await user.textbox('Value').fill('cell');
  await user.page.keyboard.press('Enter');
  await expectStored('edited', untidy('cell'));
  await expect(await user.cell(0, 'name')).toHaveText('cell');

  await user.editDocument();
  await user.replaceInEditor('cell', 'draft');
  user = await bench.restart();
  expect(await user.editorText()).toContain(PRINTED);
  await user.save();
  await expectStored('edited', untidy('draft'));
  await user.button('Undo', user.notifications).click();
  await expectStored('edited', untidy('cell'));
});

test('it can be repaired in the editor, and that can be undone', async () => {
  const user = await openUntidy('repaired');
  await (await user.cell(0, 's')).dblclick();
  await user.replaceInEditor(PRINTED, '"a??b"');
  await user.save();
  const repaired = untidy('old');
  repaired.write('??', repaired.indexOf(0xff));
  await expectStored('repaired', repaired);
  await user.button('Undo', user.notifications).click();
  await expectStored('repaired', untidy('old'));
});

test('a JSON export refuses it by name, and a BSON export keeps it', async () => {
  const user = await openUntidy('exported');
  const path = join(user.launched.userDataDir, 'exported');
  await answerFileDialogs(user.launched.app, path);
  await user.page.keyboard.press('ControlOrMeta+Shift+S');
  await user.button(/^Export/, user.dialog).click();
  await expect(user.dialog.getByRole('alert')).toContainText(
    /_id 1 cannot be exported.*not UTF-8.*Export as BSON/,
  );
  expect(existsSync(path)).toBe(false);
  await user.dialog.getByText('BSON', { exact: true }).click();
  await user.button(/^Export/, user.dialog).click();
  await expect(user.notifications).toContainText('Exported');
  expect(readFileSync(path)).toEqual(untidy('old'));
});

test('its row can be deleted, and comes back whole', async () => {
  const user = await openUntidy('deleted');
  await (await user.cell(0, 's')).click();
  await user.page.keyboard.press('Delete');
  await expect(user.dialog).toContainText(PRINTED);
  await user.button('Delete', user.dialog).click();
  await expectStored('deleted');
  await user.button('Undo', user.notifications).click();
  await expectStored('deleted', untidy('old'));
});
