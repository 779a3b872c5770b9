import type { Collection, Document } from 'mongodb';
import {
  type BsonDocument,
  type BsonValue,
  bsonArray,
  bsonBoolean,
  bsonDocument,
  decode,
  encodedSize,
  type FieldEntry,
  getField,
  type Path,
  valuesEqual,
} from '../../../core/bson';
import { findRepeatedName, findUnwritable } from '../../../core/edit';
import { toDriver } from '../driver-values';
import { addressOf, readRaw } from './address';
import { fingerprintOf, levelsOf } from './fingerprint';

/** The guard of a replace or a delete. Other guards come from `planSave`. */
export const WHOLE_DOCUMENT: readonly Path[] = [[]];

/** Past these, old values do not travel in the filter: the update needs the room. */
const LARGEST_LITERAL = 512 * 1024;
const DEEPEST_LITERAL = 100;

/** A name is looked up only in a document, and an index only in an array. */
function childOf(parent: BsonValue | undefined, segment: string | number): BsonValue | undefined {
  if (typeof segment === 'number')
    return parent?.type === 'array' ? parent.items[segment] : undefined;
  return parent?.type === 'document' ? getField(parent, segment) : undefined;
}

const withId = (paths: readonly Path[]): readonly Path[] =>
  paths.some((path) => path.length === 0) ? WHOLE_DOCUMENT : [['_id'], ...paths];

/** For each path, whether its parent is still the right kind of container, and its value if any. */
function guardedValues(document: BsonDocument, paths: readonly Path[]): BsonValue {
  const entries = withId(paths).map((path) => {
    const parent = path.slice(0, -1).reduce(childOf, document as BsonValue | undefined);
    const last = path.at(-1);
    const value = last === undefined ? document : childOf(parent, last);
    const placed = parent?.type === (typeof last === 'number' ? 'array' : 'document');
    const fields: FieldEntry[] = [['placed', bsonBoolean(placed)]];
    return bsonDocument(value ? [...fields, ['value', value]] : fields);
  });
  return bsonArray(entries);
}

/** `guardedValues` as the server computes it. A path is plain names, then at most one index. */
function guardedExpression(paths: readonly Path[]): Document[] {
  const field = (path: Path): string => ['$$ROOT', ...path].join('.');
  return withId(paths).map((path) => {
    const parent = field(path.slice(0, -1));
    const last = path.at(-1);
    if (typeof last !== 'number') {
      return { placed: { $eq: [{ $type: parent }, 'object'] }, value: field(path) };
    }
    const placed = { $isArray: parent };
    return { placed, value: { $cond: [placed, { $arrayElemAt: [parent, last] }, '$$REMOVE'] } };
  });
}

/** Whether `current` has the very bytes of `original` at each path. */
export function guardHolds(
  original: BsonDocument,
  current: BsonDocument,
  paths: readonly Path[],
): boolean {
  return valuesEqual(guardedValues(original, paths), guardedValues(current, paths));
}

/**
 * A filter that matches `original` only while it is unchanged at `paths`, for any kind of write.
 * It asks the server only about values that are too large to send or that the driver cannot write,
 * and gives undefined if it then finds them changed already.
 */
export async function buildGuard(
  collection: Collection,
  original: BsonDocument,
  paths: readonly Path[],
  shardKey: readonly string[] = [],
): Promise<Document | undefined> {
  const address = addressOf(original, shardKey);
  const values = guardedValues(original, paths);
  const levels = levelsOf(values);
  const expression = guardedExpression(paths);
  const stored = fingerprintOf(expression, levels);
  if (
    encodedSize(values) <= LARGEST_LITERAL &&
    levels <= DEEPEST_LITERAL &&
    !findUnwritable(values)
  ) {
    const expected = fingerprintOf({ $literal: toDriver(values) }, levels);
    return { ...address, $expr: { $eq: [stored, expected] } };
  }
  // One read gives both, so the fingerprint is known to be that of the old values.
  const bytes = await readRaw(collection, address, {
    _id: 0,
    values: expression,
    fingerprint: stored,
  });
  const reply = bytes && decode(bytes);
  const fingerprint = reply && getField(reply, 'fingerprint');
  if (!fingerprint) return undefined;
  if (findRepeatedName(values)) {
    // Expressions give a repeated name its first value each time, so only a plain read can tell.
    const current = await readRaw(collection, address);
    if (!current || !guardHolds(original, decode(current), paths)) return undefined;
  } else if (!valuesEqual(getField(reply, 'values'), values)) {
    return undefined;
  }
  return { ...address, $expr: { $eq: [stored, toDriver(fingerprint)] } };
}
