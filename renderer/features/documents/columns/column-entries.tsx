import { ChartBarDecreasing, PencilLine } from 'lucide-react';
import { useCallback } from 'react';
import { type DottedPath, decodeStored, toDottedPath } from '../../../../core/bson';
import type { MeaningFinder } from '../../../../core/meanings/meaning';
import { decodeFindQuery } from '../../../../core/query/find-query';
import { usualType } from '../../../../core/query/sampled-fields';
import type { ColumnChange } from '../../../../core/update/column-change';
import { reportError } from '../../../state/api';
import { showDialog } from '../../../state/screens';
import { changeSettings, useSettings } from '../../../state/settings';
import { changeQuery } from '../../../state/tab/query';
import { runQuery } from '../../../state/tab/query-runs';
import type { QueryRun } from '../../../state/tab/run-store';
import { NEWEST_FIRST } from '../../../state/workspace';
import { onDemand } from '../../../ui/on-demand';
import { type MenuEntry, openDialog } from '../../../ui/overlays';
import type { ResultColumn } from '../../../widgets/results/columns';
import {
  countSelectedRows,
  getViewState,
  isLongResultSelected,
  selectedDocuments,
} from '../../../widgets/results/selection';
import { meaningEntries } from '../meanings/entries';
import { filterOnIds } from '../row-actions';

const DistinctDialog = onDemand(async () => (await import('./DistinctDialog')).DistinctDialog);

const CHANGES: readonly (readonly [ColumnChange['kind'], string])[] = [
  ['set', 'Set the value…'],
  ['convert', 'Convert the type…'],
  ['rename', 'Rename the field…'],
  ['remove', 'Remove the field…'],
];

async function changeColumn(
  tabId: string,
  run: QueryRun,
  path: DottedPath,
  column: ResultColumn,
  kind: ColumnChange['kind'],
): Promise<void> {
  const { target, query, results } = run;
  const { collation, hint } = decodeFindQuery(query);
  const selected = countSelectedRows(results);
  // All rows are all matches, so they need not be read to name each one.
  const isEverything = !query.skip && !query.limit && isLongResultSelected(results);
  const rows = isEverything ? [] : await selectedDocuments(results);
  const isMeant = selected > 1 || getViewState(results).selection.getState().wholeRows;
  const type = usualType(column.types) ?? 'null';
  await showDialog('changeColumn', {
    tabId,
    target,
    path,
    kind,
    usualType: type === 'null' ? 'string' : type,
    matches: { filter: decodeStored(query.filter), collation, hint },
    selection:
      rows.length > 0 ? { count: rows.length, filter: filterOnIds(rows), isMeant } : undefined,
    caveat:
      query.skip || query.limit
        ? 'This ignores skip and limit, so it reaches more than the rows on screen.'
        : undefined,
  });
}

function newestFirstEntry(tabId: string): MenuEntry {
  const { newestFirst = false } = useSettings.getState();
  const run = (): void => {
    changeSettings({ newestFirst: !newestFirst });
    changeQuery(tabId, { sort: newestFirst ? '' : NEWEST_FIRST });
    runQuery(tabId);
  };
  return { label: 'Always open newest first', checked: newestFirst, run };
}

/** What the Documents section adds to a column's menu. */
export function useColumnEntries(
  tabId: string,
  run: QueryRun,
  canChange: boolean,
  meaningAt: MeaningFinder | undefined,
): (column: ResultColumn) => MenuEntry[] {
  // biome-ignore lint/correctness/useExhaustiveDependencies: a run that keeps its results differs only in its counting
  return useCallback(
    (column) => {
      const path = toDottedPath(column.path);
      if (path === undefined || run.projection === 'computed') return [];
      const isChangeable =
        canChange &&
        column.path[0] !== '_id' &&
        column.path.every((step) => typeof step === 'string');
      return [
        path === '_id' && newestFirstEntry(tabId),
        ...meaningEntries(tabId, run, column.path, meaningAt?.(column.path)),
        {
          label: 'Distinct values…',
          icon: ChartBarDecreasing,
          run: () =>
            void openDialog((close) => (
              <DistinctDialog tabId={tabId} run={run} path={column.path} onClose={close} />
            )),
        },
        isChangeable && {
          label: 'Change the field',
          icon: PencilLine,
          items: CHANGES.map(([kind, label]) => ({
            label,
            danger: kind === 'remove',
            run: () => void changeColumn(tabId, run, path, column, kind).catch(reportError),
          })),
        },
      ];
    },
    [tabId, run.results, canChange, meaningAt],
  );
}
