import { Braces, CirclePause, ListTree, Table2 } from 'lucide-react';
import { type ReactNode, useMemo, useRef, useState } from 'react';
import type { Tab } from '../../../core/contract';
import type { PrintMode } from '../../../core/syntax';
import { useCommand } from '../../state/commands';
import { type ResultSet, useResults } from '../../state/result-set';
import { Button } from '../../ui/Button';
import { Segmented, Select, type SelectOption } from '../../ui/Controls';
import { EmptyState, ErrorNotice, ErrorState, Notice, ProgressBar } from '../../ui/Feedback';
import { onDemand } from '../../ui/on-demand';
import type { DocumentActions } from './actions';
import { ColumnPicker } from './ColumnPicker';
import type { ColumnControls } from './column-actions';
import { Grid } from './grid/Grid';
import styles from './ResultsView.module.css';
import { useColumns } from './use-columns';

const Tree = onDemand(async () => (await import('./tree/Tree')).Tree);
const JsonView = onDemand(async () => (await import('./json/JsonView')).JsonView);

const VIEWS: readonly SelectOption<Tab['view']>[] = [
  { value: 'grid', label: 'Grid', icon: Table2 },
  { value: 'tree', label: 'Tree', icon: ListTree },
  { value: 'json', label: 'JSON', icon: Braces },
];

const MODES: readonly SelectOption<PrintMode>[] = [
  { value: 'shell', label: 'Shell' },
  { value: 'relaxed', label: 'Relaxed' },
  { value: 'canonical', label: 'Canonical' },
];

interface ResultsViewProps extends Omit<ColumnControls, 'columns'> {
  /** The accessible name of the grid, tree or list. */
  readonly label: string;
  readonly results: ResultSet;
  readonly actions: DocumentActions;
  readonly view: Tab['view'];
  readonly onView: (view: Tab['view']) => void;
  /** Buttons for the right end of the toolbar. */
  readonly tools?: ReactNode;
  /** Shown when there are no rows. */
  readonly empty: ReactNode;
}

/** The rows of a find or a pipeline, as a grid, a tree or JSON. */
export function ResultsView(props: ResultsViewProps): ReactNode {
  const { label, results, actions, view, onView, layout, onLayout, sort, onSort } = props;
  useResults(results);
  // The earlier rows stay until the new ones arrive, so that the view neither blinks nor loses its place.
  const latest = useRef(results);
  if (results.count > 0 || results.complete || results.error) latest.current = results;
  const shown = latest.current;
  const [mode, setMode] = useState<PrintMode>('shell');
  const allColumns = useColumns(shown, layout);
  const controls = useMemo(
    () => ({ columns: allColumns.filter(({ hidden }) => !hidden), layout, onLayout, sort, onSort }),
    [allColumns, layout, onLayout, sort, onSort],
  );
  useCommand('gridView', () => onView('grid'));
  useCommand('treeView', () => onView('tree'));
  useCommand('jsonView', () => onView('json'));

  const common = { label, results: shown, actions };
  const paths = controls.columns.map(({ path }) => path);
  return (
    <div className="pane">
      <div className={`toolbar ${styles.toolbar}`}>
        <Segmented label="View" value={view} options={VIEWS} onChange={onView} />
        {view === 'grid' && <ColumnPicker {...controls} columns={allColumns} />}
        {view === 'json' && (
          <Select small aria-label="JSON form" value={mode} options={MODES} onChange={setMode} />
        )}
        <div className={styles.tools}>{props.tools}</div>
        {results.loading && (
          <div className={styles.progress}>
            <ProgressBar label="Reading rows" />
          </div>
        )}
      </div>
      {shown.count === 0 ? (
        <NoRows results={results} empty={props.empty} />
      ) : (
        <div className={`pane ${styles.rows}`} aria-busy={shown !== results}>
          {view === 'grid' && <Grid {...common} controls={controls} />}
          {view === 'tree' && <Tree {...common} columns={paths} />}
          {view === 'json' && <JsonView {...common} columns={paths} mode={mode} />}

          <Interruption results={results} />
        </div>
      )}
    </div>
  );
}

function NoRows({ results, empty }: Pick<ResultsViewProps, 'results' | 'empty'>): ReactNode {
  const { error, complete } = results;
  const again = <Button onClick={() => results.loadMore()}>Run again</Button>;
  if (error?.code === 'cancelled') {
    return (
      <EmptyState icon={CirclePause} title="Stopped" detail="The query was ended on the server.">
        {again}
      </EmptyState>
    );
  }
  if (error) return <ErrorState error={error}>{again}</ErrorState>;
  return complete ? empty : <EmptyState title="Searching" />;
}

function Interruption({ results }: Pick<ResultsViewProps, 'results'>): ReactNode {
  const { error } = results;
  const actions = (
    <Button small onClick={() => results.loadMore()}>
      Continue
    </Button>
  );
  if (error?.code !== 'cancelled')
    return error && <ErrorNotice flush error={error} actions={actions} />;
  return (
    <Notice flush tone="info" actions={actions}>
      Stopped. There may be more rows.
    </Notice>
  );
}
