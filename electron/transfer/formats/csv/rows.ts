import { MAX_DOCUMENT_BYTES } from '../../../../core/bson';
import type { Rejection } from '../../../../core/contract';
import type { Separator } from '../../../../core/transfer';
import {
  BAD_ENCODING,
  type ByteWindow,
  CR,
  LF,
  type RecordScanner,
  TOO_LARGE,
} from '../../files/byte-window';
import type { TableCell, TableRow } from '../table/rows';

// Written by hand: a rejected row must keep its text and line, reading must go on after a stray
// quote or an oversized cell, and types depend on which cells were quoted.

/** How a file's text is cut into cells. */
export interface CsvDialect {
  readonly separator: Separator;
  /** A quote is a character like any other. */
  readonly plainQuotes: boolean;
}

const QUOTE = 0x22;
const SPACE = 0x20;
const TAB = 0x09;
const UNCLOSED = 'A quote is opened here and never closed.';

class RowScanner implements RecordScanner {
  /**
   * The first line break inside the current quotes. If the quote proves to be a stray one, the row
   * ends there.
   */
  strayBreak = -1;
  #state: 'start' | 'bare' | 'quoted' | 'closed' = 'start';

  private readonly separator: number;
  private readonly quote: number;

  constructor({ separator, plainQuotes }: CsvDialect) {
    this.separator = separator.charCodeAt(0);
    this.quote = plainQuotes ? -1 : QUOTE;
  }

  get open(): boolean {
    return this.#state === 'quoted';
  }

  feed(bytes: Buffer, from: number, to: number): number {
    for (let at = from; at < to; at++) {
      const byte = bytes[at];
      const breaks = byte === LF || byte === CR;
      if (this.#state === 'quoted') {
        if (byte === QUOTE) this.#state = 'closed';
        else if (breaks && this.strayBreak < 0) this.strayBreak = at;
      } else if (breaks || byte === this.separator) {
        this.strayBreak = -1;
        this.#state = 'start';
        if (breaks) return at;
      } else if (byte === this.quote && this.#state !== 'bare') this.#state = 'quoted';
      else if (byte !== SPACE) {
        if (this.strayBreak >= 0) return at;
        this.#state = 'bare';
      }
    }
    return -1;
  }
}

/** The offset of the quote that closes the one at `start`. */
function closingQuote(text: string, start: number): number {
  let at = text.indexOf('"', start + 1);
  while (at >= 0 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
  return at;
}

function splitCells(text: string, { separator, plainQuotes }: CsvDialect): TableCell[] {
  const cells: TableCell[] = [];
  for (let at = 0; at <= text.length; ) {
    while (text[at] === ' ') at++;
    const closing = text[at] === '"' && !plainQuotes ? closingQuote(text, at) : -1;
    const found = text.indexOf(separator, Math.max(at, closing));
    const end = found < 0 ? text.length : found;
    const quoted = closing >= 0 && text.slice(closing + 1, end).trim() === '';
    cells.push({
      text: quoted ? text.slice(at + 1, closing).replaceAll('""', '"') : text.slice(at, end).trim(),
      quoted,
    });
    at = end + 1;
  }
  return cells;
}

/** Whether the lines from `start` on have about as many cells as the rows before them. */
function rowsFollow(
  { bytes }: ByteWindow,
  start: number,
  separator: string,
  width: number,
): boolean {
  const lines = bytes.toString('latin1', start, start + 64 * 1024).split(/[\r\n]+/, 40);
  const full = lines.filter((line) => line.split(separator).length * 2 > width);
  return full.length * 2 >= lines.length;
}

/** A row with no quote simply ends with its line. */
function takeUnquotedRow(window: ByteWindow, dialect: CsvDialect): TableRow | undefined {
  const { bytes, line } = window;
  let end = window.at;
  // The window's padding of zeros stops this loop.
  for (let byte = bytes[end] ?? 0; byte !== QUOTE && (byte >= SPACE || byte === TAB); )
    byte = bytes[++end] ?? 0;
  const text = bytes[end] === LF || bytes[end] === CR ? window.text(end) : undefined;
  if (text === undefined) return undefined;
  window.at = end;
  return { line, text, cells: splitCells(text, dialect) };
}

/** Undefined when more bytes are needed. `width` is that of the row before. */
function nextRow(
  window: ByteWindow,
  dialect: CsvDialect,
  width: number,
): TableRow | Rejection | undefined {
  while (window.bytes[window.at] === LF || window.bytes[window.at] === CR)
    window.advance(window.at + 1);
  if (window.unread === 0) return undefined;
  const unquoted = takeUnquotedRow(window, dialect);
  if (unquoted) return unquoted;
  const scanner = new RowScanner(dialect);
  const found = scanner.feed(window.bytes, window.at, window.end);
  if (found < 0 && !window.ended) {
    // No cell can be this long, so the quote is a stray one if rows follow it.
    const isOverdue = window.unread > MAX_DOCUMENT_BYTES && scanner.open && scanner.strayBreak >= 0;
    if (!isOverdue || !rowsFollow(window, scanner.strayBreak, dialect.separator, width))
      return undefined;
  }
  const stray = found < 0 ? scanner.open : scanner.strayBreak >= 0;
  const end =
    stray && scanner.strayBreak >= 0 ? scanner.strayBreak : found < 0 ? window.end : found;
  const text = stray ? undefined : window.text(end);
  const row =
    text === undefined
      ? window.rejection(stray ? UNCLOSED : BAD_ENCODING, end)
      : { line: window.line, text, cells: splitCells(text, dialect) };
  window.advance(end);
  return row;
}

/** A stray quote can leave megabytes of rows in the window, which are not all held at once. */
const BATCH_ROWS = 10_000;

export async function* csvRows(
  window: ByteWindow,
  dialect: CsvDialect,
): AsyncGenerator<(TableRow | Rejection)[]> {
  let width = 1;
  while (!window.ended || window.unread > 0) {
    await window.more();
    let rows: (TableRow | Rejection)[] = [];
    for (let row = nextRow(window, dialect, width); row; row = nextRow(window, dialect, width)) {
      if ('cells' in row) width = row.cells.length;
      if (rows.push(row) < BATCH_ROWS) continue;
      yield rows;
      rows = [];
    }
    yield rows;
    if (window.unread <= MAX_DOCUMENT_BYTES) continue;
    yield* window.rejectOversized(
      `${TOO_LARGE} Is a closing quote missing?`,
      new RowScanner(dialect),
    );
  }
}
