import type { BsonValue } from '../../../../core/bson';

export interface TableCell {
  /** Trimmed, unless it was quoted. */
  readonly text: string;
  readonly quoted: boolean;
  /** Where the file states the cell's type, as a workbook does. */
  readonly value?: BsonValue;
}

export interface TableRow {
  readonly line: number;
  /** For the report, if the row is rejected. */
  readonly text: string;
  readonly cells: readonly TableCell[];
}

export const EMPTY_CELL: TableCell = { text: '', quoted: false };

/** An empty row, or the fence around text that was copied from a chat. */
export const isBlank = ({ cells, text }: TableRow): boolean =>
  /^```\w*\s*$/.test(text) ||
  cells.every((cell) => cell.text === '' && !(cell.quoted && cells.length === 1));

/** The number of cells that most rows have. */
export function usualWidth(rows: readonly TableRow[]): { width: number; share: number } {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  const [commonest] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0]);
  const [width, count] = commonest ?? [0, 0];
  return { width, share: count / (rows.length || 1) };
}

/** A cell, with the line that it stands on. */
export interface PlacedCell extends TableCell {
  readonly line: number;
}

/** The cells of each column that hold something. Wide tables are mostly empty, so this stays small. */
export function cellsByColumn(rows: readonly TableRow[], width: number): PlacedCell[][] {
  const columns = Array.from({ length: width }, (): PlacedCell[] => []);
  for (const { line, cells } of rows) {
    for (const [at, cell] of cells.entries()) {
      if (cell.text !== '' || cell.quoted) columns[at]?.push({ ...cell, line });
    }
  }
  return columns;
}
