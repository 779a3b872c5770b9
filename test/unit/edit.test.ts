import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bsonString, formatPath, setAt } from '../../core/bson';
import { mergeEdits, planSave, projectionKind, replaySave } from '../../core/edit';
import { parseDocument, printValue } from '../../core/syntax';
import { anyDocument, anyEdit, applyEdit, seeded } from '../support/arbitraries';

const whole = (body: string) => parseDocument(`{ _id: 1, ${body} }`);

test.each([
  [
    'a: 1, b: { c: 1, d: 2 }',
    'a: 1, b: { c: 1.0 }',
    '{ $set: { "b.c": 1.0 }, $unset: { "b.d": "" } }',
  ],
  ['l: [{ n: 1 }, { n: 2 }]', 'l: [{ n: 1 }, { n: 3 }]', '{ $set: { "l.1.n": 3 } }'],
  ['l: [undefined]', 'l: [undefined, 2]', '{ $set: { "l.1": 2 } }'],
  ['l: [1, 2]', 'l: [2]', '{ $set: { l: [2] } }'],
  ['d: { a: 1, b: 2 }', 'd: { b: 2, a: 1 }', '{ $set: { d: { b: 2, a: 1 } } }'],
  ['a: 1', 'a: 1, z: 1, b: 1', '[{ $replaceWith: { $literal: { _id: 1, a: 1, z: 1, b: 1 } } }]'],
])('%s becomes %s by the smallest update', (before, after, update) => {
  const plan = planSave(whole(before), whole(after));
  expect('update' in plan && printValue(plan.update, 'shell', { indent: 0 })).toBe(update);
});

test.each([
  ['{ _id: 1 }', '{ _id: 1.0 }', '_id cannot change'],
  ['{ _id: 1, a: 1 }', '{ a: 1 }', '_id is missing'],
  ['{ _id: 1, a: 1 }', '{ a: 1, _id: 1 }', '_id first'],
  ['{ a: 1 }', '{ a: 2 }', 'has no _id'],
  ['{ _id: 1, l: [1, undefined] }', '{ _id: 1, l: [undefined] }', 'l[0] has the deprecated type'],
  ['{ _id: 1, a: 1 }', '{ _id: 1, a: 1, a: 2 }', 'a is a repeated name'],
  ['{ _id: 1, a: 1, a: 2 }', '{ _id: 1, a: 1 }', 'a is a repeated name'],
])('%s cannot become %s', (before, after, reason) => {
  expect(planSave(parseDocument(before), parseDocument(after))).toEqual({
    kind: 'refused',
    reason: expect.stringContaining(reason),
  });
});

test('an edit past 16 MB is refused', () => {
  const edited = setAt(whole('a: 1'), ['a'], bsonString('x'.repeat(2 ** 24)));
  expect(planSave(whole('a: 1'), edited)).toMatchObject({
    reason: expect.stringContaining('16 MB'),
  });
});

test.each([
  ['a: 1, b: 1', 'a: 2, b: 1', 'a: 1, b: 2, c: 1', 'a: 2, b: 2, c: 1', []],
  ['a: 1, b: 1', 'a: 2', 'a: 3, b: 2', 'a: 2', ['a', 'b']],
  ['a: 1', 'a: 2', 'a: 2', 'a: 2', []],
  ['a: 1, b: 1', 'b: 1, a: 1', 'a: 2, b: 1, c: 1', 'b: 1, a: 2, c: 1', []],
  ['a: 1, b: 1', 'x: 1, b: 1', 'a: 1, b: 2', 'x: 1, b: 2', []],
  [
    'l: [{ k: 1, a: 1, b: 1 }]',
    'l: [{ k: 1, a: 2, b: 1 }]',
    'l: [{ k: 1, a: 1, b: 2 }]',
    'l: [{ k: 1, a: 2, b: 2 }]',
    [],
  ],
  [
    'l: [{ k: 1 }, { k: 2 }]',
    'l: [{ k: 1, a: 1 }, { k: 2 }]',
    'l: [{ k: 2 }, { k: 1 }]',
    'l: [{ k: 1, a: 1 }, { k: 2 }]',
    ['l'],
  ],
])('%s, with yours %s and theirs %s, merges', (original, yours, theirs, merged, conflicts) => {
  const result = mergeEdits(whole(original), whole(yours), whole(theirs));
  expect(result.merged).toEqual(whole(merged));
  expect(result.conflicts.map(formatPath)).toEqual(conflicts);
});

