import {
  type BsonDocument,
  type BsonValue,
  bsonArray,
  bsonBoolean,
  bsonDouble,
  bsonInt64,
  concatPaths,
  type DottedPath,
  doc,
  oneFieldDocument,
} from '../bson';
import type { CSharpFilterArguments } from '../filter/operator-entry';
import { FILTER_OPERATORS } from '../filter/operators';
import { type CallArguments, lookUp } from './arguments';
import { optionsDocument } from './creations';
import type { EnclosingArray } from './meaning';
import { readFieldPath } from './members';
import { comparison, forElements, lengthFilter, readFilter } from './predicates';
import { allOfFilters, anyOfFilters, notFilter } from './rendering';
import { regexFromText } from './statics';

/** One call of a builder's method that starts with a field. */
export interface FieldCall {
  readonly args: CallArguments;
  readonly path: DottedPath;
  /** From the document's root, where `path` may start at an element. */
  readonly fullPath: DottedPath;
  value(name?: string): BsonValue;
  /** A list, which the legacy builders also take as separate arguments. */
  values(): BsonValue;
}

export function fieldCall(args: CallArguments, within: EnclosingArray, typed: boolean): FieldCall {
  const { reader } = args;
  const field = args.next('field');
  const path = readFieldPath(reader, field, within, typed);
  const fullPath = concatPaths(within, path);
  const converts = typed || field.meaning.kind === 'lambda';
  return {
    args,
    path,
    fullPath,
    value: (name = 'value') => reader.value(args.next(name), fullPath, converts),
    values(): BsonValue {
      const first = args.peek()?.meaning;
      const isList =
        first?.kind === 'list' ||
        first?.kind === 'blank' ||
        (first?.kind === 'bson' && first.value.type === 'array');
      return isList
        ? reader.value(args.next('values'), fullPath, converts)
        : {
            type: 'array',
            items: args.rest().map((item) => reader.value(item, fullPath, converts)),
          };
    },
  };
}

type FieldMethod = (call: FieldCall) => BsonDocument;

const operator =
  (name: string, operand: (call: FieldCall) => BsonValue): FieldMethod =>
  (call) =>
    oneFieldDocument(call.path, oneFieldDocument(name, operand(call)));
const doubles = (args: CallArguments, ...names: readonly string[]): BsonValue[] =>
  names.map((name) => bsonDouble(args.number(name)));
const plain = ({ args }: FieldCall, name: string): BsonValue => args.reader.value(args.next(name));

function long(call: FieldCall, name: string): BsonValue {
  const value = plain(call, name);
  return value.type === 'int32' ? bsonInt64(BigInt(value.value)) : value;
}

const near =
  (name: string): FieldMethod =>
  ({ args, path }) => {
    const first = args.peek()?.meaning;
    const geometry =
      first?.kind === 'bson' && first.value.type === 'document'
        ? args.reader.value(args.next('point'))
        : undefined;
    const centre = geometry ? [] : doubles(args, 'x', 'y');
    const [$maxDistance, $minDistance] = ['maxDistance', 'minDistance'].map((limit) => {
      const given = args.optional(limit);
      return given && bsonDouble(args.reader.asNumber(given));
    });
    const limits = { $maxDistance, $minDistance };
    return oneFieldDocument(
      path,
      doc(
        geometry
          ? { [name]: doc({ $geometry: geometry, ...limits }) }
          : { [name]: centre, ...limits },
      ),
    );
  };

const circle = (name: string): FieldMethod =>
  operator('$geoWithin', ({ args }) =>
    doc({ [name]: [doubles(args, 'x', 'y'), ...doubles(args, 'radius')] }),
  );

