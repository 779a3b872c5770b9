import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { encode } from '../../core/bson';
import { UUID_ORDERS } from '../../core/display';
import {
  CONSTRUCTORS,
  ParseError,
  parseCommand,
  parseDocument,
  parseDocuments,
  parseValue,
  printDocument,
  printValue,
} from '../../core/syntax';
import { findConstructor } from '../../core/syntax/constructors';
import { anyDocument, seeded, writableDocument } from '../support/arbitraries';

const respell = (text: string, notes: string[] = []) =>
  printValue(parseValue(text, { onNote: (note) => notes.push(note) }), 'shell', { indent: 0 });

function failure(text: string): ParseError {
  try {
    parseDocument(text);
  } catch (error) {
    if (error instanceof ParseError) return error;
    throw error;
  }
  throw new Error('The text was accepted.');
}

describe('printing', () => {
  test('shell text reads back to the same bytes', () => {
    const options = fc.record({
      indent: fc.constantFrom(0, 2),
      uuidOrder: fc.constantFrom(...UUID_ORDERS),
    });
    const property = fc.property(anyDocument, options, (document, chosen) => {
      const notes: string[] = [];
      const text = printDocument(document, 'shell', chosen);
      expect(encode(parseDocument(text, { onNote: (note) => notes.push(note) }))).toEqual(
        encode(document),
      );
      expect(notes).toEqual([]);
    });
    fc.assert(property, seeded(2000));
  });

  test.each(['canonical', 'relaxed'] as const)('%s text is JSON, and stable', (mode) => {
    const property = fc.property(writableDocument, (document) => {
      const text = printDocument(document, mode, { indent: 0 });
      expect(JSON.parse(text)).toBeTypeOf('object');
      expect(printDocument(parseDocument(text), mode, { indent: 0 })).toBe(text);
    });
    fc.assert(property, seeded(400));
  });

  test('a field that looks like a wrapper stays a field in every mode', () => {
    const document = parseDocument('{ a: { ["$numberLong"]: "5" } }');
    expect(JSON.parse(printDocument(document, 'canonical'))).toEqual({ a: { $numberLong: '5' } });
    for (const mode of ['shell', 'relaxed', 'canonical'] as const) {
      expect(parseDocument(printDocument(document, mode))).toEqual(document);
    }
  });

  test('short values of scalars stay on one line', () => {
    const document = parseDocument('{a:1,"b c":[1,2],d:{x:4.0},e:[{y:[]}]}');
    expect(printDocument(document, 'shell')).toBe(
      '{\n  a: 1,\n  "b c": [1, 2],\n  d: { x: 4.0 },\n  e: [\n    { y: [] }\n  ]\n}',
    );
    expect(printDocument(document, 'relaxed', { indent: 0 })).toBe(
      '{ "a": 1, "b c": [1, 2], "d": { "x": 4.0 }, "e": [{ "y": [] }] }',
    );
  });
});

