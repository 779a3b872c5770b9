import { expect, test, vi } from 'vitest';
import { concatDocuments, doc, encode } from '../../core/bson';
import { ResultSet } from '../../renderer/state/result-set';
import { isLongResultSelected, select } from '../../renderer/widgets/results/selection';

vi.hoisted(() => vi.stubGlobal('navigator', { userAgent: '' }));
vi.mock('../../renderer/state/api', () => ({ errorInfo: (error) => error }));
vi.mock('../../renderer/state/log', () => ({}));

test.each([
  ['a short result', { loaded: 100, total: 1200, selected: 1200 }, false],
  ['a long result', { loaded: 100, total: 10_050, selected: 10_050 }, true],
  ['a long result that is loaded', { loaded: 10_050, total: 10_050, selected: 10_050 }, true],
  ['a result of large rows', { loaded: 2, total: 5000, selected: 5000, bytes: 500_000 }, true],
  ['all but the last row', { loaded: 100, total: 20_000, selected: 19_999 }, false],
  ['the loaded rows before the count arrives', { loaded: 10_050, selected: 10_050 }, false],
])('selecting %s stands for all matches: %j, %s', async (_name, sizes, expected) => {
  const { loaded, total, selected, bytes = 0 } = sizes;
  const row = encode(doc({ pad: 'x'.repeat(bytes) }));
  const results = new ResultSet(
    async () => ({ documents: concatDocuments(Array(loaded).fill(row)), last: loaded === total }),
    { read: async ({ first }) => ({ first, rows: [], isLast: false }), count: async () => total },
  );
  results.loadMore();
  await vi.waitUntil(() => results.count > 0, { interval: 1 });
  if (total) await results.measure();
  select(results, { row: selected - 1, column: 0 }, { shiftKey: true });
  expect(isLongResultSelected(results)).toBe(expected);
});
