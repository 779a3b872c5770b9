import {
  BSON_NULL,
  type BsonValue,
  base64ToBytes,
  bsonDate,
  bsonDouble,
  bsonInt64,
  build,
  decimalFromString,
  doc,
  isoToMillis,
  isUuidText,
  objectIdFromHex,
  TYPE_CODES,
} from '../bson';
import { DocentError } from '../errors';
import type { Arguments } from './arguments';
import { bsonMeaning, type Meaning } from './meaning';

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
): [string, Meaning][] =>
  Object.entries(members).map(([name, value]) => [`${type}.${name}`, bsonMeaning(build(value))]);

export const CONSTANTS: Readonly<Record<string, Meaning>> = Object.fromEntries([
  ['true', bsonMeaning(build(true))],
  ['false', bsonMeaning(build(false))],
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

/** As `new BsonRegularExpression(text)` reads it: `/pattern/flags`, or a bare pattern. */
export function regexFromText(text: string): BsonValue {
  const [, pattern, flags = ''] = /^\/(.*)\/([^/]*)$/s.exec(text) ?? [];
  return {
    type: 'regex',
    pattern: pattern?.replaceAll('\\/', '/') ?? text,
    flags: [...flags].sort().join(''),
  };
}

export function guidOf(args: Arguments): Meaning {
  const text = args.text('input');
  if (!isUuidText(text))
    throw new DocentError('bad-value', 'A Guid is 32 hexadecimal digits, grouped 8-4-4-4-12.');
  return { kind: 'guid', text };
}

export function localTimeNote(args: Arguments): void {
  args.reader.notes.add(
    'A DateTime that is not marked as UTC is read as UTC here. The driver takes it as the local time of its machine.',
  );
}

function parsedDate(args: Arguments): BsonValue {
  const text = args.text('s');
  if (!/(Z|[+-]\d\d:\d\d)$/.test(text)) localTimeNote(args);
  return bsonDate(isoToMillis(text));
}

const position = (args: Arguments): BsonValue =>
  build(['longitude', 'latitude'].map((name) => bsonDouble(args.number(name))));
const positions = (args: Arguments): BsonValue[] =>
  args.rest().map((given) => args.reader.value(given));
const fresh = (args: Arguments): Meaning => args.reader.blank(args.reader.source(args.span));
const valued =
  (read: (args: Arguments) => BsonValue) =>
  (args: Arguments): Meaning =>
    bsonMeaning(read(args));

export const STATIC_METHODS: Readonly<Record<string, (args: Arguments) => Meaning>> = {
  'BsonDocument.Parse': valued((args) => args.reader.documentOf(args.next('json'))),
  'BsonValue.Create': (args) => args.next('value').meaning,
  'BsonSymbolTable.Lookup': valued((args) => ({ type: 'symbol', value: args.text('name') })),
  'ObjectId.Parse': valued((args) => objectIdFromHex(args.text('s'))),
  'Decimal128.Parse': valued((args) => decimalFromString(args.text('s'))),
  'DateTime.Parse': valued(parsedDate),
  'Guid.Parse': guidOf,
  'Guid.NewGuid': fresh,
  'ObjectId.GenerateNewId': fresh,
  'Convert.FromBase64String': valued((args) => ({
    type: 'binary',
    subtype: 0,
    bytes: base64ToBytes(args.text('s')),
  })),
  'Regex.Escape': valued((args) => build(args.text('str').replace(/[\\*+?|{[()^$.# ]/g, '\\$&'))),
  'TimeSpan.FromMilliseconds': valued((args) => build(args.number('value'))),
  'TimeSpan.FromSeconds': valued((args) => build(args.number('value') * 1000)),
  'Array.Empty': () => ({ kind: 'list', items: [] }),
  'GeoJson.Geographic': valued(position),
  'GeoJson.Position': valued(position),
  'GeoJson.Point': valued((args) =>
    doc({ type: 'Point', coordinates: args.reader.value(args.next('coordinates')) }),
  ),
  'GeoJson.LineString': valued((args) => doc({ type: 'LineString', coordinates: positions(args) })),
  'GeoJson.Polygon': valued((args) => doc({ type: 'Polygon', coordinates: [positions(args)] })),
};