describe('parsing', () => {
  const id = '0123456789abcdef01234567';
  const uuid = '00010203-0405-0607-0809-0a0b0c0d0e0f';

  test.each([
    ['[5, 5.0, 5e0, 5n, -0, +1_000, 0x1e, .5]', '[5, 5.0, 5.0, Long("5"), -0.0, 1000, 30, 0.5]'],
    [
      '[-2147483648, 2147483648, 9007199254740993]',
      '[-2147483648, Long("2147483648"), Long("9007199254740993")]',
    ],
    [
      '[NumberLong(9007199254740993), Long(1, 1), NumberInt("7")]',
      '[Long("9007199254740993"), Long("4294967297"), 7]',
    ],
    [
      '[NumberDecimal(7.10), Double(3), -Infinity, NaN]',
      '[Decimal128("7.10"), 3.0, -Infinity, NaN]',
    ],
    [`new ObjectId('${id.toUpperCase()}')`, `ObjectId("${id}")`],
    ['ISODate("2031-01-01")', 'ISODate("2031-01-01T00:00:00.000Z")'],
    ['ISODate("20310102T030405Z")', 'ISODate("2031-01-02T03:04:05.000Z")'],
    ['new Date("2031-01-01T02:00:00.5000000+0200")', 'ISODate("2031-01-01T00:00:00.500Z")'],
    ['new Date(2031, 0, 2)', 'ISODate("2031-01-02T00:00:00.000Z")'],
    ['{"$date": 1070841600000}', 'ISODate("2003-12-08T00:00:00.000Z")'],
    ['new Date(-9223372036854775808)', 'new Date(-9223372036854775808)'],
    [`[UUID("${uuid}"), { $uuid: "${uuid}" }]`, `[UUID("${uuid}"), UUID("${uuid}")]`],
    [`CSUUID("${uuid}")`, 'BinData(3, "AwIBAAUEBwYICQoLDA0ODw==")'],
    [`JUUID("${uuid}")`, 'BinData(3, "BwYFBAMCAQAPDg0MCwoJCA==")'],
    [
      '[new BinData(144, "AQID"), HexData(1, "010203")]',
      '[BinData(144, "AQID"), BinData(1, "AQID")]',
    ],
    ['Binary.createFromBase64("AQID", 5)', 'BinData(5, "AQID")'],
    ['Binary(Buffer.from("010203", "hex"), 0)', 'BinData(0, "AQID")'],
    ['Binary.fromInt8Array(new Int8Array([1, -1]))', 'BinData(9, "AwAB/w==")'],
    ['{"$binary": "AQID", "$type": "90"}', 'BinData(144, "AQID")'],
    ['[Timestamp({ t: 1, i: 2 }), MinKey, MaxKey()]', '[Timestamp(1, 2), MinKey(), MaxKey()]'],
    ['DBRef("a", 1, "b")', '{ $ref: "a", $id: 1, $db: "b" }'],
    [String.raw`/^img\/[0-9]+/i`, String.raw`/^img\/[0-9]+/i`],
    [
      '[/(?i)a++/mi, /a b/x, RegExp("a/b"), /=/]',
      '[/(?i)a++/im, BSONRegExp("a b", "x"), BSONRegExp("a/b", ""), /=/]',
    ],
    ['{ $regex: "^a", $options: "i", $type: 2 }', '{ $regex: "^a", $options: "i", $type: 2 }'],
    [
      '{ 20: 1, 3: 2, a: 1, a: 2, __proto__: 1, __proto__: 2 }',
      '{ "20": 1, "3": 2, a: 1, a: 2, __proto__: 1, __proto__: 2 }',
    ],
    ["{ /* a */ class: 'it', // b\n b: `x`, };", '{ class: "it", b: "x" }'],
    [
      '{sku: /^k/i, at: {$lt: ISODate("2031-01-01")},}',
      '{ sku: /^k/i, at: { $lt: ISODate("2031-01-01T00:00:00.000Z") } }',
    ],
  ])('%s', (text, expected) => {
    expect(respell(text)).toBe(expected);
  });

  test.each([
    ['{ “name”: “O’Hara”, b: ‘it’s’ }', '{ name: "O’Hara", b: "it’s" }', 'Curly'],
    [
      '\u200b{ a\u200b: \u200b1\u200b, b\u200d: Min\u200bKey }',
      '{ a: 1, b: MinKey() }',
      'Invisible',
    ],
    ['{\u00a0a: 1 }', '{ a: 1 }', 'spaces'],
    [String.raw`"\d"`, '"d"', 'backslash'],
  ])('%s is understood, with one note', (text, expected, note) => {
    const notes: string[] = [];
    expect(respell(text, notes)).toBe(expected);
    expect(notes).toEqual([expect.stringContaining(note)]);
  });

  test('what is inside strings is left alone', () => {
    expect(parseValue('"“a”\u200b\u00a0"')).toEqual({ type: 'string', value: '“a”\u200b\u00a0' });
  });

  test.each([
    ['{qty: {$gt: }', 1, 13, 'Unexpected }'],
    ['{\r\n  a: 1\n  b: 2 }', 3, 3, 'Unexpected b'],
    ['{ a: [1', 1, 8, 'ends too early'],
    [' // nothing', 1, 12, 'nothing here'],
    ['{} {}', 1, 4, 'Unexpected {'],
    ['[1]', 1, 1, 'A document is needed'],
    ['{ a: "x }', 1, 6, 'Unterminated string'],
    ['{ a: /x/gi }', 1, 6, 'flag g'],
    ['{ a: RegExp("x", "g") }', 1, 6, 'flag g'],
    ['{ a: Oslo }', 1, 6, 'Oslo is not a value'],
    ['{ a }', 1, 3, 'needs a colon'],
    ['{ a: 1 > 1 }', 1, 6, 'code'],
    ['{ a: () => 1 }', 1, 6, 'code'],
    ['{ ...a }', 1, 3, 'code'],
    ['{ a: constructor("x") }', 1, 6, 'not a known type'],
    ['{ a: [1, , 2] }', 1, 6, 'comma'],
    ['{ a: 010 }', 1, 6, 'Invalid number'],
    ['{ a: 9223372036854775808 }', 1, 6, 'Int64 goes from'],
    ['{ a: 1e999 }', 1, 6, 'range of a Double'],
    ['{ a: NumberInt(1.5) }', 1, 6, 'whole number'],
    ['{ a: ObjectId("12") }', 1, 6, '24 hexadecimal'],
    ['{ a: ISODate("2031-02-30") }', 1, 6, 'no day'],
    ['{ a: { $oid: "x", b: 1 } }', 1, 6, 'no other field'],
    [String.raw`{ a: "\ud800" }`, 1, 6, 'surrogate'],
    [String.raw`{ "a\0": 1 }`, 1, 3, 'NUL'],
    ['db.parts.deleteMany({})', 1, 1, 'finds or counts'],
  ])('%s is refused at %i:%i', (text, line, column, reason) => {
    expect(failure(text)).toMatchObject({ line, column, reason: expect.stringContaining(reason) });
  });

  test('any text gives a document or a ParseError', () => {
    const piece = fc.constantFrom(
      ...'{}[](),:."\'/\\`-“ a1$'.split(''),
      'new ',
      'Date',
      'db.',
      'Long',
      '$date',
    );
    const property = fc.property(fc.array(piece, { maxLength: 12 }), (pieces) => {
      try {
        expect(parseDocument(`{a:${pieces.join('')}}`).type).toBe('document');
      } catch (error) {
        expect(error).toBeInstanceOf(ParseError);
      }
    });
    fc.assert(property, seeded(3000));
  });

  test('200 levels are read, and more are refused', () => {
    const nested = (levels: number) => `${'{a:'.repeat(levels)}new Date(-1)${'}'.repeat(levels)}`;
    const deepest = parseDocument(nested(200));
    expect(parseDocument(printDocument(deepest, 'canonical'))).toEqual(deepest);
    const endless = ['(', '[', '- ', 'new ', 'Code('].map(
      (opener) => `{a:${opener.repeat(100_000)}`,
    );
    for (const text of [nested(201), nested(100_000), ...endless]) {
      expect(failure(text).reason).toContain('200 levels');
    }
  });

  test('16 MB is read, and a byte more is refused', () => {
    const sized = (bytes: number) => `{a:"${'x'.repeat(bytes - 13)}"}`;
    expect(encode(parseDocument(sized(16_777_216))).length).toBe(16_777_216);
    expect(failure(sized(16_777_217)).reason).toContain('16 MB');
  });

  test('every constructor offered for completion is known', () => {
    expect(CONSTRUCTORS.filter(({ name }) => !findConstructor(name))).toEqual([]);
  });
});

