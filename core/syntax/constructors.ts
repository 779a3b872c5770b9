import { hexToBytes } from '../bson/bytes';
import { decimalFromHex, decimalFromString } from '../bson/decimal';
import { doubleFromBits } from '../bson/decode';
import { doubleFromString, int32FromString, int64FromString } from '../bson/numbers';
import { newObjectId, objectIdFromHex } from '../bson/object-id';
import { INT32_MAX, INT32_MIN } from '../bson/types';
import { type BsonValue, bsonDocument, bsonInt64, type FieldEntry } from '../bson/value';
import {
  buildCode,
  buildPointer,
  buildRegex,
  buildTimestamp,
  type ConstructorArgument,
  exactFields,
  exactRegex,
  refuse,
  requireText,
  requireWholeNumber,
} from './arguments';
import { roundWith } from './arithmetic';
import { BINARY_CONSTRUCTORS } from './binary-constructors';
import { DATE_CONSTRUCTORS } from './date-constructors';
import type { ShellConstructor } from './shell-constructor';

/** A whole number arrives as a value when it was calculated, as in `Long(60 * 60)`. */
function requireDigits(value: ConstructorArgument): string {
  if (value?.type === 'int32' || value?.type === 'int64') return String(value.value);
  return value ? requireText(value, 'The number') : '0';
}

function long([first, high]: readonly ConstructorArgument[]): BsonValue {
  if (!high) return int64FromString(requireDigits(first));
  const lowBits = BigInt(requireWholeNumber(first, 'The low half', INT32_MIN, 0xffffffff) >>> 0);
  return bsonInt64(
    (BigInt(requireWholeNumber(high, 'The high half', INT32_MIN, INT32_MAX)) << 32n) | lowBits,
  );
}

function objectId([hex]: readonly ConstructorArgument[]): BsonValue {
  if (!hex) return newObjectId();
  return objectIdFromHex(hex.type === 'objectId' ? hex.hex : requireText(hex, 'An ObjectId'));
}

function timestamp(args: readonly BsonValue[]): BsonValue {
  if (args.length === 0) return { type: 'timestamp', seconds: 0, increment: 0 };
  return buildTimestamp(args.length === 1 ? exactFields(args[0], 'A timestamp', 't', 'i') : args);
}

function regex([pattern, flags]: readonly ConstructorArgument[]): BsonValue {
  const given = flags && requireText(flags, 'The flags');
  if (pattern?.type === 'regex') return buildRegex(pattern.pattern, given ?? pattern.flags);
  return buildRegex(requireText(pattern, 'A pattern'), given ?? '');
}

function reference([collection, id, database]: readonly ConstructorArgument[]): BsonValue {
  if (collection?.type !== 'string' || !id) refuse('A DBRef needs a collection name and an id.');
  const rest: FieldEntry[] = database && database.type !== 'undefined' ? [['$db', database]] : [];
  return bsonDocument([['$ref', collection], ['$id', id], ...rest]);
}

function doubleBits([bits]: readonly ConstructorArgument[]): BsonValue {
  const hex = requireText(bits, 'The bits');
  if (hexToBytes(hex).length !== 8) refuse('This needs 16 hexadecimal digits.');
  return doubleFromBits(BigInt(`0x${hex}`));
}

const VALUE_CONSTRUCTORS: Readonly<Record<string, ShellConstructor>> = {
  ObjectId: {
    most: 1,
    build: objectId,
  },
  ...DATE_CONSTRUCTORS,
  'Math.floor': { most: 1, build: ([value]) => roundWith(Math.floor, value) },
  'Math.ceil': { most: 1, build: ([value]) => roundWith(Math.ceil, value) },
  'Math.round': { most: 1, build: ([value]) => roundWith(Math.round, value) },
  'Math.trunc': { most: 1, build: ([value]) => roundWith(Math.trunc, value) },
  Int32: { most: 1, digits: true, build: ([value]) => int32FromString(requireDigits(value)) },
  Long: { most: 2, digits: true, build: long },
  Double: { most: 1, digits: true, build: ([value]) => doubleFromString(requireDigits(value)) },
  Decimal128: {
    most: 1,
    digits: true,
    build: ([value]) => decimalFromString(requireDigits(value)),
  },
  Timestamp: { most: 2, build: timestamp },
  BSONRegExp: { most: 2, build: regex },
  MinKey: { most: 0, build: () => ({ type: 'minKey' }) },
  MaxKey: { most: 0, build: () => ({ type: 'maxKey' }) },
  Code: { most: 2, build: ([code, scope]) => buildCode(code, scope) },
  BSONSymbol: {
    most: 1,
    build: ([text]) => ({ type: 'symbol', value: requireText(text, 'A symbol') }),
  },
  DBRef: { most: 3, build: reference },
  DBPointer: { most: 2, build: buildPointer },
  DoubleBits: { most: 1, build: doubleBits },
  Decimal128Bits: { most: 1, build: ([bits]) => decimalFromHex(requireText(bits, 'The bits')) },
  ExactRegExp: {
    most: 2,
    build: ([pattern, flags]) =>
      exactRegex(requireText(pattern, 'A pattern'), requireText(flags, 'The flags')),
  },
};

const ALIASES: Readonly<Record<string, string>> = {
  ObjectID: 'ObjectId',
  'ObjectId.createFromHexString': 'ObjectId',
  NumberInt: 'Int32',
  NumberLong: 'Long',
  Int64: 'Long',
  'Long.fromString': 'Long',
  'Long.fromNumber': 'Long',
  NumberDecimal: 'Decimal128',
  'Decimal128.fromString': 'Decimal128',
  RegExp: 'BSONRegExp',
  Symbol: 'BSONSymbol',
  // Robo 3T's names: LUUID keeps the bytes in order, and NUUID is .NET's.
  LUUID: 'PYUUID',
  NUUID: 'CSUUID',
  GUID: 'UUID',
  CSGUID: 'CSUUID',
  JGUID: 'JUUID',
  PYGUID: 'PYUUID',
  LegacyCSharpUUID: 'CSUUID',
  LegacyJavaUUID: 'JUUID',
  LegacyPythonUUID: 'PYUUID',
};

function own<Entry>(table: Readonly<Record<string, Entry>>, name: string): Entry | undefined {
  return Object.hasOwn(table, name) ? table[name] : undefined;
}

export function findConstructor(spelling: string): ShellConstructor | undefined {
  const name = own(ALIASES, spelling) ?? spelling;
  return own(VALUE_CONSTRUCTORS, name) ?? own(BINARY_CONSTRUCTORS, name);
}

/** The constructor that differs from `spelling` only in case. */
export function suggestConstructor(spelling: string): string | undefined {
  const names = Object.keys({ ...VALUE_CONSTRUCTORS, ...BINARY_CONSTRUCTORS, ...ALIASES });
  return names.find((name) => name.toLowerCase() === spelling.toLowerCase());
}
