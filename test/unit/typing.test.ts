import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { encode, filterFromBson, filterToBson } from '../../core';
import { takeOutUri } from '../../core/connections/pasted';
import { readUri } from '../../core/connections/uri';
import { DEFAULT_DISPLAY } from '../../core/display';
import { parsePipeline, readStage } from '../../core/pipeline';
import { compileQuery, EMPTY_QUERY, queryFromCommand } from '../../core/query';
import { sampleFields } from '../../core/query/sampled-fields';
import { searchAllFields } from '../../core/query/search';
import {
  dependsOnFields,
  hasUnquotedTextId,
  understandShorthand,
} from '../../core/query/understand';
import {
  dependsOnClock,
  parseCommand,
  parseDocument,
  parseValue,
  printForInput,
  printValue,
} from '../../core/syntax';
import { pairEdit } from '../../renderer/widgets/code/pairs';
import { seeded } from '../support/arbitraries';

vi.setSystemTime('2031-05-06T12:00:00Z');

const line = (value) => value && printValue(value, 'shell', { indent: 0 });
const fieldsOf = (...documents: string[]) =>
  sampleFields(documents.map((text) => encode(parseDocument(text))));
const HEX = '65a1f0c2e4b0a1b2c3d4e5f6';
const OTHER_HEX = '65a1f0c2e4b0a1b2c3d4e5f7';
const UUID = '00112233-4455-6677-8899-aabbccddeeff';

describe('ids alone find by _id, in the type that the sample holds', () => {
  test.each([
    [HEX, `ObjectId("${OTHER_HEX}")`, `ObjectId("${HEX}")`],
    [` "${HEX}"\n`, `ObjectId("${OTHER_HEX}")`, `ObjectId("${HEX}")`],
    [`ObjectId("${HEX}")`, '"abc"', `"${HEX}"`],
    [HEX, '"abc"', `"${HEX}"`],
    [`findOne(ObjectId("${HEX}"))`, `ObjectId("${OTHER_HEX}")`, `ObjectId("${HEX}")`],
    [
      `${HEX}\r\n${OTHER_HEX}\r\n`,
      `ObjectId("${HEX}")`,
      `{ $in: [ObjectId("${HEX}"), ObjectId("${OTHER_HEX}")] }`,
    ],
    [UUID, `UUID("${UUID}")`, `UUID("${UUID}")`],
    [UUID.toUpperCase(), '"abc"', `{ $in: ["${UUID.toUpperCase()}", "${UUID}"] }`],
    ['7, 9007199254740993', 'Long(1)', '{ $in: [7, Long("9007199254740993")] }'],
    ['007', '"001"', '"007"'],
    ['Ada Lovelace', '"Alan Turing"', '"Ada Lovelace"'],
  ])('%j among ids like %s', (text, id, condition) => {
    expect(line(understandShorthand(text, fieldsOf(`{ _id: ${id} }`), 'unspecified'))).toBe(
      `{ _id: ${condition} }`,
    );
  });

  test('a legacy UUID is looked for in every byte order until one is chosen', () => {
    const fields = fieldsOf(`{ _id: CSUUID("${UUID}") }`);
    expect(line(understandShorthand(UUID, fields, 'unspecified')).match(/BinData/g)).toHaveLength(
      3,
    );
    expect(understandShorthand(UUID, fields, 'csharp')).toEqual(
      parseDocument(`{ _id: CSUUID("${UUID}") }`),
    );
  });

  test.each(['Müller', '{ a: 1 }', '', '{ a: '])('%j is no shorthand among ObjectIds', (text) => {
    expect(
      understandShorthand(text, fieldsOf(`{ _id: ObjectId("${HEX}") }`), 'unspecified'),
    ).toBeUndefined();
  });
});

test.each([
  ['status: "open"', '{ status: "open" }'],
  ['a: 1, "b.c": { $gt: 2 }', '{ a: 1, "b.c": { $gt: 2 } }'],
  [`{_id: ${HEX}}`, `{ _id: ObjectId("${HEX}") }`],
])('%s is understood as %s', (text, full) => {
  expect(line(understandShorthand(text, [], 'unspecified'))).toBe(full);
});

