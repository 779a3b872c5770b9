import { expect, test } from '@playwright/test';
import { ObjectId } from 'mongodb';
import { expectAccessible } from '../support/accessible';
import { withinActions } from '../support/actions';
import { openBuilder, Rows, runUpdate } from '../support/builder';
import { useWorkbench } from '../support/workbench';

// Everyday jobs, each by keyboard and by mouse, within its budget of actions.
const bench = useWorkbench({ replicaSet: true });
const press = async (...keys: string[]) => {
  for (const key of keys) await bench.user.page.keyboard.press(key);
};
const type = (text: string) => bench.user.page.keyboard.type(text);
const click = async (row: number, column: string, options = {}) =>
  (await bench.user.cell(row, column)).click(options);
const rightClick = (row: number, column: string) => click(row, column, { button: 'right' });
const expectCell = async (row: number, column: string, text: string) =>
  expect(await bench.user.cell(row, column)).toHaveText(text);
const expectCursorAt = (row: number, column: string) =>
  expect(async () => {
    const id = await (await bench.user.cell(row, column)).getAttribute('id');
    expect(await bench.user.grid.getAttribute('aria-activedescendant')).toBe(id ?? 'no cursor');
  }).toPass({ timeout: 15_000 });
const region = (name: string) => bench.user.page.getByRole('region', { name, exact: true });
const option = (name: string | RegExp) => bench.user.page.getByRole('option', { name });
const columnMenu = async (column: string, ...entries: string[]) => {
  await bench.user.column(column).click({ button: 'right' });
  await bench.user.choose(...entries);
};
const idOf = (n: number) => new ObjectId(`65a1f0c2e4b0a1b2c3d4e50${n}`);
const PIXEL =
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8BQDwAEhQGAhKmMIQAAAABJRU5ErkJggg==';

