import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, type Locator, test } from '@playwright/test';
import { expectAccessible } from '../support/accessible';
import { answerFileDialogs } from '../support/file-dialogs';
import { DATABASE, useWorkbench } from '../support/workbench';

const bench = useWorkbench();
const folder = mkdtempSync(join(tmpdir(), 'docent-files-'));
test.afterAll(() => rmSync(folder, { recursive: true, force: true }));

const PIXEL =
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNkYPhfDwAChwGA60e6kgAAAABJRU5ErkJggg==';

/** The file that the next system dialog picks. */
async function pick(name: string, content?: string | Buffer) {
  const path = join(folder, name);
  if (content !== undefined) writeFileSync(path, content);
  await answerFileDialogs(bench.user.launched.app, path);
  return path;
}

async function start(entry: string) {
  await bench.user.button('Import, export or copy').click();
  await bench.user.choose(entry);
  return bench.user.dialog;
}

/** A file input is the only source of a File with a real path. */
async function drop(path: string, on: Locator) {
  const input = await on.evaluateHandle(() =>
    Object.assign(document.createElement('input'), { type: 'file' }),
  );
  await input.asElement().setInputFiles(path);
  await on.evaluate((element, { files }) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(files[0]);
    element.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
  }, input);
}

test('a query is exported as it was previewed, and a broken one not at all', async () => {
  const user = await bench.open(
    'parts',
    '{ _id: 1, at: ISODate("2031-05-06"), memo: "=6*7" }',
    '{ _id: 2 }',
  );
  await user.textbox('Filter').fill('{ _id: { $gt: }');
  await user.button('Import, export or copy').click();
  await expect(user.page.getByRole('menuitem', { name: 'Export…' })).toBeDisabled();
  await user.page.keyboard.press('Escape');
  await user.find('{ _id: 1 }');
  const dialog = await start('Export…');
  await expect(dialog).toContainText('Keeps every type');
  await dialog.getByRole('radio', { name: 'CSV' }).check();
  await dialog.getByLabel('Date format').fill('dd-MM-yyyy');
  await expect(dialog).toContainText('Loses types');
  await expect(dialog.getByLabel('Preview')).toContainText(`1,06-05-2031,"'=6*7"`);
  await expectAccessible(user);
  const path = await pick('parts.csv');
  await user.button('Export…', dialog).click();
  await expect(user.notifications).toContainText('Exported 1 document to parts.csv');
  expect(readFileSync(path, 'utf8')).toBe(`\ufeff_id,at,memo\r\n1,06-05-2031,"'=6*7"\r\n`);
});

test('a selection is exported from its menu', async () => {
  const user = await bench.open('chosen', '{ _id: 1 }', '{ _id: 2 }');
  await (await user.cell(1, '_id')).click({ button: 'right' });
  await user.choose('Export document…');
  await user.dialog.getByRole('radio', { name: 'JSON Lines' }).check();
  const path = await pick('chosen.jsonl');
  await user.button('Export…', user.dialog).click();
  await expect(user.notifications).toContainText('chosen.jsonl');
  expect(readFileSync(path, 'utf8')).toBe('{ "_id": { "$numberInt": "2" } }\n');
});

test('a dropped spreadsheet is asked about, typed, imported, reported on and undone', async () => {
  const user = await bench.open('stock', '{ _id: 3 }');
  const path = await pick(
    'stock.csv',
    '\ufeff_id;größe;code;day\n1;3,5;00731;01/02/2031\n3;1;2;\n',
  );
  await drop(path, user.grid);
  const { dialog } = user;
  await expect(dialog).toContainText('01/02/2031 can have the day or the month first');
  await expect(user.button('Import', dialog)).toBeDisabled();
  await expect(dialog.getByLabel('Separator')).toHaveValue(';');
  await expectAccessible(user);
  await user.button('Day first', dialog).click();
  await dialog.getByLabel('Type of code').selectOption('Int32');
  await expect(dialog.getByRole('cell', { name: '731', exact: true })).toBeVisible();
  await user.button('Import', dialog).click();
  await expect(user.dialog).toContainText('Imported 1 document (1 rejected)');
  await expect(user.dialog.getByRole('row').last()).toContainText('duplicate key');
  expect(await bench.stored('stock')).toEqual([
    '{ _id: 3 }',
    '{ _id: 1, größe: 3.5, code: 731, day: ISODate("2031-02-01T00:00:00.000Z") }',
  ]);
  await user.button('Undo', user.dialog).click();
  await expect.poll(() => bench.stored('stock')).toEqual(['{ _id: 3 }']);
});

