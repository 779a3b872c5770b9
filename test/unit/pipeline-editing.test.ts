import { expect, test } from 'vitest';
import { withoutArea } from '../../core/pictures/geo';
import { parsePipeline, rememberingStageReader } from '../../core/pipeline';
import { loosenLastMatches } from '../../core/pipeline/narrow';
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
