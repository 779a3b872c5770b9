/** Each kind of file that other tools write, beyond the single cases of `file-cases.test.ts`. */
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { columnNames, columnPaths } from '../../../core/transfer';
import { openFileSource } from '../../../electron/transfer/read/file-source';
import { previewFile } from '../../../electron/transfer/read/preview';
import { seeded } from '../../support/arbitraries';
import { useFolder } from '../../support/transfer';
import { zipOf } from '../../support/workbooks';

const { read, write } = useFolder();
const preview = (name: string, content: string, choices = {}) =>
  previewFile(write(name, content), choices);

/** How many records were read, and the line and reason of each that was rejected. */
async function tally(name: string, content: string, choices = {}) {
  const found = { read: 0, rejected: [] };
  for await (const records of (await openFileSource(write(name, content), choices)).records)
    for (const { line, reason } of records)
      reason ? found.rejected.push(`${line}: ${reason}`) : found.read++;
  return found;
}

describe('formats', () => {
  test.each([
    ['a.txt', '---\nname: Ada\nroles:\n  - a\n  - b\n', 'YAML'],
    ['a.csv', "-- dump\nINSERT INTO t (a, b) VALUES (1, 'x');\n", 'SQL'],
    ['a.txt', '| a | b |\n|---|---|\n| 1 | 2 |\n', 'Markdown'],
    ['a.txt', '[server]\nhost = a\nport = 1\n', 'TOML or INI'],
    ['a.json', '<html><body>502</body></html>', 'web page'],
    ['a.xls', '<table><tr><td>1</td></tr></table>', 'web page'],
    ['a.py', 'a,b = 1,2\nprint(a,b)\n', 'source code'],
    [
      'a.txt',
      'Dear Ada,\nthe files that you asked for are attached.\nBest wishes\nBen\n',
      'no format that Docent recognises',
    ],
    ['a.csv', '%PDF-1.7\n1 0 obj', 'PDF'],
    ['a.db', 'SQLite format 3\0', 'SQLite'],
  ])('%s holding %j is named', (name, content, what) =>
    expect(read(name, content)).rejects.toThrow(what),
  );

  test('a zip archive that is no workbook is named', async () => {
    await expect(read('a.ods', await zipOf({ 'content.xml': '' }))).rejects.toThrow('OpenDocument');
    await expect(read('a.zip', await zipOf({ 'a.csv': 'a' }))).rejects.toThrow(
      'a zip archive, not a workbook',
    );
  });

  test.each([
    ['a.txt', 'a;b\n1;x\n'],
    ['a.json.txt', '{ a: 1, b: "x" }'],
    ['a.csv', '{"a":1,"b":"x"}'],
    ['a.dat', '<r><a>1</a><b>x</b></r>'],
  ])('%s holding %j is told by its content', async (name, content) =>
    expect(await read(name, content)).toEqual(['{ a: 1, b: "x" }']),
  );

  test('the chosen format goes before what is detected', async () =>
    expect(await read('a.yaml', 'note\nsome words here\n', { format: 'csv' })).toEqual([
      '{ note: "some words here" }',
    ]));
});

describe('every record is accounted for', () => {
  test('a quote that is never closed costs one line, also with more than 16 MB after it', async () => {
    const rows = `7,${'x'.repeat(5000)}\n`.repeat(4000);
    expect(await tally('a.csv', `a,b\n1,x\n2,"open\n${rows}`)).toEqual({
      read: 4001,
      rejected: [expect.stringMatching(/^3: A quote is opened/)],
    });
  });

  test('a cell of many lines that is too large says where it ends', async () => {
    const cell = `${'x'.repeat(5000)}\n`.repeat(4400);
    expect(await tally('a.csv', `a,b,c\n1,2,3\n4,"${cell}",6\n7,8,9\n`)).toEqual({
      read: 2,
      rejected: [expect.stringMatching(/^3: .*16 MB.* runs to line 4403/)],
    });
  });

  test.each(['{"a":[1,', '{"a":`open', '{"a":1 /* open'])(
    '%s costs one record of an array',
    async (broken) =>
      expect(await tally('a.json', `[\n{"a":1},\n${broken}\n{"a":3},\n{"a":4}\n]`)).toEqual({
        read: 3,
        rejected: [expect.stringMatching(/^3: /)],
      }),
  );

  test('a broken record that hides others on its line says so', async () =>
    expect((await tally('a.json', '[{"a":1},{"a":"x},{"a":3},{"a":4}]')).rejected[0]).toMatch(
      /up to 3 records/,
    ));

  test('a quoted cell that holds whole rows is noted, and can be split', async () => {
    const file = 'a,b,c\n1,"open,2\n3,12",4\n5,x,6\n';
    expect((await preview('a.csv', file)).notes).toEqual([
      expect.stringContaining('whole rows: line 2'),
    ]);
    expect(await read('a.csv', file, { plainQuotes: true })).toHaveLength(3);
  });
});

