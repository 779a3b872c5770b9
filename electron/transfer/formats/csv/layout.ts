/** Finds out how text is cut into cells, and whether it is a table at all. */

import { SEPARATORS, type Separator } from '../../../../core/transfer';
import { ByteWindow } from '../../files/byte-window';
import type { FileHead } from '../codec';
import { isData, isPreamble, TOP_ROWS } from '../table/header';
import { isBlank, type TableRow, usualWidth } from '../table/rows';
import { csvRows } from './rows';

const SNIFFED_BYTES = 64 * 1024;

export async function sampleRows(
  { bytes, whole }: FileHead,
  separator: Separator,
  { limit = bytes.length, plainQuotes = false } = {},
): Promise<TableRow[]> {
  const rows: TableRow[] = [];
  const window = ByteWindow.of(bytes.subarray(0, limit));
  for await (const batch of csvRows(window, { separator, plainQuotes })) {
    for (const row of batch) if ('cells' in row && !isBlank(row)) rows.push(row);
  }
  const isCut = !whole || limit < bytes.length;
  return isCut && rows.length > 1 ? rows.slice(0, -1) : rows;
}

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
    const score = scoreAsTable(
      await sampleRows(head, separator, { limit: SNIFFED_BYTES }),
      separator,
    );
    if (score > best.score) best = { separator, score };
  }
  return best.separator;
}

/** How much the rows look like a table: equally wide, with whole cells, under a row of names. */
function scoreAsTable(all: readonly TableRow[], separator: Separator): number {
  const rows = all.filter((row) => !isPreamble(row));
  const first = rows.slice(0, TOP_ROWS).findIndex(({ cells }) => cells.length > 1);
  const table = rows.slice(Math.max(0, first));
  const { width, share } = usualWidth(table);
  if (first < 0 || (width < 2 && first > 0)) return 0;
  const cells = table.flatMap((row) => row.cells);
  const torn = cells.filter(({ text, quoted }) => !quoted && /^"|"$|\t|;.*;/.test(text));
  const isNames = (row: TableRow): boolean =>
    row.cells.length === width &&
    row.cells.every(({ text }) => !/^\d+[,;\t]|[,;\t]\d+$/.test(text)) &&
    !isData(row, separator);
  const shape = width < 2 ? 0.1 : table.slice(0, TOP_ROWS).some(isNames) ? 1 : 0.6;
  return (
    shape * share * (1 - torn.length / cells.length / 2) * (table.length / rows.length) ** 0.25
  );
}

/** Statements and the brackets around them, which hold commas as rows do. */
const LIKE_CODE = /[{([]\s*$|\)\s*;\s*$|^\s*[})\]]|^\s*(def|import|from|for|if|return)\s/;

/** Most rows have the same cells, or each line is a single value such as an id or an address. */
export async function looksLikeTable(head: FileHead): Promise<boolean> {
  const separator = await guessSeparator(head);
  const all = await sampleRows(head, separator, { limit: SNIFFED_BYTES });
  const rows = all.filter((row) => !isPreamble(row));
  const { width, share } = usualWidth(rows);
  if (rows.filter(({ text }) => LIKE_CODE.test(text)).length * 5 > rows.length) return false;
  if (width < 2) {
    const isValue = ({ text, cells }: TableRow): boolean =>
      cells[0]?.quoted === true || /^[^\s=<>{}()]+$|^\d[\d\s:.TZ+/-]*$/.test(text.trim());
    return rows.slice(1).every(isValue) && rows.slice(0, 2).some(isValue);
  }
  const sentences = rows.filter(({ text }) => /\p{Ll}, \p{Ll}.*[.!?]$/u.test(text));
  return share >= 0.6 && sentences.length < rows.length * 0.8;
}

/** Whether a quote has joined lines of which each would be a whole row by itself. */
export function holdsWholeRows({ text, cells }: TableRow, separator: Separator): boolean {
  if (cells.length < 2 || !(text.includes('\n') || text.includes('\r'))) return false;
  return text.split(/\r\n?|\n/).every((line) => line.split(separator).length === cells.length);
}

/** Many programs write tab-separated text without any quoting, so a quote there can be just text. */
export async function guessPlainQuotes(head: FileHead, separator: Separator): Promise<boolean> {
  if (separator !== '\t' || !head.bytes.includes('"')) return false;
  const quoting = (await sampleRows(head, separator)).filter(({ cells }) =>
    cells.some(({ quoted }) => quoted),
  );
  const isStray = (row: TableRow): boolean =>
    holdsWholeRows(row, separator) && row.cells.filter(({ quoted }) => quoted).length === 1;
  return quoting.length > 0 && quoting.every(isStray);
}