test.describe('asking', () => {
  test('a pasted id runs in two actions, and clearing the filter runs too', async () => {
    const user = await bench.open(
      'customers',
      ...['Ann', 'Bob', 'Cy'].map((name, n) => ({ _id: idOf(n), name })),
    );
    const filter = user.textbox('Filter');
    for (const [n, run] of [() => press('Enter'), () => user.button('Find').click()].entries()) {
      await filter.focus();
      await withinActions(user, 2, async () => {
        await user.paste(`${idOf(n + 1)}`);
        await expect(user.page.getByRole('search')).toContainText(
          `Understood as { _id: ObjectId("${idOf(n + 1)}") }`,
        );
        await run();
        await expectCell(0, 'name', ['Bob', 'Cy'][n]);
      });
      await expect(filter).toHaveValue(`{ _id: ObjectId("${idOf(n + 1)}") }`);
      await (n === 0 ? filter.fill('') : user.button('Clear').click());
      await expect(user.status).toContainText('of 3 documents');
    }
  });

  test('an id without quotes is text where the ids are, and no update takes it for an ObjectId', async () => {
    const user = await bench.open('textIds', { _id: `${idOf(1)}` }, { _id: `${idOf(2)}` });
    const [typed, full] = [`{ _id: { $ne: ${idOf(1)} } }`, `{ _id: { $ne: "${idOf(1)}" } }`];
    const filter = user.textbox('Filter');
    await filter.fill(typed);
    await press('Enter');
    await expect(filter).toHaveValue(full);
    await expect(user.status).toContainText('1 document');
    await user.openSection('Update');
    await user.textbox('Update').fill('{ $set: { seen: 1 } }');
    await filter.fill(typed);
    await expect(user.page.getByText('An id has no quotes')).toBeVisible();
    await expect(user.button('Run update…')).toBeDisabled();
    await press('Enter');
    await expect(filter).toHaveValue(full);
    await filter.fill(`{ _id: { $ne: ObjectId("${idOf(1)}") } }`);
    await expect(user.page.getByRole('list', { name: 'Hints' })).toContainText('_id holds text');

    await filter.fill('');
    await user.openSection('Aggregate');
    await user.page.getByRole('radio', { name: 'Text and code' }).check();
    await user.setEditorText(`[{ $match: ${typed} }]`, 'Pipeline');
    await user.button('Convert the value').click();
    expect(await user.editorText('Pipeline')).toContain(`$ne: "${idOf(1)}"`);
    await user.dismissToasts();
  });

  test('pairs close, Enter completes, an error moves no row, and F5 refreshes', async () => {
    const user = await bench.open('typed', '{ status: "open" }', '{ status: "done" }');
    const filter = user.textbox('Filter');
    const top = (await user.grid.boundingBox()).y;
    await filter.fill('{ status: open }');
    await expect(user.alert).toContainText(/Filter:.*quotes/s);
    expect((await user.grid.boundingBox()).y).toBe(top);
    await press('ControlOrMeta+L');
    await type('{sta');
    await expect(option(/status/)).toBeVisible();
    await press('Enter');
    await type('"done');
    await expect(filter).toHaveValue('{status: "done"}');
    await press('Enter');
    await expect(user.status).toContainText('1 document');
    await bench.collection('typed').insertOne({ status: 'done' });
    await withinActions(user, 1, () => press('F5'));
    await expect(user.status).toContainText('of 2 documents');
  });

  test('"in the last" stays relative, and a write uses the instant that it showed', async () => {
    const daysAgo = (days: number) => new Date(Date.now() - days * 86_400_000);
    const user = await bench.open(
      'recent',
      { _id: 1, at: daysAgo(1) },
      { _id: 2, at: daysAgo(30) },
    );
    const rows = await openBuilder(user);
    const row = await rows.condition('at', 'is in the last');
    await row.type('Number', '7');
    await expect(user.textbox('Filter')).toHaveValue(/Date\.now\(\) - 7 \* /);
    await user.button('Find').click();
    await expect(user.status).toContainText('1 document');
    await user.openSection('Update');
    await user.textbox('Update').fill('{ $set: { seen: new Date() } }');
    await expect(region('Before and after')).toContainText('seen');
    await user.button('Run update…').click();
    const [, shown] = /seen: ISODate\("(.*?)"\)/.exec(await region('Command').innerText());
    await user.button('Update', user.dialog).click();
    await expect(region('Result')).toBeVisible();
    expect(await bench.collection('recent').distinct('seen')).toEqual([new Date(shown)]);
    await expect(Rows.filter(user).input('Operator')).toHaveValue('is in the last');
  });

  test('a value is found in any field, and Ctrl+F steps through the loaded rows', async () => {
    const user = await bench.open(
      'anywhere',
      '{ _id: 1, a: "x", deep: [{ note: "Herr Müller" }] }',
      '{ _id: 2, a: "y" }',
      '{ _id: 3, a: "müller" }',
    );
    await user.grid.focus();
    await withinActions(user, 3, async () => {
      await press('ControlOrMeta+F');
      await expect(
        user.page.getByRole('searchbox', { name: 'Text in the loaded rows' }),
      ).toBeFocused();
      await type('ller');
      await expect(user.page.getByText('1 of 2 in 3 loaded rows')).toBeVisible();
      await press('Enter');
      await expectCursorAt(2, 'a');
    });
    const marked = () => user.page.evaluate(() => [...CSS.highlights.get('found')].map(String));
    const search = user.page.getByRole('searchbox', { name: 'Text in the loaded rows' });
    const show = (name: string) => user.page.getByRole('radio', { name, exact: true }).check();
    await show('Tree');
    await expect.poll(marked).toContain('ller');
    await show('JSON');
    await expect.poll(marked).toEqual(['ller', 'ller']);
    await search.fill('A: "MÜ');
    await expect.poll(marked).toEqual(['a: "mü']);
    await search.press('Escape');
    await expect.poll(marked).toEqual([]);
    await show('Grid');
    await user.textbox('Filter').fill('MÜLLER');
    await press('Enter');
    await expect(region('Searches 2 fields')).toHaveText('a, deep.note');
    await expectAccessible(user);
    await user.button('Search').click();
    await expect(user.status).toContainText('of 2 documents');
  });
});

