/** Filters that match a document only while a part of it is unchanged. */

import type { ClientSession } from 'mongodb';
import {
  type BsonDocument,
  type BsonValue,
  bsonArray,
  bsonBoolean,
  bsonDocument,
  decodeRaw,
  decodeStored,
  type FieldEntry,
  getField,
  isPlainName,
  joinPath,
  type Path,
  type RawField,
  rawChildren,
  rawDocument,
  rawGet,
  valuesEqual,
} from '../../../core/bson';
import { toDriverDocument } from '../../connections/driver-values';
import { fingerprint, NESTED_LEVELS } from './fingerprint';
import {
  addressFor,
  encodedId,
  pathsBesideId,
  type RawDocuments,
  readByIds,
  StoredDocuments,
  sameBytes,
} from './identity';
import { EncodedValue, type RawPart, type RawParts, serialize } from './raw-bson';
import { surveyValue } from './survey';
import type { WriteTarget } from './target';

/** The part of a document that must be unchanged. */
export interface GuardedPart {
  readonly document: Uint8Array;
  /** Computes the part on the server. */
  readonly expression: RawPart;
  readonly expected: EncodedValue;
  /** The top-level names that it lies under. Absent for the whole document. */
  readonly names?: readonly string[];
  /** Whether another version of the document has the same part. */
  holds(current: Uint8Array): boolean;
}

export const wholeDocument = (document: Uint8Array): GuardedPart => ({
  document,
  expression: '$$ROOT',
  expected: EncodedValue.document(document),
  holds: (current) => sameBytes(current, document),
});

/** `_id` and top-level fields with plain names, which need not exist. */
export function topLevelFields(document: Uint8Array, fields: readonly string[]): GuardedPart {
  const names = ['_id', ...fields];
  const pick = (bytes: Uint8Array): Uint8Array => {
    const whole = rawDocument(bytes);
    const values = new Map<string, RawPart>();
    for (const name of names) {
      const raw = rawGet(whole, [name]);
      if (raw) values.set(name, new EncodedValue(raw));
    }
    return serialize(values);
  };
  const expected = pick(document);
  return {
    document,
    names,
    expression: new Map(names.map((name) => [name, `$${name}`])),
    expected: EncodedValue.document(expected),
    holds: (current) => sameBytes(pick(current), expected),
  };
}

/** A name is looked up only in a document, and an index only in an array. */
function childAt(parent: BsonValue | undefined, segment: string | number): BsonValue | undefined {
  if (typeof segment === 'number')
    return parent?.type === 'array' ? parent.items[segment] : undefined;
  return parent?.type === 'document' ? getField(parent, segment) : undefined;
}

/** For each path, whether its parent is still the right kind of container, and its value if any. */
function valuesAt(document: BsonDocument, paths: readonly Path[]): BsonValue {
  const entries = paths.map((path) => {
    const parent = path.slice(0, -1).reduce(childAt, document as BsonValue | undefined);
    const last = path.at(-1) ?? '';
    const value = childAt(parent, last);
    const placed = parent?.type === (typeof last === 'number' ? 'array' : 'document');
    const fields: FieldEntry[] = [['placed', bsonBoolean(placed)]];
    return bsonDocument(value ? [...fields, ['value', value]] : fields);
  });
  return bsonArray(entries);
}

/** `valuesAt` as the server computes it. */
function expressionAt(path: Path): RawParts {
  const field = (segments: Path): string => joinPath(['$$ROOT', ...segments]);
  const parent = field(path.slice(0, -1));
  const last = path.at(-1);
  if (typeof last !== 'number') {
    return { placed: { $eq: [{ $type: parent }, 'object'] }, value: field(path) };
  }
  const placed = { $isArray: parent };
  return { placed, value: { $cond: [placed, { $arrayElemAt: [parent, last] }, '$$REMOVE'] } };
}

/** `_id` and the places that a save names. A path is plain names, then at most one index. */
export function valuesAtPaths(document: Uint8Array, guards: readonly Path[]): GuardedPart {
  const paths = [['_id'], ...guards];
  const values = valuesAt(decodeStored(document), paths);
  return {
    document,
    names: [...new Set(paths.map(([name]) => String(name)))],
    expression: paths.map(expressionAt),
    expected: EncodedValue.value(values),
    holds: (current) => valuesEqual(valuesAt(decodeStored(current), paths), values),
  };
}

/** Old values that are larger or deeper than this are not sent in the filter. */
const LARGEST_LITERAL = 512 * 1024;
const DEEPEST_LITERAL = { deepCommands: 100, shallowCommands: 30 };
/** The room to leave for the fingerprint's expression. */
const EXPRESSION_BYTES = 64 * 1024;
/** Equality in a plain filter means something else for these, or is refused. */
const NOT_COMPARABLE = new Set(['regex', 'undefined', 'dbPointer', 'codeWithScope']);

export interface GuardOptions {
  /** The exact guard costs the server about a millisecond, so a large batch takes a quicker one. */
  readonly isQuick: boolean;
  /** The bytes that the rest of the statement leaves. */
  readonly room: number;
  readonly session?: ClientSession;
}

