import {
  asDocument,
  type BsonDocument,
  type BsonField,
  type BsonValue,
  bsonDate,
  doc,
  documentFromFields,
  isoToMillis,
  uuidToBinary,
} from '../../bson';
import { DocentError } from '../../errors';
import { uncapitalized } from '../classes/class-maps';
import { DICTIONARY_TYPE, LIST_TYPE } from '../classes/shapes';
import type { CSharpExpression, CSharpTypeName } from '../syntax/tree';
import { type CallArguments, lookUp } from './arguments';
import {
  bsonMeaning,
  type CodeContext,
  type Evaluated,
  type ExpressionMeaning,
  heldValue,
  isUnfilled,
} from './meaning';
import { castNumber } from './numbers';
import type { CSharpReader } from './reader';
import { serialize } from './serialize';
import { localTimeNote, readGuid, readObjectId, regexFromText, STATIC_METHODS } from './statics';

const nextValue = (args: CallArguments, name = 'value'): BsonValue =>
  serialize(args.reader, args.next(name));
const wrapping =
  (type: string) =>
  (args: CallArguments): BsonValue =>
    castNumber(nextValue(args), type);

function dateTime(args: CallArguments): BsonValue {
  const given = args.rest();
  args.reader.require(...given);
  const parts = given.map((part) =>
    heldValue(part)?.type === 'string' ? args.reader.asText(part) : args.reader.asNumber(part),
  );
  if (parts.at(-1) !== 'Utc' && args.callee === 'DateTime') localTimeNote(args);
  const numbers = parts.filter((part) => typeof part === 'number');
  if (![3, 6, 7].includes(numbers.length))
    throw new DocentError(
      'bad-value',
      'A DateTime takes a year, a month and a day, and then perhaps a time.',
    );
  const [year, month, day, hour, minute, second, milli] = [4, 2, 2, 2, 2, 2, 3].map((width, at) =>
    `${numbers[at] ?? 0}`.padStart(width, '0'),
  );
  return bsonDate(isoToMillis(`${year}-${month}-${day}T${hour}:${minute}:${second}.${milli}Z`));
}

function binaryData(args: CallArguments): BsonValue {
  const source = args.next('bytes');
  args.reader.require(source);
  if (source.meaning.kind === 'guid') {
    const order = args.text('guidRepresentation');
    return uuidToBinary(
      source.meaning.text,
      order === 'csharp' || order === 'java' || order === 'python' ? order : 'standard',
    );
  }
  const bytes = serialize(args.reader, source);
  return bytes.type === 'binary'
    ? { ...bytes, subtype: args.count > 0 ? args.number('subType') : bytes.subtype }
    : args.reader.wrong(source, 'A Guid or bytes');
}

function regularExpression(args: CallArguments): BsonValue {
  const source = args.next('pattern');
  if (source.meaning.kind === 'bson' && source.meaning.value.type === 'regex')
    return source.meaning.value;
  const pattern = args.reader.asText(source);
  return args.count > 0
    ? { type: 'regex', pattern, flags: [...args.text('options')].sort().join('') }
    : regexFromText(pattern);
}

function dotNetRegex(args: CallArguments): BsonValue {
  const pattern = args.text('pattern');
  const options = args.count > 0 ? args.number('options') : 0;
  return {
    type: 'regex',
    pattern,
    flags: Object.entries({ i: 1, m: 2, s: 16, x: 32 })
      .flatMap(([flag, bit]) => (options & bit ? flag : []))
      .join(''),
  };
}

const COLLATION_OPTIONS =
  'locale caseLevel caseFirst strength numericOrdering alternate maxVariable normalization backwards'.split(
    ' ',
  );

