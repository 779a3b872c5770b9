import { expect, test } from 'vitest';
import { layOutDiagram } from '../../renderer/features/database/diagram-layout';

test('a reference of a collection to itself starts and ends on its box', () => {
  const links = ['bossId', 'mentorId'].map((path) => ({
    from: 'staff',
    path,
    to: 'staff',
    field: '_id',
  }));
  const {
    nodes: [box],
    edges,
  } = layOutDiagram({ collections: ['staff'], links, unsearched: 0 });
  expect(edges).toHaveLength(2);
  for (const { path } of edges) {
    const numbers = path.match(/-?[\d.]+/g).map(Number);
    for (const [x, y] of [numbers.slice(0, 2), numbers.slice(-2)]) {
      expect(y).toBe(box.y + box.height / 2);
      expect(Math.abs(x - box.x)).toBeLessThan(box.width / 2);
    }
  }
});

test('the diagram is no wider than what it draws, so that it can be centred', () => {
  const { width, nodes } = layOutDiagram({ collections: ['a', 'b'], links: [], unsearched: 0 });
  const [first, last] = nodes;
  expect(width - (last.x + last.width / 2)).toBeCloseTo(first.x - first.width / 2);
});
