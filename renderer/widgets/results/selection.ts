import { createStore, type StoreApi, useStore } from 'zustand';
import type { Path } from '../../../core/bson';
import { MOST_UNREAD_ROWS, type ResultSet } from '../../state/result-set';
import { hasCommandKey, isRightClick } from '../../ui/input-events';

export interface CellPosition {
  readonly row: number;
  readonly column: number;
}

/** The rectangle from `anchor` to `active`, and rows that were added to it one by one. */
export interface ResultSelection {
  readonly active: CellPosition;
  readonly anchor: CellPosition;
  readonly extraRows: ReadonlySet<number>;
  readonly wholeRows: boolean;
  /** The field under the tree's cursor. */
  readonly field?: Path;
  /** A cell that was reached from outside the view, which then scrolls to it. */
  readonly revealed?: CellPosition;
}

/** The columns in which Ctrl+F has found its text, by row. */
type FoundColumns = ReadonlyMap<number, readonly number[]>;

/** Where the user is in a result. It lives as long as the result, across views and tab switches. */
export interface ResultViewState {
  readonly selection: StoreApi<ResultSelection>;
  readonly found: StoreApi<FoundColumns>;
  /** The text that Ctrl+F has looked for. */
  readonly foundText: StoreApi<string>;
  readonly scroll: Record<string, { top: number; left: number } | undefined>;
}

const ORIGIN: CellPosition = { row: 0, column: 0 };
const NO_ROWS: ReadonlySet<number> = new Set();
const viewStates = new WeakMap<ResultSet, ResultViewState>();

export function getViewState(results: ResultSet): ResultViewState {
  const known = viewStates.get(results);
  if (known) return known;
  const state: ResultViewState = {
    selection: createStore<ResultSelection>(() => ({
      active: ORIGIN,
      anchor: ORIGIN,
      extraRows: NO_ROWS,
      wholeRows: false,
    })),
    found: createStore<FoundColumns>(() => new Map()),
    foundText: createStore(() => ''),
    scroll: {},
  };
  viewStates.set(results, state);
  // A count can show that the result has shrunk. A range then ends at its last row.
  results.subscribe(() => {
    const { active, anchor } = state.selection.getState();
    const row = results.length - 1;
    if (active.row > row && anchor.row <= row)
      state.selection.setState({ active: { ...active, row } });
  });
  results.keptRows = (): number[] => {
    const { active, anchor, extraRows } = state.selection.getState();
    return [active.row, anchor.row, ...extraRows];
  };
  return state;
}

/** After a refresh, the new rows open where the old ones were. The selection shrinks to its cursor. */
export function carryPosition(from: ResultSet, to: ResultSet): void {
  const { selection, scroll } = getViewState(from);
  Object.assign(getViewState(to).scroll, scroll);
  select(to, selection.getState().active);
  if (from.length > 0) to.setTotal({ value: from.length, estimated: true });
}

export const useSelection = (results: ResultSet): ResultSelection =>
  useStore(getViewState(results).selection);

export const useFound = (results: ResultSet): FoundColumns => useStore(getViewState(results).found);

/** Whether more than one cell, or more than one whole row, is selected. */
export const isRange = ({ active, anchor, extraRows, wholeRows }: ResultSelection): boolean =>
  active.row !== anchor.row ||
  (!wholeRows && active.column !== anchor.column) ||
  [...extraRows].some((row) => row !== active.row);

export const orderedRange = (a: number, b: number): [first: number, last: number] => [
  Math.min(a, b),
  Math.max(a, b),
];

export function hasRow({ active, anchor, extraRows }: ResultSelection, row: number): boolean {
  const [first, last] = orderedRange(active.row, anchor.row);
  return (row >= first && row <= last) || extraRows.has(row);
}

/** The selection's rectangle without the rows past the end, and the extra rows outside it. */
function selectedParts(results: ResultSet): { first: number; end: number; extras: number[] } {
  const { active, anchor, extraRows } = getViewState(results).selection.getState();
  const [first, last] = orderedRange(active.row, anchor.row);
  const extras = [...extraRows].filter(
    (row) => (row < first || row > last) && row < results.length,
  );
  return { first, end: Math.max(first, Math.min(last + 1, results.length)), extras };
}

export function countSelectedRows(results: ResultSet): number {
  const { first, end, extras } = selectedParts(results);
  return end - first + extras.length;
}

/** Whether every row is selected, and they are too many to read and name one by one. */
export function isLongResultSelected(results: ResultSet): boolean {
  const selected = countSelectedRows(results);
  const unread = selected - results.count;
  // Until the count arrives, the last row on screen is not the last of the result.
  const isAll = selected === results.length && (results.complete || unread > 0);
  return isAll && (selected > MOST_UNREAD_ROWS || unread > results.mostUnreadRows);
}

export function selectedRows(results: ResultSet): number[] {
  const { first, end, extras } = selectedParts(results);
  const rows = Array.from({ length: end - first }, (_, offset) => first + offset);
  return extras.length > 0 ? [...rows, ...extras].sort((a, b) => a - b) : rows;
}

export const selectedDocuments = (results: ResultSet): Promise<Uint8Array[]> =>
  results.rows(selectedRows(results));

interface Modifiers {
  readonly shiftKey?: boolean;
  readonly ctrlKey?: boolean;
  readonly metaKey?: boolean;
}

/** Shift extends the selection, and Ctrl or Cmd adds or removes one row. */
export function select(
  results: ResultSet,
  cell: CellPosition,
  keys: Modifiers = {},
  wholeRows = false,
): void {
  const { selection } = getViewState(results);
  if (keys.shiftKey) {
    selection.setState((old) => ({ active: cell, wholeRows: wholeRows || old.wholeRows }));
  } else if (hasCommandKey(keys) && !isRightClick(keys)) {
    const extraRows = new Set(selectedRows(results));
    const row = extraRows.delete(cell.row) ? ([...extraRows].at(-1) ?? cell.row) : cell.row;
    const active = { ...cell, row };
    selection.setState({ active, anchor: active, extraRows, wholeRows: true });
  } else {
    selection.setState({
      active: cell,
      anchor: cell,
      extraRows: NO_ROWS,
      wholeRows,
      field: undefined,
    });
  }
}

/** Selects a cell, and has whichever view is shown scroll to it. */
export function revealCell(results: ResultSet, cell: CellPosition, extend = false): void {
  select(results, cell, { shiftKey: extend });
  getViewState(results).selection.setState({ revealed: { ...cell } });
}

/** Gives the focus back to the rows that a bar or a panel belongs to. */
export function focusRowsNear(element: Element | null): void {
  element
    ?.closest('[data-rows-view]')
    ?.querySelector<HTMLElement>('[data-rows]')
    ?.focus({ preventScroll: true });
}

/** Only the rows that the cursor has read, so that no key selects a million. */
export function selectAll(results: ResultSet): void {
  const anchor = { row: Math.max(0, results.count - 1), column: 0 };
  getViewState(results).selection.setState({
    anchor,
    active: ORIGIN,
    extraRows: NO_ROWS,
    wholeRows: true,
  });
}
