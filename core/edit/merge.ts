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

type Side = BsonValue | undefined;
type Keyed = Map<string, BsonField>;

export interface MergedEdit {
  readonly merged: BsonDocument;
  /** Where both sides changed the same thing differently. */
  readonly conflicts: Path[];
}

/** Their document with your changes applied. Where both changed the same thing, yours wins. */
export function mergeEdits(
  original: BsonDocument,
  yours: BsonDocument,
  theirs: BsonDocument,
): MergedEdit {
  const conflicts: Path[] = [];
  return { merged: mergeFields(original, yours, theirs, [], conflicts), conflicts };
}

function mergeValue(base: Side, yours: Side, theirs: Side, path: Path, conflicts: Path[]): Side {
  if (valuesEqual(base, yours)) return theirs;
  if (valuesEqual(base, theirs) || valuesEqual(yours, theirs)) return yours;
  if (base?.type === 'document' && yours?.type === 'document' && theirs?.type === 'document') {
    return mergeFields(base, yours, theirs, path, conflicts);
  }
  if (base?.type === 'array' && yours?.type === 'array' && theirs?.type === 'array') {
    const merged = mergeItems(base, yours, theirs, path, conflicts);
    if (merged) return merged;
  }
  conflicts.push(path);
  return yours;
}

/** Whether the item at an index is still recognisably the same item. */
function sameItem(base: Side, theirs: Side, theyResized: boolean): boolean {
  if (valuesEqual(base, theirs)) return true;
  if (theyResized || base?.type !== 'document' || theirs?.type !== 'document') return false;
  const first = base.fields[0];
  const other = theirs.fields[0];
  return first?.name === other?.name && valuesEqual(first?.value, other?.value);
}

/** Merges by index, but only while the items that you changed have not moved. */
function mergeItems(
  base: BsonArray,
  yours: BsonArray,
  theirs: BsonArray,
  path: Path,
  conflicts: Path[],
): BsonArray | undefined {
  if (yours.items.length !== base.items.length) return undefined;
  const theyResized = theirs.items.length !== base.items.length;
  const items = theirs.items.slice();
  const found: Path[] = [];
  for (const [at, item] of yours.items.entries()) {
    const old = base.items[at];
    if (valuesEqual(old, item)) continue;
    if (!sameItem(old, items[at], theyResized)) return undefined;
    items[at] = mergeValue(old, item, items[at], [...path, at], found) ?? item;
  }
  for (const conflict of found) conflicts.push(conflict);
  return bsonArray(items);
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
  conflicts: Path[],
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
    const value = mergeValue(was?.value, your?.value, their?.value, [...path, name], conflicts);
    if (value) fields.push({ name, value });
  }
  return { type: 'document', fields };
}
