import { ArrowDownToLine, ClipboardPaste, Columns3, TextCursorInput } from 'lucide-react';
import type { DOMAttributes, KeyboardEvent, MouseEvent, RefObject } from 'react';
import { rawDocument, rawGet } from '../../../../core/bson';
import type { ResultSet } from '../../../state/result-set';
import { useSettings } from '../../../state/settings';
import { isRightClick } from '../../../ui/input-events';
import { revealRow, rowAfterKey } from '../../../ui/use-viewport';
import { type ActionTarget, editAt, handleEndKey, handleRowKey, isMenuKey } from '../actions';
import { type ColumnControls, columnMenu } from '../column-actions';
import type { ResultColumn } from '../columns';
import { GUTTER_WIDTH } from '../columns';
import type { DocumentActions } from '../document-actions';
import { describeRaw } from '../RawText';
import { rowMenu } from '../row-menu';
import { useReveal } from '../scrolling';
import { shownCell } from '../selected';
import type { ResultSelection } from '../selection';
import {
  type CellPosition,
  getViewState,
  hasRow,
  isRange,
  orderedRange,
  select,
  useSelection,
} from '../selection';
import { useRowMenu } from '../use-row-menu';
import { HEADER_HEIGHT, ROW_HEIGHT } from './geometry';
import type { RangeEditing } from './use-range-editing';

/** The cell under the pointer. The row's number counts as its first cell, and selects the row. */
function cellUnderPointer({
  target,
}: MouseEvent): (CellPosition & { element: HTMLElement; wholeRow: boolean }) | undefined {
  const element = target instanceof Element ? target.closest<HTMLElement>('[data-column]') : null;
  const row = element?.parentElement?.dataset.row;
  if (!element || row === undefined) return undefined;
  const column = Number(element.dataset.column);
  return { element, row: Number(row), column: Math.max(0, column), wholeRow: column < 0 };
}

interface GridKeysInput {
  readonly results: ResultSet;
  readonly actions: DocumentActions;
  readonly controls: ColumnControls;
  readonly scroller: RefObject<HTMLElement | null>;
  readonly perPage: number;
  readonly editing: RangeEditing;
}

interface GridKeys {
  readonly marked: CellPosition | undefined;
  readonly focus: () => ActionTarget | undefined;
  readonly showMenu: (at: MouseEvent | undefined) => void;
  readonly onKeyDown: (event: KeyboardEvent) => void;
}

/** The grid's keys and its menu. */
export function useGridKeys({
  results,
  actions,
  controls,
  scroller,
  perPage,
  editing,
}: GridKeysInput): GridKeys {
  const { columns } = controls;
  const selection = useSelection(results);
  const [marked, openRowMenu] = useRowMenu<CellPosition>();
  /** Keys act on the active cell. A menu acts on the cell that was clicked, wherever the selection ends. */
  const focus = (clicked?: ReturnType<typeof cellUnderPointer>): ActionTarget | undefined => {
    const { active, anchor, wholeRows } = getViewState(results).selection.getState();
    const { row, column } = clicked ?? active;
    const document = results.row(row);
    const [from, to] = orderedRange(active.column, anchor.column);
    const single = from === to && active.row === anchor.row;
    const target: ActionTarget | undefined = document && {
      results,
      actions,
      document,
      path: (clicked?.wholeRow ?? wholeRows) ? [] : (columns[column]?.path ?? []),
      element:
        scroller.current?.querySelector(`[data-row="${row}"] > [data-column="${column}"]`) ?? null,
      columns: (wholeRows || single ? columns : columns.slice(from, to + 1)).map(
        ({ path }) => path,
      ),
      copies: wholeRows ? 'documents' : single ? 'value' : 'cells',
    };
    const { begin } = editing;
    const isOneCell = single || clicked !== undefined;
    if (!target || !begin || (isOneCell && !actions.hasPending && !needsPendingEditor(target)))
      return target;
    const range = isOneCell
      ? { rows: [row], columns: columns.slice(column, column + 1) }
      : undefined;
    return { ...target, editPending: (typed) => begin(target, typed, range) };
  };

  const showMenu = (at: MouseEvent | undefined): void => {
    const clicked = at && cellUnderPointer(at);
    const target = focus(clicked);
    const cell = clicked ?? getViewState(results).selection.getState().active;
    const column = columns[cell.column];
    const place = at ?? target?.element ?? scroller.current;
    if (!target || !place) return;
    const { begin, fill, paste } = editing;
    const hasCells = isRange(selection) && !selection.wholeRows;
    const ownEntries = [
      hasCells &&
        begin && {
          label: 'Edit the selected cells…',
          icon: TextCursorInput,
          run: () => begin(target, undefined),
        },
      hasCells &&
        fill && { label: 'Fill down', icon: ArrowDownToLine, keys: 'CmdOrCtrl+D', run: fill },
      paste && { label: 'Paste', icon: ClipboardPaste, keys: 'CmdOrCtrl+V', run: paste },
    ];
    openRowMenu(cell, place, [
      ...rowMenu(target, { ownEntries }),
      'separator',
      column && { label: 'Column', icon: Columns3, items: columnMenu(controls, column) },
    ]);
  };

  const moveTo = (cell: CellPosition, extend: boolean): void => {
    select(results, cell, { shiftKey: extend });
    scrollToCell(scroller.current, cell, columns);
  };
  useReveal(results, (cell) => scrollToCell(scroller.current, cell, columns));

  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.target !== event.currentTarget || handleEndKey(event, results)) return;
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
    const row = rowAfterKey(key, active.row, results.length, perPage);
    const target = focus();
    if (column !== undefined) moveTo({ ...active, column }, shiftKey);
    else if (row !== undefined) moveTo({ ...active, row }, shiftKey);
    else if (key === ' ') select(results, active, {}, !selection.wholeRows);
    else if (isMenuKey(event)) showMenu(undefined);
    else if (!target || !handleRowKey(event, target)) return;
    event.preventDefault();
  };
  return { marked, focus, showMenu, onKeyDown };
}

