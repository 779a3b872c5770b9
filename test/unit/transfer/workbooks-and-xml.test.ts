import { once } from 'node:events';
import { createServer } from 'node:http';
import { pathToFileURL } from 'node:url';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { previewFile } from '../../../electron/transfer/read/preview';
import { useFolder } from '../../support/transfer';
import { sheetRow, textCell, workbookOf, workbookParts, zipOf } from '../../support/workbooks';

const { read, write } = useFolder();
const notesFor = async (name: string, content: string | Buffer) =>
  (await previewFile(write(name, content), {})).notes.join(' ');

describe('workbooks', () => {
  const column = (cell: string, options?: object) =>
    workbookOf(
      { S: sheetRow(textCell('k'), textCell('v')) + sheetRow('<c><v>1</v></c>', cell) },
      options,
    );

  test.each([
    ['<c><v>2.5</v></c>', '2.5'],
    ['<c><v>9007199254740993</v></c>', 'Long("9007199254740993")'],
    ['<c><v>1E+21</v></c>', '1e+21'],
    ['<c s="4"><v>3</v></c>', '3'],
    [textCell(' 42 '), '" 42 "'],
    [textCell("'=1_x0007__x005F_x0041_"), `"'=1\\u0007_x0041_"`],
    ['<c><f>A2*2</f><v>2</v></c>', '2'],
    ['<c t="str"><f>"a"&amp;"b"</f><v>ab</v></c>', '"ab"'],
    ['<c t="e"><f>1/0</f><v>#DIV/0!</v></c>', '"#DIV/0!"'],
    ['<c s="1"><v>47974.60416666666</v></c>', 'ISODate("2031-05-06T14:30:00.000Z")'],
    ['<c s="3"><v>59</v></c>', 'ISODate("1900-02-28T00:00:00.000Z")'],
    ['<c s="3"><v>61</v></c>', 'ISODate("1900-03-01T00:00:00.000Z")'],
    ['<c s="3"><v>60</v></c>', '60'],
    ['<c s="2"><v>1.5</v></c>', '"36:00:00"'],
    ['<c t="d"><v>2031-05-06T14:30:00</v></c>', 'ISODate("2031-05-06T14:30:00.000Z")'],
  ])('%s', async (cell, value) =>
    expect(await read('a.xlsx', await column(cell))).toEqual([`{ k: 1, v: ${value} }`]),
  );

  test('the 1904 system, a time zone, and strings in runs', async () => {
    const dated = await column('<c s="1"><v>46512.5</v></c>', { properties: 'date1904="1"' });
    expect(await read('a.xlsx', dated, { timeZone: 'Europe/Oslo' })).toEqual([
      '{ k: 1, v: ISODate("2031-05-06T10:00:00.000Z") }',
    ]);
    const strings = '<si><r><t>東</t></r><r><t>京</t></r><rPh><t>トウキョウ</t></rPh></si>';
    expect(await read('a.xlsx', await column('<c t="s"><v>0</v></c>', { strings }))).toEqual([
      '{ k: 1, v: "東京" }',
    ]);
  });

  test('a formula that was never calculated is noted, and a missing string rejects its row', async () => {
    expect(await notesFor('a.xlsx', await column('<c><f>A2*2</f><v/></c>'))).toMatch(
      /formula without a stored value.*row 2/,
    );
    await expect(read('a.xlsx', await column('<c r="B2" t="s"><v>7</v></c>'))).rejects.toThrow(
      'Line 2: Cell B2',
    );
  });

  test('the first visible sheet with cells is read, the others are named, and any can be chosen', async () => {
    const sheet = (name: string) => sheetRow(textCell(name)) + sheetRow('<c><v>1</v></c>');
    const file = await workbookOf({
      Hidden: sheet('h'),
      Empty: '',
      One: sheet('a'),
      Two: sheet('b'),
    });
    expect(await read('a.xlsx', file)).toEqual(['{ a: 1 }']);
    expect(await notesFor('a.xlsx', file)).toBe(
      'Only the sheet One is imported, and not Hidden (hidden), Empty and Two.',
    );
    expect(await read('a.xlsx', file, { part: 'Two', types: { 0: 'string' } })).toEqual([
      '{ b: "1" }',
    ]);
    await expect(read('a.xlsx', file, { part: 'Three' })).rejects.toThrow('no part named Three');
  });

  test('a cover sheet is passed over, and numbers that are stored as text are pointed out', async () => {
    const table =
      sheetRow(textCell('k'), textCell('v')) + sheetRow('<c><v>1</v></c>', textCell('1.234,5'));
    const file = await workbookOf({
      Cover: sheetRow(textCell('Report')) + sheetRow(textCell('May')),
      Data: table,
    });
    expect(await notesFor('a.xlsx', file)).toMatch(
      /sheet Data .* Column v has numbers that are stored as text/,
    );
    expect(await read('a.xlsx', file, { types: { 1: 'double' } })).toEqual(['{ k: 1, v: 1234.5 }']);
  });

  test('a part that unpacks to too much, or is damaged, is refused', async () => {
    await expect(
      read('a.xlsx', await workbookOf({ S: ' '.repeat(17 * 1024 * 1024) })),
    ).rejects.toThrow('200 times its packed size');
    const stored = await zipOf(workbookParts({ S: sheetRow(textCell('name')) }), false);
    stored.write('same', stored.indexOf('<t>name') + 3);
    await expect(read('a.xlsx', stored)).rejects.toThrow('does not match its checksum');
  });

  test('a row that repeats one long string is rejected without being built', async () => {
    const strings = `<si><t>${'x'.repeat(1_000_000)}</t></si>`;
    const file = await workbookOf(
      { S: sheetRow(textCell('a')) + sheetRow('<c t="s"><v>0</v></c>'.repeat(16_000)) },
      { strings },
    );
    await expect(read('a.xlsx', file)).rejects.toThrow(/^Line 2: .*larger than 16 MB/);
  });
});

