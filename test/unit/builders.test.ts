import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import {
  countRawRows,
  encode,
  filterFromBson,
  filterToBson,
  parseDocument,
  updateFromBson,
  updateToBson,
} from '../../core';
import { type BsonValue, bsonDocument, valuesEqual } from '../../core/bson';
import { DEFAULT_DISPLAY } from '../../core/display';
import {
  ANY_OPERAND,
  type Condition,
  ELEMENT,
  FILTER_OPERATOR_IDS,
  type FilterRow,
  type Group,
  moveRow,
  NUMBER_OPERAND,
  newCondition,
  newGroup,
  newRawRow,
  operandsFromList,
  printSketch,
  readOperand,
  sketchFilter,
  toOperand,
  withField,
  withOperator,
  withText,
} from '../../core/filter';
import { sampleFields } from '../../core/query/sampled-fields';
import { parseCommand, printValue } from '../../core/syntax';
import { pathThroughArrays, printUpdateCommand, updateFromCommand } from '../../core/update';
import { anyValue, seeded } from '../support/arbitraries';

const line = (value: BsonValue) => printValue(value, 'shell', { indent: 0 });
const normal = (text: string) => line(parseDocument(text));
const read = (text: string) => filterFromBson(parseDocument(text));
const written = (...rows: FilterRow[]) => line(filterToBson(newGroup(rows)));
const row = (field: string, operator: Condition['operator'], ...texts: string[]) =>
  newCondition({ field, operator, values: texts.map((text) => withText(ANY_OPERAND, text)) });
const fieldsOf = (text: string) => sampleFields([encode(parseDocument(text))]);

