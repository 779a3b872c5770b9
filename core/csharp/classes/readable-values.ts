/** Which stored values the driver's serializers accept. Each function gives the reason for a refusal. */
import {
  type BsonType,
  type BsonValue,
  decimalToString,
  isUuidText,
  TYPE_LABELS,
} from '../../bson';
import { parseEnum } from './enums';
import { NUMBER_TYPE, type ShapeForm, shapeName } from './shapes';

const NUMBERS = 'int32 int64 double decimal128';

const ACCEPTED: Readonly<Record<string, string>> = {
  string: 'string symbol',
  bool: `boolean null string ${NUMBERS}`,
  char: 'int32 int64 string',
  byte: 'binary int32 int64 string',
  sbyte: 'binary int32 int64 string',
  decimal: `array string ${NUMBERS}`,
  DateTime: `date document string ${NUMBERS}`,
  DateOnly: `date document string ${NUMBERS}`,
  DateTimeOffset: 'array date document string',
  TimeSpan: 'int32 int64 double string',
  Guid: 'binary string',
  ObjectId: 'objectId string',
  'byte[]': 'binary string',
  Uri: 'string',
};

const WHOLE_BITS = new Map(
  Object.entries({
    byte: 8,
    sbyte: 8,
    short: 16,
    ushort: 16,
    int: 32,
    uint: 32,
    long: 64,
    ulong: 64,
  }),
);

export const wrongType = (type: BsonType, wanted: string): string =>
  type === 'null'
    ? `It is null, which ${wanted} cannot hold.`
    : `${TYPE_LABELS[type]} cannot be read as ${wanted}.`;

function refuseNumber(
  value: BsonValue,
  { type, lenient }: ShapeForm<'scalar'>,
): string | undefined {
  const text =
    value.type === 'decimal128'
      ? decimalToString(value.bytes)
      : 'value' in value
        ? `${value.value}`
        : undefined;
  if (text === undefined) return undefined;
  const number = Number(text);
  const bits = WHOLE_BITS.get(type);
  if (
    value.type === 'string' &&
    !(bits ? /^\s*[+-]?\d+\s*$/ : /^\s*([+-]?[\d.]+(e[+-]?\d+)?|NaN|-?Infinity)\s*$/i).test(text)
  )
    return `The string is no ${type}.`;
  if (lenient) return undefined;
  if (bits) {
    if (!Number.isInteger(number)) return `It has a fraction, which ${type} would lose.`;
    const whole = /^-?\d+$/.test(text) ? BigInt(text) : BigInt(number);
    const fits =
      (/^(u|byte)/.test(type) ? BigInt.asUintN(bits, whole) : BigInt.asIntN(bits, whole)) === whole;
    return fits ? undefined : `It is outside the range of ${type}.`;
  }
  if (value.type !== 'double' || !Number.isFinite(number)) return undefined;
  const kept =
    type === 'float'
      ? Math.fround(number)
      : type === 'decimal'
        ? Number(number.toPrecision(15))
        : number;
  return kept === number ? undefined : `It has more digits than ${type} would keep.`;
}

function refuseGuid(
  value: BsonValue,
  stated: string | undefined,
  driver: number,
): string | undefined {
  if (value.type === 'string')
    return isUuidText(value.value) ? undefined : 'The string is no Guid.';
  if (value.type !== 'binary') return undefined;
  if (!stated && driver === 3)
    return 'Driver 3.x reads a binary Guid only if a GuidRepresentation is set.';
  const subtypes = !stated ? [3, 4] : stated === 'Standard' ? [4] : [3];
  if (value.bytes.length === 16 && subtypes.includes(value.subtype)) return undefined;
  return `Binary subtype ${value.subtype} is not a Guid${stated ? ` in the ${stated} representation` : ''}.`;
}

export function refuseScalar(
  value: BsonValue,
  shape: ShapeForm<'scalar'>,
  driver: number,
): string | undefined {
  const { type, representation } = shape;
  const accepted =
    type === 'string' && representation === 'ObjectId'
      ? 'string symbol objectId'
      : (ACCEPTED[type] ?? `string ${NUMBERS}`);
  if (!accepted.split(' ').includes(value.type)) return wrongType(value.type, shapeName(shape));
  const parts = type === 'decimal' ? 4 : 2;
  if (value.type === 'array' && value.items.length !== parts)
    return `As an array, a ${type} has ${parts} numbers.`;
  if (NUMBER_TYPE.test(type)) return refuseNumber(value, shape);
  if (type === 'Guid') return refuseGuid(value, shape.guidRepresentation, driver);
  if (value.type !== 'string') return undefined;
  const form = {
    ObjectId: /^[\da-f]{24}$/i,
    bool: /^(true|false)$/i,
    DateTime: /^\d{4}(-\d\d-\d\d|$)/,
    DateTimeOffset: /^\d{4}-\d\d-\d\dT/,
  }[type];
  return !form || form.test(value.value) ? undefined : `The string is no ${type}.`;
}

export function refuseEnum(value: BsonValue, shape: ShapeForm<'enum'>): string | undefined {
  if (value.type === 'string')
    return parseEnum(shape.declaration, value.value) === undefined
      ? `${shape.declaration.name} has no member named ${value.value}.`
      : undefined;
  return /^(int32|int64|double)$/.test(value.type)
    ? undefined
    : wrongType(value.type, shapeName(shape));
}
