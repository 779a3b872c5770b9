import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { filterToCode, parseDocument, printDocument } from '../../core';
import { decode, decodeStored, encode, encodedSize, rawDocument, rawGet } from '../../core/bson';
import { DEFAULT_DISPLAY, previewRaw } from '../../core/display';
import { toDriverDocument } from '../../electron/connections/driver-values';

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

test.each(['shell', 'relaxed', 'canonical'] as const)(
  'any bytes survive printing as %s and parsing',
  (mode) => {
    fc.assert(
      fc.property(untidyDocuments, (bytes) => {
        const text = printDocument(decodeStored(bytes), mode);
        expect(text).not.toMatch(/\p{Surrogate}/u);
        expect(encode(parseDocument(text))).toEqual(bytes);
      }),
      { seed: 12, numRuns: 500 },
    );
  },
);

test('invalid bytes are shown with marks, and are refused where they would change', () => {
  const bytes = documentWithString([0x73], [0x61, 0xff, 0xfe, 0x62]);
  const document = decodeStored(bytes);
  expect(printDocument(document, 'shell', { indent: 0 })).toBe('{ s: "a\\<0xFF>\\<0xFE>b" }');
  expect(previewRaw(rawGet(rawDocument(bytes), ['s']), DEFAULT_DISPLAY, 80)).toBe('a<0xFF><0xFE>b');
  expect(() => toDriverDocument(document)).toThrow(
    'The field s holds bytes that are not valid UTF-8',
  );
  for (const language of ['csharp', 'node', 'python', 'java', 'mongosh'] as const) {
    expect(() => filterToCode(document, language)).toThrow('not valid UTF-8');
  }
  expect(() => parseDocument('{ s: "\\udcff" }')).toThrow('half of a surrogate pair');
});

test('a preview that ends inside a character shows no mark', () => {
  const raw = rawGet(rawDocument(documentWithString([0x73], [...Buffer.from('€😀'.repeat(99))])), [
    's',
  ]);
  for (let length = 1; length < 60; length++)
    expect(previewRaw(raw, DEFAULT_DISPLAY, length)).not.toContain('<');
});

test('the window never uses a decoder that throws on stored text', () => {
  const strict = readdirSync('renderer', { recursive: true, encoding: 'utf8' })
    .filter((name) => /\.tsx?$/.test(name))
    .filter((name) =>
      /import \{[^}]*\bdecode(Raw)?\b/.test(readFileSync(join('renderer', name), 'utf8')),
    );
  expect(strict).toEqual([]);
});
