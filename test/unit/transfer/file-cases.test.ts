/** Files as other tools write them. `expected.json` has the right documents of each. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { printDocument } from '../../../core';
import { readDocuments } from '../../../electron/transfer';
import { previewFile } from '../../../electron/transfer/read/preview';

const FOLDER = join(__dirname, '..', '..', 'fixtures', 'files');
const EXPECTED = JSON.parse(readFileSync(join(FOLDER, 'expected.json'), 'utf8'));

/** The files that are refused or asked about, with the choice that then gives their documents. */
const MESSAGES = {
  'two-collections-1.js': [/2 collections: users and orders\. Choose/],
  'sign-in-page.csv': [/is a web page, not a table/],
  'people.yaml': [/is YAML/],
  'mongosh-object.json': [
    /^Line 2: The shell left a value out here \(\[Object\]\)\. Print .*EJSON\.stringify, or export it\.$/,
  ],
  'comma-list-1.csv': [
    /column rooms: 1,2 can be a number .* or a list/,
    { types: { 1: 'string' } },
  ],
};

const NOTES = {
  'mongosh-it.json': /the shell showed only part of the result/,
  'navicat.js': /^2 statements .* were not run/,
  'script-use.js': /^1 statement .* was not run: line 1/,
  'big-integer.json': /became a Decimal128: line 1/,
  'stray-quote-1.tsv': /Quotes are read as ordinary text/,
  'stock.xlsx': /above line 3 is left out, such as "Stock list"/,
};

async function canonical(name: string, choices?: object) {
  const texts: string[] = [];
  for await (const document of readDocuments(join(FOLDER, name), choices))
    texts.push(printDocument(document, 'canonical', { indent: 0 }));
  return texts;
}

/** Both sides pass through an object, which orders their names in the same way. */
const normalised = (texts: string[]) => texts.map((text) => JSON.stringify(JSON.parse(text)));

test('every file has its expectation', () =>
  expect(readdirSync(FOLDER).sort()).toEqual([...Object.keys(EXPECTED), 'expected.json'].sort()));

test.each(Object.keys(EXPECTED).filter((name) => name !== 'wrapped-data.json'))(
  '%s',
  async (name) => {
    const [message, choices] = MESSAGES[name] ?? [];
    const { documents } = EXPECTED[name];
    if (message || !documents)
      await expect(canonical(name)).rejects.toThrow(message ?? 'a message');
    if (!documents) return;
    expect(normalised(await canonical(name, choices))).toEqual(
      documents.map((one) => JSON.stringify(one)),
    );
    const { notes, count } = await previewFile(join(FOLDER, name), choices ?? {});
    expect([notes.join(' '), count]).toEqual([
      expect.stringMatching(NOTES[name] ?? /^$/),
      documents.length,
    ]);
  },
);

test('wrapped-data.json is one document, and its items are offered', async () => {
  expect(await canonical('wrapped-data.json')).toHaveLength(1);
  const { suggestion, questions } = await previewFile(join(FOLDER, 'wrapped-data.json'), {});
  expect([suggestion.message, questions]).toEqual([expect.stringContaining('"data"'), []]);
  expect(normalised(await canonical('wrapped-data.json', suggestion.answers[0].choices))).toEqual([
    '{"name":"Ada"}',
    '{"name":"Ben"}',
  ]);
});

test('each collection of two-collections-1.js is read by itself', async () => {
  expect(await canonical('two-collections-1.js', { part: 'users' })).toHaveLength(2);
  expect(await canonical('two-collections-1.js', { part: 'orders' })).toEqual([
    expect.stringContaining('total'),
  ]);
});
