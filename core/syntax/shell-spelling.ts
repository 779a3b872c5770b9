import { bytesEqual, bytesToBase64 } from '../bson/bytes';
import { hasFourDigitYear, millisToIso } from '../bson/calendar';
import { decimalFromString, decimalToHex, decimalToString } from '../bson/decimal';
import { hasInvalidBytes, spellInvalidBytes } from '../bson/invalid-bytes';
import { doubleToString } from '../bson/numbers';
import { binaryToUuid, type UuidOrder } from '../bson/uuid';
import type { BsonOf, BsonType, BsonValue } from '../bson/value';
import { isWrapperName } from './wrappers';

export type ScalarType = Exclude<BsonType, 'document' | 'array' | 'codeWithScope'>;
export type Scalar = BsonOf<ScalarType>;
export type ScalarSpellings<Context> = {
  readonly [Type in ScalarType]: (value: BsonOf<Type>, context: Context) => string;
};

/** Characters that editors hide, reorder text by, or offer to remove. */
const TREACHEROUS = /[\u007f-\u009f\u200b\u200e\u200f\u2028-\u202e\u2060\u2066-\u2069\ufeff]/g;

export function quote(text: string): string {
  if (!/[^ !#-[\]-~]/.test(text)) return `"${text}"`;
  if (hasInvalidBytes(text))
    return `"${spellInvalidBytes(text, '\\', (run) => quote(run).slice(1, -1))}"`;
  return JSON.stringify(text).replace(
    TREACHEROUS,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function shellName(name: string): string {
  if (isWrapperName(name)) return `[${quote(name)}]`;
  return /^[A-Za-z_$À-ÖØ-öø-ɏ][\w$À-ÖØ-öø-ɏ]*$/.test(name) ? name : quote(name);
}

function fitsLiteral(pattern: string): boolean {
  if (pattern === '' || pattern.startsWith('*') || /[\p{C}\p{Zl}\p{Zp}]/u.test(pattern))
    return false;
  let inClass = false;
  for (let at = 0; at < pattern.length; at++) {
    const char = pattern[at];
    if (char === '\\' && ++at === pattern.length) return false;
    if (char === '/' && !inClass) return false;
    if (char === '[' || char === ']') inClass = char === '[';
  }
  return !inClass;
}

function regex({ pattern, flags }: BsonOf<'regex'>): string {
  if (/^i?m?s?u?$/.test(flags) && fitsLiteral(pattern)) return `/${pattern}/${flags}`;
  const name = /^i?l?m?s?u?x?$/.test(flags) ? 'BSONRegExp' : 'ExactRegExp';
  return `${name}(${quote(pattern)}, ${quote(flags)})`;
}

const LEGACY_UUIDS = { csharp: 'CSUUID', java: 'JUUID', python: 'PYUUID', unspecified: '' };

function binary(value: BsonOf<'binary'>, order: UuidOrder): string {
  const uuid = binaryToUuid(value, order);
  if (uuid) return `${value.subtype === 4 ? 'UUID' : LEGACY_UUIDS[order]}("${uuid}")`;
  return `BinData(${value.subtype}, "${bytesToBase64(value.bytes)}")`;
}

function decimal({ bytes }: BsonOf<'decimal128'>): string {
  const text = decimalToString(bytes);
  // Only a zero, a NaN or an infinity can be stored in more than one way.
  const exact = /^-?[0.]*[1-9]/.test(text) || bytesEqual(decimalFromString(text).bytes, bytes);
  return exact ? `Decimal128("${text}")` : `Decimal128Bits("${decimalToHex(bytes)}")`;
}

const SHELL: ScalarSpellings<UuidOrder> = {
  string: ({ value }) => quote(value),
  int32: ({ value }) => String(value),
  int64: ({ value }) => `Long("${value}")`,
  double: ({ value, nanBits }) =>
    nanBits === undefined ? doubleToString(value) : `DoubleBits("${nanBits.toString(16)}")`,
  decimal128: decimal,
  boolean: ({ value }) => String(value),
  null: () => 'null',
  undefined: () => 'undefined',
  objectId: ({ hex }) => `ObjectId("${hex}")`,
  date: ({ millis }) =>
    hasFourDigitYear(millis) ? `ISODate("${millisToIso(millis)}")` : `new Date(${millis})`,
  binary,
  regex,
  timestamp: ({ seconds, increment }) => `Timestamp(${seconds}, ${increment})`,
  code: ({ code }) => `Code(${quote(code)})`,
  symbol: ({ value }) => `BSONSymbol(${quote(value)})`,
  dbPointer: ({ namespace, hex }) => `DBPointer(${quote(namespace)}, ObjectId("${hex}"))`,
  minKey: () => 'MinKey()',
  maxKey: () => 'MaxKey()',
};

export function shellScalar(value: Scalar, order: UuidOrder): string {
  return (SHELL[value.type] as (value: BsonValue, order: UuidOrder) => string)(value, order);
}