test('an import into a new collection names it and opens it', async () => {
  const user = await bench.open('elsewhere', '{ _id: 1 }');
  await pick('kunden.csv', '_id;aktiv;actif;wort\n1;WAHR;FAUX;wahr\n2;FALSCH;VRAI;falsch\n');
  await user.openSection('Indexes');
  await user.page.keyboard.press('ControlOrMeta+O');
  const { dialog } = user;
  await user.textbox('Collection').fill('kunden');
  await expect(dialog).toContainText('(new)');
  await user.button('Import', dialog).click();
  await expect(user.notifications).toContainText('Imported 2 documents into kunden.');
  await expect(user.page.getByRole('tab', { name: 'kunden', selected: true })).toBeVisible();
  expect(await bench.stored('kunden')).toEqual([
    '{ _id: 1, aktiv: true, actif: false, wort: "wahr" }',
    '{ _id: 2, aktiv: false, actif: true, wort: "falsch" }',
  ]);
});

test('a file that the page made up is refused', async () => {
  const reply = await bench.user.page.evaluate(() =>
    window.docent.admitDrop(new File(['{}'], '/data/a.json')),
  );
  expect(reply).toMatchObject({ ok: false, error: { code: 'unknown-file' } });
});

test('an export goes on in the background until it is stopped, or its process dies', async () => {
  const user = await bench.open('slow', ...Array.from({ length: 200 }, (_, _id) => ({ _id })));
  await user.textbox('Filter').fill('{ $where: "this._id < 20 || sleep(500)" }');
  const dialog = await start('Export…');
  await pick('slow.json');
  await user.button('Export…', dialog).click();
  const left = () => readdirSync(folder).filter((name) => name.startsWith('slow'));
  await expect.poll(left).toHaveLength(1);
  await user.launched.app.evaluate(({ app }) =>
    process.kill(
      app.getAppMetrics().find(({ name }) => name === 'Docent transfers').pid,
      'SIGKILL',
    ),
  );
  await expect(dialog).toContainText('ended unexpectedly');
  expect(left()).toEqual([]);
  await user.button('Export…', dialog).click();
  await user.button('Continue in the background').click();
  await expect(user.status).toContainText('Exporting slow');
  await user.button('Stop', user.status).click();
  await expect(user.status).not.toContainText('Exporting');
  expect(left()).toEqual([]);
});

test('a collection is copied with its indexes', async () => {
  await bench.collection('source').createIndex({ a: 1 });
  const user = await bench.open('source', '{ _id: 1, a: 1.0 }');
  const dialog = await start('Copy to…');
  await expect(dialog).toContainText('(new)');
  await expectAccessible(user);
  await user.button('Copy', dialog).click();
  await expect(user.notifications).toContainText('Copied 1 document');
  expect(await bench.stored('source_copy')).toEqual(['{ _id: 1, a: 1.0 }']);
  expect(await bench.collection('source_copy').indexExists('a_1')).toBe(true);
});

test('GridFS files are uploaded, previewed, downloaded and deleted', async () => {
  const user = await bench.open('any', '{}');
  await user.treeItem(DATABASE).click({ button: 'right' });
  await user.choose('GridFS files…');
  await pick('notes.txt', 'Grüße');
  await user.button('Upload…').click();
  await expect(user.dialog.getByLabel('Content', { exact: true })).toHaveText('Grüße');
  await drop(
    await pick('pixel.png', Buffer.from(PIXEL, 'base64')),
    user.dialog.getByRole('listbox'),
  );
  await user.dialog.getByRole('option', { name: 'pixel.png' }).click();
  await expect(user.dialog.getByRole('img', { name: 'pixel.png' })).toHaveJSProperty(
    'naturalWidth',
    1,
  );
  await expectAccessible(user);
  const path = await pick('back.png');
  await user.button('Download…').click();
  await expect(user.page.getByText('Downloaded back.png')).toBeVisible();
  expect(readFileSync(path, 'base64')).toBe(PIXEL);
  await user.button('Delete…').click();
  await expect(user.dialog).toContainText('You can undo this afterwards.');
  await user.button('Delete', user.dialog).click();
  const listed = user.dialog.getByRole('listbox').getByRole('option');
  await expect(listed).toHaveText([/notes\.txt/]);
  await user.button('Undo', user.notifications).click();
  await expect(user.dialog).toContainText('1 file to restore');
  await user.confirmUndo('Deleted the file pixel.png');
  await expect(user.notifications).toContainText('Restored the file pixel.png.');
  await expect(listed).toHaveText([/notes\.txt/, /pixel\.png/]);
  await user.dismissToasts();
  await user.button('Close', user.dialog).first().click();
});