test.each(['[{ a: 1 }, { a: /x/ }]', '{ a: 1 }\n{ a: /x/ }', '{ a: 1 },{ a: /x/ };'])(
  '%s is two documents',
  (text) => {
    expect(parseDocuments(text)).toEqual([parseDocument('{ a: 1 }'), parseDocument('{ a: /x/ }')]);
  },
);

describe('pasted commands', () => {
  test.each([
    ['db.parts', 'parts'],
    ['// mine\n db.a.b', 'a.b'],
    ["db['x y']", 'x y'],
    ['db.getSiblingDB("shop").getCollection("x")', 'x'],
  ])('%s', (start, collection) => {
    const text = `${start}.find({ a: 1 })\n  .limit(5);`;
    const calls = [
      { method: 'find', args: [parseValue('{ a: 1 }')] },
      { method: 'limit', args: [parseValue('5')] },
    ];
    expect(parseCommand(text)).toMatchObject({ collection, calls });
    expect(parseDocument(text)).toEqual(parseValue('{ a: 1 }'));
  });

  test('other text is no command, and a broken command is an error', () => {
    expect(parseCommand('{ db: 1 }')).toBeUndefined();
    expect(() => parseCommand('db.parts.find({ a: })')).toThrow('column 20');
    expect(() => parseCommand('db.dropDatabase()')).toThrow('names no collection');
    expect(() => parseCommand('db.a.find(); db.a.drop()')).toThrow('Unexpected db');
  });
});
