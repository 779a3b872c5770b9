import {
  type BsonDocument,
  type BsonType,
  type BsonValue,
  binaryToUuid,
  bsonArray,
  bsonString,
  isUuidText,
  NUMBER_TYPES,
  TYPE_LABELS,
  uuidToBinary,
} from '../bson';
import { DEFAULT_DISPLAY, editText, parseTyped } from '../display';
import { DocentError, rethrowUnless } from '../errors';
import { filterOperatorNames } from '../filter/operators';
import { isOperators } from '../query';
import { findField, type SampledField } from '../query/sampled-fields';
import type { Advice, AdviceContext } from './advice';
import { listConditions } from './scopes';
import { isUuid, ORDER_NAMES, plausibleOrders, storedOrder } from './uuids';

const FROM_TEXT: readonly BsonType[] = ['objectId', 'date', 'boolean', ...NUMBER_TYPES];
const COMPARING = filterOperatorNames(
  ({ slots }) => slots.length === 1 && slots[0]?.type === 'value',
);
const LISTING = filterOperatorNames(({ operand }) => operand === 'list');

interface Conversion {
  readonly value: BsonValue;
  readonly stored: string;
}

function convertUuid(
  value: BsonValue,
  field: SampledField,
  { uuidOrder }: AdviceContext,
): Conversion | undefined {
  const order = storedOrder(field.values, uuidOrder);
  if (!order) return undefined;
  let text =
    value.type === 'string' && isUuidText(value.value) && !field.types.includes('string')
      ? value.value
      : undefined;
  if (isUuid(value)) {
    const orders = value.subtype === 4 ? (['standard'] as const) : plausibleOrders(value);
    const occurs = field.values.some(
      (other) =>
        isUuid(other) &&
        other.subtype === value.subtype &&
        (value.subtype === 4 || other.bytes.every((byte, at) => byte === value.bytes[at])),
    );
    const typedAs =
      orders[0] ?? (order === 'standard' && uuidOrder !== 'unspecified' ? uuidOrder : undefined);
    if (!occurs && typedAs && !orders.some((other) => other === order))
      text = binaryToUuid(value, typedAs === 'standard' ? uuidOrder : typedAs);
  }
  return text === undefined
    ? undefined
    : { value: uuidToBinary(text, order), stored: ORDER_NAMES[order] };
}

/**
 * Converts a value to the field's type, if the field has no type that the value could be equal to.
 */
function convert(
  value: BsonValue,
  field: SampledField,
  context: AdviceContext,
): Conversion | undefined {
  const uuid = convertUuid(value, field, context);
  const types = [...field.types, ...field.elementTypes];
  const comparable = NUMBER_TYPES.includes(value.type) ? NUMBER_TYPES : [value.type];
  if (uuid || types.some((type) => comparable.includes(type))) return uuid;
  const display = {
    ...DEFAULT_DISPLAY,
    dateFormat: 'iso',
    uuidOrder: context.uuidOrder,
  } as const;
  if (value.type !== 'string') {
    const hasText = types.includes('string') && (FROM_TEXT.includes(value.type) || isUuid(value));
    return hasText ? { value: bsonString(editText(value, display)), stored: 'text' } : undefined;
  }
  const wanted = types.filter((type) => FROM_TEXT.includes(type));
  for (const type of wanted.some((other) => NUMBER_TYPES.includes(other))
    ? [...wanted, 'double' as const]
    : wanted) {
    try {
      return {
        value: parseTyped(value.value, type, display),
        stored: `${TYPE_LABELS[wanted.includes(type) ? type : (wanted[0] ?? type)]} values`,
      };
    } catch (error) {
      // The text is not valid for this type, so the next type is tried.
      rethrowUnless(error, DocentError);
    }
  }
  return undefined;
}

function mapOperands(condition: BsonValue, map: (operand: BsonValue) => BsonValue): BsonValue {
  if (!isOperators(condition)) return map(condition);
  const fields = condition.fields.map(({ name, value }) => {
    if (COMPARING.has(name)) return { name, value: map(value) };
    if (LISTING.has(name) && value.type === 'array')
      return { name, value: bsonArray(value.items.map(map)) };
    return {
      name,
      value:
        (name === '$not' || name === '$elemMatch') && isOperators(value)
          ? mapOperands(value, map)
          : value,
    };
  });
  return { type: 'document', fields };
}

export function valueTypeAdvice(filter: BsonDocument, context: AdviceContext): Advice[] {
  return listConditions(filter).flatMap(({ path, value, replace }) => {
    const field = findField(context.fields, path);
    if (!field) return [];
    const found: { typed: BsonValue; stored: string }[] = [];
    const converted = mapOperands(value, (typed) => {
      const conversion = convert(typed, field, context);
      if (conversion) found.push({ typed, stored: conversion.stored });
      return conversion?.value ?? typed;
    });
    const [first] = found;
    if (!first) return [];
    const typed =
      first.typed.type === 'string'
        ? 'text'
        : isUuid(first.typed)
          ? 'another kind of UUID'
          : `of type ${TYPE_LABELS[first.typed.type]}`;
    return {
      rule: 'value-type',
      message: `${path} holds ${first.stored}, but this value is ${typed}.`,
      reason: 'MongoDB converts nothing when it compares, so the two are never equal.',
      fix: { label: 'Convert the value', filter: replace({ value: converted }) },
    };
  });
}
