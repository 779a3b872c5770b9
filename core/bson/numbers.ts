import { DocentError } from '../errors';
import { INT32_MAX, INT32_MIN, INT64_MAX, INT64_MIN } from './types';
import { type BsonOf, bsonDouble, bsonInt32, bsonInt64 } from './value';

function wholeNumber(
  text: string,
  label: string,
  min: bigint | number,
  max: bigint | number,
): bigint {
  if (!/^[+-]?\d+$/.test(text)) {
    throw new DocentError(
      'bad-value',
      `An ${label} is a whole number.`,
      'For a fraction, use a Double or a Decimal128.',
    );
  }
  const value = text.length > 100 ? undefined : BigInt(text);
  if (value === undefined || value < min || value > max) {
    throw new DocentError(
      'bad-value',
      `An ${label} goes from ${min} to ${max}.`,
      `For a larger number, use ${label === 'Int32' ? 'an Int64' : 'a Decimal128 or a Double'}.`,
    );
  }
  return value;
}

export function int32FromString(text: string): BsonOf<'int32'> {
  if (/^\d{1,9}$/.test(text)) return bsonInt32(Number(text));
  return bsonInt32(Number(wholeNumber(text, 'Int32', INT32_MIN, INT32_MAX)));
}

export function int64FromString(text: string): BsonOf<'int64'> {
  return bsonInt64(wholeNumber(text, 'Int64', INT64_MIN, INT64_MAX));
}

export function doubleFromString(text: string): BsonOf<'double'> {
  const value = Number(text);
  if (/^([+-]?Infinity|NaN)$/.test(text)) return bsonDouble(value);
  if (!/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text)) {
    throw new DocentError('bad-value', 'A Double is a number such as 4.5 or 1e-3.');
  }
  if (!Number.isFinite(value) || (value === 0 && /^[^e]*[1-9]/i.test(text))) {
    throw new DocentError(
      'bad-value',
      'This is outside the range of a Double.',
      'Use a Decimal128.',
    );
  }
  return bsonDouble(value);
}

/** The shortest text that reads back as this Double, and never as an integer. */
export function doubleToString(value: number): string {
  if (Object.is(value, -0)) return '-0.0';
  if (Math.abs(value) >= 1e16) return value.toExponential();
  return Number.isInteger(value) ? `${value}.0` : String(value);
}
