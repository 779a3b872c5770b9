import type { BsonType } from './value';

export const MAX_DOCUMENT_BYTES = 16_777_216;
export const INT32_MIN = -2_147_483_648;
export const INT32_MAX = 2_147_483_647;
export const INT64_MIN = -9_223_372_036_854_775_808n;
export const INT64_MAX = 9_223_372_036_854_775_807n;
/** The NaN that needs no `nanBits`. */
export const PLAIN_NAN_BITS = 0x7ff8_0000_0000_0000n;

export const TYPE_LABELS: Record<BsonType, string> = {
  double: 'Double',
  string: 'String',
  document: 'Document',
  array: 'Array',
  binary: 'Binary',
  undefined: 'Undefined',
  objectId: 'ObjectId',
  boolean: 'Boolean',
  date: 'Date',
  null: 'Null',
  regex: 'Regex',
  dbPointer: 'DBPointer',
  code: 'Code',
  symbol: 'Symbol',
  codeWithScope: 'Code with scope',
  int32: 'Int32',
  timestamp: 'Timestamp',
  int64: 'Int64',
  decimal128: 'Decimal128',
  minKey: 'MinKey',
  maxKey: 'MaxKey',
};

/** The names that the `$type` operator uses. */
export const TYPE_ALIASES: Record<BsonType, string> = {
  double: 'double',
  string: 'string',
  document: 'object',
  array: 'array',
  binary: 'binData',
  undefined: 'undefined',
  objectId: 'objectId',
  boolean: 'bool',
  date: 'date',
  null: 'null',
  regex: 'regex',
  dbPointer: 'dbPointer',
  code: 'javascript',
  symbol: 'symbol',
  codeWithScope: 'javascriptWithScope',
  int32: 'int',
  timestamp: 'timestamp',
  int64: 'long',
  decimal128: 'decimal',
  minKey: 'minKey',
  maxKey: 'maxKey',
};

/** The byte that marks each type in a stored document. */
export const TYPE_CODES: Record<BsonType, number> = {
  double: 1,
  string: 2,
  document: 3,
  array: 4,
  binary: 5,
  undefined: 6,
  objectId: 7,
  boolean: 8,
  date: 9,
  null: 10,
  regex: 11,
  dbPointer: 12,
  code: 13,
  symbol: 14,
  codeWithScope: 15,
  int32: 16,
  timestamp: 17,
  int64: 18,
  decimal128: 19,
  minKey: 255,
  maxKey: 127,
};

let typesByCode: (BsonType | undefined)[] | undefined;

export function typeOfCode(code: number): BsonType | undefined {
  if (!typesByCode) {
    typesByCode = new Array(256).fill(undefined);
    for (const [type, marker] of Object.entries(TYPE_CODES)) typesByCode[marker] = type as BsonType;
  }
  return typesByCode[code];
}

export const NUMBER_TYPES: readonly BsonType[] = ['int32', 'int64', 'double', 'decimal128'];
