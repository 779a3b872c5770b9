/** What programs that were written against the first release of `parseCSharp` rely on. */
import { expect, test } from 'vitest';
import { encode, parseCSharp, parseDocument } from '../../core';
import { sampleFields } from '../../core/query/sampled-fields';
import { filling, line } from '../support/csharp';

const F = 'Builders<Ferry>.Filter';

test.each([
  'id.ToString()',
  'user.Name.Trim().ToLower()',
  'this.name',
  'ids.ToList()',
  'ids.Count()',
  `text.Split(',')`,
  'int.Parse(text)',
  'string.Format("a{0}", n)',
  'TimeSpan.FromDays(n)',
])('%s is one blank, which is filled by that text', (name) => {
  const code = `${F}.Eq(f => f.Note, ${name})`;
  expect(parseCSharp(code).blanks).toEqual([{ name, path: 'Note' }]);
  expect(line(parseCSharp(code, filling({ [name]: '"x"' })).filter)).toBe('{ Note: "x" }');
});

test('all the blanks of a call are listed at once, with their paths', () => {
  const set = (field) => parseCSharp(`Builders<Ferry>.Update.Set(${field}, label)`).blanks;
  expect(set('f => f.Cargo[at].Label').map(({ name }) => name)).toEqual(['at', 'label']);
  expect(set('f => f.Cargo[-1].Label')).toEqual([{ name: 'label', path: 'Cargo.$.Label' }]);
});

test.each([
  [`return ${F}.Eq("a", 1);`, '{ a: 1 }'],
  ['Filter.Empty', '{}'],
  ['filter', '{ b: 2 }'],
  [`${F}.Eq("Hull.Id", 1)`, '{ "hull._id": 1 }'],
  [`${F}.Eq(nameof(Ferry.Name), "a")`, '{ name: "a" }'],
])('%s', (code, filter) => {
  const fields = sampleFields([encode(parseDocument('{ name: "a", hull: { _id: 1 } }'))]);
  expect(line(parseCSharp(code, { fields, ...filling({ filter: '{ b: 2 }' }) }).filter)).toBe(
    filter,
  );
});

test.each([
  ['Take(5).First()', { limit: 1 }],
  ['Take(5).Skip(0)', { limit: 5, skip: 0 }],
])('a LINQ query that ends in %s is a find', (calls, options) =>
  expect(parseCSharp(`ferries.AsQueryable().Where(f => f.Active).${calls}`)).toMatchObject({
    method: 'find',
    ...options,
  }),
);
