import { type ReactNode, useEffect, useSyncExternalStore } from 'react';
import { useResults } from '../../state/result-set';
import { countRun, useRowsDrawn } from '../../state/tab/query-runs';
import type { QueryRun } from '../../state/tab/run-store';
import { Button } from '../../ui/Button';
import { Spinner } from '../../ui/Feedback';
import { formatCount, plural } from '../../ui/format';
import { RunTime, StatusItems } from '../../widgets/StatusItems';

export function RunStatus({
  tabId,
  run,
  stale,
}: {
  readonly tabId: string;
  readonly run: QueryRun;
  readonly stale: boolean;
}): ReactNode {
  const { results, counting, countTried } = run;
  useResults(results);
  const range = useSyncExternalStore(results.subscribe, () => {
    const { first, end } = results.shown;
    return `${formatCount(first + 1)}–${formatCount(Math.min(end, results.length))}`;
  });
  const { elapsedMs, complete, total: count } = results;
  const needsCount = useRowsDrawn(results) && !complete && !countTried;
  useEffect(() => {
    if (needsCount) void countRun(tabId, run, false);
  }, [needsCount, tabId, run]);

  if (elapsedMs === undefined) return null;
  const exact = complete ? results.count : count?.estimated === false ? count.value : undefined;
  // After a crash, a server's estimate can be below what has been read already.
  const guess =
    count && count.value >= results.count
      ? `about ${formatCount(count.value)}`
      : `at least ${formatCount(results.count)}`;
  return (
    <StatusItems>
      <span>
        {results.count > 0 && exact !== 1 && `${range} of `}
        {exact === undefined ? `${guess} documents` : plural(exact, 'document')}
      </span>
      {counting && <Spinner />}
      {exact === undefined && countTried && !counting && !stale && (
        <Button small variant="quiet" onClick={() => countRun(tabId, run, true)}>
          Count exactly
        </Button>
      )}
      <RunTime elapsedMs={elapsedMs} source="query" isStale={stale} />
    </StatusItems>
  );
}
