/** The order in which MongoDB sorts values when no collation is in use. */

import {
  type BsonType,
  type BsonValue,
  decimalToString,
  decodeRaw,
  type RawValue,
  rawChildren,
} from '../../../core/bson';
import { readInt32 } from '../../../core/bson/bytes';

/** Types of one rank are compared with each other by value. */
const RANKS: Readonly<Record<BsonType, number>> = {
  minKey: 0,
  undefined: 1,
  null: 2,
  int32: 3,
  int64: 3,
  double: 3,
  decimal128: 3,
  string: 4,
  symbol: 4,
  document: 5,
  array: 6,
  binary: 7,
  objectId: 8,
  boolean: 9,
  date: 10,
  timestamp: 11,
  regex: 12,
  dbPointer: 13,
  code: 14,
  codeWithScope: 15,
  maxKey: 16,
};

const sign = (a: number | bigint, b: number | bigint): number => (a < b ? -1 : Number(a > b));

/** Keys are short, and a native call would cost more than this loop. */
function compareBytes(a: RawValue, b: RawValue, skipped = 0): number {
  const lengthDifference = a.end - a.start - (b.end - b.start);
  const end = lengthDifference > 0 ? a.end - lengthDifference : a.end;
  for (let at = a.start + skipped, other = b.start + skipped; at < end; at++, other++) {
    const difference = (a.bytes[at] as number) - (b.bytes[other] as number);
    if (difference !== 0) return difference;
  }
  return lengthDifference;
}

const numberText = (value: BsonValue): string =>
  value.type === 'decimal128'
    ? decimalToString(value.bytes)
    : 'value' in value
      ? String(value.value)
      : '';

/** A finite number as an exact fraction. */
function toFraction(value: BsonValue): [numerator: bigint, denominator: bigint] {
  if (value.type === 'double') {
    let [scaled, denominator] = [value.value, 1n];
    for (; !Number.isInteger(scaled); denominator *= 2n) scaled *= 2;
    return [BigInt(scaled), denominator];
  }
  const [, whole = '0', fraction = '', exponent = '0'] =
    /^(-?\d+)\.?(\d*)(?:E(.+))?$/i.exec(numberText(value)) ?? [];
  const power = BigInt(Number(exponent) - fraction.length);
  const digits = BigInt(whole + fraction);
  return power < 0n ? [digits, 10n ** -power] : [digits * 10n ** power, 1n];
}

function compareNumbers(left: RawValue, right: RawValue): number {
  if (left.type === 'int32' && right.type === 'int32')
    return readInt32(left.bytes, left.start) - readInt32(right.bytes, right.start);
  const [a, b] = [decodeRaw(left), decodeRaw(right)];
  if (a.type === 'int64' && b.type === 'int64') return sign(a.value, b.value);
  const [textA, textB] = [numberText(a), numberText(b)];
  const [nearA, nearB] = [Number(textA), Number(textB)];
  if (Number.isNaN(nearA) || Number.isNaN(nearB))
    return Number(Number.isNaN(nearB)) - Number(Number.isNaN(nearA));
  if (nearA !== nearB) return sign(nearA, nearB);
  const infinity = (text: string): number =>
    text.endsWith('Infinity') ? Math.sign(Number(text)) : 0;
  if (infinity(textA) !== 0 || infinity(textB) !== 0) return infinity(textA) - infinity(textB);
  const [[numeratorA, denominatorA], [numeratorB, denominatorB]] = [toFraction(a), toFraction(b)];
  return sign(numeratorA * denominatorB, numeratorB * denominatorA);
}

function compareChildren(left: RawValue, right: RawValue): number {
  const [fields, others] = [rawChildren(left), rawChildren(right)];
  for (const [at, field] of fields.entries()) {
    const other = others[at];
    if (!other) return 1;
    const order =
      RANKS[field.type] - RANKS[other.type] ||
      Buffer.compare(Buffer.from(field.name), Buffer.from(other.name)) ||
      compareValues(field, other);
    if (order !== 0) return order;
  }
  return fields.length - others.length;
}

const viewAt = ({ bytes, start }: RawValue): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset + start, 8);

/** Negative if `a` sorts first, and 0 if MongoDB takes them for the same value. */
export function compareValues(a: RawValue, b: RawValue): number {
  if (a.type !== b.type && RANKS[a.type] !== RANKS[b.type]) return RANKS[a.type] - RANKS[b.type];
  switch (a.type) {
    case 'int32':
    case 'int64':
    case 'double':
    case 'decimal128':
      return compareNumbers(a, b);
    case 'string':
    case 'symbol':
    case 'code':
      return compareBytes(a, b, 4);
    case 'document':
    case 'array':
      return compareChildren(a, b);
    case 'binary':
      return a.end - a.start - (b.end - b.start) || compareBytes(a, b, 4);
    case 'date':
      return sign(viewAt(a).getBigInt64(0, true), viewAt(b).getBigInt64(0, true));
    case 'timestamp':
      return sign(viewAt(a).getBigUint64(0, true), viewAt(b).getBigUint64(0, true));
    default:
      return compareBytes(a, b);
  }
}
