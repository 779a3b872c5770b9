import { BSON_NULL, type BsonValue, bsonString, MAX_DOCUMENT_BYTES } from '../../../../core/bson';
import { SlabEncoder } from '../../../../core/bson/encode';
import type { ReadChoices, Rejection } from '../../../../core/contract';
import { unguardFormula } from '../../../../core/display/spreadsheet';
import { DocentError, rethrowUnless } from '../../../../core/errors';
import { COLUMN_TYPES } from '../../../../core/transfer';
import { type FileRecord, TOO_LARGE } from '../../files/byte-window';
import type { FileFindings } from '../codec';
import type { Remarks } from '../remarks';
import { AmbiguousCellError, convertCell, type TableColumn, type TableSpelling } from './cells';
import type { TableLayout } from './describe';
import { rowAssembler } from './document-builder';
import { isLabelledTotal } from './header';
import { isBlank, type TableCell, type TableRow } from './rows';

/** Long names and shared texts can make documents far larger than the rows that they come from. */
const BATCH_BYTES = 4 * 1024 * 1024;
/** These are objects of their own, by which they are told from a cell that spells the same value. */
const EMPTY_VALUES = { omit: undefined, null: { ...BSON_NULL }, text: bsonString('') };

const numericValue = (value: BsonValue | undefined): number =>
  value?.type === 'double' || value?.type === 'int32' || value?.type === 'int64'
    ? Number(value.value)
    : 0;

/** Turns the rows of a CSV file or a sheet into records. */
export class TableRecords {
  readonly #sums: number[];
  readonly #spelling: TableSpelling;
  readonly #assemble: ReturnType<typeof rowAssembler>;
  readonly #encoder = new SlabEncoder();
  #count = 0;
  #totalsLine: number | undefined;

  constructor(
    private readonly table: TableLayout,
    private readonly choices: ReadChoices,
    private readonly remarks: Remarks,
  ) {
    this.#sums = table.columns.map(() => 0);
    this.#assemble = rowAssembler(
      table.columns.map(({ type, path }) => (type === 'skip' ? undefined : path)),
      (value) => value === EMPTY_VALUES.null || value === EMPTY_VALUES.text,
    );
    // Nothing is imported while a question is open, but the preview needs some answer to show rows.
    const asks = (about: string): boolean =>
      table.questions.some((question) => question.about === about);
    this.#spelling = {
      ...table.spelling,
      ...(asks('decimalMark') && { decimalMark: '.' }),
      ...(asks('dateOrder') && { dateOrder: 'dayFirst' }),
    };
  }

  get findings(): FileFindings {
    const { spelling, headerLine, columns, questions } = this.table;
    return {
      settled: { decimalMark: spelling.decimalMark, dateOrder: spelling.dateOrder, headerLine },
      columns: columns.map(({ name, path, type }) => ({ name, path, type })),
      questions,
    };
  }

  notes(): string[] {
    const totals = this.#totalsLine
      ? [`Line ${this.#totalsLine} is a row of totals, and is left out.`]
      : [];
    return [...this.table.notes, ...totals, ...this.remarks.notes];
  }

  async *read(batches: AsyncIterable<(TableRow | Rejection)[]>): AsyncGenerator<FileRecord[]> {
    const { headerLine, unitsLine } = this.table;
    // A row that looks like totals is held back, since it is left out only if it is the last.
    let held: FileRecord | undefined;
    for await (const rows of batches) {
      let records: FileRecord[] = [];
      let bytes = 0;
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
        const isTotals = isRow && this.#isTotals(row);
        const record = isRow ? this.#record(row) : row;
        if (isTotals) held = record;
        else records.push(record);
        bytes += 'bytes' in record ? record.bytes.length : record.record.length;
        if (bytes < BATCH_BYTES) continue;
        yield records;
        records = [];
        bytes = 0;
      }
      yield records;
    }
    this.#totalsLine = held?.line;
  }

  #isTotals(row: TableRow): boolean {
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

  #value(cell: TableCell, column: TableColumn, line: number): BsonValue {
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
    this.remarks.add(`In column ${column.name}, text that does not fit ${label} stays text`, line);
    return cell.value ?? bsonString(unguardFormula(cell.text));
  }

  #record({ line, text, cells }: TableRow): FileRecord {
    const { columns, isSheet } = this.table;
    const values: (BsonValue | undefined)[] = [];
    const empty = EMPTY_VALUES[this.choices.emptyCells ?? 'omit'];
    try {
      if (
        cells.length > columns.length &&
        cells.slice(columns.length).some((cell) => cell.text !== '')
      ) {
        const message = `This row has ${cells.length} cells, but there are ${columns.length} columns.`;
        const advice = isSheet
          ? 'Give each column a name.'
          : 'Text that holds the separator needs quotes.';
        throw new DocentError('bad-record', `${message} ${advice}`);
      }
      if (cells.reduce((size, cell) => size + cell.text.length, 0) > MAX_DOCUMENT_BYTES)
        throw new DocentError('too-large', TOO_LARGE);
      if (cells.length < columns.length && !isSheet)
        this.remarks.add('Rows with fewer cells than columns', line);
      for (const column of columns) {
        const at = values.push(undefined) - 1;
        const cell = cells[at];
        if (!cell && !empty) break;
        if (column.type === 'skip') continue;
        const takesEmptyText = column.declared
          ? column.type === 'string'
          : this.#spelling.quotesText;
        if (cell && (cell.text !== '' || (cell.quoted && takesEmptyText))) {
          const value = this.#value(cell, column, line);
          this.#sums[at] = (this.#sums[at] ?? 0) + numericValue(value);
          values[at] = value;
        } else if (empty && column.name !== '_id') values[at] = empty;
      }
      const bytes = this.#encoder.encode(this.#assemble(values));
      if (bytes.length > MAX_DOCUMENT_BYTES) throw new DocentError('too-large', TOO_LARGE);
      this.#count++;
      return { line, bytes };
    } catch (error) {
      if (!(error instanceof DocentError)) throw error;
      return { line, reason: error.message, record: text.slice(0, 65_536) };
    }
  }
}
