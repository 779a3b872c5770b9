/**
 * Any bytes give documents or a clear error. The seeds are the project's own files, changed at
 * random. FUZZ_RUNS sets how many changed copies of each are read, and FUZZ_SEED starts elsewhere.
 */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { DocentError, decode } from '../../../core';
import { openFileSource } from '../../../electron/transfer/read/file-source';
import { bson } from '../../support/backend';
import { type Dice, diceFrom } from '../../support/model/data';
import { useFolder } from '../../support/transfer';
import { sheetRow, textCell, workbookParts, zipOf } from '../../support/workbooks';

const RUNS = Number(process.env.FUZZ_RUNS ?? 15);
const FIRST_SEED = Number(process.env.FUZZ_SEED ?? 1);
const FOLDER = join(__dirname, '..', '..', 'fixtures', 'files');
const PIECES = [
  ...'"\'`\\/*{}[]()<>&;:,.=#\n\r\t \0-+09e',
  '//',
  '/*',
  '<!--',
  '<![CDATA[',
  '&#',
  '\xff\xff\xff\x7f',
  '9'.repeat(30),
  '\\u',
];
const { write } = useFolder();

function mutate(seed: Buffer, dice: Dice) {
  let bytes = seed;
  for (let count = 1 + dice.below(4); count > 0; count--) {
    const at = dice.below(bytes.length + 1);
    const from = dice.below(bytes.length + 1);
    const piece = dice.pick([
      Buffer.from(dice.pick(PIECES), 'latin1'),
      Buffer.from(dice.pick(PIECES).repeat(300), 'latin1'),
      Buffer.of(dice.below(256)),
      bytes.subarray(from, from + dice.below(40)),
      Buffer.alloc(0),
    ]);
    const removed = dice.pick([
      0,
      0,
      piece.length,
      piece.length,
      dice.below(9),
      dice.chance(0.3) ? bytes.length : 1,
    ]);
    bytes = Buffer.concat([bytes.subarray(0, at), piece, bytes.subarray(at + removed)]);
  }
  return bytes;
}

const WORKBOOK = workbookParts(
  {
    S:
      sheetRow(textCell('a'), textCell('b.0')) +
      sheetRow('<c r="A2" s="1"><v>5.5</v></c><c t="s"><v>0</v></c>') +
      sheetRow('<c s="2"><v>0.5</v></c><c t="d"><v>2031-05-06</v></c>'),
  },
  { strings: '<si><t>x_x0041_</t></si>' },
);

/** Changing the packed bytes would only ever test the checksum. */
function mutateWorkbook(dice: Dice) {
  const part = dice.chance(0.6) ? 'xl/s0.xml' : dice.pick(Object.keys(WORKBOOK));
  const original = WORKBOOK[part];
  // Most changes to XML only break it, so half of them change a number and nothing else.
  const changed = dice.chance(0.5)
    ? mutate(Buffer.from(original), dice)
    : original.replace(/\d+(\.\d+)?/g, (number) =>
        dice.chance(0.3)
          ? dice.pick(['-1', '1e308', '', '60', 'NaN', '99999999999999999999'])
          : number,
      );
  return zipOf({ ...WORKBOOK, [part]: changed });
}

const fixed = (seed: Buffer) => (dice: Dice) => mutate(seed, dice);
const SEEDS = {
  ...Object.fromEntries(
    readdirSync(FOLDER).map((name) => [name, fixed(readFileSync(join(FOLDER, name)))]),
  ),
  'a.bson': fixed(
    Buffer.concat([
      bson('{ a: [1, { b: /x/i }], c: Code("f", { d: 1 }) }'),
      bson('{ e: "text", f: UUID("00010203-0405-0607-0809-0a0b0c0d0e0f") }'),
    ]),
  ),
  'a.json.gz': fixed(gzipSync('{"a":1}\n{"a":2}')),
  'parts.xlsx': mutateWorkbook,
};

test.each(Object.keys(SEEDS))('%s', { timeout: 30_000 + RUNS * 100 }, async (name) => {
  for (let run = FIRST_SEED; run < FIRST_SEED + RUNS; run++) {
    const bytes = await SEEDS[name](diceFrom(run * 131 + Object.keys(SEEDS).indexOf(name)));
    const choices = name === 'wrapped-data.json' ? { part: 'data' } : {};
    const outcome = await (async () => {
      for await (const records of (await openFileSource(write(name, bytes), choices)).records)
        for (const record of records) record.reason ?? decode(record.bytes);
    })().catch((error) => error);
    const isClear =
      outcome === undefined ||
      (outcome instanceof DocentError && /^\S.{9,}/s.test(outcome.message));
    expect(isClear, `seed ${run}: ${outcome?.stack}`).toBe(true);
  }
});
