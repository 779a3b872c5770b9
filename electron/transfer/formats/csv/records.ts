import {
  BSON_NULL,
  type BsonValue,
  bsonString,
  encode,
  MAX_DOCUMENT_BYTES,
} from '../../../../core/bson';
import type { ReadChoices } from '../../../../core/contract';
import { unguardFormula } from '../../../../core/display/spreadsheet';
import { DocentError, rethrowUnless } from '../../../../core/errors';
import { COLUMN_TYPES } from '../../../../core/transfer';
import { type ByteWindow, type FileRecord, TOO_LARGE } from '../../files/byte-window';
import type { FileHead, FormatReader } from '../codec';
import { AmbiguousCellError, type CsvColumn, type CsvSpelling, convertCell } from './cells';
import { DocumentBuilder } from './document-builder';
import { isLabelledTotal } from './layout';
import { type CsvCell, type CsvRow, csvRows, isBlank } from './rows';
import { type CsvLayout, describeTable } from './table';

const EMPTY_VALUES = { omit: undefined, null: BSON_NULL, text: bsonString('') };

const numericValue = (value: BsonValue | undefined): number =>
  value?.type === 'double' || value?.type === 'int32' || value?.type === 'int64'
    ? Number(value.value)
    : 0;

class CsvRecords {
  /** How often something happened that the user should know, and on which line first. */
  readonly #remarks = new Map<string, { count: number; line: number }>();
  readonly #sums: number[];
  readonly #spelling: CsvSpelling;
  #count = 0;
  #totalsLine: number | undefined;

  constructor(
    private readonly table: CsvLayout,
    private readonly choices: ReadChoices,
  ) {
    this.#sums = table.columns.map(() => 0);
    // Nothing is imported while a question is open, but the preview needs some answer to show rows.
    const asks = (about: string): boolean =>
      table.questions.some((question) => question.about === about);
    this.#spelling = {
      ...table.spelling,
      ...(asks('decimalMark') && { decimalMark: '.' }),
      ...(asks('dateOrder') && { dateOrder: 'dayFirst' }),
    };
  }

  notes(): string[] {
    const remarks = Array.from(this.#remarks, ([remark, { count, line }]) =>
      count === 1 ? `${remark}: line ${line}.` : `${remark}: line ${line} and ${count - 1} more.`,
    );
    const totals = this.#totalsLine
      ? [`Line ${this.#totalsLine} is a row of totals, and is left out.`]
      : [];
    return [...this.table.notes, ...totals, ...remarks];
  }

  async *read(window: ByteWindow): AsyncGenerator<FileRecord[]> {
    const { headerLine, unitsLine, spelling } = this.table;
    // A row that looks like totals is held back, since it is left out only if it is the last.
    let held: FileRecord | undefined;
    for await (const rows of csvRows(window, spelling.separator)) {
      const records: FileRecord[] = [];
      for (const row of rows) {
        const isRow = 'cells' in row;
        if (
          isRow
            ? row.line <= headerLine || row.line === unitsLine || isBlank(row)
            : row.line < headerLine
        )
          continue;
        if (held) records.push(held);
        held = undefined;
        if (isRow && this.#isTotals(row)) held = this.#record(row);
        else records.push(isRow ? this.#record(row) : row);
      }
      yield records;
    }
    this.#totalsLine = held?.line;
  }

  #isTotals(row: CsvRow): boolean {
    if (this.choices.keepsSummaries || this.#count < 2 || !isLabelledTotal(row)) return false;
    return this.table.columns.some((column, at) => {
      const [cell, sum = 0] = [row.cells[at], this.#sums[at]];
      try {
        const total = numericValue(cell && convertCell(cell, column, this.#spelling));
        return sum !== 0 && Math.abs(total - sum) < 0.006;
      } catch (error) {
        rethrowUnless(error, DocentError);
        return false;
      }
    });
  }

  #remark(remark: string, line: number): void {
    const known = this.#remarks.get(remark) ?? { count: 0, line };
    known.count++;
    this.#remarks.set(remark, known);
  }

  #value(cell: CsvCell, column: CsvColumn, line: number): BsonValue {
    let why = '';
    try {
      const value = convertCell(cell, column, this.#spelling);
      if (value) return value;
    } catch (error) {
      if (!(error instanceof DocentError)) throw error;
      if (error instanceof AmbiguousCellError)
        throw new DocentError('ambiguous', `Column ${column.name}: ${error.message}`);
      why = ` ${error.message}`;
    }
    const label = COLUMN_TYPES[column.type];
    if (column.chosen) {
      const message = `Column ${column.name}: "${cell.text.slice(0, 60)}" does not fit the type ${label}.${why}`;
      throw new DocentError('bad-record', message);
    }
    this.#remark(`In column ${column.name}, text that does not fit ${label} stays text`, line);
    return bsonString(unguardFormula(cell.text));
  }

  #record({ line, text, cells }: CsvRow): FileRecord {
    const { columns } = this.table;
    const builder = new DocumentBuilder();
    const empty = EMPTY_VALUES[this.choices.emptyCells ?? 'omit'];
    try {
      if (
        cells.length > columns.length &&
        cells.slice(columns.length).some((cell) => cell.text !== '')
      ) {
        const message = `This row has ${cells.length} cells, but there are ${columns.length} columns. Text that holds the separator needs quotes.`;
        throw new DocentError('bad-record', message);
      }
      if (cells.length < columns.length) this.#remark('Rows with fewer cells than columns', line);
      for (const [at, column] of columns.entries()) {
        const cell = cells[at];
        if (column.type === 'skip') continue;
        if (cell && (cell.text !== '' || (cell.quoted && this.#spelling.quotesText))) {
          const value = this.#value(cell, column, line);
          this.#sums[at] = (this.#sums[at] ?? 0) + numericValue(value);
          builder.set(column.path, value);
        } else if (empty && column.name !== '_id') builder.trySet(column.path, empty);
      }
      const bytes = encode(builder.document);
      if (bytes.length > MAX_DOCUMENT_BYTES) throw new DocentError('too-large', TOO_LARGE);
      this.#count++;
      return { line, bytes };
    } catch (error) {
      if (!(error instanceof DocentError)) throw error;
      return { line, reason: error.message, record: text.slice(0, 65_536) };
    }
  }
}

export async function csvReader(head: FileHead, choices: ReadChoices): Promise<FormatReader> {
  const table = await describeTable(head, choices);
  const { separator, decimalMark, dateOrder } = table.spelling;
  const records = new CsvRecords(table, choices);
  return {
    settled: { separator, decimalMark, dateOrder, headerLine: table.headerLine },
    columns: table.columns.map(({ name, path, type }) => ({ name, path, type })),
    questions: table.questions,
    notes: () => records.notes(),
    records: (window) => records.read(window),
  };
}
