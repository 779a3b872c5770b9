import { expect, test, vi } from 'vitest';
import { concatDocuments, decode, doc, encode } from '../../core/bson';
import { ResultSet } from '../../renderer/state/result-set';

vi.hoisted(() => vi.stubGlobal('navigator', { userAgent: '' }));
// A window test does the same on a server. Here the moment of each change can be chosen.
vi.mock('../../renderer/state/api', () => ({ errorInfo: (error) => error }));
vi.mock('../../renderer/state/log', () => ({}));

const range = (from: number, to: number) => Array.from({ length: to - from }, (_, n) => from + n);
const asRows = (ids: number[]) => ids.map((_id) => encode(doc({ _id })));

async function openResult(stored: number[]) {
  const results = new ResultSet(
    async () => ({ documents: concatDocuments(asRows(stored.slice(0, 200))), last: false }),
    {
      read: async ({ first, end }) => ({
        first,
        rows: asRows(stored.slice(first, end)),
        isLast: end >= stored.length,
      }),
      count: async () => stored.length,
    },
  );
  results.loadMore();
  await vi.waitUntil(() => results.count > 0, { interval: 1 });
  await results.measure();
  const ids = async (from: number, to: number) =>
    (await results.rows(range(from, to))).map((row) => decode(row).fields[0].value.value);
  return { results, ids };
}

test.each([1, 7, 300, -1, -7, -300])(
  'rows follow each other on both sides of a jump after %i rows have come or gone before them',
  async (change) => {
    const stored = range(0, 5000);
    const { results, ids } = await openResult(stored);
    const shift = () =>
      stored.splice(
        0,
        Math.max(0, -change),
        ...range(-9000, -9000 + Math.max(0, change)).map((id) => id - stored.length),
      );
    await ids(3000, 3001);
    shift();
    expect(await ids(3000, 3400)).toEqual(range(3000, 3400));
    shift();
    expect(await ids(2879, 2880)).toEqual([2879]);
    expect(await ids(2720, 3400)).toEqual(range(2720, 3400));
    expect(results.isTorn).toBe(false);
  },
);

test('a deleted row at the seam takes no other row with it, and the end is found', async () => {
  const stored = range(0, 3100);
  const { results, ids } = await openResult(stored);
  await ids(3000, 3001);
  stored.splice(3039, 2);
  expect(await ids(3030, 3100)).toEqual([...range(3030, 3040), ...range(3041, 3100)]);
  expect([results.length, results.isTorn]).toEqual([3099, false]);
});

test("the first far rows follow the cursor's last one", async () => {
  const stored = range(0, 1000);
  const { ids } = await openResult(stored);
  stored.unshift(-1, -2);
  expect(await ids(190, 400)).toEqual(range(190, 400));
});

test.each([
  ['the order has changed', (stored) => stored.reverse(), [3000]],
  ['two jumps meet and do not fit', (stored) => stored.splice(3100, 3), [3000, 3300]],
])('it is said when %s', async (_, change, jumps) => {
  const stored = range(0, 5000);
  const { results, ids } = await openResult(stored);
  for (const row of jumps) await ids(row, row + 1);
  change(stored);
  await ids(3000, 3300);
  expect(results.isTorn).toBe(true);
});
