import { SEPARATORS, type Separator } from '../../../../core/transfer';
import { ByteWindow } from '../../files/byte-window';
import type { FileHead } from '../codec';
import { typeOfText } from './guess';
import { type CsvCell, type CsvRow, csvRows, isBlank } from './rows';

const SNIFFED_BYTES = 64 * 1024;
/** How far down a header may stand. */
const TOP_ROWS = 40;

export async function sampleRows(
  { bytes, whole }: FileHead,
  separator: Separator,
  limit = bytes.length,
): Promise<CsvRow[]> {
  const rows: CsvRow[] = [];
  for await (const batch of csvRows(ByteWindow.of(bytes.subarray(0, limit)), separator)) {
    for (const row of batch) if ('cells' in row && !isBlank(row)) rows.push(row);
  }
  const isCut = !whole || limit < bytes.length;
  return isCut && rows.length > 1 ? rows.slice(0, -1) : rows;
}

/** The number of cells that most rows have. */
export function usualWidth(rows: readonly CsvRow[]): { width: number; share: number } {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  const [commonest] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0]);
  const [width, count] = commonest ?? [0, 0];
  return { width, share: count / (rows.length || 1) };
}

const isPreamble = ({ text }: CsvRow): boolean => /^(# |"?sep=.?"?$)/.test(text);

export async function guessSeparator(head: FileHead): Promise<Separator> {
  const declared = /^"?sep=(.)/.exec(head.bytes.toString('latin1', 0, 8))?.[1];
  if (declared && declared in SEPARATORS) return declared as Separator;
  const start = head.bytes.toString('utf8', 0, 2000);
  // One column of numbers with decimal commas, under a name that has none.
  if (/^[^,;\t|\r\n]+([\r\n]+-?[\d.]+(,\d+)?)+,?\s*$/.test(start) && start.includes(','))
    return ';';
  const byName: Separator = /\.t(sv|ab)(\.gz)?$/i.test(head.name) ? '\t' : ',';
  let best = { separator: byName as Separator, score: 0 };
  // On a tie the comma loses, since it is the one that also occurs in numbers and sentences.
  for (const separator of ['\t', ';', '|', ','] as const) {
    const score = scoreAsTable(await sampleRows(head, separator, SNIFFED_BYTES), separator);
    if (score > best.score) best = { separator, score };
  }
  return best.separator;
}

/** How much the rows look like a table: equally wide, with whole cells, under a row of names. */
function scoreAsTable(all: readonly CsvRow[], separator: Separator): number {
  const rows = all.filter((row) => !isPreamble(row));
  const first = rows.slice(0, TOP_ROWS).findIndex(({ cells }) => cells.length > 1);
  const table = rows.slice(Math.max(0, first));
  const { width, share } = usualWidth(table);
  if (first < 0 || (width < 2 && first > 0)) return 0;
  const cells = table.flatMap((row) => row.cells);
  const torn = cells.filter(({ text, quoted }) => !quoted && /^"|"$|\t|;.*;/.test(text));
  const isNames = (row: CsvRow): boolean =>
    row.cells.length === width &&
    row.cells.every(({ text }) => !/^\d+[,;\t]|[,;\t]\d+$/.test(text)) &&
    !isData(row, separator);
  const shape = width < 2 ? 0.1 : table.slice(0, TOP_ROWS).some(isNames) ? 1 : 0.6;
  return (
    shape * share * (1 - torn.length / cells.length / 2) * (table.length / rows.length) ** 0.25
  );
}

const isTyped = ({ text }: CsvCell, separator: Separator): boolean =>
  /^[\d.,]+$/.test(text) ||
  (text !== '' && typeOfText(text, { separator, quotesText: false }) !== 'string');

const isData = (row: CsvRow | undefined, separator: Separator): boolean =>
  row?.cells.some((cell) => isTyped(cell, separator)) ?? false;

const countFilledCells = ({ cells }: CsvRow): number =>
  cells.filter(({ text }) => text !== '').length;

/** A header may hold numbers, such as 2023 and 2024, if the values below it look different. */
function isHeader(row: CsvRow, below: readonly CsvRow[], separator: Separator): boolean {
  const typed = row.cells.filter((cell) => isTyped(cell, separator));
  if (
    typed.length === 0 ||
    (typed.length > 1 && typed.every(({ text }) => /^(19|20)\d\d\b/.test(text)))
  )
    return true;
  return row.cells.some((cell, at) => {
    const others = below.flatMap(({ cells }) => (cells[at]?.text ? cells[at] : []));
    const isLabel = cell.text !== '' && !isTyped(cell, separator);
    const isYear =
      /^(19|20)\d\d$/.test(cell.text) && !others.some(({ text }) => /^\d{4}$/.test(text));
    return (
      others.length > 0 && (isLabel || isYear) && others.every((other) => isTyped(other, separator))
    );
  });
}

/** The line of the column names, below any title. 0 when the file starts with data. */
export function guessHeaderLine(all: readonly CsvRow[], separator: Separator): number {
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
  const below = (row: CsvRow): CsvRow[] => rows.filter(({ line }) => line > row.line);
  const [first = rows[0]] = wide;
  if (!first) return 0;
  // Details of the export, or names of groups, can stand above the first full row.
  const full = wide.find((row) => countFilledCells(row) >= used) ?? first;
  const isFullHeader =
    full !== first && !isData(full, separator) && isData(below(full)[0], separator);
  if (isFullHeader) return full.line;
  if (isHeader(first, below(first), separator)) return first.line;
  const above = rows[rows.indexOf(first) - 1];
  return above && countFilledCells(above) > 1 ? above.line : 0;
}

const UNIT =
  /^([[(].{1,12}[\])]|[$€£¥₹%‰]|°[CF]?|EUR|USD|GBP|CHF|[kmµ]?g|lbs?|[kcmµ]?m[²³23]?|[mµ]?s|min|h|m?[lL]|[kM]?Wh?|[kMG]?Hz|[hkM]?Pa|bar|m?[VA]|k?m\/[sh]|[kKMG]B|pcs|days|years)$/;

/** A row of units holds only units, and each of them stands above a column of numbers. */
export function isUnitsRow([row, ...below]: readonly CsvRow[]): boolean {
  if (!row || below.length < 2 || row.cells.length < 2) return false;
  const isAboveNumbers = (at: number): boolean =>
    below.slice(0, TOP_ROWS).every(({ cells }) => /^(-?[\d.,' ]+)?$/.test(cells[at]?.text ?? ''));
  const isUnit = ({ text, quoted }: CsvCell, at: number): boolean =>
    !quoted && UNIT.test(text) && isAboveNumbers(at);
  return (
    row.cells.some((cell, at) => isUnit(cell, at) || (cell.text === '-' && isAboveNumbers(at))) &&
    row.cells.every((cell, at) => /^-?$/.test(cell.text) || isUnit(cell, at))
  );
}

export const isLabelledTotal = ({ cells }: CsvRow): boolean =>
  /^((grand )?totals?|sum|summe|gesamt|totaal|totale|totalt):?$/i.test(
    cells.find(({ text }) => text !== '')?.text ?? '',
  );