describe('headings', () => {
  const numbered = (count: number, name: (at: number) => string) =>
    Array.from({ length: count }, (_, at) => name(at)).join();

  test('tables of an absurd shape are read', async () => {
    expect(
      (await tally('a.csv', `${numbered(16_000, (at) => `c${at}`)}\n${'1,2\n'.repeat(6000)}`)).read,
    ).toBe(6000);
    const { columns, notes } = await preview('a.csv', `${numbered(20_000, () => 'a')}\n1,2\n`);
    expect([columns.at(-1).name, notes.length]).toEqual(['a_20000', 7]);
    const deep = `${'a.'.repeat(5000)}b`;
    expect(await read('a.csv', `${deep}\n1\n`)).toEqual([`{ "${deep}": 1 }`]);
  });

  test.each([
    ['sales.2023,sales.2024', '{ sales: { "2023": 1, "2024": 2 } }'],
    ['a.0,a.2', '{ a: { "0": 1, "2": 2 } }'],
    ['a.0.x,a.1.x', '{ a: [{ x: 1 }, { x: 2 }] }'],
    ['Price (excl.VAT),No.of rooms', '{ "Price (excl.VAT)": 1, "No.of rooms": 2 }'],
    ['Q1.1,Q1.2', '{ "Q1.1": 1, "Q1.2": 2 }'],
    ['name,name.1', '{ name: 1, "name.1": 2 }'],
    ['Home.Post code,Home.Floor', '{ Home: { "Post code": 1, Floor: 2 } }'],
  ])('%s', async (header, document) =>
    expect(await read('a.csv', `${header}\n1,2\n`)).toEqual([document]),
  );

  test('the headings of an export always read back as their paths', () => {
    const step = fc.oneof(
      fc.constantFrom('a', 'b c', '0', '1', 'v1', '(x', 'y)', 'd.e', ''),
      fc.constant(0),
    );
    const path = fc
      .tuple(fc.constantFrom('a', 'v1', 'b c', '0'), fc.array(step, { maxLength: 2 }))
      .map(([first, rest]) => [first, ...rest]);
    fc.assert(
      fc.property(
        fc.uniqueArray(path, { selector: JSON.stringify, maxLength: 5 }),
        (paths) => void expect(columnPaths(columnNames(paths))).toEqual(paths),
      ),
      seeded(500),
    );
  });

  test.each([
    ['ada@example.org,Oslo\nben@example.org,Bern\n', 0],
    ['email,city\nben@example.org,Bern\n', 1],
    ['# made by x, for y\nname,n\nAda,1\n', 2],
    ['# id,name\n1,Ada\n', 1],
  ])('the header of %j is on line %i', async (file, line) =>
    expect(await preview('a.csv', file)).toMatchObject({
      settled: { headerLine: line },
      questions: [],
    }),
  );

  test.each(['Ada,Oslo\nBen,Bern\nCy,Oslo\n', '# of items,name\nfive,Ada\ntwo,Ben\n'])(
    '%j is asked about',
    (file) =>
      expect(read('a.csv', file)).rejects.toThrow(/^Line 1: .* can be the names of the columns/),
  );

  test('a list far below whole numbers stays text, and amounts with a decimal comma are numbers', async () => {
    expect((await read('a.csv', `k,v\n${'x,1\n'.repeat(5100)}x,"1,2"\n`)).at(-1)).toBe(
      '{ k: "x", v: "1,2" }',
    );
    expect(await read('a.csv', 'k,v\nx,"0,5"\nx,"1,25"\n')).toEqual([
      '{ k: "x", v: 0.5 }',
      '{ k: "x", v: 1.25 }',
    ]);
    expect((await preview('a.csv', 'k,v\nx,1.10\nx,1.1\n')).notes[0]).toMatch(
      /1\.10 and 1\.1 become the same/,
    );
  });
});

