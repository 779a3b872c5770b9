import { randomBytes } from 'node:crypto';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, test } from '@playwright/test';
import { Binary, BSON, UUID } from 'mongodb';
import { seal } from '../../electron/encryption/cipher';
import { openBuilder, Rows } from '../support/builder';
import { answerFileDialogs } from '../support/file-dialogs';
import { useWorkbench } from '../support/workbench';

const bench = useWorkbench();

const HIKERS = [
  '{ _id: 1, name: "a", trips: [{ peak: "Etna", times: 3 }] }',
  '{ _id: 2, name: "b", trips: [{ peak: "Etna", times: 1 }, { peak: "Fuji", times: 3 }] }',
];
const preview = () => bench.user.page.getByRole('region', { name: 'Preview', exact: true });
const format = (name: string) => bench.user.page.getByRole('tab', { name, exact: true }).click();
async function option(name: string) {
  await bench.user.button('Languages and options').click();
  await bench.user.page.getByRole('menu').getByText(name).click();
}

test('pasted C# shows its mapping and its blank, and opens in the builder', async () => {
  const user = await bench.open('hikers', ...HIKERS);
  const printed: string[] = [];
  user.page.on('console', (message) => printed.push(message.text()));
  await user.textbox('Filter').focus();
  await user.paste(
    'Builders<Hiker>.Filter.ElemMatch(x => x.Trips, t => t.Peak == wanted && t.Times == 3)',
  );
  await expect(user.dialog.getByRole('listitem')).toHaveText([
    'Tripstrips',
    'Peaktrips.peak',
    'Timestrips.times',
  ]);
  await expect(user.button('Open in the builder')).toBeDisabled();
  await user.textbox('Value of wanted').fill('Etna');
  await expect(user.dialog.getByRole('alert')).toContainText('"Etna"');
  await user.textbox('Value of wanted').fill('"Etna"');
  await expect(user.dialog.getByRole('region', { name: 'What it sends' })).toContainText(
    '"$elemMatch"',
  );
  await user.button('Open in the builder').click();
  await expect(user.textbox('Filter')).toHaveValue(
    '{ trips: { $elemMatch: { peak: "Etna", times: 3 } } }',
  );
  await expect(user.status).toContainText('1 document');
  // The grammar still loads under a wrong media type, but slowly and with a complaint.
  expect(printed.filter((line) => line.includes('wasm'))).toEqual([]);
});

test('the preview follows the filter in each language', async () => {
  const user = await bench.open('languages', ...HIKERS);
  await user.button('Builder').click();
  await format('C#');
  await user.textbox('Filter').fill('{ name: "a" }');
  await expect(preview()).toContainText('Builders<BsonDocument>.Filter.Eq("name", "a")');
  await option('typed lambdas');
  await expect(preview()).toContainText('Builders<Language>.Filter.Eq(x => x.Name, "a")');
  await option('whole program');
  await expect(preview()).toContainText('public class Trip');
  await option('Enlarge');
  await format('Python');
  await user.button('Copy the preview', user.dialog).click();
  await user.button('Close').click();
  await expect.poll(() => user.clipboard()).toContain('documents = collection.find({"name": "a"})');
});

test('unsupported C# is named with its place, and the code is kept', async () => {
  const user = await bench.open('updates', ...HIKERS);
  await user.textbox('Filter').focus();
  await user.paste('Builders<Hiker>.Update.Swap("a")');
  await expect(user.dialog.getByRole('alert')).toHaveText(
    'Line 1, column 24: The method Swap is not supported here.',
  );
  await user.button('Cancel').click();
  await user.page.keyboard.press('ControlOrMeta+K');
  await user.dialog.getByRole('combobox').fill('Read C#');
  await user.page.keyboard.press('Enter');
  await expect(user.textbox('C# code')).toHaveValue(/Swap/);
  await user
    .textbox('C# code')
    .fill(
      'c.UpdateMany(x => x.Name == "b", Builders<Hiker>.Update.Inc(x => x.Trips.AllElements().Times, 1));',
    );
  await user.button('Open in the builder').click();
  await expect(user.textbox('Update')).toHaveValue('{ $inc: { "trips.$[].times": 1 } }');
  expect(await bench.stored('updates')).toEqual(HIKERS);
});

test('a filter that only mentions C# stays a filter, and a delete shows its code', async () => {
  const user = await bench.open('mentions', '{ _id: 1, log: "x => Query.EQ" }');
  await user.find('// BsonDocument\n{ log: /x => Query.EQ/ }');
  await user.chooseMore('Delete all matches…');
  await user.button('As JSON or driver code').click();
  await format('Java');
  await expect(preview()).toContainText('collection.deleteMany(filter)');
  await user.button('Close', user.dialog).click();
  await expect(user.dialog).toContainText('Delete 1 document?');
  await user.button('Cancel').click();
});

test('classes come from the data in each style', async () => {
  const user = await bench.open('walkers', ...HIKERS);
  await user.openSection('Schema');
  await user.button('Classes').click();
  const classes = user.dialog.getByRole('region', { name: 'Classes' });
  await expect(classes).toContainText('public List<Trip> Trips { get; set; }');
  await user.dialog.getByRole('radio', { name: 'TypeScript' }).check();
  await expect(classes).toContainText('export interface Walker {');
  await user.button('Close', user.dialog).click();
});

