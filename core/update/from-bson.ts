import {
  type BsonArray,
  type BsonDocument,
  type BsonField,
  type BsonValue,
  documentFromFields,
  firstStep,
  getField,
  oneFieldDocument,
} from '../bson';
import { DEFAULT_DISPLAY, type DisplaySettings } from '../display';
import { ELEMENT, FILTER_OPERATORS, type FilterRow, newGroup } from '../filter';
import { fitsSlot, numberIn } from '../filter/codecs';
import { matchForm } from '../filter/form';
import { RowReader } from '../filter/from-bson';
import { printForInput } from '../syntax';
import {
  type ElementFilter,
  newChange,
  type PushOptions,
  type SortKey,
  type UpdateChange,
  type UpdateModel,
  type UpdateRow,
} from './model';
import { UPDATE_OPERATOR_IDS, UPDATE_OPERATORS, type UpdateOperatorId } from './operators';
import { pathProblem } from './paths';

type Inputs = Pick<UpdateChange, 'values' | 'where'> & PushOptions;

const PUSH_FORM = { $each: 0, $position: 1, $sort: 2, $slice: 3 };

function countIn(value: BsonValue | undefined): number | undefined {
  const count = numberIn(value) ?? Number.NaN;
  return Number.isInteger(count) && Math.abs(count) < 1e9 ? count : undefined;
}

export function sortKeys(sort: BsonValue): SortKey[] | undefined {
  const byFields = sort.type === 'document';
  const fields = byFields ? sort.fields : [{ name: ELEMENT, value: sort }];
  const plain = fields.every(
    ({ name, value }) =>
      Math.abs(numberIn(value) ?? 0) === 1 && !(byFields && /^(\$|$)/.test(name)),
  );
  if (!plain || fields.length === 0) return undefined;
  return fields.map(({ name, value }) => ({ field: name, descending: numberIn(value) === -1 }));
}

function addedValues(
  reader: RowReader,
  id: UpdateOperatorId,
  value: BsonValue,
): Inputs | undefined {
  if (value.type !== 'document' || !getField(value, '$each'))
    return { values: [reader.operand(value)] };
  const form = UPDATE_OPERATORS[id].takesPushOptions ? PUSH_FORM : { $each: 0 };
  const [each, at, order, kept] = matchForm(form, value) ?? [];
  const position = countIn(at);
  const sort = order && sortKeys(order);
  const count = countIn(kept);
  const unread =
    (at && position === undefined) || (order && !sort) || (kept && count === undefined);
  if (each?.type !== 'array' || unread) return undefined;
  return {
    values: each.items.map((item) => reader.operand(item)),
    position: position?.toString(),
    sort,
    slice:
      count === undefined
        ? undefined
        : { keep: count < 0 ? 'last' : 'first', count: String(Math.abs(count)) },
  };
}

function readInputs(reader: RowReader, id: UpdateOperatorId, value: BsonValue): Inputs | undefined {
  const { operand, slots, form, otherForm, end, ignoresArgument } = UPDATE_OPERATORS[id];
  const from = (values: readonly BsonValue[]): Inputs => ({
    values: values.map((item) => reader.operand(item)),
  });
  if (ignoresArgument || (otherForm !== undefined && matchForm(otherForm, value))) return from([]);
  if (operand === 'each') return addedValues(reader, id, value);
  if (operand === 'list') return value.type === 'array' ? from(value.items) : undefined;
  if (operand === 'end') return numberIn(value) === end ? from([]) : undefined;
  if (operand === 'where') {
    const where = reader.element(
      value.type === 'regex' ? oneFieldDocument('$regex', value) : value,
    );
    return where && { values: [], where };
  }
  if (operand === 'element' && (value.type === 'document' || value.type === 'regex'))
    return undefined;
  const values = matchForm(form, value);
  const fits = values && slots.every((slot, at) => fitsSlot(values[at], slot));
  return fits ? from(values.flatMap((item) => item ?? [])) : undefined;
}

function readRow(reader: RowReader, name: string, field: BsonField): UpdateRow {
  for (const operator of pathProblem(field.name) ? [] : UPDATE_OPERATOR_IDS) {
    const inputs =
      UPDATE_OPERATORS[operator].name === name && readInputs(reader, operator, field.value);
    if (inputs) return newChange({ path: field.name, operator, ...inputs });
  }
  return reader.raw([{ name, value: documentFromFields([field]) }]);
}

function identifierIn(value: BsonValue): string | undefined {
  if (value.type === 'array') return value.items.map(identifierIn).find(Boolean);
  if (value.type !== 'document') return undefined;
  const names = value.fields.map((field) =>
    field.name.startsWith('$') ? identifierIn(field.value) : firstStep(field.name),
  );
  return names.find(Boolean);
}

/** The row with its paths relative to the element. Undefined if it names anything else. */
function relative<Row extends FilterRow>(row: Row, name: string): Row | undefined {
  if (row.kind === 'raw') return row;
  if (row.kind === 'group') {
    const rows = row.rows.flatMap((inner) => relative(inner, name) ?? []);
    return rows.length === row.rows.length ? { ...row, rows } : undefined;
  }
  if (row.field === name) {
    return FILTER_OPERATORS[row.operator].operand === 'length'
      ? undefined
      : { ...row, field: ELEMENT };
  }
  const field = row.field.slice(name.length + 1);
  return row.field.startsWith(`${name}.`) && /^[^$]/.test(field) ? { ...row, field } : undefined;
}

function readElementFilter(reader: RowReader, filter: BsonDocument): ElementFilter {
  const name = identifierIn(filter) ?? '';
  const where = name === '' ? undefined : relative(reader.filter(filter, 'nested'), name);
  return { name, where: where ?? newGroup([reader.raw(filter.fields)]) };
}

export function updateFromBson(
  update: BsonDocument | BsonArray,
  arrayFilters: readonly BsonDocument[] = [],
  settings: DisplaySettings = DEFAULT_DISPLAY,
): UpdateModel {
  const reader = new RowReader(settings);
  const elementFilters = arrayFilters.map((filter) => readElementFilter(reader, filter));
  if (update.type === 'array') {
    const pipeline = printForInput(update, settings, 2);
    return { kind: 'update', rows: [], elementFilters, pipeline };
  }
  const rows = update.fields.flatMap(({ name, value }) =>
    name.startsWith('$') && value.type === 'document' && value.fields.length > 0
      ? value.fields.map((field) => readRow(reader, name, field))
      : reader.raw([{ name, value }]),
  );
  return { kind: 'update', rows, elementFilters };
}
