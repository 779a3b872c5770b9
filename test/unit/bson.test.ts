import { BSON } from 'bson';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  BsonError,
  type BsonValue,
  binaryToUuid,
  bsonArray,
  bsonDocument,
  bsonInt32,
  bsonString,
  bytesToHex,
  concatDocuments,
  decimalFromString,
  decimalToString,
  decode,
  decodeRaw,
  diffDocuments,
  encode,
  formatPath,
  getAt,
  hexToBytes,
  newObjectId,
  objectIdTime,
  rawChildCount,
  rawChildren,
  rawDocument,
  rawGet,
  removeAt,
  setAt,
  splitDocuments,
  toDottedPath,
  uuidToBinary,
  valuesEqual,
} from '../../core/bson';
import { parseDocument } from '../../core/syntax';
import { anyDocument, anyEdit, applyEdit, seeded } from '../support/arbitraries';

describe('codec', () => {
  test('every document survives encoding and decoding', () => {
    const property = fc.property(anyDocument, (document) => {
      expect(decode(encode(document))).toEqual(document);
    });
    fc.assert(property, seeded(1000));
  });

  test('agrees with the bson package', () => {
    const text =
      '{ s: "\ufeffé😀", n: [1, 2.5, Long("9007199254740993")], at: new Date(5), r: /a/i }';
    const theirs = { s: '\ufeffé😀', n: [1, 2.5, 9007199254740993n], at: new Date(5), r: /a/i };
    expect(encode(parseDocument(text))).toEqual(new Uint8Array(BSON.serialize(theirs)));
  });

  test('damaged bytes are refused or read, and never crash', () => {
    const property = fc.property(anyDocument, fc.nat(), fc.nat(255), (document, at, byte) => {
      const bytes = encode(document);
      bytes[at % bytes.length] = byte;
      try {
        expect(decode(bytes).type).toBe('document');
      } catch (error) {
        expect(error).toBeInstanceOf(BsonError);
      }
    });
    fc.assert(property, seeded(1000));
  });

  test.each([
    ['0900000008780007' + '00', 7, 'boolean'],
    ['0800000042780000', 4, '66 is not a type'],
    ['0e00000002780002000000ff0000', 11, 'UTF-8'],
    ['050000000000', 5, 'more bytes follow'],
    ['', 0, 'does not fit'],
  ])('%s is refused at byte %i', (hex, offset, reason) => {
    const message = expect.stringContaining(reason);
    expect(() => decode(hexToBytes(hex))).toThrow(expect.objectContaining({ offset, message }));
  });

  test('values that BSON cannot hold are refused by name', () => {
    const encoding = (name: string, value: BsonValue) => () =>
      encode(bsonDocument([[name, value]]));
    expect(encoding('a\0', bsonInt32(1))).toThrow('NUL');
    expect(encoding('half', bsonString('\ud800'))).toThrow('"half"');
    expect(encoding('wide', bsonInt32(2 ** 31))).toThrow('"wide"');
  });

  test('stored documents may be deeper and larger than typed ones', () => {
    let value: BsonValue = bsonString('x'.repeat(16_780_000));
    for (let level = 0; level < 300; level++) value = bsonArray([value]);
    const document = bsonDocument([['v', value]]);
    expect(valuesEqual(decode(encode(document)), document)).toBe(true);
  });

  test('decoded values do not share a Buffer with their source', () => {
    const bytes = Buffer.from(encode(parseDocument('{ b: HexData(0, "0102") }')));
    const document = decode(bytes);
    bytes.fill(0);
    expect(document).toEqual(parseDocument('{ b: HexData(0, "0102") }'));
  });
});

describe('lazy reading', () => {
  test('finds what decoding finds', () => {
    const property = fc.property(anyDocument, (document) => {
      const raw = rawDocument(encode(document));
      const fields = rawChildren(raw).map((child) => ({
        name: child.name,
        value: decodeRaw(child),
      }));
      expect(fields).toEqual(document.fields);
      expect(rawChildCount(raw)).toBe(fields.length);
      expect(rawChildren(raw, 2)).toHaveLength(Math.min(2, fields.length));
      for (const path of fields.flatMap(({ name }) => [
        [name],
        [name, 1],
        [name, 'a'],
        [`${name}x`],
      ])) {
        const found = rawGet(raw, path);
        expect(found && decodeRaw(found)).toEqual(getAt(document, path));
      }
    });
    fc.assert(property, seeded(300));
  });

  test('batches split into their documents, and a cut one is refused', () => {
    const documents = ['{}', '{ a: 1 }'].map((text) => encode(parseDocument(text)));
    expect(splitDocuments(concatDocuments(documents))).toEqual(documents);
    expect(() => splitDocuments(concatDocuments(documents).subarray(0, 12))).toThrow('byte 5');
  });
});

