import { useCallback, useRef, useState } from 'react';
import type { Progress, RestoreOrigin, RestorePlan, RestorePlans } from '../../../../core/contract';
import type { RestoreMode } from '../../../../core/transfer';
import { call } from '../../../state/api';
import type { DatabaseScope } from '../../../state/screens';
import { type LoadedValue, useLoaded } from '../../../state/use-request';

const DELAY_MS = 300;

interface KnownPlans extends RestorePlans {
  /** The two ends that they were made for. */
  readonly ends: string;
}

export interface PlannedRestore extends Omit<LoadedValue<KnownPlans | undefined>, 'value'> {
  /** Undefined until every ticked collection has its plan. */
  readonly plans: RestorePlans | undefined;
  readonly progress: Progress;
}

/** A plan can take as long as reading both sides, so only collections that have none yet are asked about. */
export function useRestorePlans(
  from: RestoreOrigin | undefined,
  to: DatabaseScope | undefined,
  ticked: readonly string[],
): PlannedRestore {
  const ends = from && to ? JSON.stringify({ ...to, from }) : undefined;
  const known = useRef<KnownPlans>(undefined);
  const [progress, setProgress] = useState<Progress>({});
  const load = useCallback(
    async (signal: AbortSignal): Promise<KnownPlans | undefined> => {
      if (!ends) return undefined;
      const kept = known.current?.ends === ends ? known.current.collections : [];
      const collections = ticked.filter((name) => !kept.some((plan) => plan.name === name));
      if (collections.length === 0) return known.current;
      setProgress({});
      const added = await call(
        'restore/plan',
        { ...JSON.parse(ends), collections },
        { signal, onProgress: setProgress },
      );
      signal.throwIfAborted();
      known.current = { ...added, ends, collections: [...kept, ...added.collections] };
      return known.current;
    },
    [ends, ticked],
  );
  const { value, ...loading } = useLoaded(load, DELAY_MS);
  const collections = value?.collections.filter(({ name }) => ticked.includes(name));
  const isCurrent = value?.ends === ends && collections?.length === ticked.length && !loading.error;
  const reload = (): void => {
    known.current = undefined;
    loading.reload();
  };
  return { ...loading, reload, progress, plans: isCurrent ? { ...value, collections } : undefined };
}

export interface RestoreEffect {
  readonly add: number;
  readonly replace: number;
  readonly remove: number;
  /** Stored documents that stay as they are. */
  readonly keep: number;
  readonly journalBytes: number;
}

export const replacesChanged = (plan: RestorePlan, mode: RestoreMode): boolean =>
  mode === 'match' || (mode === 'overwrite' && !plan.replacesOnlyToMatch);

/** What the mode makes of the plans of some collections. */
export function sumEffect(plans: readonly RestorePlan[], mode: RestoreMode): RestoreEffect {
  const effect = { add: 0, replace: 0, remove: 0, keep: 0, journalBytes: 0 };
  for (const plan of plans) {
    const { missing, changed, extra, same } = plan;
    const replaces = replacesChanged(plan, mode);
    effect.add += missing.count;
    effect[replaces ? 'replace' : 'keep'] += changed.count;
    effect[mode === 'match' ? 'remove' : 'keep'] += extra.count;
    effect.keep += same;
    effect.journalBytes +=
      missing.bytes + (replaces ? changed.bytes : 0) + (mode === 'match' ? extra.bytes : 0);
  }
  return effect;
}
