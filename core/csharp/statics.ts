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
import type { CallArguments } from './arguments';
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
  Object.entries(members).map(([name, value]) => [`${type}.${name}`, bsonMeaning(build(value))]);

export const CONSTANTS: Readonly<Record<string, ExpressionMeaning>> = Object.fromEntries([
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

export function readGuid(args: CallArguments): ExpressionMeaning {
  const text = args.text('input');
  if (!isUuidText(text))
    throw new DocentError('bad-value', 'A Guid is 32 hexadecimal digits, grouped 8-4-4-4-12.');
  return { kind: 'guid', text };
}

export function localTimeNote(args: CallArguments): void {
  args.reader.notes.add(
    'A DateTime that is not marked as UTC is read as UTC here. The driver takes it as the local time of its machine.',
  );
}

function parsedDate(args: CallArguments): BsonValue {
  const text = args.text('s');
  if (!/(Z|[+-]\d\d:\d\d)$/.test(text)) localTimeNote(args);
  return bsonDate(isoToMillis(text));
}

const position = (args: CallArguments): BsonValue =>
  build(['longitude', 'latitude'].map((name) => bsonDouble(args.number(name))));
const positions = (args: CallArguments): BsonValue[] =>
  args.rest().map((given) => args.reader.value(given));
const generatedAtRunTime = (args: CallArguments): ExpressionMeaning =>
  args.reader.blank(args.reader.source(args.span));
const givingBson =
  (read: (args: CallArguments) => BsonValue) =>
  (args: CallArguments): ExpressionMeaning =>
    bsonMeaning(read(args));

export const STATIC_METHODS: Readonly<Record<string, (args: CallArguments) => ExpressionMeaning>> =
  {
    'BsonDocument.Parse': givingBson((args) => args.reader.asDocument(args.next('json'))),
    'BsonValue.Create': (args) => args.next('value').meaning,
    'BsonSymbolTable.Lookup': givingBson((args) => ({ type: 'symbol', value: args.text('name') })),
    'ObjectId.Parse': givingBson((args) => objectIdFromHex(args.text('s'))),
    'Decimal128.Parse': givingBson((args) => decimalFromString(args.text('s'))),
    'DateTime.Parse': givingBson(parsedDate),
    'Guid.Parse': readGuid,
    'Guid.NewGuid': generatedAtRunTime,
    'ObjectId.GenerateNewId': generatedAtRunTime,
    'Convert.FromBase64String': givingBson((args) => ({
      type: 'binary',
      subtype: 0,
      bytes: base64ToBytes(args.text('s')),
    })),
    'Regex.Escape': givingBson((args) =>
      build(args.text('str').replace(/[\\*+?|{[()^$.# ]/g, '\\$&')),
    ),
    'TimeSpan.FromMilliseconds': givingBson((args) => build(args.number('value'))),
    'TimeSpan.FromSeconds': givingBson((args) => build(args.number('value') * 1000)),
    'Array.Empty': () => ({ kind: 'list', items: [] }),
    'GeoJson.Geographic': givingBson(position),
    'GeoJson.Position': givingBson(position),
    'GeoJson.Point': givingBson((args) =>
      doc({ type: 'Point', coordinates: args.reader.value(args.next('coordinates')) }),
    ),
    'GeoJson.LineString': givingBson((args) =>
      doc({ type: 'LineString', coordinates: positions(args) }),
    ),
    'GeoJson.Polygon': givingBson((args) =>
      doc({ type: 'Polygon', coordinates: [positions(args)] }),
    ),
  };