describe('filters', () => {
  test.each([
    ['{ path: /^img\\/[0-9]+/i }', 'regex'],
    ['{ a: /^a\\.b/ }', 'startsWith'],
    ['{ a: /a\\$$/i }', 'endsWith'],
    ['{ a: { $eq: /x/ } }', 'eq'],
    ['{ a: { $eq: { $gt: 1 } } }', 'eq'],
    ['{ a: { $not: /x/ } }', 'contains'],
    ['{ a: null }', 'nullOrMissing'],
    ['{ a: { $type: ["int", "long"] } }', 'type'],
    ['{ "a.2": { $exists: false } }', 'shorterThan'],
    ['{ a: { $elemMatch: { $elemMatch: { $gt: 1, $ne: 4 } } } }', 'elemMatch'],
    ['{ $text: { $search: "vet", $caseSensitive: true } }', 'search'],
    [
      '{ a: { $nearSphere: { $geometry: { type: "Point", coordinates: [1, 2.5] }, $minDistance: 4 } } }',
      'nearSphere',
    ],
    ['{ a: { $geoWithin: { $box: [[0, 1], [2, 3]] } } }', 'inBox'],
    [`{ a: { $geoWithin: { $centerSphere: [[0, 1], ${2000 / 6378100}] } } }`, 'inCircle'],
    ['{ a: { $geoWithin: { $centerSphere: [[0, 1], 0.123456789] } } }', 'inRadians'],
    [
      '{ a: { $geoIntersects: { $geometry: { type: "LineString", coordinates: [[0, 1], [2, 3]] } } } }',
      'touchesShape',
    ],
  ])('%s opens as %s and comes back unchanged', (text, operator) => {
    expect(read(text).rows).toMatchObject([{ operator }]);
    expect(line(filterToBson(read(text)))).toBe(normal(text));
  });

  test.each([
    '{ $expr: { $gt: ["$a", "$b"] } }',
    '{ a: { $near: [1, 2], $maxDistance: 3 } }',
    '{ a: { $gt: 1, $future: 2 } }',
    '{ a: { $regex: "x", $options: "g" } }',
    '{ a: { $elemMatch: {} } }',
    '{ $or: [] }',
    '{ $nor: [{ $text: { $search: "x" } }] }',
  ])('%s stays raw', (text) => {
    expect(countRawRows(read(text))).toBe(1);
    expect(line(filterToBson(read(text)))).toBe(normal(text));
  });

  test('any value survives its input, under any display settings', () => {
    const settings = {
      timeZone: 'Europe/Oslo',
      dateFormat: 'dayFirst',
      uuidOrder: 'csharp',
    } as const;
    fc.assert(
      fc.property(anyValue, (value) => {
        expect(valuesEqual(readOperand(toOperand(value, settings)).value, value)).toBe(true);
      }),
      seeded(1000),
    );
  });

  test('two conditions on one field never overwrite each other', () => {
    expect(written(row('a', 'gt', '1'), row('a', 'lt', '5'))).toBe('{ a: { $gt: 1, $lt: 5 } }');
    expect(written(row('a', 'ne', '1'), row('a', 'ne', '2'))).toBe(
      '{ a: { $ne: 1 }, $and: [{ a: { $ne: 2 } }] }',
    );
    const where = newGroup([row(ELEMENT, 'startsWith', 'a'), row(ELEMENT, 'endsWith', 'z')]);
    expect(written({ ...row('a', 'elemMatch'), where })).toBe(
      '{ a: { $elemMatch: { $regex: /^a/, $in: [/z$/] } } }',
    );
  });

  const near = row('at', 'near', '1', '2');
  test.each<[string, FilterRow, RegExp]>([
    ['no field', row('', 'eq', '1'), /Choose a field/],
    ['no value', row('a', 'eq', ''), /Enter a value/],
    [
      'half a date',
      newCondition({ field: 'a', values: [{ type: 'date', text: '2031-' }] }),
      /date/i,
    ],
    ['an empty group', newGroup(), /Add a condition/],
    ['bad raw text', newRawRow('{ a: '), /Line 1/],
    ['an operator as field', row('$where', 'eq', 'true'), /cannot start with \$/],
    ['the flag g', { ...row('a', 'regex', 'x'), flags: 'g' }, /no flag g/],
    ['$near under $or', newGroup([near, row('a', 'exists')], 'any'), /\$near sorts/],
    ['a negated search', { ...row('', 'search', 'x'), negated: true }, /text search/],
  ])('%s blocks the filter and its text, until it is switched off', (_, unfinished, problem) => {
    const model = newGroup([row('b', 'eq', '1'), unfinished]);
    expect(() => filterToBson(model)).toThrow(problem);
    expect(() => parseDocument(printSketch(sketchFilter(model).sketch, false, {}))).toThrow();
    expect(written(row('b', 'eq', '1'), { ...unfinished, off: true })).toBe('{ b: 1 }');
  });

  test('every operator starts unfinished, unless it needs no input', () => {
    const finished = FILTER_OPERATOR_IDS.filter((id) => {
      const fresh = withOperator(newCondition({ field: 'a' }), id, undefined, DEFAULT_DISPLAY);
      return sketchFilter(newGroup([fresh])).problems.size === 0;
    });
    expect(finished).toEqual(['exists', 'missing', 'isNull', 'nullOrMissing', 'hasValue']);
  });

  test('a row takes its type from the data', () => {
    const scope = { fields: fieldsOf('{ paid: false, zip: "1", n: 1 }') };
    const typed = (field: string, text: string) => {
      const fresh = withField(newCondition(), field, scope, DEFAULT_DISPLAY);
      return written({ ...fresh, values: fresh.values.map((value) => withText(value, text)) });
    };
    expect(typed('paid', 'true')).toBe('{ paid: true }');
    expect(typed('zip', '731')).toBe('{ zip: "731" }');
    expect(typed('n', '4.5')).toBe('{ n: 4.5 }');
    expect(typed('n', '9007199254740993')).toBe(normal('{ n: Long("9007199254740993") }'));
    expect(typed('unknown', '00731')).toBe('{ unknown: "00731" }');
  });

  test.each([
    ['1\n2.5\n', NUMBER_OPERAND, '[1, 2.5]'],
    ['Doe, Jane\r\nRoe', { type: 'string' }, '["Doe, Jane", "Roe"]'],
    ['a, b', { type: 'string' }, '["a", "b"]'],
    ['"a,b",\n"c"', ANY_OPERAND, '["a,b", "c"]'],
  ] as const)('the pasted list %j', (text, like, expected) => {
    const values = operandsFromList(text, like, DEFAULT_DISPLAY) ?? [];
    expect(written(newCondition({ field: 'a', operator: 'in', values }))).toBe(
      `{ a: { $in: ${expected} } }`,
    );
  });

  test('a row moves between groups, and a group never into itself', () => {
    const model = read('{ a: 1, $or: [{ b: 1 }, { c: 1 }] }');
    const [first, group] = model.rows as [Condition, Group];
    expect(line(filterToBson(moveRow(model, first.id, group.id, 1)))).toBe(
      '{ $or: [{ b: 1 }, { a: 1 }, { c: 1 }] }',
    );
    expect(moveRow(model, group.id, group.id, 0)).toBe(model);
  });
});

