import {
  type BsonDocument,
  type BsonField,
  type BsonValue,
  bsonDate,
  build,
  doc,
  documentFromFields,
  isoToMillis,
  objectIdFromHex,
  uuidToBinary,
} from '../bson';
import { DocentError } from '../errors';
import { type CallArguments, lookUp } from './arguments';
import { bsonMeaning, type Evaluated, type ExpressionMeaning } from './meaning';
import { castNumber } from './numbers';
import type { CSharpReader } from './reader';
import { localTimeNote, readGuid, regexFromText, STATIC_METHODS } from './statics';
import type { CSharpExpression, CSharpTypeName, ExpressionNode } from './tree';

const nextValue = (args: CallArguments, name = 'value'): BsonValue =>
  args.reader.value(args.next(name));
const wrapping =
  (type: string) =>
  (args: CallArguments): BsonValue =>
    castNumber(nextValue(args), type);

function dateTime(args: CallArguments): BsonValue {
  const parts = args
    .rest()
    .map((given) =>
      given.meaning.kind === 'bson' && given.meaning.value.type === 'string'
        ? given.meaning.value.value
        : args.reader.asNumber(given),
    );
  if (parts.at(-1) !== 'Utc') localTimeNote(args);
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
  if (source.meaning.kind === 'guid') {
    const order = args.text('guidRepresentation');
    return uuidToBinary(
      source.meaning.text,
      order === 'csharp' || order === 'java' || order === 'python' ? order : 'standard',
    );
  }
  const bytes = args.reader.value(source);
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
  ObjectId: (args) => objectIdFromHex(args.text('value')),
  DateTime: dateTime,
  BsonDateTime(args): BsonValue {
    const value = castNumber(nextValue(args), 'long');
    return value.type === 'int64' ? bsonDate(value.value) : value;
  },
  BsonString: nextValue,
  BsonBoolean: nextValue,
  BsonObjectId: nextValue,
  BsonInt32: wrapping('int'),
  BsonInt64: wrapping('long'),
  BsonDouble: wrapping('double'),
  BsonDecimal128: wrapping('decimal'),
  Decimal128: wrapping('decimal'),
  BsonBinaryData: binaryData,
  BsonRegularExpression: regularExpression,
  Regex: dotNetRegex,
  BsonTimestamp: (args) => ({
    type: 'timestamp',
    seconds: args.number('timestamp') >>> 0,
    increment: args.number('increment') >>> 0,
  }),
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
        return given ? [{ name, value: args.reader.value(given) }] : [];
      }),
    ),
};

const SAME_AS: Readonly<Record<string, string>> = {
  GeoJsonPoint: 'GeoJson.Point',
  GeoJson2DGeographicCoordinates: 'GeoJson.Geographic',
  GeoJson2DCoordinates: 'GeoJson.Position',
};

const LISTS = /^(I?(ReadOnly)?(List|Collection)|IEnumerable|HashSet|BsonArray)$/;
const DOCUMENTS = /^(BsonDocument|QueryDocument|UpdateDocument|Dictionary)$/;

/** `{ "name", value }`, `{ "name", value, condition }` or `["name"] = value`. */
export function fieldsFrom(
  reader: CSharpReader,
  parts: readonly Evaluated[],
): readonly BsonField[] {
  const [name, value, condition, extra] = parts;
  if (extra) reader.fail('A field is a name and a value.', extra);
  if (!name || !value) return name ? reader.asDocument(name, 'A name with a value').fields : [];
  const wanted = condition && reader.value(condition);
  if (condition && wanted?.type !== 'boolean') reader.wrong(condition, 'true or false');
  const text = reader.asText(name);
  return wanted?.type === 'boolean' && !wanted.value
    ? []
    : [{ name: text, value: reader.value(value, text.startsWith('$') ? '' : text) }];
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

function splitInitializerItem(item: CSharpExpression): readonly CSharpExpression[] {
  return item.kind === 'list'
    ? item.items
    : item.kind === 'entry' && typeof item.key !== 'string'
      ? [item.key, item.value]
      : [item];
}

/** The members of an options object, under the names that the server gives them. */
export function optionsDocument(
  reader: CSharpReader,
  { meaning }: Evaluated,
  prefix: string,
): BsonDocument {
  const members = meaning.kind === 'object' ? meaning.members : [];
  return documentFromFields(
    members.map(([name, given]) => ({
      name: prefix + name.charAt(0).toLowerCase() + name.slice(1),
      value: reader.value(given),
    })),
  );
}

export function creation(
  node: ExpressionNode<'new'>,
  type: CSharpTypeName,
  args: CallArguments,
): ExpressionMeaning {
  const { reader } = args;
  const { name } = type;
  if (type.isArray || LISTS.test(name)) {
    const itemType = {
      name: type.isArray ? name : (type.typeArguments[0] ?? ''),
      typeArguments: [],
      isArray: false,
    };
    const source = args.optional('collection');
    if (source?.meaning.kind === 'blank' && node.items.length === 0) return source.meaning;
    const items = [
      ...(source ? reader.asItems(source) : []),
      ...node.items.map((item) => reader.evaluate(item, itemType)),
    ];
    return { kind: 'list', items: items.map(({ meaning }) => meaning) };
  }
  if (DOCUMENTS.test(name))
    return withFields(
      [
        args.count === 1 ? [args.next('element')] : args.rest(),
        ...node.items.map((item) =>
          splitInitializerItem(item).map((part) => reader.evaluate(part)),
        ),
      ].flatMap((parts) => fieldsFrom(reader, parts)),
    );
  if (/^(BsonDocument|Json)ArrayFilterDefinition$/.test(name))
    return { kind: 'arrayFilter', value: reader.asDocument(args.next('document')) };
  if (/^(BsonDocument|Json)(Filter|Update|Sort|Projection)Definition$/.test(name))
    return bsonMeaning(reader.asDocument(args.next('document')));
  if (/^(String|Expression)FieldDefinition$/.test(name)) return args.next('fieldName').meaning;
  if (name === 'Guid') return readGuid(args);
  const value = lookUp(VALUES, name);
  const made = value
    ? bsonMeaning(build(value(args)))
    : lookUp(STATIC_METHODS, lookUp(SAME_AS, name) ?? '')?.(args);
  if (made)
    return node.items[0]
      ? reader.fail(`An initializer on ${name} is not supported.`, node.items[0])
      : made;
  if (args.count > 0)
    reader.fail(
      `The constructor of ${name} is not known. Set its properties by name, or use a BsonDocument.`,
      node,
    );
  const members = node.items.map((item) =>
    item.kind === 'entry' && typeof item.key === 'string'
      ? ([item.key, reader.evaluate(item.value)] as const)
      : reader.fail('Property = value is expected here.', item),
  );
  return { kind: 'object', type: name, members };
}