test.describe('reading', () => {
  test('the inspector follows the selection, and shows lines, JSON and images', async () => {
    const user = await bench.open(
      'inspected',
      `{ _id: 1, text: "one\\ntwo", json: '{"n":9007199254740993}', picture: BinData(0, "${PIXEL}") }`,
    );
    const inspector = user.page.getByRole('complementary', { name: 'Inspector' });
    const value = region('Chosen value').locator('pre');
    await click(0, 'text');
    await withinActions(user, 1, () => press('F4'));
    await expect.poll(() => value.innerText()).toBe('one\ntwo');
    await press('ArrowRight');
    await expect.poll(() => value.innerText()).toBe('{\n  "n": 9007199254740993\n}');
    await press('ArrowRight');
    await expect(inspector.getByRole('img', { name: /picture/ })).toHaveJSProperty(
      'naturalWidth',
      1,
    );
    await expectAccessible(user);
    await press('Escape');
    await expect(inspector).toBeHidden();
    await withinActions(user, 1, () => user.button('Inspector').click());
    await expect(region('Whole document')).toContainText('_id: 1');
  });

  test('an array opens as a table in two actions, and is edited like any grid', async () => {
    const user = await bench.open(
      'nested',
      '{ _id: 1, items: [{ sku: "a", qty: Long("1") }, { sku: "b", qty: Long("2") }] }',
    );
    const breadcrumb = user.page.getByRole('navigation', { name: 'Breadcrumb' });
    await user.grid.focus();
    await withinActions(user, 2, () => press('ArrowRight', 'ControlOrMeta+T'));
    await expectCell(1, 'sku', 'b');
    await press('Alt+ArrowLeft');
    await expect(breadcrumb).toBeHidden();
    await withinActions(user, 2, async () => {
      await rightClick(0, 'items');
      await user.choose(/^Open as table/);
    });
    await expect(breadcrumb).toContainText(/Documents.*1.*items/);
    await user.editCell(1, 'qty', '5');
    await expectCell(1, 'qty', '5');
    await expect
      .poll(() => bench.stored('nested'))
      .toEqual(['{ _id: 1, items: [{ sku: "a", qty: Long("1") }, { sku: "b", qty: Long("5") }] }']);
    await user.button('Documents', breadcrumb).click();
    await user.page.getByRole('radio', { name: 'Tree' }).check();
    await user.button('Expand all').click();
    await expect(
      user.page
        .getByRole('tree', { name: 'Documents' })
        .getByRole('treeitem', { name: /sku/ })
        .last(),
    ).toContainText('b');
    await user.dismissToasts();
  });

  test('a reference is followed and left in three actions, and found in reverse', async () => {
    await bench.collection('buyers').insertMany([
      { _id: idOf(5), name: 'Dee' },
      { _id: idOf(6), name: 'Eve' },
    ]);
    const user = await bench.open(
      'orders',
      { _id: 1, buyerId: idOf(6), total: 7 },
      { _id: 2, buyerId: idOf(6), total: 8 },
    );
    await user.grid.focus();
    await withinActions(user, 3, async () => {
      await press('ArrowRight', 'F12');
      await expectCell(0, 'name', 'Eve');
      await press('Alt+ArrowLeft');
      await expectCursorAt(0, 'buyerId');
    });
    await expect(user.grid).toBeFocused();
    await withinActions(user, 3, async () => {
      await rightClick(1, 'buyerId');
      await user.choose(/^Follow reference/);
      await expectCell(0, 'name', 'Eve');
      await user.button('Back').click();
      await expectCell(1, 'total', '8');
    });
    await user.button('Forward').click();
    await expectCell(0, 'name', 'Eve');
    await press('Shift+F12');
    await expect(option(/orders/)).toContainText(/buyerId.*2 documents/);
    await expectAccessible(user);
    await press('Enter');
    await expect(user.textbox('Filter')).toHaveValue(`{ buyerId: ObjectId("${idOf(6)}") }`);
  });

  test('totals are exact, distinct values filter, columns hide at once, and documents compare', async () => {
    const user = await bench.open(
      'figures',
      '{ _id: 1, n: Long("9007199254740993"), kind: "a" }',
      '{ _id: 2, n: Decimal128("0.10"), kind: "b" }',
      '{ _id: 3, kind: "b" }',
    );
    await withinActions(user, 2, async () => {
      await click(0, 'n');
      await click(1, 'n', { modifiers: ['Shift'] });
      await expect(user.status).toContainText(
        /Count 2 Sum 9007199254740993\.10 Average 4503599627370496\.55/,
      );
    });
    await rightClick(1, 'n');
    await user.choose(/^Compare/);
    await expect(user.dialog).toContainText('3 differences');
    await press('Escape');
    await withinActions(user, 3, async () => {
      await columnMenu('kind', 'Distinct values…');
      await expect(user.dialog.getByRole('option')).toHaveText(['"b"2', '"a"1']);
      await option(/"b"/).click();
      await expect(user.status).toContainText('of 2 documents');
    });
    await user.button('Columns').click();
    await user.button('Hide all').click();
    await user.textbox('Search columns').fill('kin');
    await press('Enter');
    await expect(user.column('kind')).toBeVisible();
    await expect(user.column('_id')).toBeHidden();
  });

  test('any row of a million is reached without reading those before it', {
    tag: '@long',
  }, async () => {
    const thousand = { $range: [0, 1000] };
    await bench.collection('seed').insertOne({});
    await bench
      .collection('seed')
      .aggregate([
        { $project: { a: thousand, b: thousand } },
        { $unwind: '$a' },
        { $unwind: '$b' },
        { $project: { _id: { $add: [{ $multiply: ['$a', 1000] }, '$b', 1] } } },
        { $out: 'million' },
      ])
      .toArray();
    const returned = async () =>
      (await bench.client.db('admin').command({ serverStatus: 1 })).metrics.document.returned;
    const user = await bench.open('million');
    const before = await returned();
    await expect(user.grid).toHaveAttribute('aria-rowcount', '1000001');
    await user.grid.focus();
    await withinActions(user, 1, () => press('ControlOrMeta+End'));
    await expectCell(999_999, '_id', '1000000');
    await withinActions(user, 3, async () => {
      await press('ControlOrMeta+G');
      await expect(user.textbox('Row number')).toBeFocused();
      await type('400,123');
      await press('Enter');
      await expectCell(400_122, '_id', '400123');
    });
    await press('ArrowDown', 'F5');
    await expectCursorAt(400_123, '_id');
    await expectCell(400_123, '_id', '400124');

    const { x, y, width, height } = await user.grid.boundingBox();
    await press('ControlOrMeta+Home');
    await expectCell(0, '_id', '1');
    await withinActions(user, 1, async () => {
      await user.page.mouse.move(x + width - 5, y + 15);
      await user.page.mouse.down();
      await user.page.mouse.move(x + width - 5, y + height + 20, { steps: 5 });
      await user.page.mouse.up();
      await expectCell(999_999, '_id', '1000000');
    });
    expect((await returned()) - before).toBeLessThan(20_000);

    await user.column('_id').click({ button: 'right' });
    await user.page.getByText('Always open newest first').click();
    await expectCell(0, '_id', '1000000');
    await press('ControlOrMeta+W');
    await bench.open('million');
    await expectCell(0, '_id', '1000000');
    await user.column('_id').click({ button: 'right' });
    await user.page.getByText('Always open newest first').click();
    await expectCell(0, '_id', '1');
  });

  test('far rows join up while others write, and all of them are all matches', {
    tag: '@long',
  }, async () => {
    const user = await bench.open(
      'busy',
      ...Array.from({ length: 12_000 }, (_, n) => ({ _id: n + 1, n: 1 })),
    );
    const goTo = async (row: number) => {
      await press('ControlOrMeta+G');
      await user.textbox('Row number').fill(`${row}`);
      await press('Enter');
      await expectCursorAt(row - 1, '_id');
    };
    await expect(user.grid).toHaveAttribute('aria-rowcount', '12001');
    await user.grid.focus();
    await goTo(3120);
    await expectCell(3119, '_id', '3120');
    await bench.collection('busy').deleteMany({ _id: { $lte: 5 } });
    await goTo(3205);
    await expectCell(3200, '_id', '3201');
    // Two jumps meet, with fewer documents between them than rows.
    await goTo(3600);
    await expectCell(3599, '_id', '3605');
    await goTo(3440);
    await expect(user.page.getByText('a row may repeat or be missing')).toBeVisible();
    await user.button('Read them again').click();
    await expectCell(3439, '_id', '3445');

    await goTo(1);
    await press('ControlOrMeta+Shift+End');
    await expect(user.status).toContainText('11,995 rows selected');
    await expectCursorAt(11_994, '_id');
    await columnMenu('n', 'Change the field', 'Remove the field…');
    await expect(user.dialog).toContainText('11,995');
    await press('Escape');
    await user.button('Delete selected').click();
    await expect(user.dialog).toContainText('Delete 11,995 documents?');
    await user.button('Cancel', user.dialog).click();
    await user.chooseMore('Update the selected documents');
    await user.textbox('Update').fill('{ $inc: { n: 1 } }');
    await expect(region('Effect')).toContainText('11,995 matched');

    // The order of groups can differ between runs, so each is reached through the one cursor.
    await user.openSection('Aggregate');
    await user.page.getByRole('radio', { name: 'Text and code' }).check();
    await user.setEditorText('[{ $limit: 2000 }, { $group: { _id: "$_id" } }]', 'Pipeline');
    await user.button('Run').click();
    await user.page.getByRole('grid', { name: 'Results' }).getByRole('gridcell').first().click();
    await press('ControlOrMeta+Shift+End');
    await expect(user.status).toContainText(`Count 2,000 Sum ${1000 * (6 + 2005)}`);
  });

  test('a selection of more far rows than are kept in memory is read to its end', async () => {
    const pad = 'x'.repeat(50_000);
    const user = await bench.open(
      'heavy',
      ...Array.from({ length: 600 }, (_, n) => ({ _id: n + 1, pad })),
    );
    await expect(user.grid).toHaveAttribute('aria-rowcount', '601');
    await user.grid.focus();
    await press('ControlOrMeta+End');
    await expectCursorAt(599, '_id');
    await user.grid.evaluate((grid) => grid.scrollTo({ top: grid.scrollHeight * (395 / 601) }));
    await click(400, '_id', { modifiers: ['Shift'] });
    await expect(user.status).toContainText('Count 200 Sum 100100');
  });

  test('spaces, right-to-left text and very wide documents show as they are', async () => {
    const user = await bench.open('a  b', '{ _id: 1, list: ["שלום", 1, 2, 3] }');
    await expect(user.page.getByRole('tab', { selected: true }).first()).toHaveText('a␣␣b');
    const lefts = await (await user.cell(0, 'list')).evaluate((cell) => {
      const texts = document.createTreeWalker(cell, NodeFilter.SHOW_TEXT);
      const found: number[] = [];
      while (texts.nextNode()) {
        for (const { index } of texts.currentNode.textContent.matchAll(/(?<=^|, )\d/g)) {
          const range = document.createRange();
          range.setStart(texts.currentNode, index);
          range.setEnd(texts.currentNode, index + 1);
          found.push(range.getBoundingClientRect().left);
        }
      }
      return found.slice(-3);
    });
    expect(lefts).toHaveLength(3);
    expect(lefts).toEqual(lefts.toSorted((a, b) => a - b));
    await bench.open(
      'wide',
      Object.fromEntries(Array.from({ length: 2500 }, (_, n) => [`f${n}`, n])),
    );
    await expect(user.page.getByText('The grid shows only the first 2,000 columns.')).toBeVisible();
  });
});