describe('updates', () => {
  const model = (text: string, ...filters: string[]) =>
    updateFromBson(
      parseDocument(text),
      filters.map((filter) => parseDocument(filter)),
    );

  test.each([
    [/conflicts with the change to a/, '{ $set: { a: 1 }, $inc: { "a.b": 1 } }'],
    [/changed twice/, '{ $set: { b: 1 }, $rename: { a: "b" } }'],
    [/conflicts/, '{ $set: { "a.$[].b": 1, "a.0.c": 1 } }'],
    [/which elements \$\[x\]/, '{ $set: { "a.$[x]": 1 } }'],
    [/No path uses \$\[x\]/, '{ $set: { a: 1 } }', '{ x: 1 }'],
  ])('refuses with %s', (problem, text, ...filters) => {
    expect(() => updateToBson(model(text, ...filters))).toThrow(problem);
  });

  test('a row that is switched off takes its array filter with it', () => {
    const given = model('{ $set: { "a.$[x]": 1 } }', '{ x: 1 }');
    const rows = given.rows.map((change) => ({ ...change, off: true }));
    expect(updateToBson({ ...given, rows })).toEqual({ update: bsonDocument(), arrayFilters: [] });
  });

  test('a picked path enters each array, as before where it can', () => {
    const fields = fieldsOf('{ a: [{ b: [{ c: [1] }], d: 1 }] }');
    expect(pathThroughArrays('a.b.c', '', fields)).toBe('a.$[].b.$[].c');
    expect(pathThroughArrays('a.b.c', 'a.$[x].d', fields)).toBe('a.$[x].b.$[].c');
  });

  const pasted = (text: string) =>
    updateFromCommand(parseCommand(text) ?? { collection: '', calls: [] });

  test.each([
    [
      'db.a.update({ a: 1 }, { $set: { b: 1 } }, true, true)',
      { method: 'updateMany', upsert: true },
    ],
    [
      'db.a.update({}, [{ $set: { b: "$a" } }])',
      { method: 'updateOne', update: { type: 'array' } },
    ],
    [
      'db.a.findAndModify({ query: { a: 1 }, update: { $inc: { n: 1 } }, sort: { n: -1 }, new: true })',
      { method: 'findOneAndUpdate', returnDocument: 'after' },
    ],
    [
      'db.a.updateMany({}, { $set: { "a.$[x]": 1 } }, { arrayFilters: [{ x: 1 }], writeConcern: { w: 1 }, hint: "i" })',
      { arrayFilters: [{ type: 'document' }] },
    ],
  ])('reads %s, and prints what reads the same', (text, expected) => {
    expect(pasted(text)).toMatchObject(expected);
    expect(pasted(printUpdateCommand(pasted(text), 'odd "name"'))).toEqual(pasted(text));
  });

  test.each([
    ['db.a.update({}, { b: 1 })', /b is not an update operator/],
    [
      'db.a.findAndModify({ query: {}, update: { $set: { a: 1 } }, remove: true })',
      /option remove/,
    ],
    ['db.a.updateMany(null, { $set: { a: 1 } })', /filter must be a document/],
    ['db.a.updateOne({})', /An update is/],
  ])('refuses %s', (text, problem) => {
    expect(() => pasted(text)).toThrow(problem);
  });
});
