import { describe, expect, test } from 'vitest';
import { parseDocument } from '../../core';
import { bsonString } from '../../core/bson';
import { callToBson, callToShell, type ServerCall } from '../../core/codegen/server-call';
import { DEFAULT_DISPLAY } from '../../core/display';
import { filterText, type Group, newGroup, rereadFilter, stepRow } from '../../core/filter';
import { parseCommand, printValue } from '../../core/syntax';
import {
  commandToForm,
  compileUpdate,
  EMPTY_UPDATE,
  rereadUpdate,
  updateFromCommand,
  updateText,
} from '../../core/update';

const reread = (text: string, earlier = newGroup()) => rereadFilter(text, earlier, DEFAULT_DISPLAY);
const textOf = (model: Group) => filterText(model, DEFAULT_DISPLAY);
const switchAll = <Model>(model: Model, field: string, off: boolean): Model =>
  JSON.parse(JSON.stringify(model), (_, row) =>
    row?.field === field || row?.path === field ? { ...row, off } : row,
  );

describe('rows that follow a text', () => {
  test.each([
    ['{ a: 1, x: 1, b: 1 }', '{ a: 2, b: 1 }', '{ a: 2, x: 1, b: 1 }'],
    ['{ $or: [{ a: 1 }, { x: 1 }] }', '{ $or: [{ a: 2 }] }', '{ $or: [{ a: 2 }, { x: 1 }] }'],
    ['{ b: 1, $or: [{ a: 1 }, { x: 1 }] }', '{ $or: [{ a: 1 }] }', '{ $or: [{ a: 1 }, { x: 1 }] }'],
    ['{ b: 1, $or: [{ a: 1 }, { x: 1 }] }', '{ b: 1 }', '{ b: 1, x: 1 }'],
    ['{ $nor: [{ a: 1 }, { x: 1 }] }', '{ b: 1 }', '{ b: 1, x: 1 }'],
  ])('%s with x off is edited to %s, and x comes back', (first, typed, restored) => {
    const model = reread(typed, switchAll(reread(first), 'x', true));
    expect(textOf(model)).toBe(typed);
    expect(textOf(switchAll(model, 'x', false))).toBe(restored);
  });

  test('a row that the text did not change stays the same object', () => {
    const earlier = reread('{ a: 1, b: 1 }');
    expect(reread('{ z: 0, a: 1, b: 2 }', earlier).rows[1]).toBe(earlier.rows[0]);
  });

  test('a row steps through a group and out of it, and stops at the end', () => {
    let model = reread('{ a: 1, $or: [{ b: 1 }] }');
    const { id } = model.rows[0];
    const seen = [1, 2, 3, 4].map(() => {
      model = stepRow(model, id, 1);
      return textOf(model);
    });
    expect(seen).toEqual([
      '{ $or: [{ a: 1 }, { b: 1 }] }',
      '{ $or: [{ b: 1 }, { a: 1 }] }',
      '{ $or: [{ b: 1 }], a: 1 }',
      '{ $or: [{ b: 1 }], a: 1 }',
    ]);
  });

  test('a change that is off keeps its element conditions through an edit of the text', () => {
    const text = { update: '{ $set: { "a.$[x]": 1, b: 1 } }', arrayFilters: '[{ x: 5 }]' };
    const off = switchAll(rereadUpdate(text, EMPTY_UPDATE, DEFAULT_DISPLAY), 'a.$[x]', true);
    const typed = { update: '{ $set: { b: 2 } }', arrayFilters: '' };
    const model = rereadUpdate(typed, off, DEFAULT_DISPLAY);
    expect(updateText(model, DEFAULT_DISPLAY)).toEqual(typed);
    expect(updateText(switchAll(model, 'a.$[x]', false), DEFAULT_DISPLAY)).toEqual({
      ...text,
      update: '{ $set: { "a.$[x]": 1, b: 2 } }',
    });
  });
});

describe('the update form', () => {
  const pasted = (text: string) => updateFromCommand(parseCommand(text));

  test.each([
    'db.a.updateMany({}, [{ $set: { b: "$a" } }], { hint: { a: 1 }, collation: { locale: "nb" } })',
    'db.a.findOneAndUpdate({ a: 1.0 }, { $inc: { "b.$[x]": Long("1") } }, { arrayFilters: [{ x: 1 }], sort: { "c.d": -1 }, upsert: true, hint: "a_1", writeConcern: { w: 2 } })',
  ])('holds all of %s', (text) => {
    expect(compileUpdate(commandToForm(pasted(text), DEFAULT_DISPLAY)).command).toEqual(
      pasted(text),
    );
  });

  const form = commandToForm(
    pasted('db.a.updateMany({ a: 1 }, { $set: { b: 1 } })'),
    DEFAULT_DISPLAY,
  );
  test.each([
    ['filter', { filter: '{ a: … }' }, /unfinished/],
    ['update', { update: '{ b: 1 }' }, /not an update operator/],
    ['arrayFilters', { update: '[{ $unset: "a" }]', arrayFilters: '[{ x: 1 }]' }, /pipeline/],
    ['collation', { collation: '{' }, /Line 1/],
    ['writeConcern', { writeConcern: '2' }, /document/],
  ])('gives no command while its %s is bad', (part, change, message) => {
    const { command, problems } = compileUpdate({ ...form, ...change });
    expect(command).toBeUndefined();
    expect(problems[part].message).toMatch(message);
  });

  test.each(['', '{}', '[]'])('gives no command for the empty update %j', (update) => {
    expect(compileUpdate({ ...form, update }).command).toBeUndefined();
  });
});

const filter = parseDocument('{ a: 1 }');
const collation = parseDocument('{ locale: "nb" }');

test.each([
  [{ kind: 'find', filter }, 'db.c.find({ a: 1 })', '{ a: 1 }'],
  [
    { kind: 'find', filter, skip: 2, hint: bsonString('i') },
    'db.c.find({ a: 1 }).skip(2).hint("i")',
    '{ find: "c", filter: { a: 1 }, skip: 2, hint: "i" }',
  ],
  [
    { kind: 'delete', filter, collation },
    'db.c.deleteMany({ a: 1 }, { collation: { locale: "nb" } })',
    '{ delete: "c", deletes: [{ q: { a: 1 }, limit: 0, collation: { locale: "nb" } }] }',
  ],
  [
    { kind: 'pipeline', stages: [parseDocument('{ $limit: 1 }')] },
    'db.c.aggregate([{ $limit: 1 }])',
    '[{ $limit: 1 }]',
  ],
])('subject %# is previewed as a call and as a command', (given, shell, command) => {
  const subject = { ...given, database: 'd', collection: 'c' } as ServerCall;
  expect(callToShell(subject)).toBe(shell);
  expect(printValue(callToBson(subject), 'shell', { indent: 0 })).toBe(command);
});
