import {
  asDocument,
  asString,
  type BsonDocument,
  type BsonValue,
  bsonArray,
  bsonBoolean,
  bsonDouble,
  bsonInt32,
  bsonInt64,
  doc,
  oneFieldDocument,
} from '../../bson';
import type { CSharpFilterArguments } from '../../filter/operator-entry';
import { FILTER_OPERATORS } from '../../filter/operators';
import type { StoredShape } from '../classes/shapes';
import { readFieldTarget } from '../linq/fields';
import { renderTree } from '../linq/filter-tree';
import { compareCount, typeTest } from '../linq/predicates';
import { sourceText } from '../syntax/tree';
import { type CallArguments, lookUp } from '../values/arguments';
import { optionsDocument } from '../values/creations';
import { heldValue, isUnfilled } from '../values/meaning';
import { asRootShape } from '../values/members';
import { serialize } from '../values/serialize';
import { regexFromText } from '../values/statics';
import { elementCondition, type FieldCall, fieldCall, readFilter } from './field-call';
import { allOfFilters, anyOfFilters, notFilter } from './rendering';

type FieldMethod = (call: FieldCall) => BsonDocument;

const operator =
  (name: string, operand: (call: FieldCall) => BsonValue): FieldMethod =>
  (call) =>
    oneFieldDocument(call.path, oneFieldDocument(name, operand(call)));
const doubles = (args: CallArguments, ...names: readonly string[]): BsonValue[] =>
  names.map((name) => bsonDouble(args.number(name)));
const plain = ({ args }: FieldCall, name: string): BsonValue =>
  serialize(args.reader, args.next(name));

function long(call: FieldCall, name: string): BsonValue {
  const value = plain(call, name);
  return value.type === 'int32' ? bsonInt64(BigInt(value.value)) : value;
}

const near =
  (name: string): FieldMethod =>
  ({ args, path }) => {
    const first = args.peek();
    const isPoint =
      asDocument(heldValue(first)) ||
      (first && isUnfilled(first) && /point|location/i.test(sourceText(first)));
    const geometry = isPoint ? serialize(args.reader, args.next('point')) : undefined;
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
  comparison: (name) => (call) =>
    oneFieldDocument(
      call.path,
      name === '$eq' ? call.value() : oneFieldDocument(name, call.value()),
    ),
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
    const given = call.args.next('regex');
    const text = asString(heldValue(given));
    return oneFieldDocument(
      call.path,
      text === undefined ? serialize(call.args.reader, given) : regexFromText(text),
    );
  },
  condition: (name) => operator(name, elementCondition),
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
    renderTree(compareCount(path, name, bsonInt32(args.number('size'))));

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

const filtersIn = (args: CallArguments, on: StoredShape): BsonDocument[] =>
  args.rest().map((given) => readFilter(args.reader, given, on));

const WHOLE_METHODS: Readonly<
  Record<string, (args: CallArguments, on: StoredShape) => BsonDocument>
> = {
  And: (args, on) => allOfFilters(filtersIn(args, on)),
  Or: (args, on) => anyOfFilters(filtersIn(args, on)),
  Not: (args, on) => notFilter(readFilter(args.reader, args.next('filter'), on)),
  Where: (args, on) => readFilter(args.reader, args.next('expression'), on),
  OfType(args, on): BsonDocument {
    const { reader, typeArguments } = args;
    const type = typeArguments.at(-1) ?? reader.fail('OfType needs its type.', args.span);
    const field =
      typeArguments.length > 1 ? readFieldTarget(reader, args.next('field'), on) : undefined;
    const test = renderTree(
      typeTest(reader, { path: field?.path ?? '', shape: field ? { kind: 'object' } : on }, type),
    );
    const more = field ? undefined : args.optional('derivedDocumentFilter');
    return more ? allOfFilters([test, readFilter(reader, more, asRootShape(type))]) : test;
  },
  JsonSchema: (args) => doc({ $jsonSchema: args.reader.asDocument(args.next('schema')) }),
  Text(args): BsonDocument {
    const search = doc({ $search: serialize(args.reader, args.next('search')) });
    const options = args.optional('options') ?? args.optional('language');
    const more =
      options?.meaning.kind === 'object'
        ? optionsDocument(args.reader, options, '$')
        : doc({ $language: options && serialize(args.reader, options) });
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
): ((args: CallArguments, on: StoredShape) => BsonDocument) | undefined {
  const method = lookUp(FIELD_METHODS, lookUp(LEGACY_NAMES, name) ?? name);
  return method
    ? (args, on): BsonDocument => method(fieldCall(args, on))
    : lookUp(WHOLE_METHODS, name);
}
