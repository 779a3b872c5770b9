import { type BsonType, type DottedPath, NUMBER_TYPES } from '../bson';
import { type DisplaySettings, resolveTimeZone } from '../display';
import { findField, type SampledField, usualType } from '../query/sampled-fields';
import { type Condition, ELEMENT, type Group, newCondition, newGroup } from './model';
import { ANY_OPERAND, isBlank, NUMBER_OPERAND, type Operand } from './operand';
import type { FilterFieldKind, OperandSlot } from './operator-entry';
import { FILTER_OPERATORS, type FilterOperatorId } from './operators';
import { rankUsualOperators } from './usual-operators';

/** The fields that rows can name. Inside an array, `element` describes the element itself. */
export interface FieldScope {
  readonly fields: readonly SampledField[];
  readonly element?: SampledField;
}

const UNKNOWN: SampledField = {
  name: '',
  path: '',
  types: [],
  elementTypes: [],
  values: [],
  children: [],
};
const MOST_PREFILLED = 8;
const RING_INPUTS = 6;

export const toElementField = (array: SampledField = UNKNOWN): SampledField => ({
  ...array,
  types: array.elementTypes,
  elementTypes: [],
});

export const elementScope = (array: SampledField | undefined): FieldScope => ({
  fields: array?.children ?? [],
  element: toElementField(array),
});

export const fieldIn = (
  { fields, element }: FieldScope,
  path: DottedPath,
): SampledField | undefined => (path === ELEMENT ? element : findField(fields, path));

/** A DateTimeOffset is one value, although it is stored as an array or a document. */
const isOneValue = (field: SampledField | undefined): boolean =>
  field?.meaning?.kind === 'dateTimeOffset' &&
  !field.elementTypes.some((type) => type === 'array' || type === 'document');

export const isArrayField = (field: SampledField | undefined): boolean =>
  usualType(field?.types ?? []) === 'array' && !isOneValue(field);

/**
 * An empty input of this type, which reads dates and UUIDs as the field and the settings suggest.
 */
export function blankOfType(
  type: BsonType,
  field: SampledField | undefined,
  settings: DisplaySettings,
): Operand {
  if (type === 'date') return { type, timeZone: resolveTimeZone(settings) };
  if (type === 'document') {
    const children = field?.children.slice(0, MOST_PREFILLED) ?? [];
    const fields = children.map((child) => ({
      name: child.name,
      value: blankFor(child, settings),
    }));
    return { type, fields: fields.length > 0 ? fields : [{ name: '', value: ANY_OPERAND }] };
  }
  const legacy =
    type === 'binary' && field?.values.some((value) => value.type === type && value.subtype === 3);
  return legacy ? { type, legacyUuid: settings.uuidOrder } : { type };
}

/** An empty input for a value that is to be stored in this field, and so keeps its type. */
export function blankFor(field: SampledField | undefined, settings: DisplaySettings): Operand {
  const type = usualType(field?.types ?? []);
  return !type || type === 'null' ? ANY_OPERAND : blankOfType(type, field, settings);
}

/** An empty input to compare with. Arrays compare by their elements, and numbers across types. */
export function blankToCompare(
  field: SampledField | undefined,
  settings: DisplaySettings,
): Operand {
  const blank = blankFor(isArrayField(field) ? toElementField(field) : field, settings);
  return blank.type === 'int32' ? NUMBER_OPERAND : blank;
}

export function blankForSlot({ type }: OperandSlot, value: Operand): Operand {
  if (type === 'value') return value;
  if (type === 'any') return { type: 'int32', guess: 'any' };
  return type === 'number' ? NUMBER_OPERAND : { type };
}

function classifyField(field: SampledField | undefined): FilterFieldKind {
  const type = isOneValue(field) ? undefined : usualType(field?.types ?? []);
  switch (type) {
    case 'document':
      return field?.children.some(({ name }) => name === 'coordinates') ? 'geoJson' : type;
    case 'array':
      return usualType(field?.elementTypes ?? []) === 'document' ? 'documents' : type;
    case 'string':
    case 'boolean':
    case 'date':
    case 'binary':
      return type;
    default:
      return 'other';
  }
}

