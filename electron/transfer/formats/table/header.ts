/** Finds the row of column names, and the rows of units and totals. */

import type { Separator } from '../../../../core/transfer';
import { typeOfText } from './guess';
import { type TableCell, type TableRow, usualWidth } from './rows';
import { isTypedHeader } from './typed-header';

/** How far down a header may stand. */
export const TOP_ROWS = 40;

export const isPreamble = ({ text }: TableRow): boolean => /^(# |"?sep=.?"?$)/.test(text);

/** Kinds of text that nobody gives a column as its name. */
const LIKE_A_VALUE =
  /^(?:[^\s@]+@[\w-]+\.[\w.-]+|[a-z]+:\/\/\S+|[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}|[\da-f]{24,64}|[a-z\d.-]+\.(?:com|org|net|edu|gov|io))$/;

const isTyped = ({ text }: TableCell, separator: Separator): boolean =>
  /^[\d.,]+$/.test(text) ||
  (text !== '' && typeOfText(text, { separator, quotesText: false }) !== 'string');

export const isData = (row: TableRow | undefined, separator: Separator): boolean =>
  row?.cells.some((cell) => isTyped(cell, separator)) ?? false;

const countFilledCells = ({ cells }: TableRow): number =>
  cells.filter(({ text }) => text !== '').length;

const filledBelow = (below: readonly TableRow[], at: number): TableCell[] =>
  below.flatMap(({ cells }) => (cells[at]?.text ? cells[at] : []));

const isYear = ({ text }: TableCell): boolean => /^(19|20)\d\d$/.test(text);

/** Whether some cell of the row is of another kind than all the values below it. */
function standsOut(row: TableRow, below: readonly TableRow[], separator: Separator): boolean {
  return row.cells.some((cell, at) => {
    const others = filledBelow(below, at);
    if (cell.text === '' || others.length === 0) return false;
    if (isYear(cell)) return !others.some(({ text }) => /^\d{4}$/.test(text));
    const isValue = (one: TableCell): boolean =>
      isTyped(one, separator) || LIKE_A_VALUE.test(one.text);
    return !isValue(cell) && others.every(isValue);
  });
}

/** A header may hold numbers, such as 2023 and 2024, if the values below it look different. */
function isHeader(row: TableRow, below: readonly TableRow[], separator: Separator): boolean {
  if (standsOut(row, below, separator)) return true;
  const typed = row.cells.filter((cell) => isTyped(cell, separator));
  if (typed.length > 0)
    return typed.length > 1 && typed.every(({ text }) => /^(19|20)\d\d\b/.test(text));
  return !row.cells.some(
    ({ text }, at) =>
      LIKE_A_VALUE.test(text) &&
      filledBelow(below, at).some((other) => LIKE_A_VALUE.test(other.text)),
  );
}

/** Whether a name of the row comes again as a value of its column, as `Oslo` does in a list of people. */
const recursBelow = (row: TableRow, below: readonly TableRow[]): boolean =>
  row.cells.some(
    ({ text }, at) =>
      text !== '' &&
      below.some(
        (other) =>
          other.text !== row.text && other.cells[at]?.text === text && !other.cells[at].quoted,
      ),
  );

export interface HeaderGuess {
  /** The line of the column names, below any title. 0 when the file starts with data. */
  readonly line: number;
  /** Another line, or 0, that could be right as well. */
  readonly rival?: number;
}

export function guessHeader(all: readonly TableRow[], separator: Separator): HeaderGuess {
  const typed = all.slice(0, TOP_ROWS).find(({ cells }) => isTypedHeader(cells));
  if (typed) return { line: typed.line };
  const rows = all.filter((row) => !isPreamble(row)).slice(0, 5 * TOP_ROWS);
  const { width } = usualWidth(rows.slice(Math.min(TOP_ROWS, rows.length >> 1)));
  const used = Array.from({ length: width }).filter((_, at) =>
    rows.some(({ cells }) => cells[at]?.text),
  ).length;
  const wide = rows
    .slice(0, TOP_ROWS)
    .filter(
      (row) =>
        countFilledCells(row) > used / 2 ||
        (row.cells[0]?.text === '' && countFilledCells(row) === used - 1),
    );
  const below = (row: TableRow): TableRow[] => rows.filter(({ line }) => line > row.line);
  const [first = rows[0]] = wide;
  if (!first) return { line: all[0]?.text.startsWith('# ') ? all[0].line : 0 };
  // Details of the export, or names of groups, can stand above the first full row.
  const full = wide.find((row) => countFilledCells(row) >= used) ?? first;
  const isFullHeader =
    full !== first && !isData(full, separator) && isData(below(full)[0], separator);
  if (isFullHeader) return { line: full.line };
  const rest = below(first);
  if (standsOut(first, rest, separator)) return { line: first.line };
  const isNamed = isHeader(first, rest, separator);
  // `# of items` starts as a comment does.
  const hashed = all[all.indexOf(first) - 1];
  if (hashed?.text.startsWith('# ') && countFilledCells(hashed) === first.cells.length) {
    if (!isNamed) return { line: hashed.line };
    if (width > 1 || /^# of /i.test(hashed.text)) return { line: hashed.line, rival: first.line };
  }
  if (isNamed) return { line: first.line, rival: recursBelow(first, rest) ? 0 : undefined };
  const above = rows[rows.indexOf(first) - 1];
  return { line: above && countFilledCells(above) > 1 ? above.line : 0 };
}

const UNIT =
  /^([[(].{1,12}[\])]|[$€£¥₹%‰]|°[CF]?|EUR|USD|GBP|CHF|[kmµ]?g|lbs?|[kcmµ]?m[²³23]?|[mµ]?s|min|h|m?[lL]|[kM]?Wh?|[kMG]?Hz|[hkM]?Pa|bar|m?[VA]|k?m\/[sh]|[kKMG]B|pcs|days|years)$/;

/** A row of units holds only units, and each of them stands above a column of numbers. */
export function isUnitsRow([row, ...below]: readonly TableRow[]): boolean {
  if (!row || below.length < 2 || row.cells.length < 2) return false;
  const isAboveNumbers = (at: number): boolean =>
    below.slice(0, TOP_ROWS).every(({ cells }) => /^(-?[\d.,' ]+)?$/.test(cells[at]?.text ?? ''));
  const isUnit = ({ text, quoted }: TableCell, at: number): boolean =>
    !quoted && UNIT.test(text) && isAboveNumbers(at);
  return (
    row.cells.some((cell, at) => isUnit(cell, at) || (cell.text === '-' && isAboveNumbers(at))) &&
    row.cells.every((cell, at) => /^-?$/.test(cell.text) || isUnit(cell, at))
  );
}

export const isLabelledTotal = ({ cells }: TableRow): boolean =>
  /^((grand )?totals?|sum|summe|gesamt|totaal|totale|totalt):?$/i.test(
    cells.find(({ text }) => text !== '')?.text ?? '',
  );
