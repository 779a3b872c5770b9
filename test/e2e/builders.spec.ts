import { expect, test } from '@playwright/test';
import { expectAccessible } from '../support/accessible';
import { openBuilder, previewOf, Rows, runUpdate } from '../support/builder';
import type { User } from '../support/user';
import { useWorkbench } from '../support/workbench';

const bench = useWorkbench();

const GUID = '00112233-4455-6677-8899-aabbccddeeff';
const ORDERS = [
  `{ _id: 1, paid: true, zip: "00731", fee: Decimal128("7.10"), ratio: 4.0, at: ISODate("2031-07-01T10:00:00Z"), key: CSUUID("${GUID}"), tags: ["a", "b"], lines: [{ sku: "x", n: 1 }, { sku: "y", n: 2 }] }`,
  '{ _id: 2, paid: false, zip: "9", fee: Decimal128("1"), ratio: 0.5, tags: [], lines: [] }',
];

let opened = 0;
const openOrders = () => bench.open(`orders_${++opened}`, ...ORDERS);
const storedOrders = () => bench.stored(`orders_${opened}`);
const expectText = (name: string, text: string) =>
  expect(bench.user.textbox(name)).toHaveValue(text);
const effectOf = (user: User) => user.page.getByRole('region', { name: 'Effect' });

