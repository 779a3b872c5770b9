import { useEffect, useState } from 'react';
import { create } from 'zustand';
import { bytesToHex, decodeStored } from '../../../core/bson';
import type { Count, FindQuery, Tab, Target } from '../../../core/contract';
import { type ProjectionKind, projectionKind } from '../../../core/edit';
import { filledParts } from '../../../core/query';
import { call, errorInfo, reportError } from '../api';
import { isSharded, onReconnected, useConnections } from '../connections';
import { ResultSet } from '../result-set';
import { isWithin, type KnownChange, onDataChanged } from '../target';
import { getTab, onTabClosed, useWorkspace } from '../workspace';
import { applyPastedCommand } from './pasted-command';
import { compiledQuery } from './query';

/** The query that a tab last ran, and what came of it. */
export interface QueryRun {
  readonly target: Target;
  readonly query: FindQuery;
  readonly projection: ProjectionKind;
  readonly results: ResultSet;
  readonly count?: Count;
  /** Present while a count is under way. */
  readonly counting?: AbortController;
  readonly countTried?: boolean;
}

const DRAWING_MS = 150;

const useRuns = create<Readonly<Record<string, QueryRun | undefined>>>(() => ({}));

export const useRun = (tabId: string): QueryRun | undefined => useRuns((runs) => runs[tabId]);

/** True once the first rows have had time to be painted. Other reads wait for that. */
export function useRowsDrawn(results: ResultSet | undefined): boolean {
  const arrived = results?.elapsedMs === undefined ? undefined : results;
  const [drawn, setDrawn] = useState<ResultSet>();
  useEffect(() => {
    const timer = setTimeout(() => setDrawn(arrived), DRAWING_MS);
    return () => clearTimeout(timer);
  }, [arrived]);
  return arrived !== undefined && drawn === arrived;
}

const asText = (query: FindQuery | undefined): string =>
  JSON.stringify(query, (_, part: unknown) =>
    part instanceof Uint8Array ? bytesToHex(part) : part,
  );

/** Whether the tab's query has been changed since these rows were read. */
export const isStale = (run: QueryRun, { query }: Tab): boolean =>
  asText(compiledQuery(query).query) !== asText(run.query);

function endRun(tabId: string): void {
  const run = useRuns.getState()[tabId];
  run?.counting?.abort();
  run?.results.dispose();
}

function forgetRun(tabId: string): void {
  endRun(tabId);
  useRuns.setState({ [tabId]: undefined });
}

/** The rows are read once the tab is shown. */
function prepareRun(tabId: string, target: Target, query: FindQuery): ResultSet {
  endRun(tabId);
  const results = new ResultSet((cursorId, signal) =>
    call('cursors/find', { ...target, cursorId, query }, { signal }),
  );
  const projection = projectionKind(query.projection && decodeStored(query.projection));
  useRuns.setState({ [tabId]: { target, query, projection, results } });
  return results;
}

/** Runs the tab's query, unless its text has a problem. It only ever reads. */
export function runQuery(tabId: string, { record = true } = {}): void {
  const typed = getTab(tabId);
  if (!typed || applyPastedCommand(typed, typed.query.filter) === 'refused') return;
  const { target, query: text } = getTab(tabId) ?? typed;
  const { query } = compiledQuery(text);
  if (!query) return;
  prepareRun(tabId, target, query).loadMore();
  if (record && filledParts(text).length > 0)
    call('queries/record', { target, query: text }).catch(reportError);
}

/** Asks for the active tab's rows before its view is built, so that the server works meanwhile. */
export function startActiveRun(): ResultSet | undefined {
  const tab = getTab(useWorkspace.getState().activeTabId ?? '');
  const connection = useConnections
    .getState()
    .all.find(({ id }) => id === tab?.target.connectionId);
  const reachable =
    connection?.state.status === 'open' || connection?.state.status === 'connecting';
  if (tab?.section !== 'documents' || !reachable) return undefined;
  if (!useRuns.getState()[tab.id]) runQuery(tab.id, { record: false });
  return useRuns.getState()[tab.id]?.results;
}

function changeRun(tabId: string, results: ResultSet, change: Partial<QueryRun>): void {
  const run = useRuns.getState()[tabId];
  if (run?.results === results) useRuns.setState({ [tabId]: { ...run, ...change } });
}

export async function countRun(
  tabId: string,
  { target, query, results, counting: earlier }: QueryRun,
  exact: boolean,
): Promise<void> {
  earlier?.abort();
  const counting = new AbortController();
  changeRun(tabId, results, { counting, countTried: true });
  try {
    changeRun(tabId, results, {
      count: await call('documents/count', { ...target, query, exact }, counting),
    });
  } catch (error) {
    // An automatic count fails silently, and the status bar then offers "Count exactly".
    if (exact && errorInfo(error).code !== 'cancelled') reportError(error);
  }
  if (useRuns.getState()[tabId]?.counting === counting)
    changeRun(tabId, results, { counting: undefined });
}

export function stopRun({ results, counting }: QueryRun): void {
  results.stop();
  counting?.abort();
}

/** False when the rows have to be read again instead. */
function applyChange(tabId: string, run: QueryRun, change: KnownChange): boolean {
  const { saved, deleted, keepsDocuments } = change;
  const { target, query, projection, results } = run;
  if (keepsDocuments) return true;
  // Two rows can share an `_id` on a sharded cluster, so there it cannot name the changed one.
  if (projection === 'computed' || isSharded(target.connectionId)) return false;
  if (deleted) changeRun(tabId, results, { count: undefined, countTried: false });
  if (!saved) return deleted !== undefined && results.remove(deleted);
  if (projection === 'none') results.replace(saved);
  else
    call('documents/get', { ...target, key: saved, projection: query.projection }).then(
      (row) => row && results.replace(row),
      reportError,
    );
  return true;
}

onDataChanged((scope, change) => {
  for (const [tabId, run] of Object.entries(useRuns.getState())) {
    if (!run || !isWithin(run.target, scope) || (change && applyChange(tabId, run, change)))
      continue;
    prepareRun(tabId, run.target, run.query);
  }
});

onReconnected((connectionId) => {
  for (const run of Object.values(useRuns.getState())) {
    const cutOff = run?.results.error?.code === 'unreachable';
    if (cutOff && run.target.connectionId === connectionId) run.results.loadMore();
  }
});

useWorkspace.subscribe(
  ({ activeTabId }, previous) => activeTabId !== previous.activeTabId && startActiveRun(),
);

// When connecting fails, drop the queries that waited for it, so that they run afresh next time.
useConnections.subscribe(({ all }) => {
  const down = all.filter(({ state }) => state.status === 'failed' || state.status === 'closed');
  for (const [tabId, run] of Object.entries(useRuns.getState())) {
    if (
      run?.results.elapsedMs === undefined &&
      down.some(({ id }) => id === run?.target.connectionId)
    )
      forgetRun(tabId);
  }
});

onTabClosed(({ id }) => forgetRun(id));