/** Each takes MongoDB's name for the operator. */
const READERS: Readonly<Record<CSharpFilterArguments, (name: string) => FieldMethod>> = {
  comparison: (name) => (call) => comparison(call.path, name, call.value()),
  list: (name) => operator(name, (call) => call.values()),
  elements: (name) => operator(name, (call) => call.values()),
  count: (name) => operator(name, (call) => plain(call, 'size')),
  bitmask: (name) => operator(name, (call) => long(call, 'bitmask')),
  presence: (name) =>
    operator(name, (call) => (call.args.count > 0 ? plain(call, 'exists') : bsonBoolean(true))),
  typeName: (name) => operator(name, (call) => plain(call, 'type')),
  remainder: (name) =>
    operator(name, (call) => bsonArray([long(call, 'modulus'), long(call, 'remainder')])),
  pattern: () => (call) => {
    const regex = plain(call, 'regex');
    return oneFieldDocument(
      call.path,
      regex.type === 'string' ? regexFromText(regex.value) : regex,
    );
  },
  condition: (name) => operator(name, ({ args, fullPath }) => elementCondition(args, fullPath)),
  point: near,
  geometry: (name) => operator(name, (call) => doc({ $geometry: plain(call, 'geometry') })),
  box: (name) =>
    operator(name, ({ args }) =>
      doc({
        $box: [
          doubles(args, 'lowerLeftX', 'lowerLeftY'),
          doubles(args, 'upperRightX', 'upperRightY'),
        ],
      }),
    ),
  flatCircle: () => circle('$center'),
  sphereCircle: () => circle('$centerSphere'),
};

/** `AnyGt` is `Gt` for a typed array, and the legacy builders spell it `GT`. */
function listSpellings(method: string, takes: CSharpFilterArguments): string[] {
  if (takes === 'comparison') return [method, `Any${method}`, method.toUpperCase()];
  if (takes === 'list') return [method, `Any${method}`, `String${method}`, `AnyString${method}`];
  return [method];
}

const comparingLength =
  (name: string): FieldMethod =>
  ({ args, path }) =>
    lengthFilter(path, name, args.number('size'));

const FIELD_METHODS: Readonly<Record<string, FieldMethod>> = {
  ...Object.fromEntries(
    Object.values(FILTER_OPERATORS).flatMap(({ name, csharp }) =>
      csharp
        ? listSpellings(csharp.method, csharp.takes).map((method) => [
            method,
            READERS[csharp.takes](name),
          ])
        : [],
    ),
  ),
  // The driver has these as shorthands for $exists.
  NotExists: ({ path }) => oneFieldDocument(path, doc({ $exists: false })),
  SizeGt: comparingLength('$gt'),
  SizeGte: comparingLength('$gte'),
  SizeLt: comparingLength('$lt'),
  SizeLte: comparingLength('$lte'),
};

export function elementCondition(args: CallArguments, array: string): BsonDocument {
  const given = args.next('filter');
  return forElements(args.reader, readFilter(args.reader, given, array), given);
}

const filtersIn = (args: CallArguments, within: EnclosingArray): BsonDocument[] =>
  args.rest().map((given) => readFilter(args.reader, given, within));

const WHOLE_METHODS: Readonly<
  Record<string, (args: CallArguments, within: EnclosingArray) => BsonDocument>
> = {
  And: (args, within) => allOfFilters(filtersIn(args, within)),
  Or: (args, within) => anyOfFilters(filtersIn(args, within)),
  Not: (args, within) => notFilter(readFilter(args.reader, args.next('filter'), within)),
  Where: (args, within) => readFilter(args.reader, args.next('expression'), within),
  JsonSchema: (args) => doc({ $jsonSchema: args.reader.asDocument(args.next('schema')) }),
  Text(args): BsonDocument {
    const search = doc({ $search: args.reader.value(args.next('search')) });
    const options = args.optional('options') ?? args.optional('language');
    const more =
      options?.meaning.kind === 'object'
        ? optionsDocument(args.reader, options, '$')
        : doc({ $language: options && args.reader.value(options) });
    return doc({ $text: { type: 'document', fields: [...search.fields, ...more.fields] } });
  },
};

const LEGACY_NAMES: Readonly<Record<string, string>> = {
  NotIn: 'Nin',
  Matches: 'Regex',
  SizeGreaterThan: 'SizeGt',
  SizeGreaterThanOrEqual: 'SizeGte',
  SizeLessThan: 'SizeLt',
  SizeLessThanOrEqual: 'SizeLte',
};

/** Undefined for a method that is not supported. */
export function filterMethod(
  name: string,
  typed: boolean,
): ((args: CallArguments, within: EnclosingArray) => BsonDocument) | undefined {
  const method = lookUp(FIELD_METHODS, lookUp(LEGACY_NAMES, name) ?? name);
  return method
    ? (args, within): BsonDocument => method(fieldCall(args, within, typed))
    : lookUp(WHOLE_METHODS, name);
}
