import { describe, expect, it } from 'vitest';
import { decode, encode, parseDocument, printDocument } from '../../core';
import {
  compileQuery,
  conditionOn,
  EMPTY_QUERY,
  narrowFilter,
  queryFromCommand,
} from '../../core/query';
import { findField, flattenFields, sampleFields, usualType } from '../../core/query/sampled-fields';
import { parseCommand, parseValue } from '../../core/syntax';
import { parseCommandLine } from '../../electron/requests/command-line';
import { completionsAt } from '../../renderer/widgets/code/completion';
import { tokenizeLine } from '../../renderer/widgets/code/highlight';

const compile = (text) => compileQuery({ ...EMPTY_QUERY, ...text });
const line = (document) => printDocument(document, 'shell', { indent: 0 });

describe('compiling a query', () => {
  it('gives no query at all for a filter that does not parse, and says where', () => {
    const { query, filter, problems } = compile({ filter: '{qty: {$gt: }' });
    expect([query, filter]).toEqual([undefined, undefined]);
    expect(problems.filter).toMatchObject({
      offset: 12,
      message: expect.stringMatching(/line 1, column 13/i),
    });
  });

  it.each([
    ['sort', '{ a: 2 }'],
    ['sort', '{ a: "up" }'],
    ['limit', '-1'],
    ['skip', '1.5'],
    ['maxTimeMS', '99999999999'],
    ['projection', '[1]'],
    ['collation', '{'],
  ])('blocks on the %s %s', (part, text) => {
    const { query, problems } = compile({ [part]: text });
    expect(query).toBeUndefined();
    expect(Object.keys(problems)).toEqual([part]);
  });

  it('understands chat quotes, with a note', () => {
    const { query, notes } = compile({ filter: '{\u200Bsku: \u201Ck\u201D}' });
    expect(line(decode(query.filter))).toBe('{ sku: "k" }');
    expect(notes).not.toEqual([]);
  });
});

describe('a pasted command', () => {
  it('fills every input', () => {
    const text =
      'db.parts.find({a: 1.0}, {b: 1}, {skip: 2}).sort({"2": -1, "1": 1}).limit(5).hint("x").pretty();';
    expect(queryFromCommand(parseCommand(text))).toEqual({
      ...EMPTY_QUERY,
      filter: '{ a: 1.0 }',
      projection: '{ b: 1 }',
      sort: '{ "2": -1, "1": 1 }',
      skip: '2',
      limit: '5',
      hint: '"x"',
    });
  });

  it.each([
    ['db.a.find({}).min({a: 1})', 'min()'],
    ['db.a.find({}, {}, {tailable: true})', 'tailable'],
    ['db.a.find().constructor()', 'constructor()'],
  ])('%s is refused by name', (text, name) => {
    expect(() => queryFromCommand(parseCommand(text))).toThrow(name);
  });
});

describe('filter by this value', () => {
  it.each([
    ['{}', '5', false, '{ a: 5 }'],
    ['{}', 'null', false, '{ a: { $type: "null" } }'],
    ['{}', undefined, false, '{ a: { $exists: false } }'],
    ['{}', '/x/', false, '{ a: { $eq: /x/ } }'],
    ['{}', '{ $gt: 1 }', false, '{ a: { $eq: { $gt: 1 } } }'],
    ['{ a: 5 }', '5', false, '{ a: 5 }'],
    ['{ a: { $ne: 1 } }', '2', true, '{ a: { $ne: 1 }, $and: [{ a: { $ne: 2 } }] }'],
  ])('%s with %s (negated: %s) gives %s', (filter, value, negated, expected) => {
    const condition = conditionOn(value && parseValue(value), negated);
    expect(line(narrowFilter(parseDocument(filter), 'a', condition))).toBe(expected);
  });
});

it('samples fields through arrays, with their usual types and values', () => {
  const texts = [
    '{ a: null, t: [{ p: "x" }, { p: "y" }] }',
    '{ a: null, t: [{ p: "y" }] }',
    '{ a: true, "d.e": 1 }',
  ];
  const fields = sampleFields(texts.map((text) => encode(parseDocument(text))));
  expect(flattenFields(fields).map(({ path }) => path)).toEqual(['a', 't', 't.p']);
  expect(usualType(findField(fields, 'a').types)).toBe('boolean');
  expect(findField(fields, 't').elementTypes).toEqual(['document']);
  expect(findField(fields, 't.$[].p').values.map(({ value }) => value)).toEqual(['y', 'x']);
  expect(findField(fields, 't.q')).toBeUndefined();
});

it.each([
  ['{ na', ['name']],
  ['{ a: 1, "na', ['name']],
  ['{ a: { $g', ['$gt']],
  ['{ a: Ob', ['ObjectId']],
  ['{ a: [1, Ob', ['ObjectId']],
  ['{ a: "x, na', undefined],
  ['{ a: "na', undefined],
  ['{ a: "{", na', ['name']],
])('completes %s', (text, labels) => {
  const item = (label) => ({ label, insert: label });
  const vocabulary = { names: ['name', '$gt'].map(item), values: ['ObjectId'].map(item) };
  expect(completionsAt(text, text.length, vocabulary)?.items.map(({ label }) => label)).toEqual(
    labels,
  );
});

it('colours values by their BSON type', () => {
  const text = '{ $gt: 5, "b": 5.0, c: Long("1"), d: /x/i, e: 3000000000 } // end';
  const kinds = tokenizeLine(text)
    .tokens.map(({ kind }) => kind)
    .filter((kind) => kind !== 'punctuation');
  expect(kinds.join(' ')).toBe(
    'operator int32 key double key int64 int64 int64 int64 key regex key int64 comment',
  );
});

it.each([
  ['68da8e694c16317a9c6ac537', 'objectId'],
  ['f8da8e694c16317a9c6ac537', 'objectId'],
  ['000000000000000000000001', 'objectId'],
  ['100000000000000000000001', 'int64'],
  ['03020100-0504-0706-0809-0a0b0c0d0e0f', 'binary'],
  ['2031-07-24 14:30:00', 'date'],
  ['2031-07-24T14:30:00.250Z', 'date'],
  ['24/07/2031 14:30:00.250 +02:00', 'date'],
])('gives %s in a preview the one colour of its type', (value, kind) => {
  const line = `{ a: ${value}, b: 1 }`;
  const token = tokenizeLine(line).tokens[3];
  expect([line.slice(token.start, token.end), token.kind]).toEqual([value, kind]);
});

it('reads the command line among Chromium switches', () => {
  const args = [
    '/app',
    '--no-sandbox',
    '--open',
    'a.b.c',
    '--user-data-dir=/x y',
    'mongodb://h/?a=b',
  ];
  expect(parseCommandLine(args)).toEqual({
    connectionString: 'mongodb://h/?a=b',
    open: 'a.b.c',
    userDataDirectory: '/x y',
  });
});

it.each([
  ['sort', 'name', '{ name: 1 }'],
  ['projection', 'name, email', '{ name: 1, email: 1 }'],
  ['collation', 'de', '{ locale: "en" }'],
])('a %s of bare names is answered with an example that works', (part, text, example) => {
  expect(compileQuery({ ...EMPTY_QUERY, [part]: text }).problems[part].hint).toContain(example);
  expect(compileQuery({ ...EMPTY_QUERY, [part]: example }).problems).toEqual({});
});
