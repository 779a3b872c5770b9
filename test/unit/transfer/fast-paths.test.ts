import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decode, encode, printDocument } from '../../../core';
import { bsonDouble, bsonInt32, decimalFromString, doc, readPlainIso } from '../../../core/bson';
import { readWallTime } from '../../../core/bson/calendar';
import { findRepeatedName } from '../../../core/edit';
import { ByteWindow } from '../../../electron/transfer/files/byte-window';
import { passesQuickCheck } from '../../../electron/transfer/formats/bson/quick-check';
import { JsonCursor } from '../../../electron/transfer/formats/json/cursor';
import { BsonToJson } from '../../../electron/transfer/formats/json/from-bson';
import { parseRecord } from '../../../electron/transfer/formats/json/parse-record';
import { JsonToBson } from '../../../electron/transfer/formats/json/to-bson';
import { rowAssembler } from '../../../electron/transfer/formats/table/document-builder';
import { anyDocument, seeded, writableDocument } from '../../support/arbitraries';

const flavour = fc.constantFrom('canonical', 'relaxed');
const decimalText = fc
  .tuple(fc.bigInt(-(10n ** 18n), 10n ** 18n), fc.nat(18), fc.nat(9))
  .map(([digits, cut, places]) => `${digits / 10n ** BigInt(cut)}e-${places}`);
/** The values that have a path of their own, which random bits would rarely hit. */
const everyday = fc
  .tuple(
    decimalText,
    fc.string({ unit: 'binary' }),
    fc.string({ unit: 'binary-ascii' }),
    fc.maxSafeInteger(),
  )
  .map(([number, text, ascii, whole]) =>
    doc({
      double: bsonDouble(Number(number)),
      decimal: decimalFromString(number),
      texts: [text, ascii, `größe – ${text} 世界`],
      long: { type: 'int64', value: BigInt(whole) },
      date: { type: 'date', millis: BigInt(whole) >> 12n },
    }),
  );
const documents = fc.oneof(anyDocument, everyday);

const toBson = new JsonToBson();
function fast(text: string) {
  const bytes = toBson.convert(Buffer.from(`${text}${'\0'.repeat(32)}`), 0);
  return bytes && { bytes, read: Buffer.from(text).toString('utf8', 0, toBson.at) };
}

test('JSON written from the bytes is what the printer writes', () => {
  const writers = { canonical: new BsonToJson(false), relaxed: new BsonToJson(true) };
  fc.assert(
    fc.property(documents, flavour, (document, mode) => {
      writers[mode].document(encode(document));
      expect(writers[mode].take().toString()).toBe(printDocument(document, mode, { indent: 0 }));
    }),
    seeded(5000),
  );
});

test('text that is not UTF-8 is refused by both writers alike', () => {
  const bytes = fc.array(
    fc.constantFrom(0x41, 0x7f, 0x80, 0x9f, 0xa0, 0xbf, 0xc0, 0xc2, 0xe0, 0xe2, 0xed, 0xef, 0xf0),
    { minLength: 5, maxLength: 5 },
  );
  const outcome = (work: () => string) => {
    try {
      return work();
    } catch (error) {
      return error.code;
    }
  };
  fc.assert(
    fc.property(bytes, (text) => {
      const stored = encode(doc({ a: 'xxxxx' }));
      stored.set(text, 11);
      const writer = new BsonToJson(false);
      const written = outcome(() => {
        writer.document(stored);
        return writer.take().toString();
      });
      expect(written).toBe(
        outcome(() => printDocument(decode(stored), 'canonical', { indent: 0 })),
      );
    }),
    seeded(1000),
  );
});

test('BSON read from the bytes is what the parser gives, also for damaged text', () => {
  let taken = 0;
  const damage = fc.option(
    fc.tuple(fc.nat(), fc.nat(2), fc.constantFrom('', ...'"\\{}[],:.-+e0 9$u\n')),
  );
  fc.assert(
    fc.property(
      documents,
      flavour,
      fc.constantFrom(0, 2),
      damage,
      fc.boolean(),
      (document, mode, indent, edit, intact) => {
        const characters = [...printDocument(document, mode, { indent })];
        if (edit && !intact) characters.splice(edit[0] % characters.length, edit[1], edit[2]);
        const found = fast(characters.join(''));
        if (!found) return;
        taken++;
        expect(found.bytes).toEqual(Buffer.from(parseRecord(found.read.trimStart())));
        expect(toBson.lines).toBe(found.read.split('\n').length - 1);
      },
    ),
    seeded(6000),
  );
  expect(taken).toBeGreaterThan(3000);
});

