import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { decode, encode, ParseError, parseDocument, printDocument } from '../../core';
import { BsonError, bytesToHex, decimalFromString, hexToBytes } from '../../core/bson';
import { DocentError } from '../../core/errors';

interface ValidCase {
  description: string;
  canonical_bson: string;
  canonical_extjson: string;
  relaxed_extjson?: string;
  degenerate_bson?: string;
  degenerate_extjson?: string;
  lossy?: boolean;
}

interface Suite {
  bson_type: string;
  valid?: ValidCase[];
  decodeErrors?: { description: string; bson: string }[];
  parseErrors?: { description: string; string: string }[];
}

const folder = process.env.DOCENT_BSON_CORPUS ?? '../shared/bson-corpus';
const suites = readdirSync(folder)
  .filter((file) => file.endsWith('.json'))
  .map((file) => ({ file, ...(JSON.parse(readFileSync(join(folder, file), 'utf8')) as Suite) }));

/** Evens out spacing and string escapes. Order, and the spelling of numbers, still count. */
const tokens = (json: string) =>
  json.replace(
    /"(?:[^"\\]|\\.)*"|\s+/g,
    (token) => token.trim() && JSON.stringify(JSON.parse(token)),
  );
const hexOf = (text: string) => bytesToHex(encode(parseDocument(text)));

test('the whole corpus is there', () => {
  expect(suites.flatMap((suite) => suite.valid ?? []).length).toBeGreaterThanOrEqual(728);
});

describe.each(suites)('$file', (suite) => {
  test.each(suite.valid ?? [])('keeps $description', (valid) => {
    const hex = valid.canonical_bson.toLowerCase();
    const document = decode(hexToBytes(hex));
    expect(bytesToHex(encode(document))).toBe(hex);
    expect(hexOf(printDocument(document, 'shell'))).toBe(hex);
    expect(tokens(printDocument(document, 'canonical'))).toBe(tokens(valid.canonical_extjson));
    if (!valid.lossy) expect(hexOf(valid.canonical_extjson)).toBe(hex);
    if (valid.degenerate_extjson && !valid.lossy) expect(hexOf(valid.degenerate_extjson)).toBe(hex);
    if (valid.degenerate_bson) {
      const printed = printDocument(decode(hexToBytes(valid.degenerate_bson)), 'canonical');
      expect(tokens(printed)).toBe(tokens(valid.canonical_extjson));
    }
    if (valid.relaxed_extjson) {
      const relaxed = tokens(valid.relaxed_extjson);
      expect(tokens(printDocument(document, 'relaxed'))).toBe(relaxed);
      expect(tokens(printDocument(parseDocument(valid.relaxed_extjson), 'relaxed'))).toBe(relaxed);
    }
  });

  test.each(suite.decodeErrors ?? [])('refuses to decode $description', ({ bson }) => {
    expect(() => decode(hexToBytes(bson))).toThrow(BsonError);
  });

  test.each(suite.parseErrors ?? [])('refuses to parse $description', ({ string }) => {
    if (suite.bson_type !== '0x13') return expect(() => parseDocument(string)).toThrow(ParseError);
    expect(() => decimalFromString(string)).toThrow(DocentError);
    expect(() => parseDocument(JSON.stringify({ d: { $numberDecimal: string } }))).toThrow(
      ParseError,
    );
  });
});
