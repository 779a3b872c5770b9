import { Columns3 } from 'lucide-react';
import { type KeyboardEvent, type MouseEvent, type ReactNode, useId, useMemo, useRef } from 'react';
import { rawDocument, rawGet } from '../../../../core/bson';
import type { ResultSet } from '../../../state/result-set';
import { useSettings } from '../../../state/settings';
import { classes } from '../../../ui/classes';
import { isRightClick } from '../../../ui/input-events';
import { usePaintMark } from '../../../ui/use-paint-mark';
import {
  revealRow,
  rowAfterKey,
  useKeyShift,
  useViewport,
  visibleRows,
} from '../../../ui/use-viewport';
import { editAt, type Focus, handleRowKey, isMenuKey, type RowActions, rowMenu } from '../actions';
import { type ColumnControls, columnMenu } from '../column-actions';
import { GUTTER_WIDTH } from '../columns';
import { describeRaw } from '../RawText';
import { type Cell, hasRow, placeIn, select, span, useSelection } from '../selection';
import { useScrollMemory, useShownRows } from '../use-place';
import { useRowMenu } from '../use-row-menu';
import styles from './Grid.module.css';
import { GridHeader } from './GridHeader';
import { GridRow } from './GridRow';
import { columnWindow, HEADER_HEIGHT, ROW_HEIGHT, windowOf } from './geometry';

interface GridProps {
  readonly label: string;
  readonly results: ResultSet;
  readonly actions: RowActions;
  readonly controls: ColumnControls;
}

/** The cell under the pointer. The row's number counts as its first cell, and selects the row. */
function cellOf({
  target,
}: MouseEvent): (Cell & { element: HTMLElement; wholeRow: boolean }) | undefined {
  const element = target instanceof Element ? target.closest<HTMLElement>('[data-column]') : null;
  const row = element?.parentElement?.dataset.row;
  if (!element || row === undefined) return undefined;
  const column = Number(element.dataset.column);
  return { element, row: Number(row), column: Math.max(0, column), wholeRow: column < 0 };
}

