import type { Viewport } from '../../../ui/use-viewport';
import type { ResultColumn } from '../columns';

export const ROW_HEIGHT = 26;
export const HEADER_HEIGHT = 40;

/** The columns to draw: the pinned ones, then those in view. */
export interface ColumnWindow {
  /** `gap` stands in for the columns that are scrolled out before this one. */
  readonly cells: readonly {
    readonly column: ResultColumn;
    readonly index: number;
    readonly gap: number;
  }[];
}

export function visibleColumnRange(
  columns: readonly ResultColumn[],
  { left, width }: Viewport,
): [first: number, end: number] {
  const first = columns.findIndex((column) => column.left + column.width > left);
  const end = columns.findIndex((column) => column.left > left + width);
  return [first, end < 0 ? columns.length : end];
}

export function buildColumnWindow(
  columns: readonly ResultColumn[],
  first: number,
  end: number,
): ColumnWindow {
  let edge = columns[0]?.left ?? 0;
  const cells = columns.flatMap((column, index) => {
    if (!column.pinned && (index < first || index >= end)) return [];
    const gap = column.left - edge;
    edge = column.left + column.width;
    return [{ column, index, gap }];
  });
  return { cells };
}
