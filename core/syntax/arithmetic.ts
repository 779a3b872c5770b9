/** Works out constants such as `60 * 60`. Each operation is done here, so no text is run as code. */
import { int64FromString } from '../bson/numbers';
import { INT32_MAX, INT32_MIN } from '../bson/types';
import { type BsonValue, bsonDouble, bsonInt32, bsonString } from '../bson/value';
import { refuse } from './arguments';

const ON_DOUBLES: Readonly<Record<string, (left: number, right: number) => number>> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => left / right,
  '%': (left, right) => left % right,
  '**': (left, right) => left ** right,
};

/** Each gives undefined where the result is not a whole number. */
const ON_INTEGERS: Readonly<Record<string, (left: bigint, right: bigint) => bigint | undefined>> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  '/': (left, right) => (right !== 0n && left % right === 0n ? left / right : undefined),
  '%': (left, right) => (right === 0n ? undefined : left % right),
  '**': (left, right) => (right >= 0n && right < 64n ? left ** right : undefined),
};

export const isArithmetic = (operator: string): boolean => Object.hasOwn(ON_DOUBLES, operator);

/** The smallest integer type that holds it, as for a number that is typed. */
export const wholeValue = (value: bigint): BsonValue =>
  value >= INT32_MIN && value <= INT32_MAX
    ? bsonInt32(Number(value))
    : int64FromString(String(value));

/** As in JavaScript, a date counts as its milliseconds. */
export function numberFrom(value: BsonValue | undefined): bigint | number {
  if (value?.type === 'int32' || value?.type === 'int64') return BigInt(value.value);
  if (value?.type === 'date') return value.millis;
  if (value?.type === 'double') return value.value;
  return refuse('Only whole numbers, Doubles and dates can be calculated with.');
}

function textFrom(value: BsonValue): string {
  const isJoinable = value.type === 'string' || value.type === 'int32' || value.type === 'int64';
  return isJoinable ? String(value.value) : refuse('Only text and whole numbers can be joined.');
}

export function calculate(operator: string, left: BsonValue, right: BsonValue): BsonValue {
  if (operator === '+' && (left.type === 'string' || right.type === 'string'))
    return bsonString(textFrom(left) + textFrom(right));
  if (operator === '+' && (left.type === 'date' || right.type === 'date'))
    refuse('In the shell, + turns a date into text.', 'Write new Date(Date.now() + 1000).');
  const first = numberFrom(left);
  const second = numberFrom(right);
  const whole =
    typeof first === 'bigint' && typeof second === 'bigint'
      ? ON_INTEGERS[operator]?.(first, second)
      : undefined;
  if (whole !== undefined) return wholeValue(whole);
  const result = ON_DOUBLES[operator]?.(Number(first), Number(second)) ?? Number.NaN;
  return Number.isFinite(result) ? bsonDouble(result) : refuse('This does not give a number.');
}

export function roundWith(round: (value: number) => number, given?: BsonValue): BsonValue {
  const value = numberFrom(given);
  if (typeof value === 'bigint') return wholeValue(value);
  return Number.isFinite(value) ? wholeValue(BigInt(round(value))) : refuse('This is no number.');
}