function scrollToCell(
  element: HTMLElement | null,
  cell: CellPosition,
  columns: readonly ResultColumn[],
): void {
  const column = columns[cell.column];
  revealRow(element, cell.row, ROW_HEIGHT, HEADER_HEIGHT);
  if (!element || !column || column.pinned) return;
  const pinnedEnd = columns.find(({ pinned }) => !pinned)?.left ?? GUTTER_WIDTH;
  const rightmost = column.left + column.width - element.clientWidth;
  element.scrollLeft = Math.min(column.left - pinnedEnd, Math.max(element.scrollLeft, rightmost));
}

/** The first and the last of the selected columns. */
export function selectedColumns(
  selection: ResultSelection,
  columns: readonly ResultColumn[],
): [number, number] {
  return selection.wholeRows
    ? [0, columns.length]
    : orderedRange(selection.active.column, selection.anchor.column);
}

interface GridPointerInput extends Pick<GridKeys, 'focus' | 'showMenu'> {
  readonly results: ResultSet;
  readonly columns: readonly ResultColumn[];
  readonly scroller: RefObject<HTMLElement | null>;
}

/** One set of handlers for the whole grid, so that cells carry none. */
export function gridPointerHandlers({
  results,
  columns,
  scroller,
  focus,
  showMenu,
}: GridPointerInput): DOMAttributes<HTMLElement> {
  const selection = getViewState(results).selection.getState();
  const display = useSettings.getState();
  const [from, to] = selectedColumns(selection, columns);
  return {
    onPointerDown: (event) => {
      const cell = cellUnderPointer(event);
      const inside =
        cell && hasRow(selection, cell.row) && cell.column >= from && cell.column <= to;
      const many = selection.wholeRows || selection.active !== selection.anchor;
      if (cell && !(isRightClick(event) && inside && many))
        select(results, cell, event, cell.wholeRow);
    },
    onPointerOver: (event) => {
      const cell = cellUnderPointer(event);
      const document = cell && results.row(cell.row);
      const path = cell && !cell.wholeRow && columns[cell.column]?.path;
      if (cell && event.buttons === 1 && !event.ctrlKey && scroller.current?.matches(':active'))
        select(results, cell, { shiftKey: true });
      // Worked out on demand: a tooltip for every cell would slow scrolling.
      if (document && path)
        cell.element.title = describeRaw(rawGet(rawDocument(document), path), display);
    },
    onDoubleClick: (event) => {
      const target = cellUnderPointer(event) && focus();
      if (target) editAt(target);
    },
    onContextMenu: (event) => cellUnderPointer(event) && showMenu(event),
  };
}

/** It encrypts its text before anything is kept, and it gives an empty cell the type of its column. */
function needsPendingEditor({ actions, document, path }: ActionTarget): boolean {
  const meaning = actions.meaningAt?.(path);
  const type = meaning && (shownCell(actions, document, path)?.type ?? 'null');
  return meaning?.kind === 'encrypted' || type === 'null';
}
