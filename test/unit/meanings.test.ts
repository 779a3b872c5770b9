import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { encode, getAt } from '../../core/bson';
import { findDeclaredMeaning } from '../../core/csharp/collection-class';
import { DEFAULT_DISPLAY } from '../../core/display';
import { editCell } from '../../core/edit/cells';
import { blankToCompare, readOperand, toOperand, withText } from '../../core/filter';
import { inMeantForm } from '../../core/filter/meant-operand';
import { meantText, parseForColumn, parseMeant } from '../../core/meanings/convert';
import { renamedPath } from '../../core/meanings/meaning';
import { parseMembers } from '../../core/meanings/numbers';
import { suggestMeaning } from '../../core/meanings/suggest';
import { resultMeanings } from '../../core/pipeline/result-meanings';
import { sampleFields, withMeanings } from '../../core/query/sampled-fields';
import { parseDocument, parseValue } from '../../core/syntax';
import { seeded } from '../support/arbitraries';

const UTC = { ...DEFAULT_DISPLAY, timeZone: 'UTC' };
const OSLO = { ...DEFAULT_DISPLAY, timeZone: 'Europe/Oslo' };
const ticks = { kind: 'ticks' };
const offset = { kind: 'dateTimeOffset' };
const seconds = { kind: 'unixSeconds' };
const money = { kind: 'scaled', places: 4 };
const status = { kind: 'enum', members: parseMembers('New, Paid = 5, Shipped') };
const rights = {
  kind: 'enum',
  flags: true,
  members: parseMembers(
    '[Flags] enum Rights : long { None = 0, Read = 1, Write = 1 << 1, /// All\n Own = 0x100000000 }',
  ),
};

// 621355968000000000 is DateTime.UnixEpoch.Ticks, and 3155378975999999999 is DateTime.MaxValue.Ticks.
test.each([
  [ticks, 'Long("621355968000000000")', '1970-01-01 00:00:00'],
  [ticks, 'Long("621355968000000001")', '1970-01-01 00:00:00.0000001'],
  [ticks, 'Long("621355967999990000")', '1969-12-31 23:59:59.999'],
  [ticks, 'Long("0")', '0001-01-01 00:00:00'],
  [ticks, 'Long("3155378975999999999")', '9999-12-31 23:59:59.9999999'],
  [offset, '[Long("621355968000000000"), -210]', '1970-01-01 00:00:00 -03:30'],
  [offset, '[Long("621355968000000000"), 0]', '1970-01-01 00:00:00 +00:00'],
  [
    offset,
    '{ DateTime: ISODate("1969-12-31T23:00:00Z"), Ticks: Long("621355968000000000"), Offset: 60 }',
    '1970-01-01 00:00:00 +01:00',
  ],
  [seconds, '1700000000', '2023-11-14 22:13:20'],
  [seconds, '1700000000.25', '2023-11-14 22:13:20.250'],
  [{ kind: 'unixMillis' }, 'Long("-1")', '1969-12-31 23:59:59.999'],
  [money, 'Long("299900")', '29.99'],
  [money, '-5', '-0.0005'],
  [money, 'Long("9223372036854775807")', '922337203685477.5807'],
  [{ kind: 'scaled', places: 1 }, '300', '30.0'],
  [status, '6', 'Shipped'],
  [rights, 'Long("4294967299")', 'Read, Write, Own'],
  [rights, '0', 'None'],
])('%j shows %s as %s, and reads that back', (meaning, source, text) => {
  const value = parseValue(source);
  expect(meantText(value, meaning, UTC)).toBe(text);
  expect(parseMeant(text, value.type, meaning, UTC)).toEqual(value);
});

test.each([
  [ticks, 'Long("-1")'],
  [ticks, '7'],
  [offset, '[Long("1"), 900]'],
  [offset, '[Long("1"), 0, 0]'],
  [seconds, 'NaN'],
  [seconds, '1e300'],
  [money, '29.99'],
  [money, '"299900"'],
  [status, '2'],
  [rights, '4'],
])('%j leaves %s as it is stored', (meaning, source) => {
  expect(meantText(parseValue(source), meaning, UTC)).toBeUndefined();
});

test.each([
  [money, 'int64', '29.99001', /keeps 4 decimal places, and Docent does not round/],
  [money, 'int64', '29,99', /decimal number/],
  [money, 'int64', '', /decimal number/],
  [money, 'int32', '300000', /3000000000, which does not fit the type Int32/],
  [seconds, 'int32', '2040-01-01', /does not fit/],
  [seconds, 'int64', '2020-01-01 00:00:00.5', /whole seconds/],
  [status, 'int32', 'New, Paid', /one of New, Paid, Shipped/],
  [offset, 'array', '2020-01-01 00:00 +15:00', /14 hours/],
])('%j as %s refuses "%s"', (meaning, type, text, message) => {
  expect(() => parseMeant(text, type, meaning, UTC)).toThrow(message);
});

