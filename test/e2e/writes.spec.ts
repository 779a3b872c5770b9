import { expect, test } from '@playwright/test';
import { expectAccessible } from '../support/accessible';
import { openBuilder, Rows, runUpdate } from '../support/builder';
import { holdCommand } from '../support/hold-command';
import type { User } from '../support/user';
import { useWorkbench } from '../support/workbench';

const bench = useWorkbench();

const numbered = (count: number) => Array.from({ length: count }, (_, _id) => ({ _id, n: _id }));
const region = (user: User, name: string) => user.page.getByRole('region', { name, exact: true });
const changedIn = (name: string) =>
  bench.collection(name).countDocuments({ $expr: { $ne: ['$n', '$_id'] } });

async function writeUpdate(user: User, filter: string, update: string) {
  await user.openSection('Update');
  await user.textbox('Filter').fill(filter);
  await user.textbox('Update').fill(update);
}

async function openHistory(user: User) {
  await user.status.getByRole('link', { name: 'Undo history' }).click();
  return user.page.getByRole('dialog', { name: 'Undo history' });
}

/** Lets the first batch through, and holds the next one on the server. */
const holdSecondBatch = (blockTimeMS: number) =>
  holdCommand(bench.client, 'update', { mode: { skip: 1 }, blockTimeMS, waitMs: 20_000 });

test('a save, an insert and a delete each offer the one button named Undo', async () => {
  const stored = ['{ _id: 1, ratio: 4.0, tag: "a" }'];
  const user = await bench.open('single', ...stored);
  await user.setWindowSize(1024, 680);
  const undo = user.page.getByRole('button', { name: 'Undo' });
  const undoAndCheck = async (told = 'Restored 1 document.') => {
    expect(await bench.stored('single')).not.toEqual(stored);
    await undo.click();
    await expect(user.notifications).toContainText(`Undone. ${told}`);
    expect(await bench.stored('single')).toEqual(stored);
    await expect(user.grid.getByRole('row')).toHaveCount(2);
    await expect(await user.cell(0, 'tag')).toHaveText('a');
  };
  await expect(undo).toHaveCount(0);
  await user.editDocument();
  await user.replaceInEditor('"a"', '"b"');
  await user.save();
  await undoAndCheck();

  await user.button('Insert').click();
  await user.setEditorText('{ _id: 2 }');
  await user.save();
  await undoAndCheck('Deleted 1 inserted document.');

  await user.button('Delete selected').click();
  await expect(user.dialog).toContainText('You can undo this afterwards.');
  await user.button('Delete', user.dialog).click();
  await expect(user.notifications).toContainText('Deleted 1 document.');
  await undoAndCheck();
});

test('previews an update, runs it only by its button, and undoes it around a later change', async () => {
  const user = await bench.open('prices', ...numbered(30));
  const effect = region(user, 'Effect');
  await writeUpdate(user, '{n: {$gte: 5}}', '{$push: {n: 1}}');
  await expect(effect.getByRole('alert')).toContainText('must be an array');
  await user.textbox('Update').fill('{$mul: {n: 1.5}}');
  await expect(effect).toContainText(/25 matched.*The first 20 are shown/);
  await expect(effect).toContainText(/Computed by MongoDB \d+\.\d+\S* on local copies/);
  await expect(effect.getByRole('list', { name: 'Changes to 5' })).toHaveText(
    /n57\.5Int32 → Double/,
  );
  await expectAccessible(user);
  await user.page.keyboard.press('ControlOrMeta+Enter');
  await expect(effect).toContainText(/25 matched.*The first 20 are shown/);
  await expect(user.page.getByRole('dialog')).toHaveCount(0);
  expect(await changedIn('prices')).toBe(0);

  const result = await runUpdate(user);
  await expect(result).toContainText('25 matched 25 modified 0 upserted');
  await expectAccessible(user);
  await bench.collection('prices').updateOne({ n: 9 }, { $set: { theirs: true } });
  await user.button('Undo', result).click();
  await user.confirmUndo('24 to restore 0 to delete 1 left alone');
  await expect(user.dialog).toContainText('Restored 24 documents, and left 1 alone');
  await expect(region(user, 'Left alone')).toHaveText('_id 6Changed since');
  await expectAccessible(user);
  await user.button('Done', user.dialog).click();
  expect(await changedIn('prices')).toBe(1);
});