test('paths address odd names and leave the original alone', () => {
  const document = parseDocument('{ "a.b": 1, a: { b: [1, 2] } }');
  const five = bsonInt32(5);
  expect(setAt(document, ['a.b'], five)).toEqual(parseDocument('{ "a.b": 5, a: { b: [1, 2] } }'));
  expect(getAt(setAt(document, ['a', 'c'], five), ['a'])).toEqual(
    parseDocument('{ b: [1, 2], c: 5 }'),
  );
  expect(getAt(removeAt(document, ['a', 'b', 0]), ['a'])).toEqual(parseDocument('{ b: [2] }'));
  expect(removeAt(document, ['x', 'y'])).toBe(document);
  expect(() => setAt(document, ['a', 'b', 7], five)).toThrow('a.b[7]');
  expect(formatPath(['v1.2', 0, '3', 'größe'])).toBe('"v1.2"[0]."3".größe');
  expect([['a', 0, 'b'], ['a.b'], ['$cost'], [''], ['r', '$id']].map(toDottedPath)).toEqual([
    'a.0.b',
    undefined,
    undefined,
    undefined,
    'r.$id',
  ]);
});

describe('differences', () => {
  test.each([
    ['a: 1, b: 2', 'a: 1.0, c: 2', ['changed a (type)', 'removed b', 'added c']],
    ['a: 1, b: { x: 1, y: 1 }', 'a: 1, b: { y: 1, x: 2 }', ['reordered b', 'changed b.x']],
    ['l: [1, 2, 3, 4]', 'l: [1, 3, 4]', ['removed l[1]']],
    ['l: [1, 1]', 'l: [0, 1, 1]', ['added l[0]']],
    ['a: 1, a: 2', 'a: 1, a: 3', ['changed a']],
  ])('%s to %s', (before, after, expected) => {
    const changes = diffDocuments(parseDocument(`{${before}}`), parseDocument(`{${after}}`));
    const lines = changes.map(
      (c) => `${c.kind} ${formatPath(c.path)}${c.typeChanged ? ' (type)' : ''}`,
    );
    expect(lines).toEqual(expected);
  });

  test('exist exactly when the bytes differ', () => {
    const property = fc.property(anyDocument, anyEdit, (before, edit) => {
      const after = decode(encode(applyEdit(before, edit)));
      const same = bytesToHex(encode(before)) === bytesToHex(encode(after));
      expect(valuesEqual(before, after)).toBe(same);
      expect(diffDocuments(before, after).length === 0).toBe(same);
    });
    fc.assert(property, seeded(500));
  });
});

test('decimals agree with the bson package and are never rounded', () => {
  const digits = fc.bigInt(-(10n ** 34n) + 1n, 10n ** 34n - 1n);
  const exponent = fc.oneof(
    fc.integer({ min: -45, max: 5 }),
    fc.integer({ min: -6176, max: 6111 }),
  );
  const property = fc.property(digits, exponent, (coefficient, power) => {
    const theirs = BSON.Decimal128.fromString(`${coefficient}E${power}`);
    const { bytes } = decimalFromString(`${coefficient}E${power}`);
    expect(bytes).toEqual(new Uint8Array(theirs.bytes));
    expect(decimalToString(bytes)).toBe(theirs.toString());
  });
  fc.assert(property, seeded(500));
  expect(() => decimalFromString('1'.repeat(35))).toThrow('rounded');
  expect(() => decimalFromString('1E+999999999999')).toThrow('too large');
});

test.each([
  ['csharp', '03020100-0504-0706-0809-0a0b0c0d0e0f'],
  ['java', '07060504-0302-0100-0f0e-0d0c0b0a0908'],
  ['python', '00010203-0405-0607-0809-0a0b0c0d0e0f'],
] as const)('a legacy UUID in %s order', (order, text) => {
  const value = { type: 'binary', subtype: 3, bytes: Uint8Array.from(Array(16).keys()) } as const;
  expect(binaryToUuid(value, order)).toBe(text);
  expect(uuidToBinary(text, order)).toEqual(value);
  expect(binaryToUuid(value, 'unspecified')).toBeUndefined();
});

test('new ObjectIds are distinct and carry their time', () => {
  const start = BigInt(Date.now() - 1000);
  const ids = Array.from({ length: 1000 }, () => newObjectId().hex);
  expect(new Set(ids).size).toBe(1000);
  expect(objectIdTime(ids[0] ?? '')).toBeGreaterThan(start);
  expect(objectIdTime('ffffffff0000000000000000')).toBe(4_294_967_295_000n);
});