describe("mongoimport's typed headers", () => {
  test.each([
    ['string()', "'=1", `"'=1"`],
    ['string()', 'null', '"null"'],
    ['string()', '""', '""'],
    ['int64()', '5', 'Long("5")'],
    ['double()', '5', '5.0'],
    ['decimal()', '7.10', 'Decimal128("7.10")'],
    ['boolean()', '0', 'false'],
    ['auto()', '5', '5'],
    ['binary(base32)', 'MFRGG===', 'BinData(0, "YWJj")'],
    ['binary(hex)', '616263', 'BinData(0, "YWJj")'],
    ['date(02/01/06 3:04PM)', '05/06/31 2:30PM', 'ISODate("2031-06-05T14:30:00.000Z")'],
    [
      'date_go(2006-01-02T15:04:05.000Z07:00)',
      '2031-05-06T07:08:09.120+02:00',
      'ISODate("2031-05-06T05:08:09.120Z")',
    ],
    ['date_go(20060102150405)', '20310506070809', 'ISODate("2031-05-06T07:08:09.000Z")'],
    ['date_ms(MM/dd/yyyy H:mm)', '05/06/2031 7:08', 'ISODate("2031-05-06T07:08:00.000Z")'],
    [
      'date_oracle(dd-Mon-yyyy HH24:MI)',
      '06-MAY-2031 19:08',
      'ISODate("2031-05-06T19:08:00.000Z")',
    ],
  ])('%s reads %s', async (type, cell, value) =>
    expect(await read('a.csv', `k.int32(),a.b.${type}\n1,${cell}\n`)).toEqual([
      `{ k: 1, a: { b: ${value} } }`,
    ]),
  );

  test('a cell that does not fit is rejected', () =>
    expect(read('a.csv', 'a.int32()\n1.5\n')).rejects.toThrow(
      /^Line 2: Column a: "1.5" does not fit/,
    ));
});

describe('scripts', () => {
  test.each([
    'const users = [{ n: 1 }, { n: 2 }];\nprint(users.length)\ndb.users.drop()\ndb.users.insertMany(users, { ordered: false });',
    'db = db.getSiblingDB("shop");\ndb["a b"].insertOne({ n: 1 }, { writeConcern: { w: 1 } }); db.getCollection("a b").save({ n: 2 })',
    'use("shop")\nconst r = await db.collection("c").insertMany([\n  { n: 1 }, // one\n  { n: 2 },\n])\ndb.c.createIndex(\n  { n: 1 },\n{ unique: true })',
    'db.createUser({ user: "u", roles: [{ role: "read" }] });\nlet half = 4 / 2;\ndb.c.insert([{ n: 1 }, { n: 2 }])',
    'export default [{ n: 1 }, { n: 2 }];',
    'const data = [{ n: 1 }, { n: 2 }];\nmodule.exports = data;',
    'var data = [{ n: 1 }, { n: 2 }]',
  ])('%j', async (file) => expect(await read('seed.txt', file)).toEqual(['{ n: 1 }', '{ n: 2 }']));

  test.each([
    ['db.c.insertOne({ n: 1 })\nfor (let i = 0; i < 4 / 2; i++)\n  db.c.insertOne({ n: 2 })', 2],
    ['for (let i = 0; i < 9; i++) {\ndb.c.insertOne({ n: 2 })\n}', 1],
    ['db.c.insertMany([\n{ n: 1 },\n{ n: Math.random() }])', 3],
    ['const a = [{ n: 1 }];\na.push({ n: 2 });\ndb.c.insertMany(a)', 3],
    ['db.c.insertMany([{ n: 1 }].map((one) => one))', 1],
    ['db.c.insertMany(make(5))', 1],
    ['db.c.insertOne({ n: 1 })\ndb.c.updateOne({ n: 2 }, { $set: { a: 1 } }, { upsert: true })', 2],
  ])('%j computes its data', async (file, line) => {
    await expect(read('seed.js', file)).rejects.toThrow(
      new RegExp(`^Line ${line}: this script computes its data.* Open it as a script`),
    );
    expect((await preview('seed.js', file)).isScript).toBe(true);
  });

  test('a second collection is found beyond the first megabyte, and databases stay apart', async () => {
    const first = `db.a.insertOne({"text":"${'x'.repeat(2000)}"});\n`.repeat(700);
    const file = `use one\n${first}use two\ndb.a.insertOne({ n: 1 })`;
    await expect(read('seed.js', file)).rejects.toThrow('one.a and two.a');
    expect(await read('seed.js', file, { part: 'two.a' })).toEqual(['{ n: 1 }']);
    expect((await tally('seed.js', file, { part: 'one.a' })).read).toBe(700);
  });
});

