import {
  BSON_NULL,
  type BsonValue,
  bsonDate,
  bsonInt64,
  objectIdFromHex,
  TYPE_CODES,
} from '../../bson';
import { bsonMeaning, type ExpressionMeaning } from './meaning';

const BSON_TYPE_NAMES = {
  Double: 'double',
  String: 'string',
  Document: 'document',
  Array: 'array',
  Binary: 'binary',
  Undefined: 'undefined',
  ObjectId: 'objectId',
  Boolean: 'boolean',
  DateTime: 'date',
  Null: 'null',
  RegularExpression: 'regex',
  JavaScript: 'code',
  Symbol: 'symbol',
  Int32: 'int32',
  Timestamp: 'timestamp',
  Int64: 'int64',
  Decimal128: 'decimal128',
  MinKey: 'minKey',
  MaxKey: 'maxKey',
} as const;

const values = (
  type: string,
  members: Readonly<Record<string, BsonValue | string | number | boolean>>,
): [string, ExpressionMeaning][] =>
  Object.entries(members).map(([name, value]) => [`${type}.${name}`, bsonMeaning(value)]);

export const CONSTANTS: Readonly<Record<string, ExpressionMeaning>> = Object.fromEntries([
  ['true', bsonMeaning(true)],
  ['false', bsonMeaning(false)],
  ['null', bsonMeaning(BSON_NULL)],
  ['Guid.Empty', { kind: 'guid', text: '00000000-0000-0000-0000-000000000000' }],
  ...values('BsonNull', { Value: BSON_NULL }),
  ...values('BsonMinKey', { Value: { type: 'minKey' } }),
  ...values('BsonMaxKey', { Value: { type: 'maxKey' } }),
  ...values('BsonUndefined', { Value: { type: 'undefined' } }),
  ...values('BsonBoolean', { True: true, False: false }),
  ...['string', 'String', 'BsonString'].flatMap((type) => values(type, { Empty: '' })),
  ...values('ObjectId', { Empty: objectIdFromHex('0'.repeat(24)) }),
  ...values('int', { MinValue: -(2 ** 31), MaxValue: 2 ** 31 - 1 }),
  ...values('long', { MinValue: bsonInt64(-(2n ** 63n)), MaxValue: bsonInt64(2n ** 63n - 1n) }),
  ...values('double', {
    NaN: Number.NaN,
    PositiveInfinity: Number.POSITIVE_INFINITY,
    NegativeInfinity: Number.NEGATIVE_INFINITY,
  }),
  ...values('DateTime', {
    MinValue: bsonDate(-62_135_596_800_000n),
    MaxValue: bsonDate(253_402_300_799_999n),
    UnixEpoch: bsonDate(0n),
  }),
  ['TimeSpan.Zero', { kind: 'timeSpan', millis: 0 }],
  ...values(
    'StringComparison',
    Object.fromEntries(
      ['Ordinal', 'CurrentCulture', 'InvariantCulture'].flatMap((name) =>
        [name, `${name}IgnoreCase`].map((each) => [each, each]),
      ),
    ),
  ),
  ...values('DayOfWeek', {
    Sunday: 0,
    Monday: 1,
    Tuesday: 2,
    Wednesday: 3,
    Thursday: 4,
    Friday: 5,
    Saturday: 6,
  }),
  ...values('SortDirection', { Ascending: 1, Descending: -1 }),
  ...values('DateTimeKind', { Utc: 'Utc', Local: 'Local', Unspecified: 'Unspecified' }),
  ...values(
    'BsonType',
    Object.fromEntries(
      Object.entries(BSON_TYPE_NAMES).map(([name, type]) => [name, TYPE_CODES[type]]),
    ),
  ),
  ...values('BsonBinarySubType', {
    Binary: 0,
    Function: 1,
    UuidLegacy: 3,
    UuidStandard: 4,
    MD5: 5,
    UserDefined: 128,
  }),
  ...values('GuidRepresentation', {
    Standard: 'standard',
    CSharpLegacy: 'csharp',
    JavaLegacy: 'java',
    PythonLegacy: 'python',
  }),
  ...values('RegexOptions', {
    None: 0,
    IgnoreCase: 1,
    Multiline: 2,
    Compiled: 8,
    Singleline: 16,
    IgnorePatternWhitespace: 32,
    CultureInvariant: 512,
  }),
  ...values('UpdateDefinitionCurrentDateType', { Date: 'date', Timestamp: 'timestamp' }),
  ...values('ReturnDocument', { Before: 'before', After: 'after' }),
  ...values('CollationStrength', {
    Primary: 1,
    Secondary: 2,
    Tertiary: 3,
    Quaternary: 4,
    Identical: 5,
  }),
  ...values('CollationCaseFirst', { Off: 'off', Upper: 'upper', Lower: 'lower' }),
  ...values('CollationAlternate', { NonIgnorable: 'non-ignorable', Shifted: 'shifted' }),
  ...values('CollationMaxVariable', { Punctuation: 'punct', Space: 'space' }),
]);