test('dates come back to the tick, in every format and zone', () => {
  const anyTicks = fc.bigInt(600_000_000_000_000_000n, 700_000_000_000_000_000n);
  const anyFormat = fc.constantFrom('iso', 'readable', 'dayFirst', 'monthFirst');
  fc.assert(
    fc.property(
      anyTicks,
      fc.integer({ min: -840, max: 840 }),
      anyFormat,
      fc.constantFrom(UTC, OSLO),
      (count, minutes, dateFormat, zone) => {
        const settings = { ...zone, dateFormat };
        for (const [meaning, source] of [
          [ticks, `Long("${count}")`],
          [offset, `[Long("${count}"), ${minutes}]`],
        ]) {
          const value = parseValue(source);
          expect(
            parseMeant(meantText(value, meaning, settings), value.type, meaning, settings),
          ).toEqual(value);
        }
      },
    ),
    seeded(200),
  );
});

test('a DateTimeOffset without an offset gets that of the time zone', () => {
  expect(meantText(parseMeant('2024-07-01', 'array', offset, OSLO), offset, UTC)).toBe(
    '2024-07-01 00:00:00 +02:00',
  );
});

describe('a cell', () => {
  const row = parseDocument(
    '{ _id: 1, price: Long("299900"), small: 10, at: 1700000000.1234567, none: null }',
  );
  const edit = (name, input, meaning) =>
    getAt(editCell(row, [name], input, 'int64', UTC, meaning), [name]);

  test('takes text in its form, and keeps its type', () => {
    expect(edit('price', { typed: '30' }, money)).toEqual(parseValue('Long("300000")'));
    expect(edit('small', { pasted: '-1.5' }, money)).toEqual(parseValue('-15000'));
    expect(edit('none', { typed: '.5' }, money)).toEqual(parseValue('Long("5000")'));
    expect(edit('price', { typed: 'Long("30")' }, money)).toEqual(parseValue('Long("30")'));
    expect(edit('price', { copied: parseValue('7') }, money)).toEqual(parseValue('Long("7")'));
  });

  test('is filled from a cell of another type with the value that is shown', () => {
    expect(edit('price', { copied: parseValue('12.5') }, money)).toEqual(
      parseValue('Long("125000")'),
    );
    expect(edit('at', { copied: parseValue('Long("299900")') }, money)).toEqual(
      parseValue('29.99'),
    );
    expect(() => edit('price', { copied: parseValue('BinData(6, "AQ==")') }, money)).toThrow(
      'encrypted',
    );
  });

  test('of an encrypted column is never set to plain text', () => {
    const set = (text, type) => parseForColumn(text, type, { kind: 'encrypted' }, UTC);
    for (const [text, type] of [
      ['secret', 'string'],
      ['secret', 'binary'],
      ['BinData(0, "AQ==")', 'binary'],
    ])
      expect(() => set(text, type)).toThrow('stored unencrypted');
    expect(set('BinData(6, "AQ==")', 'binary').subtype).toBe(6);
    expect(set('null', 'null')).toEqual({ type: 'null' });
  });

  test('keeps the digits that its form does not show', () => {
    for (const how of ['typed', 'pasted'])
      expect(edit('at', { [how]: '2023-11-14 22:13:20.123' }, seconds).value).toBe(
        1700000000.1234567,
      );
  });
});

test('builder values are entered in the form of their field, and send what is stored', () => {
  const sample = [
    encode(parseDocument('{ price: Long("1"), seen: [Long("621355968000000000"), 60] }')),
  ];
  const [price, seen] = withMeanings(sampleFields(sample), ([name]) =>
    name === 'price' ? money : offset,
  );
  const enter = (field, text) =>
    readOperand(withText(inMeantForm(blankToCompare(field, UTC), field, UTC), text)).value;
  expect(enter(price, '29.99')).toEqual(parseValue('Long("299900")'));
  expect(enter(seen, '1970-01-01 00:00 +01:00')).toEqual(
    parseValue('[Long("621355968000000000"), 60]'),
  );
  expect(inMeantForm(toOperand(parseValue('5')), price, UTC)).toMatchObject({
    type: 'int32',
    text: '0.0005',
  });
  expect(inMeantForm({ type: 'int64', text: '1.5', meaning: money }, undefined, UTC)).toEqual({
    type: 'int64',
    text: '15000',
  });
  expect(inMeantForm({ type: 'int32', text: '5', meaning: 'stored' }, price, UTC).text).toBe('5');
});