test('a merge shows its effect, and a script that computes is offered to the script tab', async () => {
  const user = await bench.open('priced', '{ _id: 1, sku: "a", price: Decimal128("1.50") }');
  await pick('prices.csv', 'sku,price\na,2.50\n');
  const dialog = await start('Import…');
  await dialog.getByLabel('Mode').selectOption('merge');
  await dialog.getByLabel('Key fields').fill('sku');
  await expect(dialog).toContainText(
    'changes the type of price from Decimal128 to Double in 1 document',
  );
  await user.button('Keep the stored types', dialog).click();
  await dialog.getByRole('radio', { name: 'Effect' }).check();
  await expect(dialog.getByRole('list', { name: 'Changes to 1' })).toHaveText(/price1\.502\.50$/);
  await pick('seed.js', 'for (let n = 0; n < 3; n++) db.c.insertOne({ n })');
  await user.button('Choose another…', dialog).click();
  await expect(user.button('Import', dialog)).toBeDisabled();
  await user.button('Open as a script', dialog).click();
  await expect(user.button('Run script')).toBeVisible();
});

test('a database is backed up, restored under another name, compared and synced', async () => {
  const user = await bench.open('archived', '{ _id: 1, n: 1 }', '{ _id: 2, n: 2 }');
  const { dialog } = user;
  await pick('shop.archive.gz');
  await user.treeItem('archived').click({ button: 'right' });
  await user.choose('Back up…');
  await user.button('Back up…', dialog).click();
  await expect(user.notifications).toContainText('Backed up 1 collection with 2 documents');

  await user.treeItem(DATABASE).click({ button: 'right' });
  await user.choose('Restore a backup…');
  await user.button('Choose an archive…', dialog).click();
  await dialog.getByLabel('Database', { exact: true }).fill('spare');
  await expect(dialog).toContainText('2 to add, 0 to replace and 0 to delete');
  await expectAccessible(user);
  await user.button('Restore', dialog).click();
  await expect(user.notifications).toContainText('Restored into spare: 2 documents added');

  const restored = bench.client.db('spare').collection('archived');
  await restored.updateOne({ _id: 1 }, { $set: { n: '1' } });
  await restored.insertOne({ _id: 3 });
  await user.treeItem('archived').first().click({ button: 'right' });
  await user.choose('Compare with…');
  await dialog.getByLabel('Right database').fill('spare');
  await user.button('Compare', dialog).click();
  await expect(dialog.getByRole('table', { name: 'Fields of 1' })).toContainText(
    /1 Int32"1" String/,
  );
  await expectAccessible(user);
  await dialog.getByRole('radio', { name: 'Only right: 1' }).check();
  await dialog.getByRole('checkbox', { name: 'Sync 3' }).uncheck();
  await user.button('Sync to the right…', dialog).click();
  await expect(dialog).toContainText(/1 to replace 0 to delete/);
  await user.button('Sync', dialog).click();
  await expect(dialog).toContainText('2 the same');
  await user.setWindowSize(1024, 680);
  const [above, below] = [await dialog.boundingBox(), await user.notifications.boundingBox()];
  expect(below.height).toBeGreaterThan(0);
  expect(above.y + above.height).toBeLessThan(below.y);
  expect(await restored.find().toArray()).toEqual([{ _id: 1, n: 1 }, { _id: 2, n: 2 }, { _id: 3 }]);
});
