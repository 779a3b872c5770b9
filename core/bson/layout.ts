import { DocentError } from '../errors';
import { readInt32 } from './bytes';
import { typeOfCode } from './types';
import type { BsonType } from './value';

export class BsonError extends DocentError {
  readonly offset: number;

  constructor(reason: string, offset: number) {
    super(
      'invalid-bson',
      `Invalid BSON at byte ${offset}: ${reason}.`,
      'The data is damaged, cut short or not BSON.',
    );
    this.name = 'BsonError';
    this.offset = offset;
  }
}

export function typeAt(bytes: Uint8Array, at: number): BsonType {
  const type = typeOfCode(bytes[at] ?? 0);
  if (!type) throw new BsonError(`${bytes[at]} is not a type`, at);
  return type;
}

/** The offset of the zero that ends a name or a pattern. */
export function zeroAfter(bytes: Uint8Array, start: number, limit: number): number {
  for (let at = start; at < limit; at++) if (bytes[at] === 0) return at;
  throw new BsonError('a name or pattern has no end', start);
}

function sizedEnd(
  bytes: Uint8Array,
  start: number,
  limit: number,
  smallest: number,
  extra: number,
): number {
  const size = readInt32(bytes, start);
  if (size < smallest || start + size + extra > limit) {
    throw new BsonError(`the stated length ${size} does not fit`, start);
  }
  return start + size + extra;
}

function terminated(bytes: Uint8Array, end: number): number {
  if (bytes[end - 1] !== 0) throw new BsonError('the closing zero is missing', end - 1);
  return end;
}

function within(start: number, size: number, limit: number): number {
  if (start + size > limit) throw new BsonError('a value is cut short', start);
  return start + size;
}

/** Where the value at `start` ends, checked against `limit`, without reading its content. */
export function valueEnd(type: BsonType, bytes: Uint8Array, start: number, limit: number): number {
  switch (type) {
    case 'string':
    case 'code':
    case 'symbol':
      return terminated(bytes, sizedEnd(bytes, start, limit, 1, 4));
    case 'int32':
      return within(start, 4, limit);
    case 'double':
    case 'date':
    case 'int64':
    case 'timestamp':
      return within(start, 8, limit);
    case 'document':
    case 'array':
      return terminated(bytes, sizedEnd(bytes, start, limit, 5, 0));
    case 'objectId':
      return within(start, 12, limit);
    case 'boolean':
      return within(start, 1, limit);
    case 'decimal128':
      return within(start, 16, limit);
    case 'binary':
      return sizedEnd(bytes, start, limit, 0, 5);
    case 'regex':
      return zeroAfter(bytes, zeroAfter(bytes, start, limit) + 1, limit) + 1;
    case 'dbPointer':
      return within(valueEnd('string', bytes, start, limit), 12, limit);
    case 'codeWithScope':
      return sizedEnd(bytes, start, limit, 14, 0);
    default:
      return start;
  }
}