describe('XML', () => {
  test.each([
    [
      '<orders><order id="1"><item n="1"/><item n="2"/></order></orders>',
      ['{ id: 1, item: [{ n: 1 }, { n: 2 }] }'],
    ],
    ['<names><name>a</name><name>b</name></names>', ['{ name: "a" }', '{ name: "b" }']],
    [
      '<r><e><p c="EUR">5</p></e><e><p>6.5</p></e></r>',
      ['{ p: { c: "EUR", "#text": 5.0 } }', '{ p: { "#text": 6.5 } }'],
    ],
    [
      '<r><e id="a"><id>7</id><n/></e><e><n>2</n></e></r>',
      ['{ "@id": "a", id: 7, n: null }', '{ n: 2 }'],
    ],
    [
      '<r xmlns:d="u"><e><d:at>2031-05-06</d:at><ok>true</ok></e><e><ok xsi:nil="true"/></e></r>',
      ['{ "d:at": ISODate("2031-05-06T00:00:00.000Z"), ok: true }', '{ ok: null }'],
    ],
    ['<e a="1"/>\n<e a="x"/>', ['{ a: "1" }', '{ a: "x" }']],
    [
      '\n<?xml version="1.0"?><r><e><t>\n  a b\n </t></e><e><t> c </t></e></r>',
      ['{ t: "a b" }', '{ t: " c " }'],
    ],
  ])('%s', async (file, documents) => expect(await read('a.xml', file)).toEqual(documents));

  test('a name that repeats only after the first megabyte is an array from the start', async () => {
    const file = `<r>${`<e><b>1</b><t>${'x'.repeat(2000)}</t></e>`.repeat(700)}<e><b>2</b><b>x</b></e></r>`;
    expect((await read('a.xml', file))[0]).toMatch(/^\{ b: \["1"\]/);
  });

  test('another element can be chosen, and what is left out is named', async () => {
    const file =
      '<rss><channel><title>T</title><item><n>1</n></item><item><n>2</n></item></channel></rss>';
    expect(await notesFor('a.xml', file)).toBe('What is outside <item> is left out: <title>.');
    expect(await read('a.xml', file, { part: 'rss/channel', keepsText: true })).toEqual([
      '{ title: "T", item: [{ n: "1" }, { n: "2" }] }',
    ]);
  });

  test('the declared encoding is used', async () =>
    expect(
      await read(
        'a.xml',
        iconv.encode('<?xml version="1.0" encoding="ISO-8859-2"?><r><a>šą</a></r>', 'iso-8859-2'),
      ),
    ).toEqual(['{ a: "šą" }']));

  const doubling = Array.from(
    { length: 19 },
    (_, at) => `<!ENTITY e${at + 1} "&e${at};&e${at};">`,
  ).join('');
  test.each([
    [
      `<!DOCTYPE r [<!ENTITY e0 "0123456789">${doubling}]><r>&e19;</r>`,
      'more than 1 million characters',
    ],
    [
      `<!DOCTYPE r [<!ENTITY e "${'x'.repeat(90_000)}">]><r>${'<a>&e;</a>'.repeat(500)}</r>`,
      'more than 10 million characters',
    ],
    ['<!DOCTYPE r [<!ENTITY a "&b;"><!ENTITY b "&a;">]><r>&a;</r>', 'refers to itself'],
    ['<a>'.repeat(5000), 'more than 100 levels'],
    ['<r>\n<a>1</b></r>', 'at line 2, column 8. It is not well-formed'],
    ['<r><a>1</a>', 'unclosed tag: r'],
    [
      Buffer.concat([Buffer.from('<r>Köln\nMüller\nZo'), Buffer.of(0xeb), Buffer.from('</r>')]),
      'Line 3 of a.xml',
    ],
    ['<r>&nbsp;</r>', '&nbsp; is not declared'],
  ])('case %# is refused with its cause', (file, message) =>
    expect(read('a.xml', file)).rejects.toThrow(message),
  );

  test('nothing external is ever fetched', async () => {
    let connections = 0;
    const server = createServer((_, response) => response.end('fetched')).on(
      'connection',
      () => connections++,
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    try {
      const address = `http://127.0.0.1:${server.address().port}/`;
      for (const source of [address, pathToFileURL(write('own.txt', 'fetched')).href]) {
        const doctype = `<!DOCTYPE r SYSTEM "${source}" [<!ENTITY e SYSTEM "${source}"><!ENTITY % p SYSTEM "${source}"> %p;]>`;
        await expect(read('a.xml', `${doctype}<r><a>&e;</a></r>`)).rejects.toThrow(
          'external entity, and Docent never fetches',
        );
        expect(await read('a.xml', `${doctype}<r><a>1</a></r>`)).toEqual(['{ a: 1 }']);
      }
    } finally {
      server.close();
    }
    expect(connections).toBe(0);
  });
});