/** For a server without expressions: plain equality of the fields that it can compare. */
function fieldConditions({ document, names }: GuardedPart, room: number): RawParts[] {
  const fields = rawChildren(rawDocument(document));
  const isComparable = (field: RawField): boolean => {
    const { hasDollarName, hasRepeatedName, levels } = surveyValue(field);
    const isOdd = hasDollarName || hasRepeatedName || NOT_COMPARABLE.has(field.type);
    return !isOdd && levels <= DEEPEST_LITERAL.shallowCommands;
  };
  let left = room;
  return [...new Set(names ?? fields.map(({ name }) => name))].flatMap((name): RawParts[] => {
    if (name === '_id' || !isPlainName(name)) return [];
    const field = fields.find((other) => other.name === name);
    if (!field) return [{ [name]: { $exists: false } }];
    const size = field.end - field.start + name.length + 32;
    if (size > left || !isComparable(field)) return [];
    left -= size;
    return [{ [name]: { $eq: new EncodedValue(field) } }];
  });
}

/** Sees any change of value or size, but not one between equal numbers of equal size. */
function comparison(target: WriteTarget, { expression, expected }: GuardedPart): RawParts {
  const { documentSize, fingerprints } = target.capabilities;
  const measures = (value: RawPart): RawPart[] => [
    value,
    ...(documentSize ? [{ $bsonSize: { value } }] : []),
    // Unlike equality, the hash ignores a collation.
    ...(fingerprints && target.hasCollation ? [{ $toHashedIndexKey: value }] : []),
  ];
  const literal = { $let: { vars: { old: { $literal: expected } }, in: measures('$$old') } };
  const plain = { $literal: [expected, expected.length + WRAPPER_BYTES] };
  const isPlain = documentSize && !(fingerprints && target.hasCollation);
  return { $eq: [measures(expression), isPlain ? plain : literal] };
}

/** For a statement on several documents: picks the value at the position of the one that it meets. */
export const valueForEach = (documents: RawDocuments, values: readonly RawPart[]): RawParts => ({
  $arrayElemAt: [
    { $literal: values },
    { $indexOfArray: [{ $literal: documents.map(encodedId) }, '$_id'] },
  ],
});

/**
 * The quick guard for several documents at once, each of which has to hold its own part. The parts
 * must have one expression.
 */
export function jointComparison(parts: readonly GuardedPart[]): RawParts {
  const expression = parts[0]?.expression;
  const own = valueForEach(
    parts.map(({ document }) => document),
    parts.map(({ expected }) => [expected, expected.length + WRAPPER_BYTES]),
  );
  return { $eq: [[expression, { $bsonSize: { value: expression } }], own] };
}

/** What `{ value: … }` adds to the size of a value. */
const WRAPPER_BYTES = 12;
const MEASURE_FIELD = 'docentMeasure';

/**
 * For old values that cannot be sent in a filter. The server computes their measure, and a second
 * read confirms that it measured the old values.
 */
async function measureOnServer(
  target: WriteTarget,
  guarded: GuardedPart,
  measure: RawParts,
  session: ClientSession | undefined,
): Promise<RawParts | undefined> {
  const { document } = guarded;
  const { collection, shardKey } = target;
  const fields = new Map<string, RawPart>(pathsBesideId(shardKey).map((path) => [path, 1]));
  const projection = toDriverProjection(serialize(fields.set(MEASURE_FIELD, measure)));
  const replies = await readByIds(collection, [document], { options: { projection }, session });
  const reply = new StoredDocuments(replies, shardKey).get(document);
  const current = (await StoredDocuments.read(target, [document], { session })).get(document);
  const value = reply && rawGet(rawDocument(reply), [MEASURE_FIELD]);
  if (!value || !current || !guarded.holds(current)) return undefined;
  return { $eq: [measure, new EncodedValue(value)] };
}

const toDriverProjection = (bytes: Uint8Array): unknown =>
  toDriverDocument(decodeRaw(rawDocument(bytes)) as BsonDocument);

/**
 * The strongest filter that the server has for "this document, while that part is unchanged".
 * Undefined when a read on the way has found it changed already.
 */
export async function buildGuard(
  target: WriteTarget,
  guarded: GuardedPart,
  { isQuick, room, session }: GuardOptions,
): Promise<RawParts | undefined> {
  const { expressions, fingerprints, documentSize, deepCommands } = target.capabilities;
  const { document, expression, expected } = guarded;
  const filter = addressFor(document, target.shardKey);
  const depth = deepCommands ? 'deepCommands' : 'shallowCommands';
  const literalRoom = Math.min(LARGEST_LITERAL, room - EXPRESSION_BYTES);
  const { levels, hasRepeatedName } = surveyValue(expected.raw);
  // An expression gives a repeated name its first value each time, and a literal does not.
  const fitsInFilter =
    expected.length <= literalRoom && levels <= DEEPEST_LITERAL[depth] && !hasRepeatedName;
  const nested = room < EXPRESSION_BYTES ? 0 : NESTED_LEVELS[depth];
  if (fitsInFilter && expressions && (isQuick || !fingerprints)) {
    return filter.set('$expr', comparison(target, guarded));
  }
  if (fitsInFilter && fingerprints) {
    const sides = [expression, { $literal: expected }];
    return filter.set('$expr', { $eq: sides.map((side) => fingerprint(side, levels, nested)) });
  }
  const conditions = fingerprints ? [] : fieldConditions(guarded, literalRoom);
  if (conditions.length > 0) filter.set('$and', conditions);
  if (!fingerprints && !documentSize) return filter;
  const measure = fingerprints ? fingerprint(expression, levels, nested) : { $bsonSize: '$$ROOT' };
  const unchanged = await measureOnServer(target, guarded, measure, session);
  return unchanged && filter.set('$expr', unchanged);
}
