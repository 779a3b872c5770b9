import { truncateSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { openFileSource } from '../../../electron/transfer/read/file-source';
import { previewFile } from '../../../electron/transfer/read/preview';
import { bson } from '../../support/backend';
import { IS_WINDOWS } from '../../support/systems';
import { useFolder } from '../../support/transfer';

const { read, write } = useFolder();

/** Each record's line, with the reason where it is rejected. */
async function outline(name: string, content: string | Uint8Array) {
  const found = [];
  for await (const records of (await openFileSource(write(name, content))).records)
    for (const { line, reason } of records) found.push(reason ? `${line}: ${reason}` : line);
  return found;
}

describe('a table as people save it', () => {
  const HEADER = 'id,name,price,born,active';
  const ROWS = ['1,Zoë Müller,1234.5,2021-03-24,true', '2,"Bob, Jr",3.25,1999-12-05,false'];
  const CLEAN = `${[HEADER, ...ROWS].join('\n')}\n`;
  const DOCUMENTS = [
    '{ id: 1, name: "Zoë Müller", price: 1234.5, born: ISODate("2021-03-24T00:00:00.000Z"), active: true }',
    '{ id: 2, name: "Bob, Jr", price: 3.25, born: ISODate("1999-12-05T00:00:00.000Z"), active: false }',
  ];
  const separated = (by: string) => CLEAN.replace(/,(?! )/g, by).replaceAll('"', '');
  const dated = (first: string, second: string) =>
    CLEAN.replace('2021-03-24', first).replace('1999-12-05', second);

  test.each(
    Object.entries({
      clean: CLEAN,
      'a BOM': `\ufeff${CLEAN}`,
      'UTF-16 with tabs': iconv.encode(`\ufeff${separated('\t')}`, 'utf-16le'),
      'UTF-16 with no BOM': iconv.encode(CLEAN, 'utf-16be'),
      'code page 1252': iconv.encode(CLEAN, 'windows-1252'),
      gzipped: gzipSync(CLEAN),
      CRLF: CLEAN.replaceAll('\n', '\r\n'),
      CR: CLEAN.replaceAll('\n', '\r').trimEnd(),
      'decimal commas': separated(';').replace('1234.5', '1.234,5').replace('3.25', '3,25'),
      'thousands commas': CLEAN.replace('1234.5', '"1,234.5"'),
      'thousands spaces': separated(';').replace('1234.5', '1\u00a0234,5').replace('3.25', '3,25'),
      exponents: CLEAN.replace('1234.5', '1.2345E+03'),
      'full-width digits': CLEAN.replace('3.25', '３．２５'),
      currency: CLEAN.replace('1234.5', '$1234.5').replace('3.25', '$3.25'),
      'a title': `Customers,,,,\n,,,,\n${CLEAN}`,
      'export details': `# Exported: 2031-01-02\nSource,Shop\n${CLEAN}`,
      'group names': `Who,,What,,\n${CLEAN}`,
      'a separator line': `sep=;\n${separated(';')}`,
      'a code fence': `\`\`\`csv\n${CLEAN}\`\`\`\n`,
      'units and totals': `${HEADER}\n,,EUR,,\n${ROWS.join('\n')}\nTotal,,1237.75,,\n`,
      'empty rows': `${HEADER}\n\n${ROWS[0]}\n   \n,,,,\n${ROWS[1]}\n,,,,\n\n`,
      'padded cells': CLEAN.replace(/,(?! )/g, ' , '),
      'a trailing separator': CLEAN.replaceAll('\n', ',\n'),
      'quotes everywhere': separated('|')
        .replaceAll('|', '"|"')
        .replace(/^(.+)$/gm, '"$1"'),
      capitals: CLEAN.replace('true', 'TRUE').replace('false', 'False'),
      'day first': dated('24.03.2021', '5.12.1999'),
      'month first': dated('3/24/2021 12:00 AM', '12/5/1999'),
      'month names': dated('24 Mär 2021', '"December 5, 1999"'),
      'year first': dated('2021/03/24', '1999-12-05T02:00:00+02:00'),
    }),
  )('%s', async (_, content) => expect(await read('table.csv', content)).toEqual(DOCUMENTS));
});

describe('cells', () => {
  test('a BOM, semicolons and a decimal comma', async () =>
    expect(await read('a.csv', '\ufeffgröße;menge\n3,5;7')).toEqual(['{ größe: 3.5, menge: 7 }']));

  test('text stays text until the user sets a type', async () => {
    const file = 'code\n00731\n4e2\n';
    expect(await read('a.csv', file)).toEqual(['{ code: "00731" }', '{ code: "4e2" }']);
    expect(await read('a.csv', file, { types: { 0: 'int32' } })).toEqual([
      '{ code: 731 }',
      '{ code: 400 }',
    ]);
    await expect(read('a.csv', 'a\n1\nx', { types: { 0: 'int32' } })).rejects.toThrow(
      'Line 3: Column a: "x" does not fit the type Int32',
    );
  });

  test.each([
    ['9007199254740993', 'Long("9007199254740993")'],
    ['123456789012345678901234', '"123456789012345678901234"'],
    ['0.12345678901234567891', 'Decimal128("0.12345678901234567891")'],
    ['+4712345678', '"+4712345678"'],
    ['007', '"007"'],
    ['2.5', '2.5'],
    ['192.168.100.200', '"192.168.100.200"'],
    ['n/a', '"n/a"'],
  ])('%s survives, in the first row or far below numbers', async (cell, value) => {
    expect(await read('a.csv', `k,v\nx,${cell}\n`)).toEqual([`{ k: "x", v: ${value} }`]);
    expect((await read('a.csv', `k,v\n${'x,1\n'.repeat(5100)}x,${cell}\n`)).at(-1)).toBe(
      `{ k: "x", v: ${value} }`,
    );
  });

  test('what is ambiguous is asked, with the line, the value and the fix', async () => {
    const [dates, numbers] = ['a,b\nx,01/02/2024\n', 'a;b\nx;1.234\n'];
    await expect(read('a.csv', dates)).rejects.toThrow(
      /^Line 2, column b: 01\/02\/2024 .* Choose the date order/,
    );
    await expect(read('a.csv', numbers)).rejects.toThrow(
      /^Line 2, column b: 1\.234 .* Choose the decimal mark/,
    );
    await expect(read('a.csv', `a;b\n${'x;1\n'.repeat(5100)}x;1.234`)).rejects.toThrow(
      /^Line 5102: Column b: 1\.234/,
    );
    expect(
      await read('a.csv', dates, { dateOrder: 'monthFirst', timeZone: 'Europe/Oslo' }),
    ).toEqual(['{ a: "x", b: ISODate("2024-01-01T23:00:00.000Z") }']);
    expect(await read('a.csv', numbers, { decimalMark: ',' })).toEqual(['{ a: "x", b: 1234 }']);
    expect(await read('a.csv', 'a,b\nx,1.234\n')).toEqual(['{ a: "x", b: 1.234 }']);
  });

  test('day counts under a heading that suggests dates are asked about', async () => {
    await expect(read('a.csv', 'orderDate\n44279')).rejects.toThrow(
      /^Line 2, column orderDate: 44279/,
    );
    expect(await read('a.csv', 'salary\n44279')).toEqual(['{ salary: 44279 }']);
  });

  test('serial dates and short years need the type set', async () =>
    expect(
      await read('a.csv', 'a,b\n44279.5,24/3/21\n', { types: { 0: 'date', 1: 'date' } }),
    ).toEqual([
      '{ a: ISODate("2021-03-24T12:00:00.000Z"), b: ISODate("2021-03-24T00:00:00.000Z") }',
    ]));

  test.each([
    ['1,2\n3,4\n', ['{ column1: 1, column2: 2 }', '{ column1: 3, column2: 4 }']],
    ['city,2023,2024\nOslo,5,6\n', ['{ city: "Oslo", "2023": 5, "2024": 6 }']],
    [',a,a\n0,x,y\n', ['{ column1: 0, a: "x", a_2: "y" }']],
    [
      'a,,c\nx,y,z\nu,v,w\n',
      ['{ a: "x", column2: "y", c: "z" }', '{ a: "u", column2: "v", c: "w" }'],
    ],
    [
      'No.,Ref[1],a.b,t[0],t[1]\n1,2,3,,5\n',
      ['{ "No.": 1, "Ref[1]": 2, a: { b: 3 }, t: [null, 5] }'],
    ],
    ['price\n3,5\n4,25\n', ['{ price: 3.5 }', '{ price: 4.25 }']],
    ['a,b\n"x\r\n""y""",5" disk\n', ['{ a: "x\\r\\n\\"y\\"", b: "5\\" disk" }']],
    [
      'firm,n\nA,1\nB,2\nTotal,9\n',
      ['{ firm: "A", n: 1 }', '{ firm: "B", n: 2 }', '{ firm: "Total", n: 9 }'],
    ],
    [
      'a,b,c\n,x,\n1,2,3\n4,5,6\n',
      ['{ b: "x" }', '{ a: 1, b: "2", c: 3 }', '{ a: 4, b: "5", c: 6 }'],
    ],
  ])('%j', async (file, documents) => expect(await read('a.csv', file)).toEqual(documents));

  test.each([
    [';', `Title;;\nid;price;day\n${'1;2,5;x\n'.repeat(30)}1;2,5;x;ragged\n`],
    [';', `${'1;a;2,5;x;y\n'.repeat(30)}1;a;2,5;x;y;ragged\n`],
    [',', `id,tags\n${'1,a;b;c\n'.repeat(30)}1,a;b;c,ragged\n`],
    ['\t', 'Sales, 2031\nname\tcity\nLee, Ann\tOslo\nRay, Bo\tBern\n'],
  ])('the separator %j is found among others', async (separator, file) =>
    expect((await openFileSource(write('a.csv', file))).settled.separator).toBe(separator),
  );

  test('a bad row costs only itself', async () =>
    expect(await outline('a.csv', 'a,b\n1,"open\n2,x\n3,x,extra\n4,"x"\n5,x\n')).toEqual([
      expect.stringMatching(/^2: A quote is opened/),
      3,
      expect.stringMatching(/^4: This row has 3 cells/),
      5,
      6,
    ]));
});

describe('code pages', () => {
  test.each([
    ['windows-1251', 'Привет, это обычный русский текст про города и страны'],
    ['windows-1250', 'Łódź i Wrocław są duże, żółć również'],
    ['gb18030', '中华人民共和国的首都是北京这是一个很大的城市'],
    ['gb18030', '粒般憋簧粒般憋簧粒般'],
    ['shift_jis', 'これは日本語のテキストです東京'],
    ['euc-kr', '대한민국의 수도는 서울입니다'],
  ])('%s is read rightly or asked about', async (encoding, text) => {
    const [file, expected] = [iconv.encode(`{"a":"${text}"}`, encoding), [`{ a: "${text}" }`]];
    expect(await read('a.json', file, { encoding })).toEqual(expected);
    expect(
      await read('a.json', file).catch((error) => error.code === 'ambiguous' && expected),
    ).toEqual(expected);
  });

  test('one that shows only after the first megabyte is found there', async () => {
    const file = iconv.encode(
      `${`{"a":"${'x'.repeat(2000)}"}\n`.repeat(700)}{"a":"Köln"}`,
      'windows-1252',
    );
    expect((await read('a.json', file)).at(-1)).toBe('{ a: "Köln" }');
  });

  test('UTF-8 is recognised wherever its first megabyte ends', async () => {
    const text = '世界'.repeat(200_000);
    for (const name of ['a', 'ab', 'abc'])
      expect(await read('a.json', `{"${name}":"${text}"}`)).toEqual([`{ ${name}: "${text}" }`]);
  });

  test('a stray byte in UTF-8 rejects its record alone', async () =>
    expect(
      await outline(
        'a.csv',
        Buffer.concat([Buffer.from('a\nKöln\nZo'), Buffer.of(0xeb), Buffer.from('\nMüller')]),
      ),
    ).toEqual([2, expect.stringMatching(/^3: .*encoding/), 4]));
});

describe('JSON', () => {
  test.each([
    '[{"b":1,"2":2.0},{"n":9007199254740993}]',
    '\ufeff{"b":1,"2":2.0}\r\n\r\n{"n":{"$numberLong":"9007199254740993"}}',
    '{\n  "b": 1,\n  "2": 2.0\n}{\n  "n": 9007199254740993\n}',
    '```json\n// two\n[{"b":1,"2":2.0},\n{"n":9007199254740993},\n]\n```',
    "/* 1 */\n{ b: 1, '2': 2.0 } // it's }\n/* 2 */\n{ n: NumberLong('9007199254740993') }",
    'db.getCollection("c").insertMany([{ b: 1, 2: 2.0 }]);\ndb.c.insertOne({ n: 9007199254740993 });',
  ])('%j', async (file) =>
    expect(await read('data.txt', file)).toEqual([
      '{ b: 1, "2": 2.0 }',
      '{ n: Long("9007199254740993") }',
    ]),
  );

  test.each([
    ['{"a":', 'ends too early'],
    ['{"a":[1,', 'ends too early'],
    ['{"a":1,', 'ends too early'],
    ['{"a":"open}', 'Unterminated string'],
    ['{"a":1,"a":2}', 'occurs twice'],
    ['{"a":"C:\\data"}', 'backslash'],
    [`{"a":${'9'.repeat(40)}}`, 'Decimal128'],
    ['{"a":{"$oid":"x"}}', 'ObjectId'],
    ['42', 'not a document'],
  ])('%s costs only its own line', async (broken, reason) =>
    expect(await outline('a.jsonl', `{"a":1}\n${broken}\n{"a":3}\n{"a":4}\n`)).toEqual([
      1,
      expect.stringMatching(new RegExp(`^2: .*${reason}`)),
      3,
      4,
    ]),
  );

  test('an array that is cut short is reported', async () =>
    expect(await outline('a.json', '[\n{"a":1},\n')).toEqual([
      2,
      expect.stringContaining('cut short'),
    ]));
});

describe('size', () => {
  const huge = 'x'.repeat(21 * 1024 * 1024);
  test.each([
    ['a.jsonl', () => `{"a":1}\n{"a":"${huge}"}\n{"a":3}`],
    ['a.csv', () => `a\n"${huge}"\n3`],
    [
      'a.bson',
      () =>
        Buffer.concat([
          bson('{a:1}'),
          Buffer.alloc(huge.length).fill('\0\0\x50\x01', 0, 4),
          bson('{a:3}'),
        ]),
    ],
  ])('a record past 16 MB in %s is refused, and the next is read', async (name, content) =>
    expect((await outline(name, content())).slice(-2)).toEqual([
      expect.stringMatching(/^2: .*larger than 16 MB/),
      3,
    ]),
  );

  test.skipIf(IS_WINDOWS).each([
    ['big.csv', 'a,b\n', '1,some text\n'],
    ['big.jsonl', '', '{"a":"some text"}\n'],
  ])(
    'the preview of a terabyte, %s, reads only its start (needs sparse files)',
    async (name, header, row) => {
      const path = write(name, header + row.repeat(200_000));
      truncateSync(path, 2 ** 40);
      const { complete, count, rejections } = await previewFile(path, {});
      expect([complete, rejections]).toEqual([false, []]);
      expect(count / (2 ** 40 / row.length)).toBeCloseTo(1, 1);
    },
  );
});

test.each([
  ['a.csv', '', 'a.csv is empty'],
  ['a.csv', 'PK\x03\x04', 'workbook'],
  [
    'a.bson',
    Buffer.concat([bson('{a:1}'), bson('{a:2}').subarray(0, 7)]),
    'Document 2, at byte 12, is damaged or cut short',
  ],
  ['a.bson', Buffer.from('0c0000006361000100000000', 'hex'), 'Document 1: Invalid BSON'],
  ['a.json.gz', gzipSync('{"a":1}').subarray(0, 15), 'gzip data is cut short'],
])('a wrong %s names its cause', (name, content, message) =>
  expect(read(name, content)).rejects.toThrow(message),
);
