import { expect, test } from 'vitest';
import { adviseOnPipeline } from '../../core/advice';
import { encode } from '../../core/bson';
import { withoutArea } from '../../core/pictures/geo';
import { parsePipeline, rememberingStageReader } from '../../core/pipeline';
import { loosenLastMatches } from '../../core/pipeline/narrow';
import { sampleFields } from '../../core/query/sampled-fields';
import { parseDocument } from '../../core/syntax';

test('an area is taken out of the last matches only', () => {
  const area = 'at: { $geoWithin: { $box: [[0, 0], [1, 1]] } }';
  const stages = parsePipeline(
    `[{ $match: { ${area} } }, { $set: { at: "$to" } }, { $match: { n: 1, ${area} } }, { $sort: { n: 1 } }, { $match: { ${area} } }, { $match: {} }]`,
  );
  expect(loosenLastMatches(stages, (filter) => withoutArea(filter, 'at'))).toEqual([
    undefined,
    undefined,
    parseDocument('{ $match: { n: 1 } }'),
    undefined,
    null,
    undefined,
  ]);
});

test('a stage is parsed once, unless it depends on the time', () => {
  const read = rememberingStageReader();
  const readsAlike = (body: string) => {
    const first = read({ operator: '$match', body });
    return first === read({ operator: '$match', body });
  };
  expect(['{ n: 1 }', '{ n: ', '{ at: new Date() }'].map(readsAlike)).toEqual([true, true, false]);
});

test('the other conditions on a field outlast its area', () => {
  expect(
    withoutArea(parseDocument('{ at: { $near: [0, 0], $maxDistance: 1, $size: 2 } }'), 'at'),
  ).toEqual(parseDocument('{ at: { $size: 2 } }'));
});

test('hints cover each $match that still sees the stored fields, and no later one', () => {
  const id = '5ff2dd056ce4bde94bd977e1';
  const fields = sampleFields([encode(parseDocument(`{ _id: "${id}" }`))]);
  const match = `{ $match: { _id: { $ne: ${id} } } }`;
  const stages = parsePipeline(
    `[{ $limit: 9 }, ${match}, { $group: { _id: "$owner" } }, ${match}]`,
  );
  expect(adviseOnPipeline(stages, { fields, uuidOrder: 'unspecified' })).toMatchObject([
    { at: 1, fix: { filter: parseDocument(`{ _id: { $ne: "${id}" } }`) } },
  ]);
});
