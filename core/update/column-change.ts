/** The updates that a column's menu offers: rename, remove, set and convert. */
import {
  type BsonDocument,
  type BsonType,
  type BsonValue,
  type Buildable,
  bsonArray,
  type DottedPath,
  doc,
  isPlainName,
  isWithinPath,
  pathPrefixes,
  splitPath,
  TYPE_ALIASES,
} from '../bson';
import { DocentError } from '../errors';
import { narrowFilter } from '../query';
import type { UpdateCommand } from './command';

/** The documents that a change is meant for. */
export type ChangeScope = Pick<UpdateCommand, 'filter' | 'collation' | 'hint'>;

export type ColumnChange =
  | { readonly kind: 'rename'; readonly to: DottedPath }
  | { readonly kind: 'remove' }
  | { readonly kind: 'set'; readonly value: BsonValue }
  | { readonly kind: 'convert'; readonly to: BsonType };

export interface PlannedColumnChange {
  readonly command: UpdateCommand;
  /** The documents that the change leaves out, because it would fail or lose something there. */
  readonly leftOut?: BsonDocument;
}

export const CONVERTIBLE_TYPES: readonly BsonType[] = [
  'string',
  'int32',
  'int64',
  'double',
  'decimal128',
  'boolean',
  'date',
  'objectId',
];

const exists = (isThere: boolean): BsonDocument => doc({ $exists: isThere });

const choose = (test: Buildable, ifTrue: Buildable, ifFalse: Buildable): BsonDocument =>
  doc({ $cond: [test, ifTrue, ifFalse] });

const convert = (input: Buildable, to: Buildable): BsonDocument =>
  doc({ $convert: doc({ input, to, onError: null }) });

const MOST_DECIMAL_DIGITS = 34;

/** The server would read 01/02/2031 month first, and drop what is finer than a millisecond. */
const UNSURE_DATE = String.raw`^\s*\d\d?[-/.]\d\d?[-/.]|:\d\d[.,]\d{3}\d*[1-9]`;

const equals = (first: Buildable, second: Buildable): BsonDocument => doc({ $eq: [first, second] });

/** A Double's digits. The server itself would give six as a string, or pad a decimal with zeros. */
function digitsOfDouble(input: string): BsonDocument {
  const text = convert(convert(input, 'decimal'), 'string');
  const lacks = (part: string): BsonDocument => equals(doc({ $indexOfBytes: [text, part] }), -1);
  const trim = (from: Buildable, chars: string): BsonDocument =>
    doc({ $rtrim: doc({ input: from, chars }) });
  return choose(lacks('.'), text, choose(lacks('E'), trim(trim(text, '0'), '.'), text));
}

function conversionOfText(input: string, to: BsonType): BsonDocument {
  const converted = convert(input, TYPE_ALIASES[to]);
  const spells = (word: string): BsonDocument => equals(doc({ $toLower: input }), word);
  if (to === 'boolean') return choose(spells('true'), true, choose(spells('false'), false, null));
  if (to === 'date')
    return choose(doc({ $regexMatch: doc({ input, regex: UNSURE_DATE }) }), null, converted);
  if (to === 'decimal128')
    return choose(
      doc({ $lte: [doc({ $strLenBytes: input }), MOST_DECIMAL_DIGITS] }),
      converted,
      null,
    );
  if (to !== 'double') return converted;
  const keepsDigits = doc({
    $in: [convert(input, 'decimal'), [converted, convert(converted, 'decimal')]],
  });
  return choose(keepsDigits, converted, null);
}

/**
 * The converted value, or null where it cannot be converted. MongoDB itself would turn 4.7 into 4
 * and "false" into true, so a value that does not convert back to itself counts as failing.
 */
