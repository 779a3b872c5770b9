import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { formatPath } from '../../core/bson';
import { pairValues } from '../../core/bson/side-by-side';
import { DEFAULT_DISPLAY, fromSpreadsheetText, toSpreadsheetText } from '../../core/display';
import { indentJson } from '../../core/display/json-in-text';
import { NumberTotaller } from '../../core/display/totals';
import { visibleName } from '../../core/display/visible-name';
import { carryEdits, editCell } from '../../core/edit/cells';
import { addedFields } from '../../core/pipeline';
import { parseDocument, parseValue, printValue } from '../../core/syntax';
import { readPastedCells, rememberCopiedString } from '../../renderer/widgets/results/copied-text';
import { seeded } from '../support/arbitraries';

const line = (value) => printValue(value, 'shell', { indent: 0 });

test.each([
  [
    '[Long("9007199254740993"), Long("9007199254740993"), 1]',
    '18014398509481987',
    '6004799503160662.333333',
  ],
  ['[Decimal128("0.10"), Decimal128("0.20"), "text", null]', '0.30', '0.15'],
  ['[0.1, 0.2]', '0.3', '0.15'],
  ['[-1, -1, 0]', '-2', '-0.666667'],
  ['[1e21, 1]', '1000000000000000000001', '500000000000000000000.5'],
  ['[Infinity, 1]', 'Infinity', 'Infinity'],
  ['[Decimal128("NaN"), 1]', 'NaN', 'NaN'],
])('%s adds up to %s, on average %s', (text, sum, average) => {
  const totaller = new NumberTotaller();
  for (const item of parseValue(text).items) totaller.add(item);
  expect(totaller.totals()).toMatchObject({ sum, average });
});

test('JSON in a string is indented with every digit and name kept', () => {
  expect(indentJson('{"a":9007199254740993,"a":[],"b":"{,}"}')).toBe(
    '{\n  "a": 9007199254740993,\n  "a": [],\n  "b": "{,}"\n}',
  );
  expect(indentJson('[not json]')).toBeUndefined();
});

test('names that differ only in their spaces look different', () => {
  const names = ['a b', 'a  b', 'a b ', ' a b', 'a\u00a0b', 'a\tb', 'a b\u200b'];
  const shown = names.map((name) => visibleName(name).replace(/\s+/g, ' ').trim());
  expect(new Set(shown).size).toBe(names.length);
  expect(shown[0]).toBe('a b');
});

test('two documents are paired by path, and a type or an order is a difference', () => {
  const pairs = pairValues(
    parseDocument('{ a: 1, b: { x: 1, y: 2 }, c: [1] }'),
    parseDocument('{ a: 1.0, b: { y: 2, x: 1 }, c: [1, 2] }'),
  );
  expect([...pairs].map(({ path, state }) => `${formatPath(path)} ${state}`)).toEqual([
    'a different',
    'b reordered',
    'b.x same',
    'b.y same',
    'c[0] same',
    'c[1] different',
  ]);
});

test.each([
  ['{ $lookup: { from: "b", localField: "x", foreignField: "y", as: "found" } }', ['found']],
  ['{ $set: { a: 1, "b.c": 2 } }', ['a', 'b.c']],
  ['{ $unwind: "$items" }', ['items']],
  ['{ $group: { _id: "$a" } }', []],
])('%s adds %j', (stage, fields) => {
  expect(addedFields(parseDocument(stage))).toEqual(fields);
});

describe('an edited cell keeps its type', () => {
  const edit = (text: string, input, path = ['v']) =>
    line(editCell(parseDocument(text), path, input, 'double', DEFAULT_DISPLAY));

  test.each([
    ['Long("1")', 'Long("7")'],
    ['1.5', '7.0'],
    ['Decimal128("1")', 'Decimal128("7")'],
    ['"1"', '"7"'],
    ['null', '7.0'],
  ])('%s becomes %s', (old, expected) => {
    for (const input of [{ typed: '7' }, { pasted: '7' }])
      expect(edit(`{ v: ${old} }`, input)).toBe(`{ v: ${expected} }`);
  });

  test('also when it is filled from a cell of another type', () => {
    expect(edit('{ v: Long("1") }', { copied: parseValue('7.0') })).toBe('{ v: Long("7") }');
    expect(() => edit('{ v: 1 }', { copied: parseValue('7.5') })).toThrow();
  });

  test('or else the edit is refused', () => {
    expect(() => edit('{ v: 1 }', { typed: '3000000000' })).toThrow();
    expect(() => edit('{ _id: 1 }', { typed: '2' }, ['_id'])).toThrow(/_id/);
    expect(() => edit('{ v: 5 }', { typed: '2' }, ['v', 'inner'])).toThrow(/not a document/);
  });

  test('and any strings that go to a spreadsheet come back unchanged', () => {
    const text = fc.string({ unit: fc.constantFrom(...'a1 "\'\t\n\r=+-@,') });
    fc.assert(
      fc.property(fc.array(fc.tuple(text, text), { minLength: 1, maxLength: 4 }), (rows) => {
        const values = rows.map((row) => row.map((value) => ({ type: 'string', value })));
        const block = fromSpreadsheetText(toSpreadsheetText(values, DEFAULT_DISPLAY));
        const pastedBack = block.map((cells, down) =>
          cells.map((pasted, across) => {
            const document = {
              type: 'document',
              fields: [{ name: 'v', value: values[down][across] }],
            };
            return editCell(document, ['v'], { pasted }, 'string', DEFAULT_DISPLAY).fields[0].value;
          }),
        );
        expect(pastedBack).toEqual(values);
      }),
      seeded(300),
    );
  });
});

test('a copied column keeps its empty last cell, and a copied string stays one cell', () => {
  const column = toSpreadsheetText([[parseValue('"a"')], [undefined]], DEFAULT_DISPLAY);
  expect(readPastedCells(column)).toEqual([['a'], ['']]);
  rememberCopiedString('"one"\ttwo\nthree');
  expect(readPastedCells('"one"\ttwo\r\nthree')).toEqual([['"one"\ttwo\nthree']]);
});

test('pending edits move to a later version of the document, but never to another array item', () => {
  const [a, b] = ['{ kind: 1, sku: "a" }', '{ kind: 1, sku: "b" }'];
  const edited = '{ kind: 1, sku: "a", n: 5 }';
  const carryTo = (later: string) =>
    carryEdits(
      parseDocument(`{ _id: 1, v: [${a}, ${b}] }`),
      parseDocument(`{ _id: 1, v: [${edited}, ${b}] }`),
      parseDocument(later),
    );
  expect(line(carryTo(`{ _id: 1, v: [${a}, ${b}], w: 1 }`))).toBe(
    `{ _id: 1, v: [${edited}, ${b}], w: 1 }`,
  );
  expect(carryTo(`{ _id: 1, v: [${b}, ${a}] }`)).toBeUndefined();
});