test.each([
  ['Modified', '[Long("638400000000000000"), Long("0"), null]', ticks],
  ['Login', '[[Long("638400000000000000"), 60]]', offset],
  ['createdAt', '[1700000000]', seconds],
  ['ts', '[Long("1700000000000")]', { kind: 'unixMillis' }],
  ['UnitPrice', '[Long("299900")]', money],
  ['totalCents', '[2999]', { kind: 'scaled', places: 2 }],
  ['ssn', '["plain", BinData(6, "AQ==")]', { kind: 'encrypted' }],
  ['phone', '[1700000000]', undefined],
  ['pair', '[[Long("5"), 60]]', undefined],
  ['price', '[2999]', undefined],
  ['createdAt', '[1700000000, "soon"]', undefined],
])('the data of %s suggests a form, or none: %s', (name, values, expected) => {
  expect(suggestMeaning(name, parseValue(values).items)).toEqual(expected);
});

test('classes suggest a form', () => {
  const text = `enum Status { New, Paid = 5, Shipped }
    class Line { public List<Status?> Steps { get; set; } }
    class Order { [BsonElement("lines")] public Line[] Lines { get; set; } public DateTimeOffset Seen { get; set; } public DateTime Made { get; set; }
      [BsonRepresentation(BsonType.Int64)] public DateTime Sent { get; set; } [BsonRepresentation(BsonType.String)] public Status Named { get; set; } }`;
  const find = (path) =>
    findDeclaredMeaning({ text, collection: 'orders', documents: [] }, path)?.meaning;
  expect(['lines.Steps', 'Seen', 'Sent', 'Made', 'Named', 'other'].map(find)).toEqual([
    { ...status, flags: false },
    offset,
    ticks,
    undefined,
    undefined,
    undefined,
  ]);
});

test.each([
  ['', /Enter the names/],
  ['A, A', /A is named twice/],
  ['A = x', /“A = x” is not/],
])('the names "%s" are refused', (text, message) => {
  expect(() => parseMembers(text)).toThrow(message);
});

test.each([
  [
    '{ $match: {} }, { $sort: { a: 1 } }, { $unwind: "$lines" }',
    { price: 'scaled', 'lines.at': 'ticks' },
  ],
  [
    '{ $project: { price: 1, when: "$lines.at", lines: { at: true } } }',
    { price: 'scaled', when: 'ticks', 'lines.at': 'ticks' },
  ],
  [
    '{ $set: { price: 5, copy: "$lines", "a.b": "$price" } }',
    { price: undefined, 'copy.at': 'ticks', 'a.b': 'scaled' },
  ],
  [
    '{ $set: { price: { $multiply: ["$price", 2] }, lines: { at: 1 } } }',
    { price: undefined, 'lines.at': undefined },
  ],
  [
    '{ $group: { _id: { p: "$price" }, price: { $sum: 1 }, all: { $sum: "$price" }, ages: { $sum: "$lines.at" }, last: { $max: "$lines.at" }, one: { $first: "$$ROOT" } } }',
    {
      '_id.p': 'scaled',
      price: undefined,
      all: 'scaled',
      ages: undefined,
      last: 'ticks',
      'one.price': 'scaled',
    },
  ],
  ['{ $replaceRoot: { newRoot: "$lines" } }', { at: 'ticks', price: undefined }],
  [
    '{ $lookup: { from: "other", pipeline: [], as: "lines" } }',
    { price: 'scaled', 'lines.at': undefined },
  ],
  [
    '{ $unwind: { path: "$lines", includeArrayIndex: "price" } }',
    { price: undefined, 'lines.at': 'ticks' },
  ],
  ['{ $count: "price" }', { price: undefined }],
  ['{ $unionWith: "other" }', { price: undefined }],
])('the results of %s keep the forms of the stored values that they hold', (stages, kinds) => {
  const stored = { price: { kind: 'scaled', places: 2 }, 'lines.at': ticks };
  const find = resultMeanings(parseValue(`[${stages}]`).items, (path) => stored[path.join('.')]);
  const found = Object.keys(kinds).map((path) => [path, find(path.split('.'))?.kind]);
  expect(Object.fromEntries(found)).toStrictEqual(kinds);
});

test('a renamed field is followed, also inside a renamed document', () => {
  const update = parseDocument('{ $rename: { price: "cost", trip: "last.trip" } }');
  expect(['price', 'prices', 'trip.at'].map((path) => renamedPath(update, path))).toEqual([
    'cost',
    undefined,
    'last.trip.at',
  ]);
});
