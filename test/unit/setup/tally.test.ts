import { expect, it } from 'vitest';
import { summarize, tallyPlaywright, tallyVitest } from '../../../build/launcher/tally';

const passing = tallyVitest({ numPassedTests: 5, numFailedTests: 0, numTotalTests: 5 }, 0);
const stats = { expected: 2, unexpected: 0, flaky: 0, skipped: 0 };

it.each([
  [{ stats }, 0, '7 passed, 0 failed', true],
  [{ stats: { ...stats, unexpected: 2, flaky: 1 } }, 1, '7 passed, 3 failed', false],
  [{ stats: { ...stats, skipped: 4 } }, 0, '7 passed, 0 failed, 4 skipped', true],
  [{ stats }, 1, '7 passed, 1 failed', false],
  [undefined, 137, '5 passed, 1 failed', false],
])('sums %j with exit code %i as "%s"', (report, exitCode, line, ok) => {
  expect(summarize([passing, tallyPlaywright(report, exitCode)])).toEqual({ line, ok });
});
