interface Tally {
  passed: number;
  failed: number;
  skipped: number;
}

interface VitestReport {
  numPassedTests: number;
  numFailedTests: number;
  numTotalTests: number;
}

interface PlaywrightReport {
  stats: { expected: number; unexpected: number; flaky: number; skipped: number };
}

export function tallyVitest(report: VitestReport | undefined, exitCode: number): Tally {
  const { numPassedTests = 0, numFailedTests = 0, numTotalTests = 0 } = report ?? {};
  const skipped = numTotalTests - numPassedTests - numFailedTests;
  return tally(numPassedTests, numFailedTests, skipped, exitCode);
}

export function tallyPlaywright(report: PlaywrightReport | undefined, exitCode: number): Tally {
  const { expected = 0, unexpected = 0, flaky = 0, skipped = 0 } = report?.stats ?? {};
  return tally(expected, unexpected + flaky, skipped, exitCode);
}

export function summarize(tallies: Tally[]): { line: string; ok: boolean } {
  const sum = (key: keyof Tally): number => tallies.reduce((total, one) => total + one[key], 0);
  const skipped = sum('skipped') > 0 ? `, ${sum('skipped')} skipped` : '';
  return {
    line: `${sum('passed')} passed, ${sum('failed')} failed${skipped}`,
    ok: sum('failed') === 0,
  };
}

/** A run that broke outside any test, as in a hook or an import, still counts as a failure. */
function tally(passed: number, failed: number, skipped: number, exitCode: number): Tally {
  return { passed, failed: Math.max(failed, exitCode === 0 ? 0 : 1), skipped };
}
