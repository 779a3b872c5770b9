import { type ReactNode, useMemo } from 'react';
import { useCommand } from '../../state/commands';
import { useResults } from '../../state/result-set';
import { onDemand } from '../../ui/on-demand';
import type { DocumentActions } from './document-actions';
import { openTable, stepThroughTables, useOpenTable } from './open-table';
import { RowsView, type RowsViewProps } from './RowsView';

const NestedTable = onDemand(async () => (await import('./table/NestedTable')).NestedTable);

/** The rows of a find or a pipeline, or the array or subdocument that was opened from one of them. */
export function ResultsView(props: RowsViewProps): ReactNode {
  const { results, actions: given } = props;
  useResults(results);
  const { table, canGoForward } = useOpenTable(results);
  useCommand('goBack', table && (() => stepThroughTables(results, -1)));
  useCommand('goForward', canGoForward ? () => stepThroughTables(results, 1) : undefined);
  const actions = useMemo(
    (): DocumentActions => ({ ...given, openTable: (row, path) => openTable(results, row, path) }),
    [given, results],
  );
  return table ? (
    <NestedTable {...props} actions={actions} table={table} />
  ) : (
    <RowsView {...props} actions={actions} />
  );
}
