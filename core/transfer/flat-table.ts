import {
  type BsonDocument,
  type BsonValue,
  formatPath,
  getAt,
  type Path,
  removeAt,
  setAt,
} from '../bson';
import { DocentError } from '../errors';
import type { ExportOptions } from './defaults';

/** As many as a spreadsheet holds. */
const MOST_COLUMNS = 16_384;

interface Branch {
  readonly children: Map<string | number, Branch>;
  /** Set when some document has a value right here. */
  position?: number;
  /** One value of each type that was found here. */
  examples?: Map<string, BsonValue>;
}

export interface FlatColumn {
  readonly path: Path;
  /** One value of each type that the column holds. */
  readonly examples: readonly BsonValue[];
}

export interface FlatTableRules extends Partial<Pick<ExportOptions, 'rowPer' | 'arraysInOneCell'>> {
  /** Null, an empty array and an empty document count as missing. */
  readonly omitsEmpty?: boolean;
}

const isEmptyValue = (value: BsonValue): boolean =>
  value.type === 'null' ||
  (value.type === 'array' && value.items.length === 0) ||
  (value.type === 'document' && value.fields.length === 0);

/** Turns documents into rows of values. It must `learn` from all of them before it gives `columns`. */
export class FlatTable {
  readonly #root: Branch = { children: new Map() };
  #width = 0;

  constructor(private readonly rules: FlatTableRules) {}

  learn(document: BsonDocument): void {
    for (const row of this.#splitIntoRows(document)) {
      this.#walk(row, this.#root, (branch, value) => {
        branch.position ??= this.#width++;
        branch.examples ??= new Map();
        if (!branch.examples.has(value.type)) branch.examples.set(value.type, value);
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
  columns(): FlatColumn[] {
    const columns: FlatColumn[] = [];
    const list = (branch: Branch, path: Path): void => {
      if (branch.examples)
        branch.position = columns.push({ path, examples: [...branch.examples.values()] }) - 1;
      for (const [step, child] of branch.children) list(child, [...path, step]);
    };
    list(this.#root, []);
    return columns;
  }

  rows(document: BsonDocument): (BsonValue | undefined)[][] {
    return this.#splitIntoRows(document).map((row) => {
      const cells = new Array<BsonValue | undefined>(this.#width).fill(undefined);
      this.#walk(row, this.#root, ({ position = 0 }, value) => {
        cells[position] = value;
      });
      return cells;
    });
  }

  #splitIntoRows(document: BsonDocument): BsonDocument[] {
    const path = this.rules.rowPer;
    const array = path && getAt(document, path);
    if (!path || array?.type !== 'array') return [document];
    if (array.items.length === 0) return [removeAt(document, path)];
    return array.items.map((item) => setAt(document, path, item));
  }

  #walk(value: BsonValue, branch: Branch, visit: (branch: Branch, value: BsonValue) => void): void {
    const descend = (step: string | number, child: BsonValue): void => {
      const next = branch.children.get(step) ?? { children: new Map() };
      branch.children.set(step, next);
      // An item keeps its column even when it is empty, so that the positions have no gap.
      const isOmitted = this.rules.omitsEmpty && typeof step === 'string' && isEmptyValue(child);
      if (!isOmitted) this.#walk(child, next, visit);
    };
    if (value.type === 'document' && (value.fields.length > 0 || branch === this.#root)) {
      const seen = new Set<string>();
      for (const { name, value: child } of value.fields) {
        if (seen.has(name)) throw repeatedName(name);
        seen.add(name);
        descend(name, child);
      }
    } else if (value.type === 'array' && value.items.length > 0 && !this.rules.arraysInOneCell) {
      for (const [index, item] of value.items.entries()) descend(index, item);
    } else visit(branch, value);
  }
}

const repeatedName = (name: string): DocentError =>
  new DocentError(
    'repeated-name',
    `The name ${formatPath([name])} occurs twice, and a column holds one value.`,
    'Export as BSON or JSON, which keep both.',
  );