test.describe('editing', () => {
  const PRICES = [
    '{ _id: 1, price: Long("1"), note: "a" }',
    '{ _id: 2, price: 2.5, note: "b" }',
    '{ _id: 3, price: Decimal128("3"), note: "c" }',
  ];
  const confirmSave = async (count: string) => {
    await expect(bench.user.dialog).toContainText(`Save ${count}?`);
    await press('Enter');
  };

  test('typing over a range keeps each type, and one Save is one undo entry', async () => {
    const user = await bench.open('typedOver', ...PRICES);
    await click(0, 'price');
    await press('Shift+ArrowDown', 'Shift+ArrowDown');
    await withinActions(user, 4, async () => {
      await type('70');
      await press('Enter');
      await expect(await user.cell(1, 'price')).toHaveAttribute(
        'aria-description',
        'edited, not saved yet',
      );
      expect(await bench.stored('typedOver')).toEqual(PRICES);
      await expect(region('Pending edits')).toBeVisible();
      await press('ControlOrMeta+S');
      await confirmSave('3 documents');
      await expect(user.notifications).toContainText('Saved 3 documents.');
    });
    expect(await bench.stored('typedOver')).toEqual([
      '{ _id: 1, price: Long("70"), note: "a" }',
      '{ _id: 2, price: 70.0, note: "b" }',
      '{ _id: 3, price: Decimal128("70"), note: "c" }',
    ]);
    await user.button('Undo', user.notifications).click();
    await user.confirmUndo('3 documents');
    await expect.poll(() => bench.stored('typedOver')).toEqual(PRICES);
    await user.dismissToasts();
  });

  test('filled and pasted cells outlast a restart, and a conflict affects only its row', async () => {
    let user = await bench.open('pasted', ...PRICES);
    await click(0, 'price');
    await user.paste('10\tx\nten\ty');
    await expect(user.notifications).toContainText(/Row 2, price.*No cell was changed/s);
    await user.paste('10\tx\r\n20\ty\r\n');
    await expectCell(1, 'note', 'y');
    await click(1, 'note');
    await click(2, 'note', { modifiers: ['Shift'] });
    await press('ControlOrMeta+D');
    await expectCell(2, 'note', 'y');
    await press('ControlOrMeta+Z');
    await expectCell(2, 'note', 'c');
    await rightClick(2, 'note');
    await user.choose(/^Fill down/);
    await expectCell(2, 'note', 'y');

    user = await bench.restart();
    await expectCell(2, 'note', 'y');
    await bench.collection('pasted').updateOne({ _id: 2 }, { $set: { note: 'theirs' } });
    await user.button('Save…').click();
    await confirmSave('3 documents');
    await expect(region('Not saved: 2')).toContainText(
      /The document with _id 2 was not saved.*Their changes.*theirs.*Your changes.*You both changed note\./s,
    );
    await expectAccessible(user);
    expect(await bench.stored('pasted')).toEqual([
      '{ _id: 1, price: Long("10"), note: "x" }',
      '{ _id: 2, price: 2.5, note: "theirs" }',
      '{ _id: 3, price: Decimal128("3"), note: "y" }',
    ]);
    await user.button('Apply mine to their version').click();
    await user.button('Save', user.dialog).click();
    await expect(user.dialog).toBeHidden();
    await expect(region('Pending edits')).toBeHidden();
    expect((await bench.stored('pasted'))[1]).toBe('{ _id: 2, price: 20.0, note: "y" }');
    await user.dismissToasts();
  });

  test('a pending edit stays with its array item, and leaves alone what it cannot show', async () => {
    const user = await bench.open(
      'moved',
      '{ _id: 1, items: [{ n: 1 }, { n: 2 }], note: null, inner: { a: 1, b: 1 } }',
      '{ _id: 2, note: "a\\r\\nb", inner: { a: 2, b: 2 } }',
    );
    await click(0, 'items');
    await press('ControlOrMeta+T');
    await click(0, 'n');
    await user.paste('10');
    await expectCell(0, 'n', '10');
    await bench
      .collection('moved')
      .updateOne({ _id: 1 }, { $pop: { items: -1 }, $set: { seen: 1 } });
    await press('F5');
    await expectCell(0, 'seen', '1');
    await click(0, 'items');
    await press('ControlOrMeta+T');
    await expectCell(0, 'n', '2');
    await click(0, 'n');
    await user.paste('20');
    await expect(user.notifications).toContainText('The array has changed');
    await user.dismissToasts();

    await user.button('Back').click();
    await (await user.cell(0, 'note')).dblclick();
    await user.textbox('Value').press('Enter');
    await expect(user.textbox('Value')).toBeHidden();
    await expectCell(0, 'note', 'null');
    await (await user.cell(1, 'note')).dblclick();
    await expect(user.textbox('Document editor')).toBeFocused();
    const toasts = await user.notifications.boundingBox();
    expect(toasts.y + toasts.height).toBeLessThan((await region('Pending edits').boundingBox()).y);
    await user.button('Cancel', user.editor).click();
    await user.button('Discard', region('Pending edits')).click();

    await user.find('db.moved.find({}, { "inner.a": 1 })');
    await expectCell(1, 'inner', '{ a: 2 }');
    await click(1, 'inner');
    await press('ControlOrMeta+D');
    await expect(user.notifications).toContainText('The projection hides a part of it');
    await expect(region('Pending edits')).toBeHidden();
    await user.dismissToasts();
  });

  test('the update builder opens on the selection', async () => {
    const user = await bench.open('chosen', ...PRICES);
    await click(0, 'note');
    await press('Shift+ArrowDown');
    await withinActions(user, 2, async () => {
      await rightClick(1, 'note');
      await user.choose('Update these 2 documents');
    });
    await expect(user.textbox('Filter')).toHaveValue('{ _id: { $in: [1, 2] } }');
    await user.textbox('Filter').fill('2, 1');
    await press('Enter');
    await expect(user.textbox('Filter')).toHaveValue('{ _id: { $in: [2, 1] } }');
    await user.textbox('Update').fill('{ $set: { note: "z" } }');
    await expect(await runUpdate(user)).toBeVisible();
    expect(await bench.collection('chosen').distinct('_id', { note: 'z' })).toEqual([1, 2]);
  });

  test('a conversion lists what would fail, and a rename can keep to the selection', async () => {
    const user = await bench.open(
      'columns',
      '{ _id: 1, n: "12" }',
      '{ _id: 2, n: "12 kg" }',
      '{ _id: 3, n: "7" }',
    );
    await columnMenu('n', 'Change the field', 'Convert the type…');
    await expect(region('Left as they are')).toContainText(/leaves out 1 document.*"12 kg"/s);
    await expect(region('Before and after')).toContainText('String → Int32');
    await expectAccessible(user);
    await expect(await runUpdate(user)).toBeVisible();
    await user.button('Close', user.dialog).click();
    await expectCell(0, 'n', '12');
    await click(0, 'n');
    await press('Shift+ArrowDown');
    await columnMenu('n', 'Change the field', 'Rename the field…');
    await user.textbox('New name').fill('weight');
    await press('Enter');
    await expect(user.dialog).toContainText('Update 2 documents?');
    await user.button('Update', user.dialog).click();
    await expect(region('Result')).toBeVisible();
    await user.button('Close', user.dialog).click();
    expect(await bench.stored('columns')).toEqual([
      '{ _id: 1, weight: 12 }',
      '{ _id: 2, weight: "12 kg" }',
      '{ _id: 3, n: 7 }',
    ]);
  });
});

