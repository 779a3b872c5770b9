import {
  type BsonDocument,
  type BsonValue,
  formatPath,
  getAt,
  type Path,
  removeAt,
  setAt,
} from '../bson';
import { guardFormula } from '../display/spreadsheet';
import { DocentError } from '../errors';
import { printValue } from '../syntax';
import { columnName } from './column-names';
import type { ExportOptions } from './defaults';
import { plainText } from './json-text';

/** As many as a spreadsheet holds. */
const MOST_COLUMNS = 16_384;

interface Branch {
  readonly children: Map<string | number, Branch>;
  /** Set when some document has a value right here. */
  position?: number;
}

const quoted = (text: string): string => `"${text.replaceAll('"', '""')}"`;
const quotedIfNeeded = (text: string): string => (/[",;|\t\r\n]/.test(text) ? quoted(text) : text);

/** Turns documents into rows. It must `learn` from all of them before it gives the `header`. */
export class CsvTable {
  readonly #root: Branch = { children: new Map() };
  #width = 0;

  constructor(private readonly options: ExportOptions) {}

  learn(document: BsonDocument): void {
    for (const row of this.#splitIntoRows(document)) {
      this.#walk(row, this.#root, (branch) => {
        branch.position ??= this.#width++;
      });
    }
    if (this.#width <= MOST_COLUMNS) return;
    throw new DocentError(
      'too-many-columns',
      'These documents need more than 16,384 columns, the most that a spreadsheet holds.',
      'Put arrays in one cell, give each element a row, or leave fields out with a projection.',
    );
  }

  /** Also puts the columns in order, so that the parts of one field stand together. */
  header(): string {
    const names: string[] = [];
    const list = (branch: Branch, path: Path): void => {
      if (branch.position !== undefined) branch.position = names.push(columnName(path)) - 1;
      for (const [step, child] of branch.children) list(child, [...path, step]);
    };
    list(this.#root, []);
    if (names.length === 0) return '';
    return this.#line(names.map((name) => quotedIfNeeded(guardFormula(name))));
  }

  rows(document: BsonDocument): string {
    const lines = this.#splitIntoRows(document).map((row) => {
      const cells = new Array<string>(this.#width).fill('');
      this.#walk(row, this.#root, ({ position = 0 }, value) => {
        cells[position] = this.#cell(value);
      });
      return this.#line(cells);
    });
    return lines.join('');
  }

  #line(cells: readonly string[]): string {
    return `${cells.join(this.options.separator)}\r\n`;
  }

  #splitIntoRows(document: BsonDocument): BsonDocument[] {
    const path = this.options.rowPer;
    const array = path && getAt(document, path);
    if (!path || array?.type !== 'array') return [document];
    if (array.items.length === 0) return [removeAt(document, path)];
    return array.items.map((item) => setAt(document, path, item));
  }

  #walk(value: BsonValue, branch: Branch, visit: (branch: Branch, value: BsonValue) => void): void {
    const descend = (step: string | number, child: BsonValue): void => {
      const next = branch.children.get(step) ?? { children: new Map() };
      branch.children.set(step, next);
      this.#walk(child, next, visit);
    };
    if (value.type === 'document' && (value.fields.length > 0 || branch === this.#root)) {
      const seen = new Set<string>();
      for (const { name, value: child } of value.fields) {
        if (seen.has(name)) throw repeatedName(name);
        seen.add(name);
        descend(name, child);
      }
    } else if (value.type === 'array' && value.items.length > 0 && !this.options.arraysInOneCell) {
      for (const [index, item] of value.items.entries()) descend(index, item);
    } else visit(branch, value);
  }

  /** Text is always quoted, which is how an import tells "42" from 42. */
  #cell(value: BsonValue): string {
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

const repeatedName = (name: string): DocentError =>
  new DocentError(
    'repeated-name',
    `The name ${formatPath([name])} occurs twice, and a column holds one value.`,
    'Export as BSON or JSON, which keep both.',
  );
