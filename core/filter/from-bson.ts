import {
  type BsonDocument,
  type BsonField,
  type BsonValue,
  bsonBoolean,
  bsonInt32,
  documentFromFields,
  splitTrailingIndex,
} from '../bson';
import { DEFAULT_DISPLAY, type DisplaySettings } from '../display';
import { printForInput } from '../syntax';
import { nestingProblem, nestingWithin, operatorsIn, type RowNesting } from './clauses';
import { CODECS, numberIn } from './codecs';
import { type FormValues, matchForm } from './form';
import {
  type Condition,
  ELEMENT,
  type FilterModel,
  type FilterRow,
  GROUP_MODES,
  type Group,
  newCondition,
  newGroup,
  newRawRow,
  type RawRow,
} from './model';
import { NUMBER_OPERAND, type Operand, toOperand } from './operand';
import { FILTER_OPERATOR_IDS, FILTER_OPERATORS, type FilterOperatorId } from './operators';

const MODES = Object.keys(GROUP_MODES) as readonly Group['mode'][];
/** The entries that write two operators. */
const PAIRED_IDS = FILTER_OPERATOR_IDS.filter(
  (id) => Object.keys(FILTER_OPERATORS[id].form).length === 2,
);
/** Inside `$elemMatch`, these names start a filter on documents, although they begin with `$`. */
const PATHLESS = /^\$(and|or|nor|expr|where|comment|jsonSchema|alwaysTrue|alwaysFalse)$/;

/**
 * Gives each meaning one spelling: `$options` is folded into `$regex`, and `$exists` gets a
 * boolean.
 */
function normalized(operators: readonly BsonField[]): readonly BsonField[] | undefined {
  const patterns = operators.filter(({ name }) => name === '$regex');
  const options = operators.filter(({ name }) => name === '$options');
  const flags = options[0]?.value;
  if (flags) {
    if (flags.type !== 'string' || options.length > 1 || patterns.length !== 1) return undefined;
    if (patterns[0]?.value.type === 'regex') return undefined;
  }
  const sorted = flags?.type === 'string' ? [...flags.value].sort().join('') : '';
  return operators
    .filter(({ name }) => name !== '$options')
    .map(({ name, value }): BsonField => {
      if (name === '$regex' && value.type === 'string' && !value.value.includes('\0')) {
        return { name, value: { type: 'regex', pattern: value.value, flags: sorted } };
      }
      const truth = name === '$exists' ? numberIn(value) : undefined;
      return { name, value: truth === undefined ? value : bsonBoolean(truth !== 0) };
    });
}

/** A single group is used as it is, without another group around it. */
function asGroup(rows: readonly FilterRow[]): Group {
  const [only] = rows;
  return rows.length === 1 && only?.kind === 'group' ? only : newGroup(rows);
}

/** Reads BSON as rows. Whatever no row could write back with the same meaning stays raw. */
export class RowReader {
  constructor(private readonly settings: DisplaySettings) {}

  operand(value: BsonValue): Operand {
    return toOperand(value, this.settings);
  }

  raw(fields: readonly BsonField[]): RawRow {
    return newRawRow(printForInput(documentFromFields(fields), this.settings));
  }

  filter(document: BsonDocument, nesting: RowNesting): Group {
    return asGroup(this.rows(document, nesting));
  }

  /** The argument of `$elemMatch` or `$pull`. */
  element(value: BsonValue | undefined): Group | undefined {
    if (value?.type !== 'document' || !value.fields[0]) return undefined;
    const { name } = value.fields[0];
    if (!name.startsWith('$') || PATHLESS.test(name)) return this.filter(value, 'nested');
    const repeats = new Set(value.fields.map((field) => field.name)).size < value.fields.length;
    const rows = repeats ? undefined : this.conditions(ELEMENT, value.fields, 'nested');
    return rows?.every((row) => row.kind === 'condition') ? newGroup(rows) : undefined;
  }

  private rows(document: BsonDocument, nesting: RowNesting): FilterRow[] {
    return document.fields.flatMap((field) => this.clause(field, nesting) ?? this.raw([field]));
  }

  private clause({ name, value }: BsonField, nesting: RowNesting): FilterRow[] | undefined {
    const mode = MODES.find((other) => GROUP_MODES[other].name === name);
    if (mode) return this.group(mode, value, nestingWithin(nesting, mode));
    const fieldless = FILTER_OPERATOR_IDS.find(
      (id) => FILTER_OPERATORS[id].withoutField && FILTER_OPERATORS[id].name === name,
    );
    if (fieldless) {
      const row = this.condition(fieldless, '', [{ name, value }], nesting);
      return row && [row];
    }
    if (name === '' || name.startsWith('$')) return undefined;
    const implied = { name: value.type === 'regex' ? '$regex' : '$eq', value };
    return this.conditions(name, operatorsIn(value) ?? [implied], nesting);
  }

