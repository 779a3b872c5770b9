import { CopyPlus, Eye, Inbox, Pencil, Plus, SearchX, Trash2 } from 'lucide-react';
import { type ReactNode, useCallback, useMemo } from 'react';
import { bsonInt32, decodeStored } from '../../../core/bson';
import type { ColumnLayout, Tab } from '../../../core/contract';
import { EMPTY_QUERY, sortDirection } from '../../../core/query';
import { printDocument } from '../../../core/syntax';
import { KIND_LIMITS } from '../../../core/writes/collection-kinds';
import { reportError } from '../../state/api';
import { useCollectionKind } from '../../state/catalog';
import { useCommand } from '../../state/commands';
import { useConnection } from '../../state/connections';
import { insertDocuments } from '../../state/drafts/open';
import { useResults } from '../../state/result-set';
import { changeQuery, setFilter } from '../../state/tab/query';
import { isStale, type QueryRun, runQuery } from '../../state/tab/query-runs';
import { openImport } from '../../state/transfer';
import { updateTab } from '../../state/workspace';
import { Button, IconButton } from '../../ui/Button';
import { Badge, EmptyState } from '../../ui/Feedback';
import { onDemand } from '../../ui/on-demand';
import type { DocumentActions } from '../../widgets/results/actions';
import type { ColumnControls } from '../../widgets/results/column-actions';
import { ResultsView } from '../../widgets/results/ResultsView';
import { selectedDocuments, useSelection } from '../../widgets/results/selection';
import { DeleteMatches } from './DeleteMatches';
import { RunStatus } from './RunStatus';
import { rowActions } from './row-actions';
import { TransferButton } from './TransferButton';

interface Props {
  readonly tab: Tab;
  readonly run: QueryRun;
}

const NoResults = onDemand(async () => (await import('./NoResults')).NoResults);

const EMPTY_FILTER_BYTES = 5;

export function DocumentRows({ tab, run }: Props): ReactNode {
  const { id, target } = tab;
  const connection = useConnection(target.connectionId);
  const kind = useCollectionKind(target);
  const locked = connection?.readOnly
    ? 'This connection is read-only.'
    : kind === 'view'
      ? 'A view is read-only.'
      : undefined;
  const readOnly =
    locked ??
    (run.projection === 'computed'
      ? 'These rows are computed by the projection, so they are read-only.'
      : undefined);
  const uneditable = kind === 'timeseries' ? KIND_LIMITS.editMeasurement : undefined;
  const actions = rowActions(tab, run, readOnly, uneditable);
  const insert = locked ? undefined : (): void => insertDocuments(tab);
  useCommand('insertDocuments', insert);

  const { sort, onSort } = useSorting(id, run);
  const onLayout = useCallback((columns: ColumnLayout): void => updateTab(id, { columns }), [id]);

  return (
    <>
      <ResultsView
        label="Documents"
        results={run.results}
        actions={actions}
        view={tab.view}
        onView={(view) => updateTab(id, { view })}
        layout={tab.columns}
        onLayout={onLayout}
        sort={sort}
        onSort={onSort}
        empty={<NoDocuments tab={tab} run={run} insert={insert} />}
        tools={
          <>
            <RowTools run={run} actions={actions} readOnly={readOnly} insert={insert} />
            {!locked && <DeleteMatches tab={tab} />}
            <TransferButton tab={tab} locked={locked !== undefined} />
          </>
        }
      />
      <RunStatus tabId={id} run={run} stale={isStale(run, tab)} />
    </>
  );
}

interface RowToolsProps {
  readonly run: QueryRun;
  readonly actions: DocumentActions;
  readonly readOnly: string | undefined;
  readonly insert: (() => void) | undefined;
}

function RowTools({ run: { results }, actions, readOnly, insert }: RowToolsProps): ReactNode {
  useResults(results);
  const { row } = useSelection(results).active;
  const disabled = row >= results.count;
  const onActiveRow = (use: DocumentActions['open']): void =>
    void results.rows([row]).then(([document]) => document && use?.(document), reportError);
  useCommand('editDocument', disabled ? undefined : () => onActiveRow(actions.open));
  return (
    <>
      {readOnly && <Badge title={readOnly}>Read-only</Badge>}
      {insert && (
        <Button small variant="quiet" icon={Plus} collapsible onClick={insert}>
          Insert
        </Button>
      )}
      <Button
        small
        variant="quiet"
        icon={actions.editField ? Pencil : Eye}
        collapsible
        disabled={disabled}
        onClick={() => onActiveRow(actions.open)}
      >
        {actions.editField ? 'Edit document' : 'View document'}
      </Button>
      {!readOnly && (
        <>
          <IconButton
            small
            icon={CopyPlus}
            label="Clone"
            disabled={disabled}
            onClick={() => onActiveRow(actions.clone)}
          />
          <IconButton
            small
            icon={Trash2}
            label="Delete selected"
            disabled={disabled}
            onClick={() => selectedDocuments(results).then(actions.remove, reportError)}
          />
        </>
      )}
    </>
  );
}

interface Sorting {
  readonly sort: ColumnControls['sort'];
  readonly onSort: ColumnControls['onSort'];
}

/** Lets the column headers show and change the query's sort. */
function useSorting(id: string, run: QueryRun): Sorting {
  const sortKeys = useMemo(
    () => (run.query.sort ? decodeStored(run.query.sort).fields : []),
    [run.query.sort],
  );
  const sort = useMemo(
    () => new Map(sortKeys.map(({ name, value }) => [name, sortDirection(value)])),
    [sortKeys],
  );
  const onSort = useCallback(
    (name: string, direction: 1 | -1 | undefined, add: boolean): void => {
      const kept = add ? sortKeys.filter((key) => key.name !== name) : [];
      const fields = direction ? [...kept, { name, value: bsonInt32(direction) }] : kept;
      changeQuery(id, {
        sort:
          fields.length > 0
            ? printDocument({ type: 'document', fields }, 'shell', { indent: 0 })
            : '',
      });
      runQuery(id);
    },
    [id, sortKeys],
  );
  return { sort, onSort };
}

interface NoDocumentsProps extends Props {
  readonly insert: (() => void) | undefined;
}

function NoDocuments({ tab: { id, target }, run, insert }: NoDocumentsProps): ReactNode {
  const clear = (): void => {
    changeQuery(id, EMPTY_QUERY);
    runQuery(id);
  };
  return run.query.filter.length > EMPTY_FILTER_BYTES || run.query.skip ? (
    <EmptyState
      icon={SearchX}
      title="No document matches"
      detail="Names, letter case and types all have to match."
    >
      <div className="stack" style={{ alignItems: 'center' }}>
        <NoResults
          target={target}
          query={run.query}
          onFilter={(filter) => {
            setFilter(id, filter);
            runQuery(id);
          }}
        />
        <Button onClick={clear}>Show everything</Button>
      </div>
    </EmptyState>
  ) : (
    <EmptyState icon={Inbox} title={`${target.collection} is empty`}>
      {insert && <Button onClick={insert}>Add the first document</Button>}
      {insert && <Button onClick={() => openImport(target)}>Import a file…</Button>}
    </EmptyState>
  );
}
