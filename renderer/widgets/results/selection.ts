import { createStore, type StoreApi, useStore } from 'zustand';
import type { ResultSet } from '../../state/result-set';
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
}

/** Where the user is in a result. It lives as long as the result, across views and tab switches. */
export interface ResultViewState {
  readonly selection: StoreApi<ResultSelection>;
  readonly scroll: Record<string, { top: number; left: number } | undefined>;
}

const ORIGIN: CellPosition = { row: 0, column: 0 };
const NO_ROWS: ReadonlySet<number> = new Set();
const viewStates = new WeakMap<ResultSet, ResultViewState>();

export function getViewState(results: ResultSet): ResultViewState {
  const state = viewStates.get(results) ?? {
    selection: createStore<ResultSelection>(() => ({
      active: ORIGIN,
      anchor: ORIGIN,
      extraRows: NO_ROWS,
      wholeRows: false,
    })),
    scroll: {},
  };
  viewStates.set(results, state);
  return state;
}

export const useSelection = (results: ResultSet): ResultSelection =>
  useStore(getViewState(results).selection);

export const orderedRange = (a: number, b: number): [first: number, last: number] => [
  Math.min(a, b),
  Math.max(a, b),
];

export function hasRow({ active, anchor, extraRows }: ResultSelection, row: number): boolean {
  const [first, last] = orderedRange(active.row, anchor.row);
  return (row >= first && row <= last) || extraRows.has(row);
}

export function selectedRows(results: ResultSet): number[] {
  const { active, anchor, extraRows } = getViewState(results).selection.getState();
  const [first, last] = orderedRange(active.row, anchor.row);
  const rows = new Set([
    ...extraRows,
    ...Array.from({ length: last - first + 1 }, (_, offset) => first + offset),
  ]);
  return [...rows].filter((row) => row < results.count).sort((a, b) => a - b);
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
    selection.setState({ active: cell, anchor: cell, extraRows: NO_ROWS, wholeRows });
  }
}

export function selectAll(results: ResultSet): void {
  const anchor = { row: Math.max(0, results.count - 1), column: 0 };
  getViewState(results).selection.setState({
    anchor,
    active: ORIGIN,
    extraRows: NO_ROWS,
    wholeRows: true,
  });
}
