/** What a tab has shown. The rows of the latest visits are kept, so Back returns to the very spot. */
import type { QueryText, Visit } from '../../../core/contract';
import { QUERY_PARTS } from '../../../core/query';
import { readsFrom } from '../catalog';
import { onDataChanged } from '../target';
import { onTabClosed, updateTab } from '../workspace';
import { endRun, type QueryRun } from './run-store';

const VISITS_KEPT = 30;
const RUNS_KEPT = 4;

const keptRuns = new Map<Visit, { readonly tabId: string; readonly run: QueryRun }>();

export const sameQueryText = (first: QueryText, second: QueryText): boolean =>
  QUERY_PARTS.every((part) => first[part].trim() === second[part].trim());

export function takeKeptRun(visit: Visit): QueryRun | undefined {
  const run = keptRuns.get(visit)?.run;
  keptRuns.delete(visit);
  return run;
}

/** Takes the run over. One that is still working on the server is ended instead. */
export function keepRun(tabId: string, visit: Visit, run: QueryRun | undefined): void {
  const isIdle = run && run.results.elapsedMs !== undefined && !run.results.loading;
  if (!isIdle || !sameQueryText(run.text, visit.query)) {
    endRun(run);
    return;
  }
  run.counting?.abort();
  const countTried = run.countTried && !run.counting;
  keptRuns.set(visit, { tabId, run: { ...run, counting: undefined, countTried } });
  for (const old of [...keptRuns.keys()].slice(0, -RUNS_KEPT)) endRun(takeKeptRun(old));
}

/** Puts a visit behind the tab's present one. As in a browser, nothing is ahead afterwards. */
export function recordVisit(tabId: string, visit: Visit, run: QueryRun | undefined): void {
  keepRun(tabId, visit, run);
  updateTab(tabId, ({ back = [] }) => ({
    back: [...back, visit].slice(-VISITS_KEPT),
    forward: [],
  }));
}

onDataChanged((scope) => {
  for (const [visit, { run }] of keptRuns)
    if (readsFrom(run.target, scope)) endRun(takeKeptRun(visit));
});

onTabClosed(({ id }) => {
  for (const [visit, { tabId }] of keptRuns) if (tabId === id) endRun(takeKeptRun(visit));
});
