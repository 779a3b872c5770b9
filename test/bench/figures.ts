import { appendFileSync } from 'node:fs';
import { join } from 'node:path';

export const URI = process.env.BENCH_URI;
export const FOLDER = process.env.BENCH_FOLDER;
export const RUNS = Number(process.env.BENCH_RUNS ?? 5);

export const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];

export async function timed(work: () => Promise<unknown>) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** The median of each measure. They take turns, so that a slow spell of the machine hits all alike. */
export async function medians(measures: (() => Promise<number>)[], runs = RUNS) {
  const results = measures.map((): number[] => []);
  for (let run = 0; run < runs; run++)
    for (const [at, measure] of measures.entries()) results[at].push(await measure());
  return results.map(median);
}

function row(...cells: string[]) {
  console.log(cells.join(' | '));
  appendFileSync(join(FOLDER, 'figures'), `| ${cells.join(' | ')} |\n`);
}

/** A miss is recorded, and fails nothing. */
export function recordRatio(
  work: string,
  unit: 'ms' | 'MB',
  ours: number,
  baseline: number,
  target: { atMost: number } | { timesAsFast: number },
) {
  const amounts = [ours, baseline].map(
    (amount) => `${Math.round(amount).toLocaleString('en-US')} ${unit}`,
  );
  if ('atMost' in target)
    row(
      work,
      ...amounts,
      `${(ours / baseline).toFixed(2)}x`,
      `at most ${target.atMost}x`,
      ours / baseline <= target.atMost ? 'yes' : '**no**',
    );
  else
    row(
      work,
      ...amounts,
      `${(baseline / ours).toFixed(2)}x as fast`,
      `at least ${target.timesAsFast}x`,
      baseline / ours >= target.timesAsFast ? 'yes' : '**no**',
    );
}

/** `runs` holds the lengths of each run's tasks over 50 ms. */
export function recordLongTasks(work: string, runs: number[][]) {
  const count = median(runs.map((tasks) => tasks.length));
  const longest = Math.max(0, ...runs.flat());
  row(
    work,
    longest > 0 ? `longest of all runs ${Math.round(longest)} ms` : 'none in any run',
    '',
    `${count} tasks over 50 ms`,
    'none',
    count === 0 ? 'yes' : '**no**',
  );
}

export function recordRoundTrips(work: string, count: number, most: number) {
  row(work, '', '', `${count} round trips`, `at most ${most}`, count <= most ? 'yes' : '**no**');
}
