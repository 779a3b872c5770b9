import {
  type BsonValue,
  binaryToUuid,
  bsonString,
  type DottedPath,
  NUMBER_TYPES,
  newObjectId,
  splitPath,
  uuidToBinary,
} from '../bson';
import { randomUuidText } from '../bson/uuid';
import type { DisplaySettings } from '../display';
import {
  blankFor,
  blankForSlot,
  firstElementGroup,
  type Group,
  hasNoInput,
  isArrayField,
  isBlank,
  newCondition,
  newGroup,
  toElementField,
  toOperand,
} from '../filter';
import { rankUsualOperators } from '../filter/usual-operators';
import { findField, type SampledField, usualType } from '../query/sampled-fields';
import { newChange, type UpdateChange, type UpdateModel, type UpdateRow } from './model';
import type { UpdateFieldKind } from './operator-entry';
import { UPDATE_OPERATORS, type UpdateOperatorId } from './operators';
import { identifiersIn } from './paths';

/** What the path ends at: a field, or an element of one. */
export function fieldAt(
  path: DottedPath,
  fields: readonly SampledField[],
): SampledField | undefined {
  const field = findField(fields, path);
  return field && field.name !== splitPath(path).at(-1) ? toElementField(field) : field;
}

function classifyField(field: SampledField | undefined): UpdateFieldKind {
  const type = usualType(field?.types ?? []);
  if (isArrayField(field)) return 'array';
  if (type === 'date') return type;
  return type && NUMBER_TYPES.includes(type) ? 'number' : 'other';
}

/** The operators that suit the field, the likeliest first. */
export const usualChanges = (field: SampledField | undefined): readonly UpdateOperatorId[] =>
  rankUsualOperators(UPDATE_OPERATORS, classifyField(field));

/**
 * The field that the operator's values should resemble. For an array operator, that is the array's
 * element.
 */
export const operandField = (
  operator: UpdateOperatorId,
  field: SampledField | undefined,
): SampledField | undefined =>
  UPDATE_OPERATORS[operator].family === 'Array' && isArrayField(field)
    ? toElementField(field)
    : field;

/** Changes the operator, and keeps the values that still make sense. */
export function withChangeOperator(
  row: UpdateChange,
  operator: UpdateOperatorId,
  field: SampledField | undefined,
  settings: DisplaySettings,
): UpdateChange {
  const before = UPDATE_OPERATORS[row.operator];
  const { operand, slots, family, argumentIsPath } = UPDATE_OPERATORS[operator];
  const blank = blankFor(operandField(operator, field), settings);
  const alike =
    (before.family === 'Array') === (family === 'Array') &&
    !before.argumentIsPath &&
    !argumentIsPath;
  const entered = alike ? row.values.filter((value) => !isBlank(value)) : [];
  const values = slots.map((slot) => {
    const [value] = entered;
    if (slot.type !== 'number') return value ?? blankForSlot(slot, blank);
    if (value && NUMBER_TYPES.includes(value.type)) return value;
    // A Double would bring its rounding into a Decimal128.
    return blank.type === 'decimal128' ? blank : blankForSlot(slot, blank);
  });
  const list = entered.length > 0 ? entered : [blank];
  return {
    ...row,
    operator,
    values: operand === 'each' || operand === 'list' ? list : values,
    where: operand === 'where' ? (row.where ?? firstElementGroup(field, settings)) : undefined,
  };
}

/** Changes the path. The operator and the type follow it while nothing is entered. */
export function withPath(
  row: UpdateChange,
  path: DottedPath,
  fields: readonly SampledField[],
  settings: DisplaySettings,
): UpdateChange {
  if (!hasNoInput(row.values, row.where)) return { ...row, path };
  const field = fieldAt(path, fields);
  const chosen = row.operator !== usualChanges(fieldAt(row.path, fields))[0];
  const operator = chosen ? row.operator : (usualChanges(field)[0] ?? 'set');
  return withChangeOperator(
    { ...row, path, values: [], where: undefined },
    operator,
    field,
    settings,
  );
}

/**
 * Replaces the rows. A new `$[name]` gets empty conditions, and the conditions of one that is no
 * longer used are dropped.
 */
export function withRows(model: UpdateModel, rows: readonly UpdateRow[]): UpdateModel {
  const before = model.rows.flatMap(identifiersIn);
  const after = rows.flatMap(identifiersIn);
  // When a path is edited by hand, conditions that the user filled in are kept and shown as unused.
  const kept = model.elementFilters.filter(
    ({ name, where }) =>
      after.includes(name) ||
      !before.includes(name) ||
      (rows.length === model.rows.length && !hasNoInput([], where)),
  );
  const added = [...new Set(after)]
    .filter((name) => !kept.some((filter) => filter.name === name))
    .map((name) => ({ name, where: newGroup([newCondition()]) }));
  return { ...model, rows, elementFilters: [...kept, ...added] };
}

/** Drops the conditions that `earlier` used and no path uses any more. */
export function withoutOrphans(model: UpdateModel, earlier: UpdateModel): UpdateModel {
  const before = earlier.rows.flatMap(identifiersIn);
  const after = model.rows.flatMap(identifiersIn);
  const elementFilters = model.elementFilters.filter(
    ({ name }) => after.includes(name) || !before.includes(name),
  );
  return { ...model, elementFilters };
}

export function withElementFilter(model: UpdateModel, name: string, where: Group): UpdateModel {
  const at = model.elementFilters.findIndex((filter) => filter.name === name);
  const place = at < 0 ? model.elementFilters.length : at;
  return { ...model, elementFilters: model.elementFilters.toSpliced(place, 1, { name, where }) };
}

const newUuid = (): BsonValue => uuidToBinary(randomUuidText(), 'standard');

export const ID_GENERATORS = {
  ObjectId: newObjectId,
  UUID: newUuid,
  'GUID string': (): BsonValue => bsonString(binaryToUuid(newUuid(), 'standard') ?? ''),
} satisfies Record<string, () => BsonValue>;

/** Gives the document that an upsert would create this `_id`, in place of an earlier one. */
export function withInsertedId(model: UpdateModel, id: BsonValue): UpdateModel {
  const others = model.rows.filter(
    (row) => row.kind === 'raw' || row.path !== '_id' || row.operator !== 'setOnInsert',
  );
  const row = newChange({ path: '_id', operator: 'setOnInsert', values: [toOperand(id)] });
  return { ...model, rows: [row, ...others] };
}