const VALUES: Readonly<Record<string, (args: CallArguments) => BsonValue>> = {
  ObjectId: readObjectId,
  DateTime: dateTime,
  DateOnly: dateTime,
  BsonDateTime(args): BsonValue {
    const value = castNumber(nextValue(args), 'long');
    return value.type === 'int64' ? bsonDate(value.value) : value;
  },
  BsonString: nextValue,
  BsonBoolean: nextValue,
  BsonObjectId: readObjectId,
  BsonInt32: wrapping('int'),
  BsonInt64: wrapping('long'),
  BsonDouble: wrapping('double'),
  BsonDecimal128: wrapping('decimal'),
  Decimal128: wrapping('decimal'),
  BsonBinaryData: binaryData,
  BsonRegularExpression: regularExpression,
  Regex: dotNetRegex,
  BsonTimestamp(args): BsonValue {
    const whole = args.count === 1 ? castNumber(nextValue(args), 'long') : undefined;
    if (whole && whole.type !== 'int64') return whole;
    const [seconds, increment] = whole
      ? [Number(whole.value >> 32n), Number(BigInt.asUintN(32, whole.value))]
      : [args.number('timestamp'), args.number('increment')];
    return { type: 'timestamp', seconds: seconds >>> 0, increment: increment >>> 0 };
  },
  BsonJavaScript: (args) => ({ type: 'code', code: args.text('code') }),
  BsonJavaScriptWithScope: (args) => ({
    type: 'codeWithScope',
    code: args.text('code'),
    scope: args.reader.asDocument(args.next('scope')),
  }),
  BsonElement: (args) => doc({ [args.text('name')]: nextValue(args) }),
  Collation: (args) =>
    documentFromFields(
      COLLATION_OPTIONS.flatMap((name) => {
        const given = args.optional(name);
        return given ? [{ name, value: serialize(args.reader, given) }] : [];
      }),
    ),
};

const SAME_AS: Readonly<Record<string, string>> = {
  GeoJsonPoint: 'GeoJson.Point',
  GeoJson2DGeographicCoordinates: 'GeoJson.Geographic',
  GeoJson2DCoordinates: 'GeoJson.Position',
};

const DOCUMENTS = /^(BsonDocument|(Query|Update|SortBy|Fields)Document)$/;

/** The fields that one call of `Add` gives: of a name and a value, perhaps with a condition, or of a whole document. */
export function fieldsFrom(
  reader: CSharpReader,
  parts: readonly Evaluated[],
): readonly BsonField[] {
  const [name, value, condition, extra] = parts;
  if (extra) reader.fail('A field is a name and a value.', extra);
  if (!name) return [];
  if (!value && name.meaning.kind === 'list')
    return name.meaning.items.flatMap((item) => fieldsFrom(reader, [item]));
  if (!value)
    return (
      (name.meaning.kind === 'dictionary' ? asDocument(serialize(reader, name)) : undefined)
        ?.fields ?? reader.asDocument(name, 'A name with a value').fields
    );
  if (condition && !reader.asBoolean(condition)) return [];
  const text = reader.asText(name);
  return [
    {
      name: text,
      value: serialize(reader, value, { path: text.startsWith('$') ? undefined : text }),
    },
  ];
}

export function withFields(fields: readonly BsonField[]): ExpressionMeaning {
  const repeated = fields.find((field) => fields.find(({ name }) => name === field.name) !== field);
  if (repeated)
    throw new DocentError(
      'bad-value',
      `${repeated.name} is given twice, which BsonDocument refuses.`,
    );
  return bsonMeaning(documentFromFields(fields));
}

/** What `document[name] = value` leaves. */
export const replaceFields = (
  fields: readonly BsonField[],
  changes: readonly BsonField[],
): BsonField[] => [
  ...new Map([...fields, ...changes].map((field) => [field.name, field])).values(),
];

/** `{ a, b }` and `[a] = b` give `a` and `b`. */
function evaluateItem(
  context: CodeContext,
  item: CSharpExpression,
  types: readonly CSharpTypeName[] = [],
): Evaluated[] {
  const parts =
    item.kind === 'list'
      ? item.items
      : item.kind === 'entry' && typeof item.key !== 'string'
        ? [item.key, item.value]
        : [item];
  const [, , condition] = parts;
  if (condition && parts.length === 3)
    return context.decide(condition)
      ? evaluateItem(context, { ...item, kind: 'list', items: parts.slice(0, 2) })
      : [];
  // A value that depends on a condition may be given as `() => value`.
  return parts.map((part, at) =>
    part.kind === 'lambda' && part.parameters.length === 0
      ? context.invoke(part, [])
      : context.evaluate(part, types[at]),
  );
}

