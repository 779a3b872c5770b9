import { Inbox, SearchX } from 'lucide-react';
import { type ReactNode, useCallback, useMemo, useRef } from 'react';
import { type BsonDocument, decodeStored } from '../../../core/bson';
import type { ColumnLayout, Tab } from '../../../core/contract';
import { visibleName } from '../../../core/display/visible-name';
import { EMPTY_QUERY } from '../../../core/query';
import { call } from '../../state/api';
import { useCommand } from '../../state/commands';
import { insertDocuments } from '../../state/drafts/open';
import { useEditor } from '../../state/drafts/store';
import { changeQuery, printFilter, setFilter } from '../../state/tab/query';
import { isStale, runQuery } from '../../state/tab/query-runs';
import type { QueryRun } from '../../state/tab/run-store';
import { sameQueryText } from '../../state/tab/visits';
import { openImport } from '../../state/transfer';
import { useLoaded } from '../../state/use-request';
import { updateTab } from '../../state/workspace';
import { Button } from '../../ui/Button';
import { EmptyState } from '../../ui/Feedback';
import { formatCount } from '../../ui/format';
import { onDemand } from '../../ui/on-demand';
import { ResultsView } from '../../widgets/results/ResultsView';
import { carryPosition } from '../../widgets/results/selection';
import { useSorting } from '../../widgets/results/use-sorting';
import { useColumnEntries } from './columns/column-entries';
import { RowTools } from './RowTools';
import { RunStatus } from './RunStatus';
import { useRowActions } from './row-actions';
import { TransferButton } from './TransferButton';
import { useWriteLimits } from './write-limits';

interface Props {
  readonly tab: Tab;
  readonly run: QueryRun;
}

const NoResults = onDemand(async () => (await import('./NoResults')).NoResults);

const EMPTY_FILTER_BYTES = 5;

export function DocumentRows({ tab, run }: Props): ReactNode {
  const { id } = tab;
  const limits = useWriteLimits(run);
  const actions = useRowActions(tab, run, limits);
  const insert = limits.locked ? undefined : (): void => insertDocuments(tab);
  useCommand('insertDocuments', insert);
  useKeptPosition(run);

  const sorting = useSorting(
    useMemo(() => run.query.sort && decodeStored(run.query.sort), [run.query.sort]),
    useCallback(
      (keys: BsonDocument): void => {
        changeQuery(id, { sort: printFilter(keys) });
        runQuery(id);
      },
      [id],
    ),
  );
  const onLayout = useCallback((columns: ColumnLayout): void => updateTab(id, { columns }), [id]);
  const moreEntries = useColumnEntries(id, run, actions.update !== undefined, actions.meaningAt);
  // The editor shows the document too, and takes the inspector's place.
  const isEditing = useEditor(
    ({ sessions }) => sessions[id] !== undefined && !sessions[id].draft.field,
  );

  return (
    <>
      <ResultsView
        {...sorting}
        label="Documents"
        results={run.results}
        actions={actions}
        view={tab.view}
        onView={(view) => updateTab(id, { view })}
        isInspecting={Boolean(tab.inspectorOpen) && !isEditing}
        onInspect={(inspectorOpen) => updateTab(id, { inspectorOpen })}
        layout={tab.columns}
        onLayout={onLayout}
        moreEntries={moreEntries}
        empty={<NoDocuments tab={tab} run={run} insert={insert} />}
        tools={
          <>
            <RowTools
              tab={tab}
              results={run.results}
              actions={actions}
              limits={limits}
              insert={insert}
            />
            <TransferButton tab={tab} locked={limits.locked !== undefined} />
          </>
        }
      />
      <RunStatus tabId={id} run={run} stale={isStale(run, tab)} />
    </>
  );
}

/** When the same query is read again, as after F5 or an undo, the view stays where it is. */
function useKeptPosition(run: QueryRun): void {
  const previous = useRef(run);
  const { results, text } = previous.current;
  previous.current = run;
  if (results !== run.results && sameQueryText(text, run.text)) carryPosition(results, run.results);
}

interface NoDocumentsProps extends Props {
  readonly insert: (() => void) | undefined;
}

function NoDocuments({ tab: { id, target }, run, insert }: NoDocumentsProps): ReactNode {
  // MongoDB answers a query on a missing collection with no rows and no error.
  const { value: isMissing } = useLoaded(
    useCallback(
      async (signal) => {
        const { connectionId, database, collection } = run.target;
        const listed = await call('collections/list', { connectionId, database }, { signal });
        return !listed.some(({ name }) => name === collection);
      },
      [run.target],
    ),
  );
  if (isMissing)
    return (
      <EmptyState
        icon={SearchX}
        title={`There is no collection ${visibleName(target.collection)}`}
        detail="It may have been dropped or renamed. Inserting a document creates it."
      />
    );
  const clear = (): void => {
    changeQuery(id, EMPTY_QUERY);
    runQuery(id);
  };
  const { filter, skip } = run.query;
  return filter.length > EMPTY_FILTER_BYTES || skip ? (
    <EmptyState
      icon={SearchX}
      title={
        skip ? `No document is left after skipping ${formatCount(skip)}` : 'No document matches'
      }
      detail={
        skip ? 'Lower Skip under Options.' : 'Names, letter case and types all have to match.'
      }
    >
      <div className="stack" style={{ alignItems: 'center' }}>
        <NoResults
          target={target}
          query={run.query}
          onFilter={(looser) => {
            setFilter(id, looser);
            runQuery(id);
          }}
        />
        <Button onClick={clear}>Show everything</Button>
      </div>
    </EmptyState>
  ) : (
    <EmptyState icon={Inbox} title={`${visibleName(target.collection)} is empty`}>
      {insert && <Button onClick={insert}>Add the first document</Button>}
      {insert && <Button onClick={() => openImport(target)}>Import a file…</Button>}
    </EmptyState>
  );
}
