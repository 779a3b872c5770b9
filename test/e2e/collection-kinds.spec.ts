import { expect, test } from '@playwright/test';
import { UUID } from 'mongodb';
import { DATABASE, useWorkbench } from '../support/workbench';

const bench = useWorkbench({ replicaSet: true });

test("a pasted pipeline's options are shown, edited, run and kept", async () => {
  let user = await bench.open('people', { _id: 1, name: 'ann' }, { _id: 2, name: 'Ann' });
  await user.textbox('Filter').focus();
  await user.paste(
    'db.people.aggregate([{ $match: { name: "ANN" } }, { $lookup: { from: "people", localField: "name", foreignField: "name", as: "same" } }], { collation: { locale: "en", strength: 2 }, allowDiskUse: true })',
  );
  const inUse = () => user.page.getByRole('region', { name: 'Options in use' });
  await expect(inUse()).toContainText(
    'allowDiskUse: true, collation: { locale: "en", strength: 2 }',
  );
  await user.button('Run').click();
  await expect(user.status).toContainText('2 results');
  await user.button('Pipeline options').click();
  await user.textbox('Time limit in milliseconds').fill('1.5');
  await expect(user.button('Run')).toBeDisabled();
  await user.textbox('Time limit in milliseconds').fill('9000');
  await user.page.keyboard.press('Escape');
  await user.button('Explain').click();
  await expect(user.dialog).toContainText('The $lookup scans people without an index.');
  await user.button('Close').click();
  await user.button('Create view').click();
  await expect(user.dialog).toContainText('It runs without allowDiskUse, maxTimeMS.');
  await user.page.keyboard.press('Escape');
  user = await bench.restart();
  await expect(inUse()).toContainText('maxTimeMS: 9000');
});

test('a time series offers viewing in place of editing, and no validator', async () => {
  await bench.client.db(DATABASE).createCollection('readings', { timeseries: { timeField: 'at' } });
  const user = await bench.open('readings', { at: new Date(0), n: 1 });
  await expect(user.button('Delete selected')).toBeEnabled();
  await user.button('View document').click();
  await expect(user.page.getByText('does not let one measurement be edited')).toBeVisible();
  await user.openSection('Validation');
  await expect(user.page.getByText('A time series has no validation rules')).toBeVisible();
});

test('a view follows a save to its collection, and has no indexes', async () => {
  await bench.client.db(DATABASE).createCollection('everyone', { viewOn: 'guests', pipeline: [] });
  const user = await bench.open('guests', { _id: 1, name: 'ann' });
  await user.openCollection('everyone');
  await expect(await user.cell(0, 'name')).toHaveText('ann');
  await user.openCollection('guests');
  await user.editCell(0, 'name', 'bea');
  await expect(user.notifications).toContainText('Saved.');
  await user.openCollection('everyone');
  await expect(await user.cell(0, 'name')).toHaveText('bea');
  await bench.user.openSection('Indexes');
  await expect(bench.user.page.getByText('A view has no indexes')).toBeVisible();
});

test('a copy says first that it cannot keep Queryable Encryption', async () => {
  const fields = [{ path: 'ssn', bsonType: 'string', keyId: new UUID() }];
  await bench.client.db(DATABASE).command({ create: 'patients', encryptedFields: { fields } });
  const user = await bench.open('patients', { _id: 1 });
  await user.treeItem('patients').click({ button: 'right' });
  await user.choose(/^Copy to/);
  await expect(user.dialog).toContainText('Queryable Encryption is not carried over');
});
