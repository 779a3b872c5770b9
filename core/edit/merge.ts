import { valuesEqual } from '../bson/equal';
import { keyedFields, sameOrder } from '../bson/pairing';
import {
  type BsonArray,
  type BsonDocument,
  type BsonField,
  type BsonValue,
  bsonArray,
  type Path,
} from '../bson/value';
import { keptItems } from './kept-items';

type Side = BsonValue | undefined;
type Keyed = Map<string, BsonField>;

export interface MergedEdit {
  readonly merged: BsonDocument;
  /** Where both sides changed the same thing differently. */
  readonly conflicts: Path[];
}

interface Merging {
  readonly conflicts: Path[];
  /** An array item that is equal at its index counts as the same item, even among its twins. */
  readonly trustsIndexes: boolean;
}

/**
 * Their document with your changes applied. Where both changed the same thing, yours wins. An array
 * whose items may have moved is one such thing.
 */
export function mergeEdits(
  original: BsonDocument,
  yours: BsonDocument,
  theirs: BsonDocument,
): MergedEdit {
  const merging: Merging = { conflicts: [], trustsIndexes: false };
  const merged = mergeFields(original, yours, theirs, [], merging);
  return { merged, conflicts: merging.conflicts };
}

/** What the operators of a save make of a later version, in which the save's guards hold. */
export const replaySave = (
  original: BsonDocument,
  edited: BsonDocument,
  later: BsonDocument,
): BsonDocument => mergeFields(original, edited, later, [], { conflicts: [], trustsIndexes: true });

function mergeValue(base: Side, yours: Side, theirs: Side, path: Path, merging: Merging): Side {
  if (valuesEqual(base, yours)) return theirs;
  if (valuesEqual(base, theirs) || valuesEqual(yours, theirs)) return yours;
  if (base?.type === 'document' && yours?.type === 'document' && theirs?.type === 'document') {
    return mergeFields(base, yours, theirs, path, merging);
  }
  if (base?.type === 'array' && yours?.type === 'array' && theirs?.type === 'array') {
    const merged = mergeItems(base, yours, theirs, path, merging);
    if (merged) return merged;
  }
  merging.conflicts.push(path);
  return yours;
}

/** Merges by index, but only where it is certain that the items which you changed have not moved. */
function mergeItems(
  { items: base }: BsonArray,
  { items: yours }: BsonArray,
  { items: theirs }: BsonArray,
  path: Path,
  merging: Merging,
): BsonArray | undefined {
  if (yours.length !== base.length) return undefined;
  const changed = new Set([...base.keys()].filter((at) => !valuesEqual(base[at], yours[at])));
  const youKept = keptItems(base, yours);
  const theyKept = keptItems(base, theirs);
  const isCertain = (at: number): boolean =>
    valuesEqual(base[at], theirs[at])
      ? merging.trustsIndexes || theyKept(at)
      : theyKept(at) && youKept(at);
  if (![...changed].every(isCertain)) return undefined;
  return bsonArray(
    theirs.map(
      (item, at) =>
        (changed.has(at) && mergeValue(base[at], yours[at], item, [...path, at], merging)) || item,
    ),
  );
}

/**
 * Merges two orders of keys, following the leader's. A key that only the other side has goes before
 * its next shared key, or last.
 */
function interleave(leader: Keyed, other: Keyed): string[] {
  const before = new Map<string, string[]>();
  let pending: string[] = [];
  for (const key of other.keys()) {
    if (!leader.has(key)) pending.push(key);
    else if (pending.length > 0) {
      before.set(key, pending);
      pending = [];
    }
  }
  return [...leader.keys()].flatMap((key) => [...(before.get(key) ?? []), key]).concat(pending);
}

function mergeFields(
  original: BsonDocument,
  yours: BsonDocument,
  theirs: BsonDocument,
  path: Path,
  merging: Merging,
): BsonDocument {
  const base = keyedFields(original);
  const mine = keyedFields(yours);
  const other = keyedFields(theirs);
  const keys = sameOrder(base, mine) ? interleave(other, mine) : interleave(mine, other);
  const fields: BsonField[] = [];
  for (const key of keys) {
    const was = base.get(key);
    const your = mine.get(key);
    const their = other.get(key);
    const name = (your ?? their)?.name ?? key;
    const value = mergeValue(was?.value, your?.value, their?.value, [...path, name], merging);
    if (value) fields.push({ name, value });
  }
  return { type: 'document', fields };
}