export function Grid({ label, results, actions, controls }: GridProps): ReactNode {
  const { columns } = controls;
  const scroller = useRef<HTMLDivElement>(null);
  const activeId = useId();
  useScrollMemory(results, 'grid', scroller);
  const viewport = useViewport(scroller);
  const display = useSettings();
  const selection = useSelection(results);
  const rows = visibleRows(viewport, ROW_HEIGHT, results.count);
  usePaintMark(rows.length > 0 && viewport.height > 0);
  const keyShift = useKeyShift(rows);
  const perPage = Math.max(1, Math.floor((viewport.height - HEADER_HEIGHT) / ROW_HEIGHT));
  const firstShown = Math.round(viewport.top / ROW_HEIGHT);
  useShownRows(
    results,
    Math.min(firstShown, results.count),
    Math.min(firstShown + perPage, results.count),
  );
  const [first, end] = columnWindow(columns, viewport);
  const window = useMemo(() => windowOf(columns, first, end), [columns, first, end]);

  const [marked, openRowMenu] = useRowMenu<Cell>();

  /** Keys act on the active cell. A menu acts on the cell that was clicked, wherever the selection ends. */
  const focus = (clicked?: ReturnType<typeof cellOf>): Focus | undefined => {
    const { active, anchor, wholeRows } = placeIn(results).selection.getState();
    const { row, column } = clicked ?? active;
    const document = results.row(row);
    const [from, to] = span(active.column, anchor.column);
    const single = from === to && active.row === anchor.row;
    return (
      document && {
        results,
        actions,
        document,
        path: (clicked?.wholeRow ?? wholeRows) ? [] : (columns[column]?.path ?? []),
        element:
          scroller.current?.querySelector(`[data-row="${row}"] > [data-column="${column}"]`) ??
          null,
        columns: (wholeRows || single ? columns : columns.slice(from, to + 1)).map(
          ({ path }) => path,
        ),
        copies: wholeRows ? 'documents' : single ? 'value' : 'cells',
      }
    );
  };

  const showMenu = (at: MouseEvent | undefined): void => {
    const clicked = at && cellOf(at);
    const target = focus(clicked);
    const cell = clicked ?? placeIn(results).selection.getState().active;
    const column = columns[cell.column];
    const place = at ?? target?.element ?? scroller.current;
    if (!target || !place) return;
    openRowMenu(cell, place, [
      ...rowMenu(target),
      'separator',
      column && { label: 'Column', icon: Columns3, items: columnMenu(controls, column) },
    ]);
  };

  const moveTo = (cell: Cell, extend: boolean): void => {
    select(results, cell, { shiftKey: extend });
    const element = scroller.current;
    const column = columns[cell.column];
    revealRow(element, cell.row, ROW_HEIGHT, HEADER_HEIGHT);
    if (!element || !column || column.pinned) return;
    const pinnedEnd = columns.find(({ pinned }) => !pinned)?.left ?? GUTTER_WIDTH;
    const rightmost = column.left + column.width - element.clientWidth;
    element.scrollLeft = Math.min(column.left - pinnedEnd, Math.max(element.scrollLeft, rightmost));
  };

  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.target !== event.currentTarget) return;
    const { key, shiftKey } = event;
    const { active } = selection;
    const command = event.ctrlKey || event.metaKey;
    const sideways: Record<string, string> = {
      ArrowLeft: 'ArrowUp',
      ArrowRight: 'ArrowDown',
      Home: 'Home',
      End: 'End',
    };
    const column = command
      ? undefined
      : rowAfterKey(sideways[key] ?? '', active.column, columns.length, 0);
    const row = rowAfterKey(key, active.row, results.count, perPage);
    const target = focus();
    if (column !== undefined) moveTo({ ...active, column }, shiftKey);
    else if (row !== undefined) moveTo({ ...active, row }, shiftKey);
    else if (key === ' ') select(results, active, {}, !selection.wholeRows);
    else if (isMenuKey(event)) showMenu(undefined);
    else if (!target || !handleRowKey(event, target)) return;
    event.preventDefault();
  };

  const [from, to] = selection.wholeRows
    ? [0, columns.length]
    : span(selection.active.column, selection.anchor.column);
  const last = columns.at(-1);
  return (
    // biome-ignore lint/a11y/useSemanticElements: a table cannot position its rows, which virtual scrolling needs
    <div
      ref={scroller}
      role="grid"
      aria-label={label}
      aria-rowcount={results.complete ? results.count + 1 : -1}
      aria-colcount={columns.length + 1}
      aria-multiselectable
      aria-activedescendant={
        rows.includes(selection.active.row) &&
        window.cells.some(({ index }) => index === selection.active.column)
          ? activeId
          : undefined
      }
      tabIndex={0}
      className={classes(styles.grid, viewport.left > 0 && styles.sideways)}
      onKeyDown={onKeyDown}
      onPointerDown={(event) => {
        const cell = cellOf(event);
        const inside =
          cell && hasRow(selection, cell.row) && cell.column >= from && cell.column <= to;
        const many = selection.wholeRows || selection.active !== selection.anchor;
        if (cell && !(isRightClick(event) && inside && many))
          select(results, cell, event, cell.wholeRow);
      }}
      onPointerOver={(event) => {
        const cell = cellOf(event);
        const document = cell && results.row(cell.row);
        const path = cell && !cell.wholeRow && columns[cell.column]?.path;
        if (cell && event.buttons === 1 && !event.ctrlKey && scroller.current?.matches(':active'))
          select(results, cell, { shiftKey: true });
        // Worked out on demand: a tooltip for every cell would slow scrolling.
        if (document && path)
          cell.element.title = describeRaw(rawGet(rawDocument(document), path), display);
      }}
      onDoubleClick={(event) => {
        const target = cellOf(event) && focus();
        if (target) editAt(target);
      }}
      onContextMenu={(event) => cellOf(event) && showMenu(event)}
    >
      {/* biome-ignore lint/a11y/useSemanticElements: as above */}
      <div
        role="rowgroup"
        className={styles.sheet}
        style={{
          width: last ? last.left + last.width : 0,
          height: HEADER_HEIGHT + results.count * ROW_HEIGHT,
        }}
      >
        <GridHeader window={window} controls={controls} />
        {rows.map((row) => {
          const selected = hasRow(selection, row);
          return (
            <GridRow
              key={row - keyShift}
              row={row}
              document={results.row(row)}
              window={window}
              display={display}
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
  );
}