test("an update's result takes away the Undo button of the save before it", async () => {
  const user = await bench.open('successive', ...numbered(2));
  await user.editCell(0, 'n', '7');
  await expect(user.notifications).toContainText('Saved.');
  await writeUpdate(user, '{_id: 1}', '{$inc: {n: 1}}');
  await expect(await runUpdate(user)).toContainText('1 modified');
  // The notification would time out by itself, so this does not wait.
  expect(await user.button('Undo').count()).toBe(1);
});

test('shows the document that an upsert creates, and the one that find-and-modify returns', async () => {
  const user = await bench.open('counters', ...numbered(3));
  const effect = region(user, 'Effect');
  await user.openSection('Update');
  const paste = async (command: string) => {
    await user.textbox('Filter').fill('');
    await user.paste(command);
  };
  await paste('db.counters.updateOne({_id: 9}, {$inc: {n: Long(2)}}, {upsert: true})');
  await expect(effect).toContainText(/0 matched.*the upsert inserts this/);
  await expect(region(user, 'Document 9')).toContainText('Long("2")');
  await expect(await runUpdate(user)).toContainText('0 matched 0 modified 1 upserted');

  await paste(
    'db.counters.findOneAndUpdate({n: {$lt: 2}}, {$inc: {n: 40}}, {sort: {n: -1}, returnDocument: "after"})',
  );
  await expect(effect).toContainText(/2 matched.*Only this first match/);
  await runUpdate(user);
  await expect(region(user, 'The new document')).toContainText('n: 41');
});

test('deletes by filter, unless the filter is broken or unfinished', async () => {
  const user = await bench.open('old', ...numbered(30));
  const before = await bench.stored('old');
  const expectDeleteAll = async (enabled: boolean) => {
    await user.button('More actions').click();
    await expect(user.page.getByRole('menuitem', { name: 'Delete all matches…' })).toBeEnabled({
      enabled,
    });
    await user.page.keyboard.press('Escape');
  };
  await user.textbox('Filter').fill('{n: {$gt: }');
  await expectDeleteAll(false);
  await user.textbox('Filter').fill('');
  await (await openBuilder(user)).condition('n');
  await expectDeleteAll(false);
  await Rows.filter(user).part('Condition').finish(undefined, '3');
  await expectDeleteAll(true);
  await user.button('Builder').click();

  await user.find('{n: {$gte: 10}}');
  await user.chooseMore('Delete all matches…');
  await expect(user.dialog).toContainText('Delete 20 documents?');
  await expect(region(user, 'To be deleted')).toContainText(/_id: 10.*and 12 more/s);
  await user.button('Delete', user.dialog).click();
  await expect(user.notifications).toContainText('Deleted 20 documents.');

  await user.find('');
  await user.chooseMore('Delete all matches…');
  await expect(user.dialog).toContainText('Delete 10 documents?');
  await expect(user.button('Delete', user.dialog)).toBeDisabled();
  await user.textbox('Type old to confirm').fill('old');
  await expectAccessible(user);
  await user.page.keyboard.press('Enter');
  await expect(user.notifications).toContainText('Deleted 10 documents.');
  expect(await bench.stored('old')).toEqual([]);

  const history = await openHistory(user);
  for (const title of ['Deleted 10 documents', 'Deleted 20 documents']) {
    await history.getByRole('option', { name: title }).click();
    await user.button('Undo', history).click();
    await expect(region(user, 'Sample').getByText('restored').first()).toBeVisible();
    await user.confirmUndo(title);
    await expect(history).toContainText('This write was undone.');
  }
  await user.page.keyboard.press('Escape');
  expect(await bench.stored('old')).toEqual(before);
});

test('stops a bulk update, and undoes the part that was done', async () => {
  const user = await bench.open('stopped', ...numbered(2500));
  await writeUpdate(user, '', '{$inc: {n: 1}}');
  const hold = await holdSecondBatch(60_000);
  const result = await runUpdate(user, 'stopped');
  await hold.reached();
  await expect(region(user, 'Effect').getByText('2,000 of 2,500')).toBeVisible();
  await expectAccessible(user);
  await user.button('Stop', region(user, 'Effect')).click();
  await expect(result).toContainText(/2,000 modified.*stopped before the end/);
  await hold.end();
  expect(await changedIn('stopped')).toBe(2000);
  await user.button('Undo', result).click();
  await user.confirmUndo('2,000 to restore');
  await expect(user.notifications).toContainText('Restored 2,000 documents.');
  expect(await changedIn('stopped')).toBe(0);
});