const REPOSITORY = `public class HikerRepository(IMongoCollection<Hiker> hikers, ILogger log)
{
    public async Task<List<Hiker>> Search(string? name, int page, CancellationToken token)
    {
        log.LogDebug("Searching for {Name}", name);
        var filter = Builders<Hiker>.Filter.Exists("TRIPS");
        if (name != null) filter &= Builders<Hiker>.Filter.Eq(x => x.Nickname, name);
        return await hikers.Find(filter).Skip(page * 10).ToListAsync(token);
    }

    public List<string> Names() => hikers.AsQueryable().Select(x => x.Nickname).ToList();
}`;

test('a whole class is read with the classes of a remembered project folder', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'docent-project-'));
  writeFileSync(
    join(folder, 'Hiker.cs'),
    'class Hiker { public int Id { get; set; } [BsonElement("name")] public string Nickname { get; set; } [BsonElement("trips")] public object Trips { get; set; } }',
  );
  const user = await bench.open('ramblers', ...HIKERS, '{ _id: 3, name: 7, age: 1 }');
  const sent = user.dialog.getByRole('region', { name: 'What it sends' });
  await user.textbox('Filter').focus();
  await user.paste(REPOSITORY);
  await expect(user.dialog).toContainText('Docent has not seen Hiker');
  await answerFileDialogs(user.launched.app, folder);
  await user.button('Choose a project folder…').click();
  await expect(sent).toContainText('"name": "‹name›"');
  await user.button('Fix the code').click();
  await expect(user.textbox('C# code')).toHaveValue(/Exists\("trips"\)/);
  await user.dialog.getByRole('checkbox', { name: 'name != null' }).uncheck();
  await user.textbox('Value of page').fill('0');
  await expect(user.button('Open in the builder')).toBeEnabled();
  await expect(sent).not.toContainText('"name"');

  await user.dialog.getByLabel('Operation').selectOption({ index: 1 });
  await user.button('Open in Aggregate').click();
  await expect(user.page.getByRole('main')).toContainText('{ _v: "b" }');

  await user.page.keyboard.press('ControlOrMeta+K');
  await user.dialog.getByRole('combobox').fill('Check C#');
  await user.page.keyboard.press('Enter');
  await user.dialog.getByLabel('Class', { exact: true }).selectOption('Hiker');
  await expect(user.dialog).toContainText('1 of 3 sampled documents would throw.');
  await expect(user.dialog.getByRole('listitem')).toContainText([
    'name: Int32 cannot be read as string.',
    'age: Hiker has no member for this element.',
  ]);
  await user.button('Forget the folder').click();
  await expect(user.button('Choose a project folder…')).toBeVisible();
  await user.button('Cancel').click();
  rmSync(folder, { recursive: true });
});