test.each([
  ['60 * 60', '3600'],
  ['1 + 2 * 3 - (4 - 1)', '4'],
  ['1 / 4', '0.25'],
  ["'a' + 'b'", '"ab"'],
  ['new Date(Date.now() - 7 * 24 * 3600 * 1000)', 'ISODate("2031-04-29T12:00:00.000Z")'],
  ['new Date(new Date().setUTCHours(0, 0, 0, 0))', 'ISODate("2031-05-06T00:00:00.000Z")'],
  ['ObjectId.fromDate(ISODate("2024-01-01"))', 'ObjectId("659200800000000000000000")'],
  ['ObjectId.createFromTime(1704067200)', 'ObjectId("659200800000000000000000")'],
  ['new Date("2024/01/01")', 'ISODate("2024-01-01T00:00:00.000Z")'],
  ['ISODate("2024-01-01T10:00:00.123456Z")', 'ISODate("2024-01-01T10:00:00.123Z")'],
  [`LUUID("${UUID}")`, 'BinData(3, "ABEiM0RVZneImaq7zN3u/w==")'],
  [`NUUID("${UUID}")`, 'BinData(3, "MyIRAFVEd2aImaq7zN3u/w==")'],
  ['[True, False, None]', '[true, false, null]'],
  ['datetime(2031, 5, 6)', 'ISODate("2031-05-06T00:00:00.000Z")'],
  ['datetime.utcnow() - timedelta(days=2)', 'ISODate("2031-05-04T12:00:00.000Z")'],
  [
    '{ $where: function () { return this.a > "}"; } }',
    '{ $where: Code("function () { return this.a > \\"}\\"; }") }',
  ],
])('%s is read as %s', (text, value) => {
  expect(line(parseValue(text))).toBe(value);
});

test.each([
  'process.exit()',
  '(() => 1)()',
  'Date.constructor("return 1")()',
  'new Date().toString.call(1)',
  'x + 1',
])('%s is refused, and not run', (text) => expect(() => parseValue(text)).toThrow());

test('files are read without calculations', () => {
  expect(() => parseValue('{ a: 60 * 60 }', { literalsOnly: true })).toThrow();
});

test('a relative date stays relative through the builder, and has one instant for each reading', () => {
  const text = '{ at: { $gte: new Date(Date.now() - 7 * 24 * 3600 * 1000) } }';
  const rewritten = printForInput(filterToBson(filterFromBson(parseDocument(text))), {});
  expect(rewritten).toContain('Date.now()');
  expect(line(parseDocument(rewritten))).toBe(
    '{ at: { $gte: ISODate("2031-04-29T12:00:00.000Z") } }',
  );
  expect(dependsOnClock(parseDocument(rewritten))).toBe(true);
  expect(dependsOnClock(parseDocument('{ at: ISODate("2031-01-01") }'))).toBe(false);
});

test.each([
  'use("shop"); db.parts.find({ qty: 5 })',
  'const least = 2 + 3;\ndb.parts.find({ qty: least })',
  'await db.collection("parts").find({ qty: 5 }).batchSize(5).toArray();',
])('%j is a find on parts', (text) => {
  const command = parseCommand(text);
  expect(command.collection).toBe('parts');
  expect(queryFromCommand(command)).toEqual({ ...EMPTY_QUERY, filter: '{ qty: 5 }' });
});

test('a pasted distinct becomes a pipeline', () => {
  expect(parsePipeline('db.parts.distinct("kind", { qty: 5 })').map(line)).toContain(
    '{ $group: { _id: "$kind" } }',
  );
});

test('a dollar sign in $literal does not make a stage unfinished', () => {
  const body = '{ p: { $ltrim: { input: "$price", chars: { $literal: "$" } } } }';
  expect(readStage({ operator: '$set', body }).problem).toBeUndefined();
});

test('a parse error keeps its hint', () => {
  expect(compileQuery({ ...EMPTY_QUERY, filter: '{ a: open }' }).problems.filter.hint).toMatch(
    /quotes/,
  );
});

test.each([
  ['mongosh "mongodb://h.example/shop" --username x', { username: 'x' }],
  ["mongosh mongodb://h.example -u ann -p 'a b'", { username: 'ann', password: 'a b' }],
  ['MONGO_URI="mongodb://ann:pw@h.example/shop"', { username: 'ann', password: 'pw' }],
])('the connection string is taken out of %s', (text, parts) => {
  expect(readUri(takeOutUri(text))).toMatchObject(parts);
});

