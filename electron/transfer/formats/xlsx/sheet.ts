import {
  type BsonValue,
  bsonBoolean,
  bsonDate,
  bsonDouble,
  bsonInt32,
  bsonInt64,
  bsonString,
} from '../../../../core/bson';
import type { Rejection } from '../../../../core/contract';
import { DEFAULT_DISPLAY, parseDate } from '../../../../core/display';
import { DocentError } from '../../../../core/errors';
import type { Remarks } from '../remarks';
import { EMPTY_CELL, type TableCell, type TableRow } from '../table/rows';
import type { XmlAttributes, XmlListener } from '../xml/parser';
import { serialToIso, serialToTime } from './dates';
import { StringCollector } from './text';
import type { Workbook } from './workbook';

const MOST_COLUMNS = 16_384;
const MOST_ROW_CHARACTERS = 20_000_000;
const QUOTED_CELLS = { count: 200, characters: 300 };

const cellWith = (text: string, value: BsonValue): TableCell => ({ text, quoted: false, value });
const textCell = (text: string): TableCell => cellWith(text, bsonString(text));

/** `C7` gives 2. */
const columnIndex = (reference: string): number =>
  [...(/^[A-Z]{1,4}/.exec(reference)?.[0] ?? '')].reduce(
    (index, letter) => index * 26 + letter.charCodeAt(0) - 64,
    0,
  ) - 1;

function numberCell(stored: string, number: number): TableCell {
  if (Object.is(number | 0, number)) return cellWith(String(number), bsonInt32(number));
  // Programs other than Excel write every digit of a long number.
  const isWhole = /^-?\d{1,19}$/.test(stored) || Number.isSafeInteger(number);
  const long = isWhole ? BigInt(Number.isSafeInteger(number) ? number : stored) : undefined;
  if (long && BigInt.asIntN(64, long) === long) return cellWith(String(long), bsonInt64(long));
  return cellWith(number.toString().replace(/^(-?\d)e/, '$1.0e'), bsonDouble(number));
}

function tableRow(line: number, filled: ReadonlyMap<number, TableCell>): TableRow {
  const width = Math.max(...filled.keys()) + 1;
  const quoted = [...filled.values()].slice(0, QUOTED_CELLS.count);
  const cells = new Array<TableCell>(width).fill(EMPTY_CELL);
  for (const [at, cell] of filled) cells[at] = cell;
  return {
    line,
    text: quoted.map(({ text }) => text.slice(0, QUOTED_CELLS.characters)).join('\t'),
    cells,
  };
}

/** Collects the rows of one sheet. A formula gives the value that was stored with it. */
export class SheetRows implements XmlListener {
  readonly #collector = new StringCollector();
  #finished: (TableRow | Rejection)[] = [];
  #cells = new Map<number, TableCell>();
  #line = 0;
  #column = -1;
  #characters = 0;
  #cell: XmlAttributes | undefined;
  #hasFormula = false;
  #problem: string | undefined;

  constructor(
    private readonly workbook: Workbook,
    private readonly timeZone: string,
    private readonly remarks: Remarks,
  ) {}

  /** The rows that have ended since the last call. */
  take(): (TableRow | Rejection)[] {
    const rows = this.#finished;
    this.#finished = [];
    return rows;
  }

  open(name: string, attributes: XmlAttributes): void {
    if (name === 'row') {
      this.#line = Math.max(this.#line + 1, Math.trunc(Number(attributes.r)) || 0);
      this.#column = -1;
    } else if (name === 'c') {
      this.#column = attributes.r ? columnIndex(attributes.r) : this.#column + 1;
      this.#cell = attributes;
      this.#hasFormula = false;
    } else if (name === 'f') this.#hasFormula = true;
    if (this.#cell) this.#collector.open(name);
  }

  text(text: string): void {
    this.#collector.add(text);
  }

  close(name: string): void {
    this.#collector.close(name);
    if (name === 'c' && this.#cell) this.#endCell(this.#cell, this.#collector.take());
    if (name !== 'row') return;
    const row = this.#cells.size > 0 ? tableRow(this.#line, this.#cells) : undefined;
    const reason = this.#problem;
    if (reason) this.#finished.push({ line: this.#line, reason, record: row?.text ?? '' });
    else if (row) this.#finished.push(row);
    this.#cells = new Map();
    this.#characters = 0;
    this.#problem = undefined;
  }

  #endCell(attributes: XmlAttributes, stored: string): void {
    this.#cell = undefined;
    if (stored === '') {
      if (this.#hasFormula && attributes.t !== 'str')
        this.remarks.add('A formula without a stored value is read as empty', this.#line);
      return;
    }
    try {
      if (this.#column < 0 || this.#column >= MOST_COLUMNS || this.#cells.has(this.#column))
        throw new DocentError('bad-record', 'Its place is outside the sheet, or is taken.');
      const cell = this.#convert(attributes, stored);
      this.#characters += cell.text.length;
      if (this.#characters > MOST_ROW_CHARACTERS)
        throw new DocentError('too-large', 'Its row is larger than 16 MB.');
      if (cell.text !== '') this.#cells.set(this.#column, cell);
    } catch (error) {
      if (!(error instanceof DocentError)) throw error;
      this.#problem ??= `Cell ${attributes.r?.slice(0, 12) ?? this.#column + 1}: ${error.message}`;
    }
  }

  #dateCell(iso: string): TableCell {
    const millis = parseDate(iso, { ...DEFAULT_DISPLAY, timeZone: this.timeZone });
    return cellWith(iso.replace(/(T00:00:00)?\.000$/, ''), bsonDate(millis));
  }

  #convert({ t: type = 'n', s: style = '0' }: XmlAttributes, stored: string): TableCell {
    if (type === 's') {
      const text = this.workbook.strings[Number(stored)];
      if (text !== undefined) return textCell(text);
      throw new DocentError('bad-record', 'Its text is missing from the workbook.');
    }
    if (type === 'b') {
      const truth = /^(1|true)$/i.test(stored);
      return cellWith(String(truth), bsonBoolean(truth));
    }
    if (type === 'd' && /^\d{4}-/.test(stored))
      return this.#dateCell(stored.replace(/(\.\d{3})\d+/, '$1'));
    if (type === 'e') this.remarks.add('An error such as #N/A is kept as text', this.#line);
    if (type !== 'n') return textCell(stored);
    const number = Number(stored);
    if (!Number.isFinite(number)) throw new DocentError('bad-record', 'It holds no valid number.');
    const shown = this.workbook.styles[Number(style)] ?? 'number';
    if (shown === 'time' && Math.abs(number) < 10_000) return textCell(serialToTime(number));
    const iso = shown === 'number' ? undefined : serialToIso(number, this.workbook.dateSystem);
    if (iso) return this.#dateCell(iso);
    if (shown !== 'number')
      this.remarks.add('A date that no calendar has is kept as a number', this.#line);
    return numberCell(stored, number);
  }
}