  private group(
    mode: Group['mode'],
    list: BsonValue,
    nesting: RowNesting,
  ): FilterRow[] | undefined {
    const items = list.type === 'array' ? list.items : [];
    const documents = items.filter((item) => item.type === 'document');
    if (items.length === 0 || documents.length < items.length) return undefined;
    const parts = documents.map((item) =>
      item.fields.length === 0 ? [this.raw([])] : this.rows(item, nesting),
    );
    if (mode === 'all') return parts.flat();
    return [
      newGroup(
        parts.flatMap((rows) => (rows.length === 1 ? rows : newGroup(rows))),
        mode,
      ),
    ];
  }

  private conditions(
    field: string,
    given: readonly BsonField[],
    nesting: RowNesting,
  ): FilterRow[] | undefined {
    const operators = normalized(given);
    if (!operators) return undefined;
    if (operators.length > 1 && operators.some(({ name }) => name.startsWith('$near')))
      return undefined;
    const rows: FilterRow[] = [];
    for (let at = 0; at < operators.length; at++) {
      const range = this.firstThatFits(PAIRED_IDS, field, operators.slice(at, at + 2), nesting);
      const row = range ?? this.single(field, operators.slice(at, at + 1), nesting);
      if (!row) return undefined;
      rows.push(row);
      if (range) at++;
    }
    return rows;
  }

  private single(
    field: string,
    operators: readonly BsonField[],
    nesting: RowNesting,
  ): FilterRow | undefined {
    const [first] = operators;
    if (first?.name === '$not') return this.negation(field, first.value);
    const ids = FILTER_OPERATOR_IDS.filter(
      (id) => !FILTER_OPERATORS[id].withoutField && FILTER_OPERATORS[id].name === first?.name,
    );
    return this.firstThatFits(ids, field, operators, nesting);
  }

  private firstThatFits(
    ids: readonly FilterOperatorId[],
    field: string,
    operators: readonly BsonField[],
    nesting: RowNesting,
  ): Condition | undefined {
    for (const id of ids) {
      const row = this.condition(id, field, operators, nesting);
      if (row) return row;
    }
    return undefined;
  }

  /**
   * `$not` is the exact complement, on arrays and missing fields too, so `$nor` can stand for it.
   */
  private negation(field: string, value: BsonValue): FilterRow | undefined {
    const operators = value.type === 'regex' ? [{ name: '$regex', value }] : operatorsIn(value);
    const rows = operators && this.conditions(field, operators, 'nested');
    if (!rows) return undefined;
    const only = rows.length === 1 ? rows[0] : undefined;
    if (only?.kind === 'condition' && !only.negated) return { ...only, negated: true };
    return newGroup([only ?? newGroup(rows)], 'none');
  }

  private condition(
    id: FilterOperatorId,
    field: string,
    operators: readonly BsonField[],
    nesting: RowNesting,
  ): Condition | undefined {
    const operator = FILTER_OPERATORS[id];
    const operands = matchForm(operator.form, documentFromFields(operators));
    if (!operands || nestingProblem(operator.name, nesting)) return undefined;
    // Numbers compare across their types, so the user may edit 3 to 3.5 without changing the type
    // first.
    const input = (value: BsonValue | undefined, at: number): Operand => {
      if (!value) return NUMBER_OPERAND;
      const slot = operator.operand === 'ring' ? 'number' : operator.slots[at]?.type;
      const free = slot === 'number' || value.type === 'int32';
      const guess = slot === 'any' ? 'any' : free ? 'number' : undefined;
      return { ...this.operand(value), guess };
    };
    const row = (values: FormValues, more: Partial<Condition>): Condition =>
      newCondition({
        field,
        operator: id,
        values: Array.from(values, input),
        ...more,
      });
    if (operator.operand === 'where') {
      const where = this.element(operands[0]);
      return where && row([], { where });
    }
    if (operator.operand === 'length') {
      const indexed = splitTrailingIndex(field);
      if (!indexed) return undefined;
      const count = bsonInt32(indexed.index - (operator.indexOffset ?? 0));
      return row([count], { field: indexed.array });
    }
    const inputs = CODECS[operator.operand].read(operands, operator);
    return inputs && row(inputs.values, { flags: inputs.flags });
  }
}

/** `settings` decide only how dates and legacy UUIDs are spelled in the inputs. */
export function filterFromBson(
  document: BsonDocument,
  settings: DisplaySettings = DEFAULT_DISPLAY,
): FilterModel {
  return new RowReader(settings).filter(document, 'top');
}