function conversion(input: string, to: BsonType): BsonDocument {
  const type = doc({ $type: input });
  const showsDigits = to === 'string' || to === 'decimal128';
  const source = showsDigits ? choose(equals(type, 'double'), digitsOfDouble(input), input) : input;
  const converted = convert(source, TYPE_ALIASES[to]);
  const isConvertible = doc({ $in: [type, CONVERTIBLE_TYPES.map((other) => TYPE_ALIASES[other])] });
  const comesBack = equals(convert(converted, type), input);
  const fromOthers = choose(isConvertible, choose(comesBack, converted, null), null);
  // A postcode or a phone number would lose its leading zeros or its plus sign.
  const isCode = doc({ $regexMatch: doc({ input, regex: '^(\\+|-?0\\d)' }) });
  const fromText = /^(int|double|decimal)/.test(to)
    ? choose(isCode, null, conversionOfText(input, to))
    : conversionOfText(input, to);
  return choose(
    equals(type, 'string'),
    fromText,
    choose(equals(type, 'bool'), converted, fromOthers),
  );
}

/** A dotted path would run through an array into all its elements, which the column does not show. */
const outsideArrays = (filter: BsonDocument, path: DottedPath): BsonDocument =>
  pathPrefixes(path)
    .slice(0, -1)
    .reduce(
      (all, prefix) => narrowFilter(all, prefix, doc({ $not: doc({ $type: 'array' }) })),
      filter,
    );

/** A nested field can be set only where each of its parents is a document, or is missing. */
function blockedByParent(path: DottedPath): BsonValue | undefined {
  const clauses = pathPrefixes(path)
    .slice(0, -1)
    .flatMap((prefix) => [
      doc({ [prefix]: doc({ $type: 'array' }) }),
      doc({ [prefix]: doc({ $exists: true, $not: doc({ $type: 'object' }) }) }),
    ]);
  return clauses.length > 0 ? bsonArray(clauses) : undefined;
}

function checkNewName(path: DottedPath, to: DottedPath): void {
  if (!splitPath(to).every(isPlainName) || to.includes('\0'))
    throw new DocentError('bad-path', 'Enter a name that does not start with $.');
  if (isWithinPath(to, '_id') || isWithinPath(to, path) || isWithinPath(path, to))
    throw new DocentError('bad-path', `Enter a name other than ${to}.`);
}

/** Throws for a new name that cannot be used. */
export function planColumnChange(
  scope: ChangeScope,
  path: DottedPath,
  change: ColumnChange,
): PlannedColumnChange {
  const having = narrowFilter(outsideArrays(scope.filter, path), path, exists(true));
  const updating = (filter: BsonDocument, update: UpdateCommand['update']): UpdateCommand => ({
    ...scope,
    method: 'updateMany',
    filter,
    update,
    arrayFilters: [],
    upsert: false,
  });
  switch (change.kind) {
    case 'set': {
      const update = doc({ $set: doc({ [path]: change.value }) });
      const blocked = blockedByParent(path);
      if (!blocked) return { command: updating(scope.filter, update) };
      return {
        command: updating(narrowFilter(scope.filter, '$nor', blocked), update),
        leftOut: narrowFilter(scope.filter, '$or', blocked),
      };
    }
    case 'remove':
      return { command: updating(having, doc({ $unset: doc({ [path]: '' }) })) };
    case 'rename': {
      const { to } = change;
      checkNewName(path, to);
      const update = doc({ $rename: doc({ [path]: to }) });
      return {
        command: updating(narrowFilter(having, to, exists(false)), update),
        leftOut: narrowFilter(having, to, exists(true)),
      };
    }
    case 'convert': {
      const converted = conversion(`$${path}`, change.to);
      const isDue = doc({
        $not: [doc({ $in: [doc({ $type: `$${path}` }), ['null', TYPE_ALIASES[change.to]]] })],
      });
      const where = (comparison: '$eq' | '$ne'): BsonDocument =>
        narrowFilter(
          having,
          '$expr',
          doc({ $and: [isDue, doc({ [comparison]: [converted, null] })] }),
        );
      const update = bsonArray([doc({ $set: doc({ [path]: converted }) })]);
      return { command: updating(where('$ne'), update), leftOut: where('$eq') };
    }
  }
}
