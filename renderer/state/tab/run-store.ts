import { create } from 'zustand';
import type { FindQuery, QueryText, Target } from '../../../core/contract';
import type { ProjectionKind } from '../../../core/edit';
import type { ResultSet } from '../result-set';

/** The query that a tab last ran, and what came of it. */
export interface QueryRun {
  readonly target: Target;
  readonly text: QueryText;
  readonly query: FindQuery;
  readonly projection: ProjectionKind;
  readonly results: ResultSet;
  /** Present while a count is under way. */
  readonly counting?: AbortController;
  readonly countTried?: boolean;
}

/** By tab. */
export const useRuns = create<Readonly<Record<string, QueryRun | undefined>>>(() => ({}));

export const useRun = (tabId: string): QueryRun | undefined => useRuns((runs) => runs[tabId]);

export function endRun(run: QueryRun | undefined): void {
  run?.counting?.abort();
  run?.results.dispose();
}
