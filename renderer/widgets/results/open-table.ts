/** Which array or subdocument of a result is open as a table. It lasts as long as the result. */
import { createStore, type StoreApi, useStore } from 'zustand';
import type { Path } from '../../../core/bson';
import { documentIdKey } from '../../state/document-id';
import type { ResultSet } from '../../state/result-set';
import { focusNextRows } from '../../ui/focus-request';

interface TableTrail {
  /** The row that the tables are in, and its `_id` then. */
  readonly row: number;
  readonly id: string | undefined;
  /** The tables in the order in which they were opened. */
  readonly paths: readonly Path[];
  /** How many of them are behind the user. At 0, the result itself is shown. */
  readonly depth: number;
}

export interface OpenTable {
  readonly document: Uint8Array;
  readonly path: Path;
}

const trails = new WeakMap<ResultSet, StoreApi<TableTrail>>();

function getTrail(results: ResultSet): StoreApi<TableTrail> {
  const trail =
    trails.get(results) ?? createStore<TableTrail>(() => ({ row: 0, id: '', paths: [], depth: 0 }));
  trails.set(results, trail);
  return trail;
}

export function useOpenTable(results: ResultSet): { table?: OpenTable; canGoForward: boolean } {
  const { row, id, paths, depth } = useStore(getTrail(results));
  const document = paths.length > 0 ? results.row(row) : undefined;
  // After a delete, another document may have moved into the row.
  if (!document || documentIdKey(document) !== id) return { canGoForward: false };
  const path = paths[depth - 1];
  return { table: path && { document, path }, canGoForward: depth < paths.length };
}

export function openTable(results: ResultSet, document: Uint8Array, path: Path): void {
  const row = results.heldIndexes().find((index) => results.row(index) === document);
  if (row === undefined) return;
  const id = documentIdKey(document);
  getTrail(results).setState((trail) => {
    const paths = [...(trail.id === id ? trail.paths.slice(0, trail.depth) : []), path];
    return { row, id, paths, depth: paths.length };
  });
  focusNextRows();
}

export function stepThroughTables(results: ResultSet, step: number): void {
  getTrail(results).setState(({ depth }) => ({ depth: Math.max(0, depth + step) }));
  focusNextRows();
}
