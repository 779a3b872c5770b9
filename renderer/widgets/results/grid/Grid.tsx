import { type ReactNode, useId, useMemo, useRef } from 'react';
import type { ResultSet } from '../../../state/result-set';
import { useSettings } from '../../../state/settings';
import { classes } from '../../../ui/classes';
import { sheetHeight } from '../../../ui/tall-scroll';
import { usePaintMark } from '../../../ui/use-paint-mark';
import { useKeyShift, useViewport, type Viewport, visibleRows } from '../../../ui/use-viewport';
import type { ColumnControls } from '../column-actions';
import type { DocumentActions } from '../document-actions';
import { useScrollMemory, useShownRows } from '../scrolling';
import { hasRow, useFound, useSelection } from '../selection';
import styles from './Grid.module.css';
import { GridHeader } from './GridHeader';
import { GridRow } from './GridRow';
import { buildColumnWindow, HEADER_HEIGHT, ROW_HEIGHT, visibleColumnRange } from './geometry';
import { gridPointerHandlers, selectedColumns, useGridKeys } from './interaction';
import { useRangeEditing } from './use-range-editing';

interface GridProps {
  readonly label: string;
  readonly results: ResultSet;
  readonly actions: DocumentActions;
  readonly controls: ColumnControls;
}

export function Grid({ label, results, actions, controls }: GridProps): ReactNode {
  const { columns } = controls;
  const scroller = useRef<HTMLDivElement>(null);
  const activeId = useId();
  const height = HEADER_HEIGHT + results.length * ROW_HEIGHT;
  const viewport = useViewport(scroller, height);
  useScrollMemory(results, 'grid', scroller);
  const display = useSettings();
  const selection = useSelection(results);
  const found = useFound(results);
  const editing = useRangeEditing({ results, actions, columns }, scroller);
  const rows = visibleRows(viewport, ROW_HEIGHT, results.length);
  usePaintMark(rows.length > 0 && viewport.height > 0);
  const keyShift = useKeyShift(rows);
  const perPage = useRowsOnScreen(results, viewport);
  const [first, end] = visibleColumnRange(columns, viewport);
  const window = useMemo(() => buildColumnWindow(columns, first, end), [columns, first, end]);

  const { marked, focus, showMenu, onKeyDown } = useGridKeys({
    results,
    actions,
    controls,
    scroller,
    perPage,
    editing,
  });

  const [from, to] = selectedColumns(selection, columns);
  const last = columns.at(-1);
  return (
    <>
      {/* biome-ignore lint/a11y/useSemanticElements: a table cannot position its rows, which virtual scrolling needs */}
      <div
        ref={scroller}
        role="grid"
        aria-label={label}
        aria-rowcount={results.complete || results.total ? results.length + 1 : -1}
        aria-colcount={columns.length + 1}
        aria-multiselectable
        aria-activedescendant={
          rows.includes(selection.active.row) &&
          window.cells.some(({ index }) => index === selection.active.column)
            ? activeId
            : undefined
        }
        tabIndex={0}
        data-rows
        className={classes(styles.grid, viewport.left > 0 && styles.sideways)}
        onKeyDown={onKeyDown}
        {...gridPointerHandlers({ results, columns, scroller, focus, showMenu })}
      >
        {/* biome-ignore lint/a11y/useSemanticElements: as above */}
        <div
          role="rowgroup"
          className={styles.sheet}
          style={{
            width: last ? last.left + last.width : 0,
            height: sheetHeight(height),
          }}
        >
          <GridHeader window={window} controls={controls} meaningAt={actions.meaningAt} />
          {rows.map((row) => {
            const selected = hasRow(selection, row);
            const document = results.row(row);
            return (
              <GridRow
                key={row - keyShift}
                row={row}
                top={HEADER_HEIGHT + row * ROW_HEIGHT - viewport.offset}
                document={document}
                pending={document && actions.pending?.(document)}
                foundColumns={found.get(row)}
                window={window}
                display={display}
                meaningAt={actions.meaningAt}
                from={selected ? from : -1}
                to={selected ? to : -1}
                activeColumn={row === selection.active.row ? selection.active.column : -1}
                markedColumn={row === marked?.row ? marked.column : -1}
                activeId={activeId}
              />
            );
          })}
        </div>
      </div>
      {editing.editor}
    </>
  );
}

/** Tells the result which rows are on screen, and returns how many fit. */
function useRowsOnScreen(results: ResultSet, viewport: Viewport): number {
  const perPage = Math.max(1, Math.floor((viewport.height - HEADER_HEIGHT) / ROW_HEIGHT));
  const firstShown = Math.round(viewport.top / ROW_HEIGHT);
  useShownRows(
    results,
    Math.min(firstShown, results.length),
    Math.min(firstShown + perPage, results.length),
  );
  return perPage;
}