test.each([
  // They swapped or shifted items whose first fields are alike, or were numbered anew.
  [
    '{ t: 1, n: "a" }, { t: 1, n: "b" }',
    '{ t: 1, n: "a", q: 1 }, { t: 1, n: "b" }',
    '{ t: 1, n: "b" }, { t: 1, n: "a" }',
  ],
  [
    '{ t: 1, n: "a" }, { t: 2, n: "b" }',
    '{ t: 1, n: "a", q: 1 }, { t: 2, n: "b" }',
    '{ t: 1, n: "b" }, { t: 2, n: "c" }',
  ],
  ['{}, { n: 1 }', '{ q: 1 }, { n: 1 }', '{ n: 1 }, {}'],
  // They put another item in its place.
  ['{ t: 1, _id: 1 }', '{ t: 1, _id: 1, q: 1 }', '{ t: 1, _id: 2 }'],
  // You swapped them, and they changed one.
  [
    '{ t: 1, n: "a" }, { t: 1, n: "b" }',
    '{ t: 1, n: "b" }, { t: 1, n: "a" }',
    '{ t: 1, n: "a", q: 1 }, { t: 1, n: "b" }',
  ],
  // A twin has moved into its place.
  ['0, 0, 5', '0, 9, 5', '0, 0, 0, 5'],
])('[%s], with yours [%s] and theirs [%s], is a conflict', (...versions) => {
  const [original, yours, theirs] = versions.map((items) => whole(`l: [${items}]`));
  expect(mergeEdits(original, yours, theirs)).toEqual({ merged: yours, conflicts: [['l']] });
});

test.each([
  [
    '{ a: 1, id: 1 }, { id: 2 }',
    '{ a: 2, id: 1 }, { id: 2 }',
    '{ a: 1, id: 1, b: 1 }, { id: 3 }, { id: 2 }',
    '{ a: 2, id: 1, b: 1 }, { id: 3 }, { id: 2 }',
  ],
  ['1, 2, 3', '9, 2, 3', '1, 3', '9, 3'],
  ['0, 0, 5', '0, 9, 5', '0, 0, 5, 6', '0, 9, 5, 6'],
  ['0, 0, 5', '0, 9, 5', '0, 0, 6', '0, 9, 6'],
])('[%s], with yours [%s] and theirs [%s], becomes [%s]', (...versions) => {
  const [original, yours, theirs, merged] = versions.map((items) => whole(`l: [${items}]`));
  expect(mergeEdits(original, yours, theirs)).toEqual({ merged, conflicts: [] });
});

test('a save that the server accepts is replayed by index, as the server applies it', () => {
  expect(
    replaySave(whole('l: [0, 0, 5]'), whole('l: [0, 9, 5]'), whole('l: [0, 0, 0, 5]')),
  ).toEqual(whole('l: [0, 9, 0, 5]'));
});

test('merging with a side that changed nothing gives the other side', () => {
  const property = fc.property(
    anyDocument,
    fc.array(anyEdit, { maxLength: 3 }),
    (original, edits) => {
      const edited = edits.reduce(applyEdit, original);
      expect(mergeEdits(original, edited, original)).toEqual({ merged: edited, conflicts: [] });
      expect(mergeEdits(original, original, edited)).toEqual({ merged: edited, conflicts: [] });
    },
  );
  fc.assert(property, seeded(500));
});

test.each([
  ['{}', 'none'],
  ['{ "b.c": 1, d: { e: true }, _id: 1 }', 'fields'],
  ['{ secret: 0 }', 'fields'],
  ['{ a: 1, _id: 0 }', 'computed'],
  ['{ "_id.x": 1 }', 'computed'],
  ['{ a: "$b" }', 'computed'],
  ['{ a: { $slice: 1 } }', 'computed'],
  ['{ "a.$": 1 }', 'computed'],
])('the projection %s is %s', (text, kind) => {
  expect(projectionKind(parseDocument(text))).toBe(kind);
});