test.describe('getting back', () => {
  test('tabs are told apart, dragged and reopened with their history', async () => {
    const user = await bench.open('first', '{ n: 1 }', '{ n: 2 }');
    const tabs = user.page.getByRole('tablist', { name: 'Open collections' }).getByRole('tab');
    await tabs.last().click({ button: 'right' });
    await user.choose('Close the others');
    await tabs.last().click({ button: 'right' });
    await user.choose('Open again in a new tab');
    await user.find('{ n: 2 }');
    await expect(tabs).toHaveText(['first', 'first{ n: 2 }']);
    await tabs.last().dragTo(tabs.first());
    await expect(tabs).toHaveText(['first{ n: 2 }', 'first']);
    await press('Control+Shift+PageDown');
    await expect(tabs).toHaveText(['first', 'first{ n: 2 }']);
    await press('ControlOrMeta+W', 'ControlOrMeta+Shift+T');
    await expect(user.textbox('Filter')).toHaveValue('{ n: 2 }');
    await user.button('Back').click();
    await expect(user.status).toContainText('of 2 documents');
    await user.find(`{ n: { $in: [${Array.from({ length: 30 }, (_, n) => n)}] } }`);
    await expect(tabs.last()).toContainText('$in');
    const nameWidths = await tabs
      .getByText('first', { exact: true })
      .evaluateAll((names) => names.map((name) => name.getBoundingClientRect().width));
    expect(nameWidths[1]).toBe(nameWidths[0]);
  });

  test('Aggregate starts from the filter, shows what a stage adds, sorts, and is in the palette', async () => {
    const user = await bench.open(
      'staged',
      '{ _id: 1, n: 1, pad: "x" }',
      '{ _id: 2, n: 2, pad: "x" }',
      '{ _id: 3, n: 3, pad: "x" }',
    );
    await user.find('{ n: { $gt: 1 } }');
    await user.openSection('Aggregate');
    await expect(region('Stage 1')).toContainText('2 documents');
    await withinActions(user, 3, async () => {
      await user.button('Add stage').click();
      await expect(option(/\$group/)).toBeVisible();
      await type('$set');
      await press('Enter');
    });
    await user.setEditorText('{ twice: { $multiply: ["$n", 2] } }', 'Code of stage 2');
    await expect(region('Output').last()).toHaveText('{ _id: 2, twice: 4 } { _id: 3, twice: 6 }');
    await user.button('Run').click();
    const results = user.page.getByRole('grid', { name: 'Results' });
    await results.getByRole('columnheader', { name: 'twice' }).click({ button: 'right' });
    await user.page.getByText('Sort descending').click();
    await expect(results.getByRole('gridcell').first()).toHaveText('3');
    await expect(user.status).not.toContainText('previous pipeline');
    await user.setEditorText('{ twice: { $add: ["$n", "$n"] } }', 'Code of stage 2');
    await expect(user.status).toContainText('Results of the previous pipeline');
    await user.button('Saved').click();
    await user.textbox('Pipeline name').fill('Doubled');
    await press('Enter');
    await expect(user.page.getByRole('list', { name: 'Saved' })).toContainText('Doubled');
    await press('Escape', 'ControlOrMeta+W', 'ControlOrMeta+K');
    await user.dialog.getByRole('combobox').fill('doubled');
    await option(/Doubled/).click();
    await expect(region('Stage 2')).toContainText('$set');
  });
});
