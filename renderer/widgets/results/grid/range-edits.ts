/** Typing, filling and pasting over a range of cells. Each makes pending edits, and writes nothing. */
import { decodeStoredRaw, formatPath } from '../../../../core/bson';
import type { CellInput } from '../../../../core/edit/cells';
import { DocentError } from '../../../../core/errors';
import { usualType } from '../../../../core/query/sampled-fields';
import { MOST_UNREAD_ROWS, type ResultSet } from '../../../state/result-set';
import { formatCount, plural } from '../../../ui/format';
import type { ResultColumn } from '../columns';
import { readPastedCells } from '../copied-text';
import type { DocumentActions } from '../document-actions';
import { shownCell } from '../selected';
import { getViewState, orderedRange, selectedRows } from '../selection';

export interface EditableGrid {
  readonly results: ResultSet;
  readonly actions: DocumentActions;
  readonly columns: readonly ResultColumn[];
}

export interface CellRange {
  readonly rows: readonly number[];
  readonly columns: readonly Pick<ResultColumn, 'path' | 'types'>[];
}

export const countCells = ({ rows, columns }: CellRange): number => rows.length * columns.length;

export function selectedRange({ results, columns }: EditableGrid): CellRange {
  const { active, anchor, wholeRows } = getViewState(results).selection.getState();
  const [from, to] = orderedRange(active.column, anchor.column);
  return {
    rows: selectedRows(results),
    columns: wholeRows ? columns : columns.slice(from, to + 1),
  };
}

const refusal = (message: string, hint = ''): DocentError =>
  new DocentError('bad-value', message, `No cell was changed. ${hint}`.trim());

/** `inputAt` counts from the range's corner, and gives undefined for a cell that stays as it is. */
export async function editRange(
  { results, actions }: Omit<EditableGrid, 'columns'>,
  { rows, columns }: CellRange,
  inputAt: (down: number, across: number) => CellInput | undefined,
): Promise<void> {
  if (rows.length > MOST_UNREAD_ROWS)
    throw refusal(
      `At most ${formatCount(MOST_UNREAD_ROWS)} rows can be edited at once.`,
      "For more, set the field from its column's menu.",
    );
  const documents = await results.rows(rows);
  if (documents.length < rows.length) throw refusal('Some of these rows no longer exist.');
  const edits = documents.flatMap((document, down) =>
    columns.flatMap(({ path, types }, across) => {
      const input = inputAt(down, across);
      const type = usualType(types) ?? 'null';
      return input
        ? [
            {
              document,
              path,
              input,
              usualType: type === 'null' ? 'string' : type,
              row: rows[down] ?? 0,
            } as const,
          ]
        : [];
    }),
  );
  await actions.editCells?.(edits);
}

/** Copies the top row of the selection into the others. A single row takes the one above it. */
export async function fillDown(grid: EditableGrid): Promise<void> {
  const { rows, columns: selected } = selectedRange(grid);
  const [top = 0] = rows;
  const isWholeRows = getViewState(grid.results).selection.getState().wholeRows;
  const columns = selected.filter(
    ({ path }) => !isWholeRows || grid.actions.noun || path[0] !== '_id',
  );
  const [source] = await grid.results.rows(rows.length > 1 ? [top] : top > 0 ? [top - 1] : []);
  if (!source) throw refusal('There is no row above to fill from.');
  const values = columns.map(({ path }) => shownCell(grid.actions, source, path));
  if (!values.some(Boolean))
    throw refusal(`The top row has no ${formatPath(columns[0]?.path ?? [])} to fill with.`);
  const inputs = values.map((raw) => raw && { copied: decodeStoredRaw(raw) });
  await editRange(
    grid,
    { rows: rows.length > 1 ? rows.slice(1) : rows, columns },
    (_, across) => inputs[across],
  );
}

/** As in a spreadsheet, a block repeats to fill a selection that is a multiple of its size. */
export async function pasteBlock(grid: EditableGrid, text: string): Promise<void> {
  const block = readPastedCells(text);
  const width = block.reduce((widest, { length }) => Math.max(widest, length), 0);
  const selected = selectedRange(grid);
  const [top = 0] = selected.rows;
  const left = Math.max(
    0,
    grid.columns.findIndex(({ path }) => path === selected.columns[0]?.path),
  );
  if (width === 0) return;
  const { selection } = getViewState(grid.results);
  const repeatsAcross = selected.columns.length % width === 0 && !selection.getState().wholeRows;
  const columns = repeatsAcross ? selected.columns : grid.columns.slice(left, left + width);
  const rows =
    selected.rows.length % block.length === 0 ? selected.rows : block.map((_, down) => top + down);
  const bottom = rows.at(-1) ?? 0;
  if (bottom >= grid.results.length) await grid.results.measure();
  if (bottom >= grid.results.length || columns.length < width)
    throw refusal(
      `The pasted block of ${plural(block.length, 'row')} and ${plural(width, 'column')} goes past the end of the grid.`,
      'Pasting never adds documents or columns.',
    );
  await editRange(grid, { rows, columns }, (down, across) => {
    const pasted = block[down % block.length]?.[across % width];
    return pasted === undefined ? undefined : { pasted };
  });
  if (bottom - top + 1 === rows.length)
    selection.setState({
      active: { row: top, column: left },
      anchor: { row: bottom, column: left + columns.length - 1 },
      extraRows: new Set(),
      wholeRows: false,
    });
}
