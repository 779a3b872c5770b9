import { describe, expect, test, vi } from 'vitest';
import {
  filterFromBson,
  filterToBson,
  filterToCode,
  parseCSharp,
  parseDocument,
  updateFromBson,
  updateToBson,
} from '../../core';
import { type BsonValue, doc } from '../../core/bson';
import { LANGUAGE_NAMES, LANGUAGES } from '../../core/codegen';
import { FILTER_OPERATORS } from '../../core/filter';
import { printValue } from '../../core/syntax';
import { UPDATE_OPERATORS } from '../../core/update';

// An example with a relative date must give the same instant each time it is read.
vi.setSystemTime('2031-05-06T12:00:00Z');

const line = (value: BsonValue) => printValue(value, 'shell', { indent: 0 });
/** The .NET driver widens some numbers, which does not change what a filter matches. */
const withPlainNumbers = (value: BsonValue) => JSON.parse(printValue(value, 'relaxed'));
const onParts = (command) => ({ database: 'shop', collection: 'parts', command });
const updating = (example: string) =>
  onParts({
    method: 'updateMany',
    filter: doc({}),
    update: parseDocument(example),
    arrayFilters: [],
    upsert: false,
  });

describe.each(Object.entries(FILTER_OPERATORS))('the filter operator %s', (id, operator) => {
  const filter = parseDocument(operator.example);

  test('opens from its example, and writes it back unchanged', () => {
    const model = filterFromBson(filter);
    expect(model.rows).toMatchObject([{ operator: id }]);
    expect(line(filterToBson(model))).toBe(line(filter));
  });

  test('goes to C# through its method, and comes back', () => {
    const code = filterToCode(filter, 'csharp');
    if (operator.csharp) expect(code).toContain(`.Filter.${operator.csharp.method}(`);
    expect(withPlainNumbers(parseCSharp(code).filter)).toEqual(withPlainNumbers(filter));
  });

  test('has the same traits as the other entries of its name', () => {
    const traits = (entry) => [entry.indexRole, entry.aboutWholeArray, entry.needsIndex];
    const first = Object.values(FILTER_OPERATORS).find(({ name }) => name === operator.name);
    expect(traits(operator)).toEqual(traits(first));
  });
});

describe.each(Object.entries(UPDATE_OPERATORS))('the update operator %s', (id, operator) => {
  const update = parseDocument(operator.example);

  test('opens from its example, and writes it back unchanged', () => {
    const model = updateFromBson(update);
    expect(model.rows).toMatchObject([{ operator: id }]);
    expect(line(updateToBson(model).update)).toBe(line(update));
  });

  test('goes to C# through its method, and comes back', () => {
    const code = LANGUAGES.csharp.snippet(updating(operator.example));
    expect(code).toContain(operator.csharp ? `.Update.${operator.csharp.method}(` : operator.name);
    const model = updateFromBson(parseCSharp(code).update);
    expect(line(updateToBson(model).update)).toBe(line(update));
  });
});

test.each([
  ['filter', FILTER_OPERATORS],
  ['update', UPDATE_OPERATORS],
])('no two %s operators share a label, or a position among the suggestions', (_, table) => {
  const claims = Object.values(table).flatMap(({ label, usualFor }) => [
    label,
    ...Object.entries(usualFor).map(String),
  ]);
  expect(claims.filter((claim, at) => claims.indexOf(claim) < at)).toEqual([]);
});

describe.each(LANGUAGE_NAMES)('the language %s', (name) => {
  test('writes each operator in a way of its own', () => {
    const subjects = [
      ...Object.values(FILTER_OPERATORS).map(({ example }) =>
        onParts({ method: 'find', filter: parseDocument(example) }),
      ),
      ...Object.values(UPDATE_OPERATORS).map(({ example }) => updating(example)),
    ];
    const programs = subjects.map((subject) => LANGUAGES[name].program(subject));
    expect(new Set(programs).size).toBe(subjects.length);
    for (const program of programs) expect(program).toContain('"parts"');
  });
});