test('undoes a write during which the app was killed', async () => {
  let user = await bench.open('killed', ...numbered(2500));
  await writeUpdate(user, '', '{$inc: {n: 1}}');
  const hold = await holdSecondBatch(1500);
  await runUpdate(user, 'killed');
  await hold.reached();
  const child = user.launched.app.process();
  await new Promise((resolve) => child.once('exit', resolve).kill('SIGKILL'));
  // The server carries the last batch out, and no app is there to record its result.
  await hold.end();
  await expect.poll(() => changedIn('killed')).toBe(2500);

  user = await bench.restart();
  await expect(user.treeItem('admin')).toBeVisible();
  await user.setWindowSize(1024, 680);
  await user.page.keyboard.press('ControlOrMeta+K');
  await user.dialog.getByRole('combobox').fill('undo history');
  await expect(user.dialog.getByRole('option').first()).toContainText('Undo history');
  await user.page.keyboard.press('Enter');
  await expect(user.dialog.getByRole('option').first()).toContainText('interrupted');
  await expect(user.dialog.getByRole('list', { name: 'Changes to 0', exact: true })).toHaveText(
    /n01/,
  );
  await expectAccessible(user);
  await user.button('Undo', user.dialog).click();
  await user.confirmUndo('2,500 to restore');
  await expect(user.dialog).toContainText('This write was undone.');
  await user.page.keyboard.press('Escape');
  expect(await changedIn('killed')).toBe(0);
});

test('the history is cleared and turned off, and writes then say that there is no undo', async () => {
  const user = await bench.open('unkept', ...numbered(3));
  await user.button('Delete selected').click();
  await user.button('Delete', user.dialog).click();
  await expect(user.notifications).toContainText('Deleted 1 document.');
  await user.button('Dismiss').click();
  const history = await openHistory(user);
  await user.button('Clear…', history).click();
  await user.button('Clear', user.dialog).click();
  await expect(history).toContainText('Nothing to undo');
  await user.button(/^History is on for/, history).click();
  await user.page
    .getByRole('menu')
    .getByText(/127\.0\.0\.1/)
    .click();
  await expect(user.button(/^History is on for/, history)).toContainText('0 of 1');
  await user.button('Close', history).click();

  await user.editDocument();
  await expect(user.editor).toContainText('There is no undo. It is turned off');
  await user.button('Cancel', user.editor).click();
  await writeUpdate(user, '{n: 1}', '{$inc: {n: 1}}');
  await user.button('Run update…').click();
  await expect(user.dialog).toContainText('There is no undo. It is turned off');
  await user.button('Update', user.dialog).click();
  await expect(region(user, 'Result')).toContainText('1 modified');
  await expect(user.button('Undo')).toHaveCount(0);
});

test('a production connection wants the name for any bulk write, and for its undo', async () => {
  const user = await bench.open('live', ...numbered(3));
  await user.page
    .getByRole('navigation')
    .getByRole('treeitem', { name: /^127/ })
    .click({ button: 'right' });
  await user.choose('Edit connection…');
  await user.dialog.getByRole('checkbox', { name: 'Production' }).check();
  await user.dialog.getByRole('checkbox', { name: 'Keep undo history' }).check();
  await user.button('Save and connect').click();
  await writeUpdate(user, '{n: {$gt: 0}}', '{$inc: {n: 1}}');
  const result = await runUpdate(user, 'live');
  await user.button('Undo', result).click();
  await expect(user.dialog).toContainText('2 to restore');
  await expect(user.button('Undo', user.dialog)).toBeDisabled();
  expect(await changedIn('live')).toBe(2);
  await user.textbox('Type live to confirm').fill('live');
  await user.button('Undo', user.dialog).click();
  await expect(user.notifications).toContainText('Restored 2 documents.');
  expect(await changedIn('live')).toBe(0);
});
