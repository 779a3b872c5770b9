import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  type BsonType,
  type BsonValue,
  bsonArray,
  bsonDocument,
  bsonString,
  encode,
  isoToMillis,
  type RawValue,
  rawDocument,
  rawGet,
  TYPE_LABELS,
} from '../../core/bson';
import {
  DATE_FORMATS,
  DEFAULT_DISPLAY,
  type DisplaySettings,
  defaultValue,
  editText,
  formatDate,
  parseDate,
  parseTyped,
  previewRaw,
  previewValue,
  toSpreadsheetText,
  UUID_ORDERS,
} from '../../core/display';
import { parseValue } from '../../core/syntax';
import { anyValue, seeded } from '../support/arbitraries';

const oslo: DisplaySettings = { ...DEFAULT_DISPLAY, timeZone: 'Europe/Oslo' };
const anySettings = fc.record({
  timeZone: fc.constantFrom('UTC', 'local', 'Europe/Oslo', 'America/St_Johns', 'Pacific/Apia'),
  dateFormat: fc.constantFrom(...DATE_FORMATS),
  uuidOrder: fc.constantFrom(...UUID_ORDERS),
});
const rawOf = (value: BsonValue) =>
  rawGet(rawDocument(encode(bsonDocument([['v', value]]))), ['v']) as RawValue;

describe('dates', () => {
  test.each([
    ['2031-01-15T12:00Z', oslo, '2031-01-15 13:00:00 +01:00'],
    ['2031-07-15T12:00Z', oslo, '2031-07-15 14:00:00 +02:00'],
    ['2031-07-15T12:00Z', { ...oslo, dateFormat: 'iso' }, '2031-07-15T14:00:00.000+02:00'],
    ['0042-03-04T05:06:07.008Z', DEFAULT_DISPLAY, '0042-03-04 05:06:07.008'],
    ['9999-12-31T23:30Z', oslo, '+010000-01-01 00:30:00 +01:00'],
    ['2031-05-06', { ...DEFAULT_DISPLAY, dateFormat: 'dayFirst' }, '06/05/2031 00:00:00'],
    ['2031-05-06', { ...DEFAULT_DISPLAY, dateFormat: 'monthFirst' }, '05/06/2031 00:00:00'],
  ] as const)('%s is shown and read back', (iso, settings, shown) => {
    expect(formatDate(isoToMillis(iso), settings)).toBe(shown);
    expect(parseDate(shown, settings)).toBe(isoToMillis(iso));
  });

  test('the last date that BSON can hold', () => {
    expect(formatDate(2n ** 63n - 1n, DEFAULT_DISPLAY)).toBe('+292278994-08-17 07:12:55.807');
  });

  test('a missing offset means the chosen zone, and a repeated hour its first occurrence', () => {
    expect(parseDate('2031-07-15 14:00', oslo)).toBe(isoToMillis('2031-07-15T12:00Z'));
    expect(parseDate('2031-10-26 02:30', oslo)).toBe(isoToMillis('2031-10-26T00:30Z'));
  });

  test.each([
    ['2031-03-30 02:30', 'skipped'],
    ['2031-02-29', 'no day'],
    ['2031-01-01 24:00', 'no time'],
    ['2031-01-01 10:00:00.0001', 'finer'],
    ['05/06/2031', 'not a date'],
    ['+999999999-01-01', 'too far'],
  ])('%s is refused', (text, reason) => {
    expect(() => parseDate(text, oslo)).toThrow(reason);
  });
});

describe('typed inputs', () => {
  test('their text gives the same value again', () => {
    const property = fc.property(anyValue, anySettings, (value, settings) => {
      expect(parseTyped(editText(value, settings), value.type, settings, value)).toEqual(value);
    });
    fc.assert(property, seeded(3000));
  });

  test.each([
    ['9', 'double', '9.0'],
    [' 9 ', 'int64', 'Long("9")'],
    ['9', 'string', '"9"'],
    ['9.10', 'decimal128', 'Decimal128("9.10")'],
    ['ISODate("2031-01-01")', 'date', 'ISODate("2031-01-01")'],
  ] as const)('%s typed as %s', (text, type, expected) => {
    expect(parseTyped(text, type, oslo)).toEqual(parseValue(expected));
  });

  test.each([
    ['9.5', 'int32', 'whole number'],
    ['3000000000', 'int32', 'goes from'],
    ['', 'double', 'is a number'],
    ['Long("1")', 'int32', 'not Int32'],
    ['{}', 'array', 'not Array'],
  ] as const)('%s is refused as %s', (text, type, reason) => {
    expect(() => parseTyped(text, type, oslo)).toThrow(reason);
  });

  test('a legacy UUID is not guessed at', () => {
    const previous = parseValue('BinData(3, "AAECAwQFBgcICQoLDA0ODw==")');
    expect(() => parseTyped('0'.repeat(32), 'binary', oslo, previous)).toThrow('byte order');
  });

  test.each(Object.keys(TYPE_LABELS) as BsonType[])('%s has a default', (type) => {
    const value = defaultValue(type);
    expect(parseTyped(editText(value, oslo), type, oslo)).toEqual(value);
  });
});

describe('previews', () => {
  test.each([
    [String.raw`"a\nb"`, 'a↵b'],
    ['{ a: 1, b: "x", c: [4.0, Long("5")] }', '{ a: 1, b: "x", c: [4.0, 5] }'],
    ['ObjectId("0123456789abcdef01234567")', '0123456789abcdef01234567'],
    ['BinData(6, "AQID")', 'Encrypted'],
    [`"${'😀'.repeat(30)}"`, `${'😀'.repeat(19)}…`],
  ])('%s', (text, expected) => {
    expect(previewRaw(rawOf(parseValue(text)), oslo, 40)).toBe(expected);
  });

  test('are the start of the whole text, from bytes or values alike', () => {
    const property = fc.property(
      anyValue,
      anySettings,
      fc.integer({ min: 1, max: 80 }),
      (value, settings, max) => {
        const whole = previewValue(value, settings, 1e6);
        const short = previewValue(value, settings, max);
        expect(previewRaw(rawOf(value), settings, max)).toBe(short);
        expect(whole).not.toMatch(/[\r\n]/);
        expect(short.length).toBeLessThanOrEqual(max);
        expect(short).toBe(whole.length <= max ? whole : `${whole.slice(0, short.length - 1)}…`);
      },
    );
    fc.assert(property, seeded(2000));
  });

  test('do not read the far end of a large value', () => {
    const raw = rawOf(bsonArray(Array(200_000).fill(bsonString('x'))));
    raw.bytes.fill(0x42, 1000);
    expect(previewRaw(raw, oslo, 12)).toBe('["x", "x", …');
    expect(previewRaw(raw, oslo, 5000)).toBe('Damaged Array');
  });
});

test('spreadsheet text is quoted and cannot run as a formula', () => {
  const row = ['"=6*7"', '-4', '"-4"', '" @x"', String.raw`"a\t\"b"`, '-Infinity', 'null', '[1]'];
  const cells = [...row.map((text) => parseValue(text)), undefined];
  expect(toSpreadsheetText([cells], oslo, ['+h', 'n'])).toBe(
    `'+h\tn\n'=6*7\t-4\t'-4\t' @x\t"a\t""b"\t'-Infinity\tnull\t[1]\t`,
  );
});
