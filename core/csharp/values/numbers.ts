import {
  type BsonValue,
  bsonDouble,
  bsonInt32,
  bsonInt64,
  decimalFromString,
  decimalToString,
  doubleFromString,
  int32FromString,
  int64FromString,
} from '../../bson';
import { DocentError } from '../../errors';
import { integerOperation } from '../classes/enums';

const fitsInt32 = (value: bigint): boolean => BigInt.asIntN(32, value) === value;

/** A literal, in the type that C# gives it. */
export function numberLiteral(source: string, negative = false): BsonValue {
  const text = source.replaceAll('_', '').toLowerCase();
  const sign = negative ? '-' : '';
  const [, whole, suffix] = /^(0x[\da-f]+|0b[01]+|\d+)([ul]*)$/.exec(text) ?? [];
  if (whole) {
    const { value } = int64FromString(`${sign}${BigInt(whole)}`);
    return suffix === '' && fitsInt32(value) ? bsonInt32(Number(value)) : bsonInt64(value);
  }
  const digits = sign + text.replace(/[fdm]$/, '');
  if (text.endsWith('m')) return decimalFromString(digits);
  const { value } = doubleFromString(digits);
  return bsonDouble(text.endsWith('f') ? Math.fround(value) : value);
}

export function numberText(value: BsonValue): string | undefined {
  if (value.type === 'decimal128') return decimalToString(value.bytes);
  return value.type === 'int32' || value.type === 'int64' || value.type === 'double'
    ? `${value.value}`
    : undefined;
}

const toInt32 = (text: string): BsonValue => int32FromString(text.replace(/\.\d*$/, ''));
const toInt64 = (text: string): BsonValue => int64FromString(text.replace(/\.\d*$/, ''));

const CASTS = new Map<string, (text: string) => BsonValue>([
  ...['sbyte', 'byte', 'short', 'ushort', 'int'].map((type) => [type, toInt32] as const),
  ...['uint', 'long', 'ulong'].map((type) => [type, toInt64] as const),
  ['float', (text) => bsonDouble(Math.fround(doubleFromString(text).value))],
  ['double', doubleFromString],
  ['decimal', decimalFromString],
]);

export const parseNumber = (text: string, type: string): BsonValue | undefined =>
  CASTS.get(type)?.(text);

/** A number under a cast or a declared type. Anything else stays as it is. */
export function castNumber(value: BsonValue, type: string): BsonValue {
  const text = numberText(value);
  const isSame = value.type === 'double' && type === 'double';
  return (text !== undefined && !isSame && parseNumber(text, type)) || value;
}

const plainNumber = (value: BsonValue): number | bigint | undefined =>
  value.type === 'int32' || value.type === 'int64' || value.type === 'double'
    ? value.value
    : undefined;

export function arithmetic(
  left: BsonValue,
  operator: string,
  right: BsonValue,
): BsonValue | undefined {
  const a = plainNumber(left);
  const b = plainNumber(right);
  if (a === undefined || b === undefined) return undefined;
  if (left.type === 'double' || right.type === 'double') {
    const x = Number(a);
    const y = Number(b);
    const result = { '+': x + y, '-': x - y, '*': x * y, '/': x / y, '%': x % y }[operator];
    return result === undefined ? undefined : bsonDouble(result);
  }
  const x = BigInt(a);
  const y = BigInt(b);
  if (operator === '/' && y === 0n) throw new DocentError('bad-value', 'This divides by zero.');
  const result = integerOperation(x, operator, y);
  if (result === undefined) return undefined;
  return (left.type === 'int32' && right.type === 'int32' ? int32FromString : int64FromString)(
    `${result}`,
  );
}