test.describe('values as their owners mean them', () => {
  const columnMenu = async (column: string, entry: string | RegExp) => {
    await bench.user.column(column).click({ button: 'right' });
    await bench.user.choose(entry);
  };
  const expectCell = async (row: number, column: string, text: string | RegExp) =>
    expect(await bench.user.cell(row, column)).toHaveText(text);
  const typeInto = async (row: number, column: string, text: string) => {
    await (await bench.user.cell(row, column)).dblclick();
    await bench.user.textbox('Value').fill(text);
  };

  test('dates, decimals and names are shown, edited and filtered in their form', async () => {
    const user = await bench.open(
      'fares',
      '{ _id: 1, Seen: [Long("638400000000000000"), 60], Price: Long("299900"), Level: 1 }',
      '{ _id: 2, Seen: [Long("638500000000000000"), -300], Price: Long("50000"), Level: 7 }',
    );
    await columnMenu('Seen', /Show as a date/);
    await expectCell(0, 'Seen', '2024-01-04 21:20:00 +01:00');
    await columnMenu('Price', 'Show as…');
    await expect(user.dialog).toContainText('Suggested by the data');
    await user.button('Apply').click();
    await expectCell(0, 'Price', '29.99');
    await expect(user.column('Price')).toContainText('Int64 as decimal');
    await columnMenu('Level', 'Show as…');
    await user.dialog.getByRole('combobox').selectOption('enum');
    await user.dialog.getByRole('textbox').fill('enum Level { Novice, Guide }');
    await user.button('Apply').click();
    await expectCell(0, 'Level', 'Guide');
    await expectCell(1, 'Level', '7');

    await typeInto(0, 'Price', '30.5');
    await expect(user.dialog).toContainText('305000');
    await user.page.keyboard.press('Enter');
    await expectCell(0, 'Price', '30.50');
    await typeInto(0, 'Seen', '2024-01-04 21:20:00 +02:00');
    await user.page.keyboard.press('Enter');
    await expectCell(0, 'Seen', /\+02:00/);
    expect((await bench.stored('fares'))[0]).toBe(
      '{ _id: 1, Seen: [Long("638400000000000000"), 120], Price: Long("305000"), Level: 1 }',
    );

    await (await user.cell(1, 'Price')).dblclick();
    for (const type of ['double', 'int64'])
      await user.dialog.getByRole('combobox').selectOption(type);
    await expect(user.textbox('Value')).toHaveValue('5.00');
    await user.button('Cancel').click();

    await openBuilder(user);
    await Rows.filter(user).condition('Price', undefined, '5');
    await expect(user.textbox('Filter')).toHaveValue('{ Price: Long("50000") }');
    await user.textbox('Filter').fill('{ Level: 1 }');
    await expect(Rows.filter(user).input('Value')).toHaveValue('Guide');

    await user.find('{}');
    await user.column('Price').click({ button: 'right' });
    await user.choose('Change the field', 'Rename the field…');
    await user.textbox('New name').fill('Fare');
    await user.page.keyboard.press('Enter');
    await expect(user.dialog).toContainText('Update 2 documents?');
    await user.button('Update', user.dialog).click();
    await user.button('Close', user.dialog).click();
    await expectCell(0, 'Fare', '30.50');

    await user.textbox('Filter').focus();
    await user.paste('fares.Aggregate().Group("{ _id: null, all: { $sum: \'$Fare\' } }")');
    await user.button('Open in Aggregate').click();
    await user.button('Run').click();
    await expect(user.page.getByRole('grid', { name: 'Results' })).toContainText('35.50');
  });

  test('an encrypted field is read, edited and searched, and its plain text is kept nowhere', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'docent-key-'));
    const [masterKey, dataKey, _id] = [randomBytes(96), randomBytes(96), new UUID()];
    writeFileSync(join(folder, 'master.key'), masterKey.toString('base64'));
    const keyMaterial = new Binary(seal(masterKey, new Uint8Array(), dataKey, false));
    await bench.client
      .db('encryption')
      .collection('__keyVault')
      .insertOne({ _id, keyMaterial, masterKey: { provider: 'local' } });
    const header = Buffer.from([1, ..._id.buffer, 2]);
    const encrypted = (text: string) =>
      new Binary(
        Buffer.concat([
          header,
          seal(dataKey, header, BSON.serialize({ '': text }).subarray(6, -1), true),
        ]),
        6,
      );
    const user = await bench.open(
      'patients',
      { _id: 1, ssn: encrypted('secret-one') },
      { _id: 2, ssn: encrypted('secret-two') },
      { _id: 3, ssn: new Binary(Buffer.alloc(82, 1), 6) },
      { _id: 4 },
    );
    await answerFileDialogs(user.launched.app, join(folder, 'master.key'));
    await columnMenu('ssn', 'Show decrypted…');
    await user.button('Choose…').click();
    await expect(user.dialog).toContainText('has no data key 01010101-');
    await user.button('Apply').click();
    await expectCell(0, 'ssn', 'secret-one');
    await expectCell(2, 'ssn', 'Not decrypted');

    // The empty cell of a pasted block stays empty, and does not stop the paste.
    await (await user.cell(2, 'ssn')).click();
    await user.paste(`"BinData(6, ""${Buffer.alloc(82, 1).toString('base64')}"")"\n\n`);
    await expect(await user.cell(3, 'ssn')).toHaveClass(/selected/);
    await typeInto(0, 'ssn', 'secret-new');
    await user.page.keyboard.press('Enter');
    await expectCell(0, 'ssn', 'secret-new');
    await openBuilder(user);
    await Rows.filter(user).pick('Field', 'ssn');
    await user.button('Enter a value to encrypt').click();
    await user.page.getByRole('textbox', { name: 'Plain value (String)' }).fill('secret-two');
    await user.page.keyboard.press('Enter');
    await expect(user.textbox('Filter')).toHaveValue(
      `{ ssn: BinData(6, "${encrypted('secret-two').toString('base64')}") }`,
    );
    await expect(user.button('Enter a value to encrypt')).toHaveText('secret-two');
    const expectNothingKept = () => {
      const entries = readdirSync(user.launched.userDataDir, {
        recursive: true,
        withFileTypes: true,
      });
      const files = entries
        .filter((entry) => entry.isFile() && !/^LOCK$|\.tmp$/.test(entry.name))
        .map(({ parentPath, name }) => join(parentPath, name));
      const secrets = [
        'secret-one',
        'secret-two',
        'secret-new',
        masterKey.toString('base64'),
        ...[0, 1, 2].map((skip) =>
          Buffer.from('secret-new'.slice(skip)).toString('base64').slice(0, 8),
        ),
      ];
      expect(
        files.filter((file) => secrets.some((text) => readFileSync(file).includes(text))),
      ).toEqual([]);
    };
    await user.grid.focus();
    await user.page.keyboard.press('ControlOrMeta+S');
    await user.button('Save', user.dialog).click();
    await expect
      .poll(async () =>
        (await bench.collection('patients').findOne({ _id: 1 })).ssn.toString('hex'),
      )
      .toBe(encrypted('secret-new').toString('hex'));
    // Quitting writes all that is still due, so this test is the last of its file.
    await user.launched.close();
    expectNothingKept();
    rmSync(folder, { recursive: true });
  });
});
