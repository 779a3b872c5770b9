import { useCallback, useEffect, useState } from 'react';
import { decodeStored } from '../../../core/bson';
import type { CollectionEntry, CollectionFigures } from '../../../core/contract';
import { findNeedlessIndexes, type IndexFinding } from '../../../core/indexes/findings';
import { call } from '../../state/api';
import { logged } from '../../state/log';
import type { DatabasePlace } from '../../state/pages';
import { onDataChanged } from '../../state/target';
import { type LoadedValue, useLoaded } from '../../state/use-request';

export interface OverviewRow extends CollectionEntry, CollectionFigures {
  readonly findings?: readonly IndexFinding[];
}

const FIGURES_AT_ONCE = 64;
const INDEXES_AT_ONCE = 8;

const inGroups = (names: readonly string[], size: number): string[][] =>
  Array.from({ length: Math.ceil(names.length / size) }, (_, at) =>
    names.slice(at * size, (at + 1) * size),
  );

/** The names come first, then the figures, and last what is wrong with the indexes. */
export function useOverview({
  connectionId,
  database,
}: DatabasePlace): Omit<LoadedValue<void>, 'value'> & { readonly rows?: readonly OverviewRow[] } {
  const [rows, setRows] = useState<readonly OverviewRow[]>();
  const loading = useLoaded(
    useCallback(
      async (signal) => {
        const place = { connectionId, database };
        // A time series reports the figures of its buckets, which would otherwise count twice.
        const listed = (await call('collections/list', place, { signal })).filter(
          ({ name }) => !name.startsWith('system.buckets.'),
        );
        const known = new Map<string, OverviewRow>(listed.map((entry) => [entry.name, entry]));
        const amend = (parts: readonly (Partial<OverviewRow> & CollectionFigures)[]): void => {
          for (const part of parts)
            known.set(part.name, { kind: 'collection', ...known.get(part.name), ...part });
          if (!signal.aborted) setRows([...known.values()]);
        };
        const namesWhere = (test: (row: OverviewRow) => boolean): string[] =>
          [...known.values()].filter(test).map(({ name }) => name);
        amend([]);
        for (const names of inGroups(
          namesWhere(({ kind }) => kind !== 'view'),
          FIGURES_AT_ONCE,
        ))
          amend(await call('collections/figures', { ...place, names }, { signal }));
        const judge = async (name: string): Promise<Pick<OverviewRow, 'name' | 'findings'>> => {
          const indexes =
            (await call('indexes/list', { ...place, collection: name }).catch(
              logged('list the indexes'),
            )) ?? [];
          return {
            name,
            findings: findNeedlessIndexes(
              indexes.map((index) => ({
                ...index,
                specification: decodeStored(index.specification),
              })),
            ),
          };
        };
        for (const names of inGroups(
          namesWhere(({ stats }) => (stats?.indexes ?? 0) > 1),
          INDEXES_AT_ONCE,
        )) {
          signal.throwIfAborted();
          amend(await Promise.all(names.map(judge)));
        }
      },
      [connectionId, database],
    ),
  );
  const { reload } = loading;
  useEffect(
    () =>
      onDataChanged(
        (scope) =>
          scope.connectionId === connectionId &&
          (scope.database ?? database) === database &&
          reload(),
      ),
    [connectionId, database, reload],
  );
  return { ...loading, rows };
}
