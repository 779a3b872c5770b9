import { useCallback, useMemo, useState } from 'react';
import type { CollectionEntry } from '../../../../core/contract';
import { isSystemCollection } from '../../../../core/transfer';
import { call } from '../../../state/api';
import type { DatabaseScope } from '../../../state/screens';
import { type LoadedValue, useLoaded } from '../../../state/use-request';

/** The collections and views that a backup or a copy can take. */
export function useCollections({
  connectionId,
  database,
}: DatabaseScope): LoadedValue<CollectionEntry[]> {
  return useLoaded(
    useCallback(
      async (signal: AbortSignal): Promise<CollectionEntry[]> => {
        const all = await call('collections/list', { connectionId, database }, { signal });
        return all.filter(({ name }) => !isSystemCollection(name));
      },
      [connectionId, database],
    ),
  );
}

export interface CollectionTicks {
  readonly unticked: ReadonlySet<string>;
  readonly ticked: readonly string[];
  onChange(unticked: ReadonlySet<string>): void;
}

/** At first all are ticked, or just `only`. */
export function useTicks(
  collections: readonly CollectionEntry[] | undefined,
  only?: string,
): CollectionTicks {
  const [chosen, onChange] = useState<ReadonlySet<string>>();
  return useMemo(() => {
    const names = collections?.map(({ name }) => name) ?? [];
    const unticked = chosen ?? new Set(names.filter((name) => name !== (only ?? name)));
    return { unticked, ticked: names.filter((name) => !unticked.has(name)), onChange };
  }, [collections, chosen, only]);
}
