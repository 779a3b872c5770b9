import {
  type BsonDocument,
  type BsonField,
  type BsonValue,
  bsonArray,
  documentFromFields,
  joinPath,
  oneFieldDocument,
} from '../bson';
import { DocentError, errorMessage } from '../errors';
import { parseDocument } from '../syntax';
import {
  hasDollarName,
  mergeClauses,
  nestingProblem,
  nestingWithin,
  type RowNesting,
} from './clauses';
import { CODECS, fitsSlot, numberIn } from './codecs';
import { type FormValues, fillForm } from './form';
import { HOLE, HOLE_NAME, UNFINISHED_DOCUMENT } from './holes';
import {
  type Condition,
  ELEMENT,
  type FilterModel,
  type FilterRow,
  GROUP_MODES,
  type Group,
  type RawRow,
  type RowProblems,
} from './model';
import { isBlank, type Operand, readOperand } from './operand';
import type { OperandSlot } from './operator-entry';
import { FILTER_OPERATORS } from './operators';

/**
 * `$elemMatch` takes each operator only once, so a second use is written with its list operator.
 */
const LIST_FORMS: Readonly<Record<string, string>> = { $eq: '$in', $regex: '$in', $ne: '$nin' };

/** A group counts as switched off when all of its rows are. */
export const isOn = (row: FilterRow): boolean =>
  !row.off && (row.kind !== 'group' || row.rows.length === 0 || row.rows.some(isOn));

const isOnElement = (row: FilterRow): boolean =>
  row.kind === 'group'
    ? row.rows.filter(isOn).some(isOnElement)
    : row.kind === 'condition' && row.field === ELEMENT;

/** Writes rows as BSON. What is unfinished becomes a hole and a problem, and is never left out. */
export class RowWriter {
  readonly problems = new Map<string, string>();

  report(id: string, problem: string): BsonValue {
    if (!this.problems.has(id)) this.problems.set(id, problem);
    return HOLE;
  }

  /** With `slots`, one value for each of them. Otherwise the operands are a list. */
  values(id: string, operands: readonly Operand[], slots?: readonly OperandSlot[]): FormValues {
    return (slots ?? operands).map((_, at) => {
      const operand = operands[at];
      const slot = slots?.[at];
      if (slot?.optional && isBlank(operand)) return undefined;
      const { value, problem } = operand
        ? readOperand(operand)
        : { problem: 'Enter a value.', value: undefined };
      const prefix = slot && slots && slots.length > 1 ? `${slot.label}: ` : '';
      if (!value) return this.report(id, prefix + problem);
      return !slot || fitsSlot(value, slot)
        ? value
        : this.report(id, `${prefix}Enter a ${slot.type}.`);
    });
  }

  raw({ id, text }: RawRow): readonly BsonField[] {
    try {
      return parseDocument(text).fields;
    } catch (error) {
      this.report(id, text.trim() === '' ? 'Enter a document.' : errorMessage(error));
      return UNFINISHED_DOCUMENT.fields;
    }
  }

  /** `identifier` names the element in an array filter, and goes before every path. */
  filter(group: Group, nesting: RowNesting, identifier?: string): BsonDocument {
    return mergeClauses(this.group(group, nesting, identifier));
  }

  /** The argument of `$elemMatch` or `$pull`: a filter on documents, or operators on values. */
  element(group: Group): BsonValue {
    if (!isOnElement(group)) return this.filter(group, 'nested');
    const operators = new Map<string, BsonValue>();
    const rows = group.rows.filter(isOn);
    if (group.mode === 'none' || (group.mode === 'any' && rows.length > 1)) {
      const problem =
        'Conditions on the element itself combine only as "All of". Use "is one of" or "is none of".';
      return this.report(group.id, problem);
    }
    for (const row of rows) {
      if (row.kind !== 'condition' || row.field !== ELEMENT) {
        const problem = 'This cannot stand beside a condition on the element itself.';
        return this.report(
          row.id,
          row.kind === 'condition' && !row.field ? 'Choose a field.' : problem,
        );
      }
      for (const { name, value } of this.operators(row, 'nested')) {
        const other = operators.has(name) ? LIST_FORMS[name] : undefined;
        if (operators.has(other ?? name)) {
          return this.report(row.id, `MongoDB takes ${name} only once for an element.`);
        }
        operators.set(other ?? name, other ? bsonArray([value]) : value);
      }
    }
    return documentFromFields(Array.from(operators, ([name, value]) => ({ name, value })));
  }