export function listItems(
  reader: CSharpReader,
  context: CodeContext,
  items: readonly CSharpExpression[],
  type?: CSharpTypeName,
): Evaluated[] {
  return items.flatMap((item) =>
    item.kind === 'unary' && item.operator === '..'
      ? reader.asItems(context.evaluate(item.operand))
      : [context.evaluate(item, type)],
  );
}

const ARRAY_FILTERS = /^(BsonDocument|Json)ArrayFilterDefinition$/;
const WRAPPED_DOCUMENTS =
  /^(BsonDocument|Json)(Filter|Update|Sort|Projection|PipelineStage)Definition$/;
const WRAPPERS =
  /^((String|Expression)Field|ExpressionFilter|FindExpressionProjection|BsonDocumentStagePipeline|PipelineStagePipeline)Definition$/;

export const isKnownType = (name: string): boolean =>
  [
    LIST_TYPE,
    DICTIONARY_TYPE,
    DOCUMENTS,
    ARRAY_FILTERS,
    WRAPPED_DOCUMENTS,
    WRAPPERS,
    /^(BsonArray|Guid)$/,
  ].some((types) => types.test(name)) ||
  (lookUp(VALUES, name) ?? lookUp(SAME_AS, name)) !== undefined;

/** An instance of a type of .NET or of the driver. */
export function createKnown(
  context: CodeContext,
  type: CSharpTypeName,
  args: CallArguments,
  items: readonly CSharpExpression[],
): ExpressionMeaning | undefined {
  const { reader } = args;
  const { name, typeArguments } = type;
  if (LIST_TYPE.test(name) || name === 'BsonArray') {
    const first = args.optional('collection');
    const source = heldValue(first)?.type === 'int32' ? undefined : first;
    if (source && isUnfilled(source) && items.length === 0) return source.meaning;
    return {
      kind: 'list',
      items: [
        ...(source ? reader.asItems(source) : []),
        ...listItems(reader, context, items, typeArguments[0]),
      ],
    };
  }
  if (DICTIONARY_TYPE.test(name)) {
    const pairs = items.map((item) => evaluateItem(context, item, typeArguments));
    return {
      kind: 'dictionary',
      entries: pairs.flatMap(([key, value]) => (key && value ? [[key, value] as const] : [])),
    };
  }
  if (DOCUMENTS.test(name)) {
    let fields = fieldsFrom(reader, args.count === 1 ? [args.next('element')] : args.rest());
    for (const item of items) {
      const added = reader.orUnfilled(() =>
        documentFromFields(fieldsFrom(reader, evaluateItem(context, item))),
      ).fields;
      fields = item.kind === 'entry' ? replaceFields(fields, added) : [...fields, ...added];
    }
    return withFields(fields);
  }
  if (ARRAY_FILTERS.test(name))
    return { kind: 'arrayFilter', value: reader.asDocument(args.next('document')) };
  if (WRAPPED_DOCUMENTS.test(name)) return bsonMeaning(reader.asDocument(args.next('document')));
  if (WRAPPERS.test(name)) return args.next('value').meaning;
  if (name === 'Guid') return readGuid(args);
  const value = lookUp(VALUES, name);
  const made = value
    ? ({ kind: 'bson', value: value(args), wrapped: name.startsWith('Bson') } as const)
    : lookUp(STATIC_METHODS, lookUp(SAME_AS, name) ?? '')?.(args);
  if (made && items[0]) reader.fail(`An initializer on ${name} is not supported.`, items[0]);
  return made;
}

/** The members of an options object, under the names that the server gives them. */
export function optionsDocument(
  reader: CSharpReader,
  { meaning }: Evaluated,
  prefix: string,
): BsonDocument {
  const members = meaning.kind === 'object' ? [...meaning.members] : [];
  return documentFromFields(
    members.map(([name, given]) => ({
      name: prefix + uncapitalized(name),
      value: serialize(reader, given()),
    })),
  );
}
