import { expect, test } from 'vitest';
import { breakDown } from '../../core/query';
import { parseDocument, printDocument } from '../../core/syntax';

const parts = (filter: string) =>
  breakDown(parseDocument(filter)).map(({ alone, without }) =>
    [alone, without].map((part) => printDocument(part, 'shell', { indent: 0 })),
  );

test.each([
  ['{ $and: [{ a: 1 }, { b: 2 }] }', '{ a: 1 }', '{ b: 2 }'],
  ['{ a: { $gt: 5, $lt: 3 } }', '{ a: { $gt: 5 } }', '{ a: { $lt: 3 } }'],
  [
    '{ a: { $elemMatch: { $gt: 5, $lt: 3 } } }',
    '{ a: { $elemMatch: { $gt: 5 } } }',
    '{ a: { $elemMatch: { $lt: 3 } } }',
  ],
  [
    '{ a: { $elemMatch: { $and: [{ b: 1 }, { c: 2 }] } } }',
    '{ a: { $elemMatch: { b: 1 } } }',
    '{ a: { $elemMatch: { c: 2 } } }',
  ],
  [
    '{ a: { $elemMatch: { b: { $elemMatch: { c: 1, d: 2 } } } } }',
    '{ a: { $elemMatch: { b: { $elemMatch: { c: 1 } } } } }',
    '{ a: { $elemMatch: { b: { $elemMatch: { d: 2 } } } } }',
  ],
  [
    '{ a: { $size: 2, $elemMatch: { b: 1 } } }',
    '{ a: { $size: 2 } }',
    '{ a: { $elemMatch: { b: 1 } } }',
  ],
])('%s has two parts', (filter, first, second) => {
  expect(parts(filter)).toEqual([
    [first, second],
    [second, first],
  ]);
});

test.each([
  '{ a: { b: 1, c: 2 } }',
  '{ a: { $elemMatch: {} } }',
  '{ a: { $not: { $elemMatch: { b: 1, c: 2 } } } }',
  '{ a: { $near: [1, 2], $maxDistance: 3 } }',
  '{ $text: { $search: "a", $language: "de" } }',
  '{ $or: [{ a: 1 }, { b: 2 }] }',
])('%s stays whole', (filter) => {
  expect(parts(filter)).toEqual([[filter, '{}']]);
});