  private group(group: Group, nesting: RowNesting, identifier?: string): readonly BsonField[] {
    const inner = nestingWithin(nesting, group.mode);
    const parts = group.rows.filter(isOn).map((row) => {
      if (row.kind === 'group') return this.group(row, inner, identifier);
      return row.kind === 'raw' ? this.raw(row) : this.condition(row, inner, identifier);
    });
    if (parts.length === 0) {
      this.report(group.id, 'Add a condition.');
      return UNFINISHED_DOCUMENT.fields;
    }
    if (group.mode === 'all') return parts.flat();
    return [{ name: GROUP_MODES[group.mode].name, value: bsonArray(parts.map(mergeClauses)) }];
  }

  private condition(
    row: Condition,
    nesting: RowNesting,
    identifier?: string,
  ): readonly BsonField[] {
    if (FILTER_OPERATORS[row.operator].withoutField) return this.operators(row, nesting);
    const name = this.path(row, identifier);
    const operators = this.operators(row, nesting);
    const only = operators.length === 1 ? operators[0] : undefined;
    const isPattern = only?.value.type === 'regex';
    const bare = isPattern
      ? only?.name === '$regex'
      : only?.name === '$eq' && !hasDollarName(only.value);
    return [{ name, value: only && bare ? only.value : documentFromFields(operators) }];
  }

  private path(row: Condition, identifier?: string): string {
    const { id, field, values } = row;
    const { indexOffset, slots } = FILTER_OPERATORS[row.operator];
    const names = [...(identifier ? [identifier] : []), ...(field === ELEMENT ? [] : [field])];
    if (field === '' || names.length === 0) this.report(id, 'Choose a field.');
    else if (names[0]?.startsWith('$') || field.includes('\0')) {
      this.report(
        id,
        'A field here cannot start with $ or hold a NUL. Use a raw row for an operator.',
      );
    } else if (indexOffset === undefined) return joinPath(names);
    else {
      const index = (numberIn(this.values(id, values, slots)[0]) ?? Number.NaN) + indexOffset;
      if (Number.isSafeInteger(index) && index >= 0) return joinPath([...names, index]);
      this.report(id, `The count is a whole number from ${-indexOffset || 0}.`);
    }
    return HOLE_NAME;
  }

  private operators(row: Condition, nesting: RowNesting): readonly BsonField[] {
    const { name, form } = FILTER_OPERATORS[row.operator];
    const misplaced = nestingProblem(name, row.negated ? 'nested' : nesting);
    if (misplaced) return [{ name, value: this.report(row.id, misplaced) }];
    const written = fillForm(form, this.operands(row)) as BsonDocument;
    if (!row.negated) return written.fields;
    return oneFieldDocument('$not', (name === '$regex' && written.fields[0]?.value) || written)
      .fields;
  }

  private operands(row: Condition): FormValues {
    const operator = FILTER_OPERATORS[row.operator];
    const { operand, slots } = operator;
    if (operand === 'where') {
      return [row.where ? this.element(row.where) : this.report(row.id, 'Add a condition.')];
    }
    if (operand === 'length') {
      if (row.field === ELEMENT)
        this.report(row.id, 'For an element, only an exact size can be asked.');
      return [];
    }
    const fixed = operand === 'slots' || slots.length > 0;
    const values = this.values(row.id, row.values, fixed ? slots : undefined);
    if (values.includes(HOLE) && operand !== 'slots' && operand !== 'list') return [HOLE];
    try {
      return CODECS[operand].write({ values, flags: row.flags }, operator);
    } catch (error) {
      return [this.report(row.id, errorMessage(error))];
    }
  }
}

export interface FilterSketch {
  /** The filter, with holes in place of the rows that have problems. */
  readonly sketch: BsonDocument;
  readonly problems: RowProblems;
}

export function sketchFilter(model: FilterModel): FilterSketch {
  const writer = new RowWriter();
  const sketch = model.rows.some(isOn) ? writer.filter(model, 'top') : documentFromFields([]);
  return { sketch, problems: writer.problems };
}

export function refuseUnfinished(problems: RowProblems): void {
  const [problem] = problems.values();
  if (problem === undefined) return;
  throw new DocentError(
    'unfinished',
    `A row of the builder is unfinished. ${problem}`,
    'Finish the row, switch it off or remove it.',
  );
}

/** Throws while a row is unfinished: leaving it out would widen the filter. */
export function filterToBson(model: FilterModel): BsonDocument {
  const { sketch, problems } = sketchFilter(model);
  refuseUnfinished(problems);
  return sketch;
}
