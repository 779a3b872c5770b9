import { type BsonDocument, type BsonValue, bytesToBase64, formatPath, joinPath } from '../bson';
import { guardFormula } from '../display/spreadsheet';
import { DocentError } from '../errors';
import { printValue } from '../syntax';
import { columnNames } from './column-names';
import { DEFAULT_EXPORT, type ExportOptions } from './defaults';
import { type FlatColumn, FlatTable } from './flat-table';
import { plainText } from './json-text';

const quoted = (text: string): string => `"${text.replaceAll('"', '""')}"`;
const quotedIfNeeded = (text: string): string => (/[",;|\t\r\n]/.test(text) ? quoted(text) : text);

/** Turns documents into lines. It must `learn` from all of them before it gives the `header`. */
export abstract class TextTable {
  constructor(
    private readonly table: FlatTable,
    private readonly separator: string,
  ) {}

  protected abstract headings(columns: readonly FlatColumn[]): string[];
  protected abstract cell(value: BsonValue): string;

  learn(document: BsonDocument): void {
    this.table.learn(document);
  }

  header(): string {
    const headings = this.headings(this.table.columns());
    return headings.length === 0 ? '' : this.#line(headings.map(quotedIfNeeded));
  }

  rows(document: BsonDocument): string {
    const rows = this.table.rows(document);
    return rows.map((row) => this.#line(row.map((one) => (one ? this.cell(one) : '')))).join('');
  }

  #line(cells: readonly string[]): string {
    return `${cells.join(this.separator)}\r\n`;
  }
}

/** For spreadsheets. */
export class CsvTable extends TextTable {
  constructor(private readonly options: ExportOptions) {
    super(new FlatTable(options), options.separator);
  }

  protected headings(columns: readonly FlatColumn[]): string[] {
    return columnNames(columns.map(({ path }) => path)).map(guardFormula);
  }

  /** Text is always quoted, which is how an import tells "42" from 42. */
  protected cell(value: BsonValue): string {
    if (value.type === 'string') return quoted(guardFormula(value.value));
    const { decimalMark, separator, uuidOrder } = this.options;
    const text = plainText(value, this.options);
    if (text !== undefined && value.type !== 'date' && /^-?\d/.test(text)) {
      return separator === ',' ? text : text.replace('.', decimalMark);
    }
    return quotedIfNeeded(
      guardFormula(text ?? printValue(value, 'shell', { indent: 0, uuidOrder })),
    );
  }
}

/** The first entry that covers all of a column's types names it. */
const DECLARED_TYPES: readonly (readonly [declaration: string, ...types: string[]])[] = [
  ['int32()', 'int32'],
  ['int64()', 'int32', 'int64'],
  ['double()', 'int32', 'double'],
  ['decimal()', 'int32', 'int64', 'double', 'decimal128'],
  ['boolean()', 'boolean'],
  ['date_go(2006-01-02T15:04:05.000Z07:00)', 'date'],
  ['binary(base64)', 'binary'],
];

const inexpressible = (reason: string): DocentError =>
  new DocentError('bad-path', reason, 'Export as JSON, which mongoimport reads too.');

/** For `mongoimport --columnsHaveTypes`, which would store the apostrophe that guards a formula. */
export class TypedCsvTable extends TextTable {
  constructor() {
    super(new FlatTable({ omitsEmpty: true }), ',');
  }

  protected headings(columns: readonly FlatColumn[]): string[] {
    const names = new Set(columns.map(({ path }) => joinPath(path)));
    return columns.map(({ path, examples }) => {
      if (path.some((step) => typeof step === 'string' && /^$|^\$|^\d+$|[.[\]]/.test(step)))
        throw inexpressible(`mongoimport's header cannot name the field ${formatPath(path)}.`);
      const outer = path.findIndex((_, at) => at > 0 && names.has(joinPath(path.slice(0, at))));
      if (outer > 0) {
        const field = formatPath(path.slice(0, outer));
        throw inexpressible(
          `${field} is nested in some documents only, which mongoimport refuses.`,
        );
      }
      const types = examples.map(({ type }) => type).filter((type) => type !== 'null');
      const [declaration = 'string()'] =
        DECLARED_TYPES.find(([, ...known]) => types.every((type) => known.includes(type))) ?? [];
      return `${joinPath(path)}.${declaration}`;
    });
  }

  protected cell(value: BsonValue): string {
    if (value.type === 'null') return '';
    if (value.type === 'string') return quoted(value.value);
    if (value.type === 'binary') return bytesToBase64(value.bytes);
    return quotedIfNeeded(
      plainText(value, DEFAULT_EXPORT) ?? printValue(value, 'shell', { indent: 0 }),
    );
  }
}
