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

// Written by hand: a rejected row must keep its text and line, reading must go on after a stray
// quote or an oversized cell, and types depend on which cells were quoted.

export interface CsvCell {
  /** Trimmed, unless it was quoted. */
  readonly text: string;
  readonly quoted: boolean;
}

export interface CsvRow {
  readonly line: number;
  readonly text: string;
  readonly cells: readonly CsvCell[];
}

export const EMPTY_CELL: CsvCell = { text: '', quoted: false };

const QUOTE = 0x22;
const UNCLOSED = 'A quote is opened here and never closed.';

class RowScanner implements RecordScanner {
  /**
   * The first line break inside the current quotes. If the quote proves to be a stray one, the row
   * ends there.
   */
  strayBreak = -1;
  #state: 'start' | 'bare' | 'quoted' | 'closed' = 'start';

  constructor(private readonly separator: number) {}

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
      } else if (byte === QUOTE && this.#state !== 'bare') this.#state = 'quoted';
      else if (byte !== 0x20) {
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

function splitCells(text: string, separator: string): CsvCell[] {
  const cells: CsvCell[] = [];
  for (let at = 0; at <= text.length; ) {
    while (text[at] === ' ') at++;
    const closing = text[at] === '"' ? closingQuote(text, at) : -1;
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

/** Undefined when more bytes are needed. */
function nextRow(window: ByteWindow, separator: Separator): CsvRow | Rejection | undefined {
  while (window.bytes[window.at] === LF || window.bytes[window.at] === CR)
    window.advance(window.at + 1);
  if (window.unread === 0) return undefined;
  const scanner = new RowScanner(separator.charCodeAt(0));
  const found = scanner.feed(window.bytes, window.at, window.end);
  if (found < 0 && !window.ended) return undefined;
  const stray = found < 0 ? scanner.open : scanner.strayBreak >= 0;
  const end =
    stray && scanner.strayBreak >= 0 ? scanner.strayBreak : found < 0 ? window.end : found;
  const text = stray ? undefined : window.text(end);
  const row =
    text === undefined
      ? window.rejection(stray ? UNCLOSED : BAD_ENCODING, end)
      : { line: window.line, text, cells: splitCells(text, separator) };
  window.advance(end);
  return row;
}

export async function* csvRows(
  window: ByteWindow,
  separator: Separator,
): AsyncGenerator<(CsvRow | Rejection)[]> {
  while (!window.ended || window.unread > 0) {
    await window.more();
    const rows: (CsvRow | Rejection)[] = [];
    for (let row = nextRow(window, separator); row; row = nextRow(window, separator))
      rows.push(row);
    yield rows;
    if (window.unread <= MAX_DOCUMENT_BYTES) continue;
    yield [window.rejection(`${TOO_LARGE} Is a closing quote missing?`, window.at + 200)];
    await window.skip(new RowScanner(separator.charCodeAt(0)));
  }
}

/** An empty row, or the fence around text that was copied from a chat. */
export const isBlank = ({ cells, text }: CsvRow): boolean =>
  /^```\w*\s*$/.test(text) ||
  cells.every((cell) => cell.text === '' && !(cell.quoted && cells.length === 1));