describe('a search in all fields', () => {
  const fields = fieldsOf(
    '{ name: "x", n: 1, at: ISODate("2031-01-01"), items: [{ note: "y", ok: true }] }',
  );

  test('takes text as text, and names the fields that it covers', () => {
    const { filter, covered, skipped } = searchAllFields('a.b(', fields, DEFAULT_DISPLAY);
    expect(line(filter)).toBe(
      String.raw`{ $or: [{ name: /a\.b\(/i }, { "items.note": /a\.b\(/i }] }`,
    );
    expect([covered, skipped]).toEqual([
      ['name', 'items.note'],
      ['n', 'at', 'items.ok'],
    ]);
  });

  test('also looks in the other types that can hold the value', () => {
    expect(searchAllFields('42', fields, DEFAULT_DISPLAY).covered).toContain('n');
    expect(line(searchAllFields('2031-05-06', fields, DEFAULT_DISPLAY).filter)).toContain(
      '$lt: ISODate("2031-05-07T00:00:00.000Z")',
    );
    const berlin = { ...DEFAULT_DISPLAY, timeZone: 'Europe/Berlin' };
    expect(line(searchAllFields('2031-10-26', fields, berlin).filter)).toContain(
      '{ $gte: ISODate("2031-10-25T22:00:00.000Z"), $lt: ISODate("2031-10-26T23:00:00.000Z") }',
    );
  });
});

describe('brackets and quotes', () => {
  /** Shows the caret as a bar. */
  function type(keys: Iterable<string>, start = '|') {
    let caret = start.indexOf('|');
    let text = start.replace('|', '');
    for (const key of keys) {
      const edit = pairEdit(text, caret, caret, key) ?? {
        start: caret,
        end: caret,
        insert: key,
        caret: caret + 1,
      };
      text = text.slice(0, edit.start) + edit.insert + text.slice(edit.end);
      caret = edit.caret;
    }
    return `${text.slice(0, caret)}|${text.slice(caret)}`;
  }

  test('close themselves, except within strings and patterns', () => {
    expect(type('{ a: ["x')).toBe('{ a: ["x|"]}');
    expect(type(`{ a: "it's (`)).toBe(`{ a: "it's (|"}`);
    expect(type('{ a: /[(')).toBe('{ a: /[(|}');
    expect(type(['Backspace'], '{ a: [|] }')).toBe('{ a: | }');
    expect(type('{', '| a: 1 }')).toBe('{| a: 1 }');
  });

  test('never change a filter that is typed out in full', () => {
    fc.assert(
      fc.property(fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 3 })), (filter) => {
        const text = JSON.stringify(filter).replaceAll('|', '');
        expect(type(text)).toBe(`${text}|`);
      }),
      seeded(300),
    );
  });
});

test.each(['2031/12/31', '12/31/2031', '5/6/31'])('%s without quotes is not divided', (text) => {
  expect(() => parseValue(text)).toThrow(/not a date/);
});

test.each([
  ['{ text: { $ne: ID } }', '{ text: { $ne: "ID" } }'],
  ['$nor: [{ text: ID }, { oid: ID }]', '{ $nor: [{ text: "ID" }, { oid: ObjectId("ID") }] }'],
  [`{ text: { $not: { $in: [ID, ${UUID}] } } }`, `{ text: { $not: { $in: ["ID", "${UUID}"] } } }`],
  [
    '{ list: { $elemMatch: { by: { $gt: ID } } } }',
    '{ list: { $elemMatch: { by: { $gt: "ID" } } } }',
  ],
  ['{ "list.0.by": ID, tags: { $all: [ID] } }', '{ "list.0.by": "ID", tags: { $all: ["ID"] } }'],
  ['{ both: { $ne: ID } }', '{ both: { $nin: [ObjectId("ID"), "ID"] } }'],
  ['{ both: ID }', '{ both: { $in: [ObjectId("ID"), "ID"] } }'],
  ['{ text: ObjectId(ID) }', '{ text: ObjectId("ID") }'],
  ['{ unsampled: ID }', '{ unsampled: ObjectId("ID") }'],
])('an id without quotes gets the type of its field: %s', (...texts) => {
  const [typed, full] = texts.map((text) => text.replaceAll('ID', HEX));
  const fields = fieldsOf(
    '{ text: "a", oid: ObjectId(), list: [{ by: "a" }], tags: ["a"], both: "a" }',
    '{ both: ObjectId() }',
  );
  expect(line(understandShorthand(typed, fields, 'unspecified'))).toBe(full);
  expect(hasUnquotedTextId(typed, fields)).toBe(line(parseDocument(typed)) !== full);
  expect([typed, full].map(dependsOnFields)).toEqual([true, false]);
});
