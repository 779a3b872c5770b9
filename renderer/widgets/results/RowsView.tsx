import { Braces, ChevronsDownUp, ChevronsUpDown, ListTree, PanelRight, Table2 } from 'lucide-react';
import { type ReactNode, useEffect, useMemo, useRef, useState } from 'react';
import type { Tab } from '../../../core/contract';
import type { PrintMode } from '../../../core/syntax';
import { runCommand, useCommand } from '../../state/commands';
import { type ResultSet, useResults } from '../../state/result-set';
import { Button, IconButton } from '../../ui/Button';
import { Segmented, Select, type SelectOption } from '../../ui/Controls';
import { Notice, ProgressBar } from '../../ui/Feedback';
import { AwaitedInput, focusNextRows } from '../../ui/focus-request';
import { formatCount } from '../../ui/format';
import { onDemand } from '../../ui/on-demand';
import { restoreFocus } from '../../ui/restore-focus';
import { Split } from '../Split';
import { ColumnPicker } from './ColumnPicker';
import type { ColumnControls } from './column-actions';
import { MOST_COLUMNS } from './columns';
import type { DocumentActions } from './document-actions';
import { Grid } from './grid/Grid';
import { Interruption, NoRows, TornRows } from './ResultStates';
import styles from './ResultsView.module.css';
import { SelectionTools } from './SelectionTools';
import { useColumns } from './use-columns';

const Tree = onDemand(async () => (await import('./tree/Tree')).Tree);
const JsonView = onDemand(async () => (await import('./json/JsonView')).JsonView);
const Inspector = onDemand(async () => (await import('./inspector/Inspector')).Inspector);
const FindBar = onDemand(async () => (await import('./FindBar')).FindBar, <AwaitedInput />);

const VIEWS: readonly SelectOption<Tab['view']>[] = [
  { value: 'grid', label: 'Grid', icon: Table2 },
  { value: 'tree', label: 'Tree', icon: ListTree },
  { value: 'json', label: 'JSON', icon: Braces },
];

const MODES: readonly SelectOption<PrintMode>[] = [
  { value: 'shell', label: 'Shell syntax' },
  { value: 'relaxed', label: 'Relaxed JSON' },
  { value: 'canonical', label: 'Canonical JSON' },
];

export interface RowsViewProps extends Omit<ColumnControls, 'columns'> {
  /** The accessible name of the grid, tree or list. */
  readonly label: string;
  readonly results: ResultSet;
  readonly actions: DocumentActions;
  readonly view: Tab['view'];
  /** Without it, the view cannot be changed. */
  readonly onView?: (view: Tab['view']) => void;
  readonly isInspecting: boolean;
  readonly onInspect: (isOpen: boolean) => void;
  /** Stands at the left end of the toolbar. */
  readonly lead?: ReactNode;
  /** Buttons for the right end of the toolbar. */
  readonly tools?: ReactNode;
  /** Shown when there are no rows. */
  readonly empty: ReactNode;
}

/** Rows as a grid, a tree or JSON, with their toolbar and the inspector. */
export function RowsView(props: RowsViewProps): ReactNode {
  const { label, results, actions, view, onView, isInspecting, onInspect } = props;
  const { layout, onLayout, sort, onSort, moreEntries } = props;
  useResults(results);
  // The earlier rows stay until the new ones arrive, so that the view neither blinks nor loses its place.
  const latest = useRef(results);
  if (results.count > 0 || results.complete || results.error) latest.current = results;
  const shown = latest.current;
  // When the last row goes, as after the undo of an insert, the focus would go with it.
  const hadRows = useRef(false);
  const hasRows = shown.count > 0;
  useEffect(() => {
    if (hadRows.current && !hasRows) restoreFocus();
    hadRows.current = hasRows;
  }, [hasRows]);
  const [mode, setMode] = useState<PrintMode>('shell');
  const [isFinding, setFinding] = useState(false);
  const { columns: allColumns, hasMore } = useColumns(shown, layout, actions.meaningAt);
  const controls = useMemo(() => {
    const columns = allColumns.filter(({ hidden }) => !hidden);
    return { columns, layout, onLayout, sort, onSort, moreEntries };
  }, [allColumns, layout, onLayout, sort, onSort, moreEntries]);
  const show = (wanted: Tab['view']) => (): void => {
    focusNextRows();
    onView?.(wanted);
  };
  useCommand('gridView', onView && show('grid'));
  useCommand('treeView', onView && show('tree'));
  useCommand('jsonView', onView && show('json'));
  useCommand('inspector', () => onInspect(!isInspecting));
  useCommand('findInRows', () => setFinding(true), { isFallback: true });

  const common = { label, results: shown, actions };
  const selected = {
    results: shown,
    actions,
    columns: view === 'grid' ? controls.columns : undefined,
  };
  const paths = controls.columns.map(({ path }) => path);
  return (
    <div className="pane" data-rows-view>
      <div className={`toolbar ${styles.toolbar}`}>
        {props.lead}
        {onView && <Segmented label="View" value={view} options={VIEWS} onChange={onView} />}
        {view === 'grid' && <ColumnPicker {...controls} columns={allColumns} results={shown} />}
        {view === 'tree' && <TreeButtons />}
        {view === 'json' && (
          <Select small aria-label="JSON form" value={mode} options={MODES} onChange={setMode} />
        )}
        <div className={styles.tools}>
          {props.tools}
          <IconButton
            small
            icon={PanelRight}
            label="Inspector"
            keys="F4"
            aria-pressed={isInspecting}
            onClick={() => onInspect(!isInspecting)}
          />
        </div>
        {results.isBusy && (
          <div className={styles.progress}>
            <ProgressBar label="Reading rows" />
          </div>
        )}
      </div>
      {isFinding && (
        <FindBar
          {...selected}
          jsonMode={view === 'json' ? mode : undefined}
          onClose={() => setFinding(false)}
        />
      )}
      {shown.count === 0 && (shown.length === 0 || shown.elapsedMs === undefined) ? (
        <NoRows results={results} empty={props.empty} />
      ) : (
        <Split
          id="inspector"
          label="the inspector"
          at="right"
          side={isInspecting && <Inspector {...selected} onClose={() => onInspect(false)} />}
          size={Math.round(innerWidth * 0.3)}
          minSize={220}
          minMainSize={200}
        >
          <div className={`pane ${styles.rows}`} aria-busy={shown !== results}>
            {view === 'grid' && <Grid {...common} controls={controls} />}
            {view === 'tree' && <Tree {...common} columns={paths} />}
            {view === 'json' && <JsonView {...common} columns={paths} mode={mode} />}
            {view === 'grid' && hasMore && (
              <Notice flush tone="info" hint="The tree and the inspector show the others.">
                {`The grid shows only the first ${formatCount(MOST_COLUMNS)} columns.`}
              </Notice>
            )}
            <TornRows results={shown} />
            <Interruption results={results} />
            <SelectionTools {...selected} />
          </div>
        </Split>
      )}
    </div>
  );
}

function TreeButtons(): ReactNode {
  return (
    <>
      <Button
        small
        variant="quiet"
        icon={ChevronsUpDown}
        collapsible
        onClick={() => runCommand('expandAll')}
      >
        Expand all
      </Button>
      <IconButton
        small
        icon={ChevronsDownUp}
        label="Collapse all"
        onClick={() => runCommand('collapseAll')}
      />
    </>
  );
}
