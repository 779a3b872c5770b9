import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decode, decodeStored, encode, encodedSize } from '../../core/bson';

const int32 = (value) => Buffer.from(new Int32Array([value]).buffer);
const documentWithString = (name, text) =>
  new Uint8Array([
    ...int32(name.length + text.length + 12),
    2,
    ...name,
    0,
    ...int32(text.length + 1),
    ...text,
    0,
    0,
  ]);
const pieces = fc.oneof(
  fc.integer({ min: 1, max: 255 }).map((byte) => [byte]),
  fc
    .constantFrom('\ufdd0', '\ufffd', '\ufeff', 'é', '😀', '\u{100ff}', '"', '\\', '<0xFF>')
    .map((text) => [...Buffer.from(text)]),
  fc.constantFrom([0xed, 0xb3, 0xbf], [0xc0, 0x80], [0xf4, 0x90, 0x80, 0x80], [0xe2, 0x82]),
);
const untidyBytes = fc.array(pieces, { maxLength: 30, size: 'max' }).map((all) => all.flat());
const untidyDocuments = fc
  .tuple(untidyBytes, untidyBytes)
  .map(([name, text]) => documentWithString(name, text));

test('any bytes in a name or a string survive decodeStored and encode', () => {
  fc.assert(
    fc.property(untidyDocuments, (bytes) => {
      expect(encode(decodeStored(bytes))).toEqual(bytes);
      expect(encodedSize(decodeStored(bytes))).toBe(bytes.length);
    }),
    { seed: 12, numRuns: 2000 },
  );
});

test('decode refuses invalid UTF-8, and encode refuses half a surrogate pair', () => {
  expect(() => decode(documentWithString([0x73], [0x61, 0xff, 0xfe, 0x62]))).toThrow(/UTF-8/);
  for (const value of ['\udcff', 'a\ud800', '\ufdd0\udc41', '\ufdd0\udcff\udcff']) {
    const fields = [{ name: 's', value: { type: 'string', value } }];
    expect(() => encode({ type: 'document', fields })).toThrow(/surrogate/);
  }
});
