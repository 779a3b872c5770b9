import { useMemo } from 'react';
import type { ColumnLayout } from '../../../core/contract';
import type { MeaningFinder } from '../../../core/meanings/meaning';
import type { ResultSet } from '../../state/result-set';
import { useSettings } from '../../state/settings';
import { ColumnFinder, type ResultColumn } from './columns';

export function useColumns(
  results: ResultSet,
  layout: ColumnLayout,
  meaningAt: MeaningFinder | undefined,
): { columns: readonly ResultColumn[]; hasMore: boolean } {
  const display = useSettings();
  // biome-ignore lint/correctness/useExhaustiveDependencies: each result has columns of its own
  const finder = useMemo(
    () => new ColumnFinder(layout.expanded, display, meaningAt),
    [results, layout.expanded, display, meaningAt],
  );
  for (const page of results.heldPages()) finder.add(page, page);
  for (const row of results.replacedRows()) finder.add(row, [row]);
  // biome-ignore lint/correctness/useExhaustiveDependencies: the revision stands for the finder's contents
  const columns = useMemo(() => finder.columns(layout), [finder, finder.revision, layout]);
  return { columns, hasMore: finder.hasMore };
}