test.each([
  '0',
  '-0',
  '-0.0',
  '2147483647',
  '2147483648',
  '-2147483648',
  '-2147483649',
  '9007199254740993',
  '-9223372036854775808',
  '1e3',
  '1E-7',
  '0.1',
  '123456789012345.6',
  '"\\ud83c\\udf0d\\u00e9\\u0000\\/"',
  '{"$numberLong":"-0"}',
  '{"$numberDecimal":"-0.00"}',
  '{"$numberDouble":"-0"}',
  '{"$date":-5000000000}',
  '{"$date":"2031-05-06T07:08:09+02:00"}',
  '{"$ref":"a","$id":1}',
  '{"$uuid":"00010203-0405-0607-0809-0a0b0c0d0e0f"}',
])('%s takes the fast path to the same bytes', (value) => {
  expect(fast(`{"a":${value}}`).bytes).toEqual(Buffer.from(parseRecord(`{"a":${value}}`)));
});

test('records and their lines do not depend on where the chunks end', async () => {
  const unique = fc.oneof(writableDocument, everyday);
  const spelled = fc.tuple(unique, fc.constantFrom('canonical', 'shell'), fc.constantFrom(0, 2));
  await fc.assert(
    fc.asyncProperty(
      fc.array(spelled, { maxLength: 4 }),
      fc.integer({ min: 1, max: 90 }),
      async (all, size) => {
        const texts = all.map(([document, mode, indent]) =>
          printDocument(document, mode, { indent }),
        );
        const file = Buffer.from(`[${texts.join(',\n')}]`.replaceAll('\n', '\r\n'));
        async function* chunks() {
          for (let at = 0; at < file.length; at += size) yield file.subarray(at, at + size);
        }
        const records = [];
        for await (const batch of new JsonCursor(new ByteWindow(chunks())).all())
          records.push(...batch);
        expect(
          records.map((record) => [record.line, record.reason ?? Buffer.from(record.bytes)]),
        ).toEqual(
          texts.map((text, at) => [
            texts.slice(0, at).reduce((line, before) => line + before.split('\n').length, 1),
            Buffer.from(parseRecord(text)),
          ]),
        );
      },
    ),
    seeded(150),
  );
});

test('a row gives the same document by its shape as it does cell by cell', () => {
  const step = fc.constantFrom<string | number>('a', 'b', 0, 1, 2);
  const path = fc.tuple(fc.constantFrom('a', 'b', 'c'), fc.array(step, { maxLength: 2 }));
  const columns = fc.array(fc.tuple(path, fc.boolean()), { maxLength: 5 });
  const outcome = (paths, values) => {
    try {
      return rowAssembler(paths, () => false)(values);
    } catch (error) {
      return error.message;
    }
  };
  const holds = (drawn) => {
    const paths = drawn.map(([[first, rest]]) => [first, ...rest]);
    const values = drawn.map(([, isFilled], at) => (isFilled ? bsonInt32(at) : undefined));
    // Two columns of one name have no shape.
    expect(outcome(paths, values)).toEqual(outcome([...paths, ['z'], ['z']], values));
  };
  fc.assert(fc.property(columns, holds), { seed: 1, numRuns: 5000 });
});

test('a date in the plain form is read as any other is', () => {
  const two = (most: number) => fc.nat(most).map((number) => String(number).padStart(2, '0'));
  const parts = fc.tuple(fc.integer({ min: 1000, max: 2999 }), two(13), two(32), two(24), two(60));
  const holds = ([year, month, day, hour, minute]) => {
    const text = `${year}-${month}-${day}T${hour}:${minute}:${minute}.050Z`;
    const plain = readPlainIso(text);
    if (plain === undefined) expect(() => readWallTime(text)).toThrow();
    else expect(plain).toBe(readWallTime(text).clock);
  };
  fc.assert(fc.property(parts, holds), { seed: 1, numRuns: 3000 });
});

test('BSON that passes the quick check is whole and repeats no name, also after damage', () => {
  let passed = 0;
  const holds = (document, at, byte) => {
    const bytes = encode(document);
    bytes[4 + (at % (bytes.length - 4))] = byte;
    if (!passesQuickCheck(bytes)) return;
    passed++;
    expect(findRepeatedName(decode(bytes))).toBeUndefined();
  };
  fc.assert(fc.property(everyday, fc.nat(), fc.nat(255), holds), { seed: 1, numRuns: 2000 });
  expect(passed).toBeGreaterThan(100);
});