describe("a shell's screen", () => {
  test('only what a query printed is documents', async () => {
    const file = [
      'Current Mongosh Log ID: 65f0',
      'rs0 [direct: primary] test> use shop',
      'switched to db shop',
      'rs0 [direct: primary] shop> db.c.insertOne({ n: 9 })',
      '{ acknowledged: true, insertedId: 9 }',
      'rs0 [direct: primary] shop> db.c.find({',
      '... n: { $lt: 5 } })',
      "[ { n: 1, t: 'it' +\n `'s \"` +\n 'x' } ]",
      '> db.c.findOne()',
      '{ "n" : NumberLong(2) }',
      'shop> ',
    ].join('\n');
    expect(await read('a.txt', file)).toEqual([`{ n: 1, t: "it's \\"x" }`, '{ n: Long("2") }']);
    expect((await preview('a.txt', file)).notes).toEqual([expect.stringMatching(/^2 commands/)]);
  });

  test('the output of two collections stays apart', () =>
    expect(
      read('a.txt', 's> db.a.find()\n[ { n: 1 } ]\ns> db.b.find()\n[ { n: 2 } ]'),
    ).rejects.toThrow('a and b'));

  test.each([
    '{ a: [Array] }',
    '{ a: [ 1,\n ... 50 more items\n] }',
    "{ a: 'x'... 9 more characters }",
  ])('%j lacks a value', (text) =>
    expect(read('a.json', text)).rejects.toThrow('The shell left a value out'),
  );

  test('text that looks like these is kept', async () =>
    expect(
      await read(
        'a.json',
        `{ a: '[Object]', b: ': 99999999999999999999', c: 99999999999999999999 }`,
      ),
    ).toEqual([
      '{ a: "[Object]", b: ": 99999999999999999999", c: Decimal128("99999999999999999999") }',
    ]));
});

describe('records inside a wrapper', () => {
  test('the features of a GeoJSON file past 16 MB are offered, and stream', async () => {
    const feature = `{"type":"Feature","properties":{"text":"${'x'.repeat(4000)}"}}`;
    const file = `{"type":"FeatureCollection","bbox":[1,2],"features":[${Array(4500).fill(feature).join(',\n')}],"n":1}`;
    const { suggestion, rejections } = await preview('a.geojson', file);
    expect(rejections).toMatchObject([
      { line: 1, reason: expect.stringMatching(/16 MB.*"features"/) },
    ]);
    expect(suggestion.message).toContain('"features" is a list of 4,500');
    expect(await tally('a.geojson', file, suggestion.answers[0].choices)).toEqual({
      read: 4500,
      rejected: [],
    });
  });

  test('a nested list is taken from each page, and a page without it is rejected', async () => {
    const file =
      '{"hits":{"total":2,"hits":[{"n":1},5]},"took":1}\n{"error":"x"}\n{"hits":{"hits":[{"n":3}]}}';
    expect(await tally('a.json', file, { part: 'hits.hits' })).toEqual({
      read: 2,
      rejected: [
        expect.stringMatching(/^1: This is not a document/),
        '2: This has no array named hits.hits.',
      ],
    });
  });
});