/** The operators that suit the field, the likeliest first. */
export const usualOperators = (field: SampledField | undefined): readonly FilterOperatorId[] =>
  rankUsualOperators(FILTER_OPERATORS, classifyField(field));

/** A new row. Where the elements have no fields, it is about the element itself. */
export function newConditionIn(scope: FieldScope, settings: DisplaySettings): Condition {
  const scalar = scope.fields.length === 0 && (scope.element?.types.length ?? 0) > 0;
  return scalar ? withField(newCondition(), ELEMENT, scope, settings) : newCondition();
}

/** The first row of the conditions on an array's elements. */
export const firstElementGroup = (
  array: SampledField | undefined,
  settings: DisplaySettings,
): Group => newGroup([newConditionIn(elementScope(array), settings)]);

/** Changes the operator, and keeps the values that still make sense. */
export function withOperator(
  row: Condition,
  operator: FilterOperatorId,
  field: SampledField | undefined,
  settings: DisplaySettings,
): Condition {
  const { operand, slots } = FILTER_OPERATORS[operator];
  const before = FILTER_OPERATORS[row.operator];
  const blank = blankToCompare(field, settings);
  const carries = before.family !== 'Location' && !['types', 'period'].includes(before.operand);
  const entered = carries ? row.values.filter((value) => !isBlank(value)) : [];
  const wasValue = before.operand === 'list' || before.slots[0]?.type === 'value';
  const keep = (slot: OperandSlot, at: number): Operand | undefined => {
    const value = entered[at];
    if (before.slots[at]?.label === slot.label)
      return isBlank(row.values[at]) ? undefined : row.values[at];
    const isText = value?.type === 'string';
    if (slot.type === 'string') return isText ? { type: 'string', text: value.text } : undefined;
    return slot.type === 'value' && (wasValue || isText) ? value : undefined;
  };
  let values: readonly Operand[] = slots.map(
    (slot, at) => keep(slot, at) ?? blankForSlot(slot, blank),
  );
  if (operand === 'list') values = wasValue && entered.length > 0 ? entered : [blank];
  if (operand === 'ring') {
    values = before.operand === 'ring' ? row.values : Array(RING_INPUTS).fill(NUMBER_OPERAND);
  }
  const where = operand === 'where' ? (row.where ?? firstElementGroup(field, settings)) : undefined;
  const flags = operand === 'pattern' ? row.flags : row.flags?.replace(/[^i]/g, '');
  return { ...row, operator, values, where, flags };
}

const isUntouched = (operand: Operand): boolean =>
  operand.fields ? operand.fields.every(({ value }) => isUntouched(value)) : isBlank(operand);

export const hasNoInput = (values: readonly Operand[], where: Group | undefined): boolean =>
  values.every(isUntouched) &&
  (where?.rows ?? []).every(
    (row) =>
      row.kind === 'condition' &&
      (!row.field || row.field === ELEMENT) &&
      hasNoInput(row.values, row.where),
  );

/** Changes the field. The operator and the type follow it, unless the user has already chosen. */
export function withField(
  row: Condition,
  path: DottedPath,
  scope: FieldScope,
  settings: DisplaySettings,
): Condition {
  const earlier = fieldIn(scope, row.field);
  const field = fieldIn(scope, path);
  const moved = { ...row, field: path };
  if (earlier === field) return moved;
  if (hasNoInput(row.values, row.where)) {
    const chosen = row.operator !== usualOperators(earlier)[0];
    const operator = chosen ? row.operator : (usualOperators(field)[0] ?? 'eq');
    const fresh = withOperator(
      { ...moved, values: [], where: undefined },
      operator,
      field,
      settings,
    );
    return FILTER_OPERATORS[operator].operand === 'ring' ? moved : fresh;
  }
  const { operand, slots } = FILTER_OPERATORS[row.operator];
  if (!field || (operand !== 'list' && slots[0]?.type !== 'value')) return moved;
  const blank = blankToCompare(field, settings);
  const agrees = ({ type }: Operand): boolean =>
    type === blank.type || (NUMBER_TYPES.includes(type) && NUMBER_TYPES.includes(blank.type));
  const retyped = (value: Operand): Operand =>
    agrees(value) || value.fields || blank.fields ? value : { ...blank, text: value.text };
  return { ...moved, values: row.values.map(retyped) };
}
