import { type BsonDocument, type BsonValue, bsonDouble, bsonInt64, doc } from '../bson';
import { type Arguments, entryOf } from './arguments';
import { optionsDocument } from './creations';
import type { Within } from './meaning';
import { fieldOf } from './members';
import { comparison, filterOf, forElements, lengthFilter } from './predicates';
import { joinPath } from './reader';
import { allOfFilters, anyOfFilters, notFilter, single } from './rendering';
import { regexFromText } from './statics';

/** One call of a builder's method that starts with a field. */
export interface FieldCall {
  readonly args: Arguments;
  readonly path: string;
  /** From the document's root, where `path` may start at an element. */
  readonly fullPath: string;
  value(name?: string): BsonValue;
  /** A list, which the legacy builders also take as separate arguments. */
  values(): BsonValue;
}

export function fieldCall(args: Arguments, within: Within, typed: boolean): FieldCall {
  const { reader } = args;
  const field = args.next('field');
  const path = fieldOf(reader, field, within, typed);
  const fullPath = joinPath(within, path);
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
    single(call.path, single(name, operand(call)));
const doubles = (args: Arguments, ...names: readonly string[]): BsonValue[] =>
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
      return given && bsonDouble(args.reader.numberOf(given));
    });
    const limits = { $maxDistance, $minDistance };
    return single(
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

const COMPARED = ['Eq', 'Ne', 'Gt', 'Gte', 'Lt', 'Lte'];
const each = (
  names: readonly string[],
  entry: (name: string) => [string, FieldMethod],
): Record<string, FieldMethod> => Object.fromEntries(names.map(entry));

const FIELD_METHODS: Readonly<Record<string, FieldMethod>> = {
  ...each(COMPARED, (name) => [
    name,
    (call) => comparison(call.path, `$${name.toLowerCase()}`, call.value()),
  ]),
  ...each(COMPARED.slice(2), (name) => [
    `Size${name}`,
    ({ args, path }) => lengthFilter(path, `$${name.toLowerCase()}`, args.number('size')),
  ]),
  ...each(['In', 'Nin', 'All'], (name) => [
    name,
    operator(`$${name.toLowerCase()}`, (call) => call.values()),
  ]),
  ...each(['AllSet', 'AllClear', 'AnySet', 'AnyClear'], (name) => [
    `Bits${name}`,
    operator(`$bits${name}`, (call) => long(call, 'bitmask')),
  ]),
  ...each(['Within', 'Intersects'], (name) => [
    `Geo${name}`,
    operator(`$geo${name}`, (call) => doc({ $geometry: plain(call, 'geometry') })),
  ]),
  Exists: (call) =>
    single(call.path, doc({ $exists: call.args.count > 0 ? plain(call, 'exists') : true })),
  NotExists: ({ path }) => single(path, doc({ $exists: false })),
  Size: operator('$size', (call) => plain(call, 'size')),
  Type: operator('$type', (call) => plain(call, 'type')),
  Mod: operator('$mod', (call) => ({
    type: 'array',
    items: [long(call, 'modulus'), long(call, 'remainder')],
  })),
  Regex(call): BsonDocument {
    const regex = plain(call, 'regex');
    return single(call.path, regex.type === 'string' ? regexFromText(regex.value) : regex);
  },
  ElemMatch: operator('$elemMatch', ({ args, fullPath }) => elementCondition(args, fullPath)),
  Near: near('$near'),
  NearSphere: near('$nearSphere'),
  GeoWithinBox: operator('$geoWithin', ({ args }) =>
    doc({
      $box: [
        doubles(args, 'lowerLeftX', 'lowerLeftY'),
        doubles(args, 'upperRightX', 'upperRightY'),
      ],
    }),
  ),
  GeoWithinCenter: circle('$center'),
  GeoWithinCenterSphere: circle('$centerSphere'),
};

export function elementCondition(args: Arguments, array: string): BsonDocument {
  const given = args.next('filter');
  return forElements(args.reader, filterOf(args.reader, given, array), given);
}

const filtersIn = (args: Arguments, within: Within): BsonDocument[] =>
  args.rest().map((given) => filterOf(args.reader, given, within));

const WHOLE_METHODS: Readonly<Record<string, (args: Arguments, within: Within) => BsonDocument>> = {
  And: (args, within) => allOfFilters(filtersIn(args, within)),
  Or: (args, within) => anyOfFilters(filtersIn(args, within)),
  Not: (args, within) => notFilter(filterOf(args.reader, args.next('filter'), within)),
  Where: (args, within) => filterOf(args.reader, args.next('expression'), within),
  JsonSchema: (args) => doc({ $jsonSchema: args.reader.documentOf(args.next('schema')) }),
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

const OTHER_NAMES: Readonly<Record<string, string>> = {
  ...Object.fromEntries([...COMPARED, 'In', 'Nin'].map((name) => [`Any${name}`, name])),
  ...Object.fromEntries(COMPARED.map((name) => [name.toUpperCase(), name])),
  StringIn: 'In',
  AnyStringIn: 'In',
  StringNin: 'Nin',
  AnyStringNin: 'Nin',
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
): ((args: Arguments, within: Within) => BsonDocument) | undefined {
  const method = entryOf(FIELD_METHODS, entryOf(OTHER_NAMES, name) ?? name);
  return method
    ? (args, within): BsonDocument => method(fieldCall(args, within, typed))
    : entryOf(WHOLE_METHODS, name);
}