test.describe('the filter builder', () => {
  test('types each row from the data, and shows the type and lets it change', async () => {
    const filter = await openBuilder(await openOrders());
    const paid = await filter.condition('paid', 'is', 'true');
    await filter.condition('zip', 'is', '731');
    await filter.condition('fee', 'is', '7.10');
    await filter.condition('ratio', 'is', '4');
    await expectText('Filter', '{ paid: true, zip: "731", fee: Decimal128("7.10"), ratio: 4.0 }');
    await paid.menu('Type: Boolean', 'String');
    await expect(filter.user.textbox('Filter')).toHaveValue(/^\{ paid: "true", /);
  });

  test('asks for the byte order of a legacy UUID, and states the zone of a date', async () => {
    const user = await openOrders();
    const filter = await openBuilder(user);
    const key = await filter.condition('key', 'is', GUID);
    await expect(key.root).toContainText('choose their byte order');
    await key.menu('Type: Legacy UUID', 'UUID or Binary', 'C# legacy UUID');
    const at = await filter.condition('at', 'is on or after', '2031-07-20');
    await at.button('Pick a date, in UTC').click();
    await user.dialog.getByLabel('Time zone').selectOption('Europe/Oslo');
    await user.dialog.getByLabel('Time', { exact: true }).fill('12:00');
    await user.dialog.getByRole('button', { name: /July 1st/ }).click();
    await expect(at.button('Pick a date, in Europe/Oslo')).toHaveText('Oslo');
    await expect(previewOf(user)).toContainText('2031-07-01T10:00:00Z');
    await user.button('Find').click();
    await expect(user.status.getByText('1 document', { exact: true })).toBeVisible();
  });

  test('works from the keyboard, and takes a pasted column as a list', async () => {
    const user = await openOrders();
    const filter = await openBuilder(user);
    const { keyboard } = user.page;
    await filter.input('Field').focus();
    await expect(user.page.getByRole('option', { name: 'zip' })).toBeVisible();
    await keyboard.type('zi\n');
    await user.paste('00731\r\n5\r\n');
    await expectText('Filter', '{ zip: { $in: ["00731", "5"] } }');
    await filter.input('Operator').click();
    await keyboard.type('$nin\n');
    await expectText('Filter', '{ zip: { $nin: ["00731", "5"] } }');
    await filter.input('Operator').click();
    await keyboard.type('starts\n');
    await keyboard.press('ControlOrMeta+A');
    await keyboard.type('9\n');
    await expect(await user.cell(0, 'zip')).toHaveText('9');
  });

  test('follows the text, is disabled while that is broken, and keeps the rows that are off', async () => {
    const user = await openOrders();
    const filter = await openBuilder(user);
    await user.textbox('Filter').fill('{ paid: true, lines: { $elemMatch: { sku: "x", n: 1 } } }');
    await filter.part('Condition', 0).checkbox('Use this row').uncheck();
    await filter.part('Condition').checkbox('Use this row').uncheck();
    await expectText('Filter', '{ lines: { $elemMatch: { sku: "x" } } }');
    await user.textbox('Filter').fill('{ lines: { $elemMatch: { sku: ');
    await expect(filter.root).toContainText('these rows are disabled');
    await user.textbox('Filter').fill('{ lines: { $elemMatch: { sku: "y" } }, $expr: true }');
    await expect(user.textbox('Clause')).toHaveValue('{ $expr: true }');
    await filter.part('Condition', 0).checkbox('Use this row').check();
    await filter.part('Condition').checkbox('Use this row').check();
    await expectText(
      'Filter',
      '{ paid: true, lines: { $elemMatch: { sku: "y", n: 1 } }, $expr: true }',
    );
  });

  test('duplicates rows, and moves them between groups by key, menu and drag', async () => {
    const user = await openOrders();
    const filter = await openBuilder(user);
    await user.textbox('Filter').fill('{ a: 1, $or: [{ b: 1 }, { c: 1 }] }');
    await filter.part('Condition', 0).input('Value').press('Alt+ArrowDown');
    await expectText('Filter', '{ $or: [{ a: 1 }, { b: 1 }, { c: 1 }] }');
    await user.page.keyboard.press('Alt+ArrowDown');
    await expectText('Filter', '{ $or: [{ b: 1 }, { a: 1 }, { c: 1 }] }');
    await filter.part('Condition', 0).menu('Row actions', 'Move to', 'The top level');
    await expectText('Filter', '{ $or: [{ a: 1 }, { c: 1 }], b: 1 }');
    await filter.part('Condition').menu('Row actions', 'Duplicate');
    await expectText('Filter', '{ $or: [{ a: 1 }, { c: 1 }], b: 1, $and: [{ b: 1 }] }');
    const target = filter.part('Condition', 0).root;
    await filter
      .part('Condition')
      .button('Row actions')
      .dragTo(target, { targetPosition: { x: 9, y: 3 } });
    await expectText('Filter', '{ $or: [{ b: 1 }, { a: 1 }, { c: 1 }], b: 1 }');
    await filter.part('Group').menu('Row actions', 'Edit as text');
    await expect(user.textbox('Clause')).toHaveValue('{ $or: [{ b: 1 }, { a: 1 }, { c: 1 }] }');
  });

  test('takes back its own changes with Ctrl+Z, and never offers a write', async () => {
    const user = await openOrders();
    const undo = () => user.page.keyboard.press('ControlOrMeta+Z');
    const whole = '{ paid: true, zip: "9" }';
    await user.textbox('Filter').fill(whole);
    const filter = await openBuilder(user);
    await filter.part('Condition', 0).checkbox('Use this row').click();
    await filter.part('Condition', 1).input('Value').click();
    await user.page.keyboard.type('87');
    await expectText('Filter', '{ zip: "987" }');
    await undo();
    await expectText('Filter', '{ zip: "9" }');
    // The text does not hold a row that is off, so only the rows can show that it is back.
    await filter.part('Condition', 0).button('Remove row').click();
    await undo();
    await expect(filter.part('Condition', 0).button('Row actions')).toBeFocused();
    await expect(filter.checkbox('Use this row')).not.toBeChecked();
    await undo();
    await expectText('Filter', whole);
    await expect(filter.parts('Condition')).toHaveCount(2);
    await user.page.keyboard.press('ControlOrMeta+Shift+Z');
    await expectText('Filter', '{ zip: "9" }');
    for (let step = 0; step < 3; step++) await undo();
    await expectText('Filter', '');
    await expect(user.notifications).toHaveText('There is no change to the filter to undo.');

    await user.openSection('Update');
    await user.textbox('Filter').fill(whole);
    await user.textbox('Update').fill('{ $inc: { ratio: 1.5 } }');
    await Rows.update(user).button('Remove row').click();
    await Rows.filter(user).button('Remove row').click();
    await expectText('Update', '');
    await undo();
    await expectText('Filter', whole);
    await Rows.update(user).button('Add change').focus();
    await undo();
    await expectText('Update', '{ $inc: { ratio: 1.5 } }');

    await user.openSection('Aggregate');
    await filter.button('Remove row').click();
    await user.button('Remove stage 1').click();
    await undo();
    await expect(filter.parts('Condition')).toHaveCount(1);
    await undo();
    await expect(filter.parts('Condition')).toHaveCount(2);
    await user.dismissToasts();
  });

  test('keeps the line breaks of a value that is edited', async () => {
    const user = await openOrders();
    const filter = await openBuilder(user);
    await user.textbox('Filter').fill('{ zip: "a\\r\\nb" }');
    await filter.input('Value').press('End');
    await user.page.keyboard.type('c');
    await expectText('Filter', '{ zip: "a\\r\\nbc" }');
  });

  test('draws only the end of a huge pasted filter, and loses none of it', async () => {
    const user = await openOrders();
    const filter = await openBuilder(user);
    const alternatives = Array.from({ length: 600 }, (_, n) => `{ n: ${n} }`).join(', ');
    await user.textbox('Filter').fill(`{ $or: [${alternatives}] }`);
    await expect(filter.root.getByText('500 more before these')).toBeAttached();
    await filter.root.locator('input[value="599"]').fill('599.5');
    await expectText('Filter', `{ $or: [${alternatives.replace('599', '599.5')}] }`);
  });

  test('previews and copies the find with its options', async () => {
    const user = await openOrders();
    await openBuilder(user);
    const command = `db.orders_${opened}.find({ paid: true }, { zip: 1 }).sort({ fee: -1 }).limit(5)`;
    await user.textbox('Filter').focus();
    await user.paste(command);
    await expect(previewOf(user)).toContainText('"limit": 5');
    await user.page.getByRole('tab', { name: 'Shell' }).click();
    await user.button('Copy the preview').click();
    await expect.poll(() => user.clipboard()).toBe(command);
  });
});

test.describe('the update builder', () => {
  const openUpdate = async () => {
    const user = await openOrders();
    await user.openSection('Update');
    return { user, filter: Rows.filter(user), update: Rows.update(user) };
  };

  test('is filled by a command pasted into the filter of Documents, which runs nothing', async () => {
    const user = await openOrders();
    const before = await storedOrders();
    await user.textbox('Filter').focus();
    await user.paste(
      `db.orders_${opened}.updateOne({ paid: true }, { $inc: { "lines.$[l].n": 5 } }, { arrayFilters: [{ "l.sku": "y" }], upsert: true, writeConcern: { w: "majority" } })`,
    );
    const update = Rows.update(user);
    await expect(update.part('In lines').input('Value')).toHaveValue('y');
    await expect(user.page.getByRole('radio', { name: 'One' })).toBeChecked();
    await expect(user.page.getByRole('checkbox', { name: 'Upsert' })).toBeChecked();
    await expect(previewOf(user)).toContainText('majority');
    await expect(effectOf(user)).toContainText('lines[1].n');
    await expectAccessible(user);
    expect(await storedOrders()).toEqual(before);
    await expect(await runUpdate(user)).toContainText('1 modified');
    expect(await storedOrders()).toEqual([before[0].replace('n: 2', 'n: 7'), before[1]]);
  });

  test('writes each way into an array, and shares conditions between rows', async () => {
    const { user, update } = await openUpdate();
    const row = await update.change('lines.n', 'set to', '0');
    await expectText('Update', '{ $set: { "lines.$[].n": 0 } }');
    await row.pick('Elements of lines', 'the element at');
    await user.textbox('Index in lines').fill('1');
    await expectText('Update', '{ $set: { "lines.1.n": 0 } }');
    await (await row.elementsWhere('lines')).condition('sku', 'is', 'y');
    const other = await update.change('lines.sku', 'remove the field');
    await other.pick('Elements of lines', 'the same elements as');
    await expectText('Update', '{ $set: { "lines.$[l].n": 0 }, $unset: { "lines.$[l].sku": "" } }');
    await row.button('Remove row').click();
    await expectText('Element conditions', '[{ "l.sku": "y" }]');
    await other.pick('Elements of lines', 'every element');
    await expect(user.textbox('Element conditions')).toBeHidden();
    await expect(user.button('Run update…')).toBeEnabled();
  });

  test('catches conflicting paths and identifiers without a partner', async () => {
    const { user, update } = await openUpdate();
    const run = user.button('Run update…');
    await update.change('lines', 'remove the last');
    const second = await update.change('lines.n', 'set to', '1');
    await expect(second.root).toContainText('conflicts with the change to lines');
    await expect(run).toBeDisabled();
    await user.textbox('Update').fill('{ $set: { "lines.$[a].n": 1 } }');
    await user.textbox('Element conditions').fill('[{ "b.n": 1 }]');
    await expect(update.root).toContainText('Nothing says which elements $[a] means.');
    await expect(update.root).toContainText('No path uses $[b].');
    await update.button('Remove $[b]').click();
    await update.button('Choose the elements').click();
    await expect(run).toBeDisabled();
    await update.part('In lines').condition('n', 'is', '2');
    await expect(run).toBeEnabled();
  });

  test('finds and modifies by a sort, and previews a pipeline', async () => {
    const { user, update } = await openUpdate();
    await update.change('zip', 'set to', '1');
    await user.page.getByRole('radio', { name: 'Pipeline' }).check();
    await user.textbox('Update').fill('[{ $set: { twice: { $multiply: ["$ratio", 3] } } }]');
    await expect(effectOf(user)).toContainText('1.5');
    await user.page.getByRole('radio', { name: 'Operators' }).check();
    await expectText('Update', '{ $set: { zip: "1" } }');
    await user.page.getByRole('radio', { name: 'Find and modify' }).check();
    await user.button('Add sort key').click();
    await expect(user.button('Run update…')).toBeDisabled();
    await new Rows(user, user.page.locator('body')).pick('Sort by', 'ratio');
    await user.page.getByRole('radio', { name: 'Old document' }).check();
    const result = await runUpdate(user);
    await expect(result.getByRole('region', { name: 'The old document' })).toContainText(
      'zip: "9"',
    );
    expect((await storedOrders())[1]).toContain('zip: "1"');
  });

  test('an unfinished row blocks reads and writes, and outlasts a restart', async () => {
    const { user, filter, update } = await openUpdate();
    await (await update.change('zip', 'set to', '1')).checkbox('Use this row').uncheck();
    await update.change('paid', 'set to', 'false');
    await (await filter.condition('paid', 'is', 'true')).checkbox('Use this row').uncheck();
    await filter.condition('ratio', 'is at least');
    await expect(user.button('Run update…')).toBeDisabled();
    await expect(user.button('Copy the preview')).toBeDisabled();
    await user.openSection('Documents');
    await expect(user.alert).toContainText('unfinished');
    await expect(user.button('Find')).toBeDisabled();

    const again = await bench.restart();
    const rows = await openBuilder(again);
    await expect(rows.root).toContainText('1 row to finish');
    await expect(again.button('Find')).toBeDisabled();
    await expectAccessible(again);
    await rows.part('Condition').type('Value', '1');
    await rows.checkbox('Use this row').check();
    await again.openSection('Update');
    await Rows.update(again).checkbox('Use this row').check();
    await expectText('Filter', '{ paid: true, ratio: { $gte: 1.0 } }');
    await expectText('Update', '{ $set: { zip: "1", paid: false } }');
  });
});
