import { useEffect, useState } from 'react';
import { bytesToHex, decodeStored } from '../../../core/bson';
import type { FindQuery, Tab } from '../../../core/contract';
import { projectionKind } from '../../../core/edit';
import { filledParts } from '../../../core/query';
import type { SampledField } from '../../../core/query/sampled-fields';
import { dependsOnFields } from '../../../core/query/understand';
import { dependsOnClock } from '../../../core/syntax';
import { call, errorInfo, reportError } from '../api';
import { readsFrom } from '../catalog';
import { isSharded, onReconnected, useConnections } from '../connections';
import { loadFields } from '../fields/sampled-fields';
import { ResultSet } from '../result-set';
import { findSeeker } from '../seek-rows';
import { isWithin, type KnownChange, onDataChanged, sameTarget } from '../target';
import { getTab, isCollectionTab, onTabClosed, useWorkspace } from '../workspace';
import { applyPastedCommand } from './pasted-command';
import { changeQuery, compiledQuery, writeOutShorthand } from './query';
import { endRun, type QueryRun, useRuns } from './run-store';
import { recordVisit, sameQueryText } from './visits';

const DRAWING_MS = 150;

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

function forgetRun(tabId: string): void {
  endRun(useRuns.getState()[tabId]);
  useRuns.setState({ [tabId]: undefined });
}

/** The rows are read once the tab is shown. */
function prepareRun(
  tabId: string,
  { target, text, query }: Pick<QueryRun, 'target' | 'text' | 'query'>,
): ResultSet {
  const earlier = useRuns.getState()[tabId];
  if (earlier && sameTarget(earlier.target, target) && !sameQueryText(earlier.text, text))
    recordVisit(tabId, { target, query: earlier.text }, earlier);
  else endRun(earlier);
  const results = new ResultSet(
    (cursorId, signal) => call('cursors/find', { ...target, cursorId, query }, { signal }),
    findSeeker(target, query),
  );
  const projection = projectionKind(query.projection && decodeStored(query.projection));
  useRuns.setState({ [tabId]: { target, text, query, projection, results } });
  return results;
}

/** Runs the tab's query, unless its text has a problem. It only ever reads. */
export function runQuery(tabId: string, { record = true } = {}): void {
  const typed = getTab(tabId);
  if (!typed || applyPastedCommand(typed, typed.query.filter) === 'refused') return;
  const { target, query } = getTab(tabId) ?? typed;
  if (!dependsOnFields(query.filter)) runInFullForm(tabId, [], record);
  else {
    loadFields(target).then((fields) => {
      if (getTab(tabId)?.query === query) runInFullForm(tabId, fields, record);
    }, reportError);
  }
}

function runInFullForm(tabId: string, fields: readonly SampledField[], record: boolean): void {
  const typed = getTab(tabId)?.query;
  if (!typed) return;
  const { filter } = compiledQuery(typed);
  // A new text object is compiled anew, which moves its relative dates to the present.
  if (!writeOutShorthand(tabId, fields) && filter && dependsOnClock(filter)) changeQuery(tabId, {});
  const tab = getTab(tabId);
  const query = tab && compiledQuery(tab.query).query;
  if (!query) return;
  const { target, query: text } = tab;
  prepareRun(tabId, { target, text, query }).loadMore();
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
  if (tab?.section !== 'documents' || !isCollectionTab(tab) || !reachable) return undefined;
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
    results.setTotal(await call('documents/count', { ...target, query, exact }, counting));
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
function applyChange(run: QueryRun, change: KnownChange): boolean {
  const { saved, deleted } = change;
  const { target, query, projection, results } = run;
  // Two rows can share an `_id` on a sharded cluster, so there it cannot name the changed one.
  if (projection === 'computed' || isSharded(target.connectionId)) return false;
  if (!saved) return deleted !== undefined && results.remove(deleted);
  if (projection === 'none') results.replace(...saved);
  else {
    for (const key of saved)
      call('documents/get', { ...target, key, projection: query.projection }).then(
        (row) => row && results.replace(row),
        reportError,
      );
  }
  return true;
}

onDataChanged((scope, change) => {
  for (const [tabId, run] of Object.entries(useRuns.getState())) {
    if (!run || change?.keepsDocuments || !readsFrom(run.target, scope)) continue;
    const isPatched = change && isWithin(run.target, scope) && applyChange(run, change);
    if (!isPatched) prepareRun(tabId, run);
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
