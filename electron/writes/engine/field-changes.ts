/** Compares two versions of a document by their top-level fields, and decodes only what differs. */
import {
  isPlainName,
  type RawField,
  type RawValue,
  rawChildren,
  rawGet,
  sameRaw,
} from '../../../core/bson';
import { hasInvalidBytes } from '../../../core/bson/invalid-bytes';
import { typeAt, valueEnd, zeroAfter } from '../../../core/bson/layout';
import { asBuffer, surveyValue } from './survey';

export const sameField = (a: RawField, b: RawField | undefined): boolean =>
  a.name === b?.name && sameRaw(a, b);

function fieldEnd(bytes: Uint8Array, at: number): number {
  const last = bytes.length - 1;
  return valueEnd(typeAt(bytes, at), bytes, zeroAfter(bytes, at + 1, last) + 1, last);
}

/** The fields between two offsets, as if they were a document. */
const fieldsBetween = (bytes: Uint8Array, from: number, to: number): RawValue => ({
  type: 'document',
  bytes,
  start: from - 4,
  end: to + 1,
});

/** Before `start`, and in their last `tail` bytes, both versions have the very same fields. */
function findSharedEnds(before: Uint8Array, after: Uint8Array): { start: number; tail: number } {
  let start = 4;
  for (let at = start; start < before.length - 1 && start < after.length - 1; start = at) {
    const end = fieldEnd(before, start);
    while (at < end && before[at] === after[at]) at++;
    if (at < end) break;
  }
  for (let inBefore = start, inAfter = start; ; ) {
    const tail = before.length - inBefore;
    const tailAfter = after.length - inAfter;
    const mayMatch = tail === tailAfter && inBefore + inAfter > 2 * start;
    if (mayMatch && asBuffer(before).compare(after, inAfter, after.length, inBefore) === 0)
      return { start, tail };
    if (tail === 1 && tailAfter === 1) return { start, tail };
    if (tail >= tailAfter) inBefore = fieldEnd(before, inBefore);
    if (tail <= tailAfter) inAfter = fieldEnd(after, inAfter);
  }
}

interface DifferingFields {
  readonly old: RawField[];
  readonly fresh: RawField[];
  /** The fields that come before and after those, and are the same in both. */
  readonly leading: RawValue;
  readonly trailing: RawValue;
}

/** The fields of each version, from the first that differs to the last. */
export function findDifferingFields(before: Uint8Array, after: Uint8Array): DifferingFields {
  const { start, tail } = findSharedEnds(before, after);
  return {
    old: rawChildren(fieldsBetween(before, start, before.length - tail)),
    fresh: rawChildren(fieldsBetween(after, start, after.length - tail)),
    leading: fieldsBetween(before, 4, start),
    trailing: fieldsBetween(before, before.length - tail, before.length - 1),
  };
}

export interface FieldChanges {
  readonly changed: readonly { readonly from: RawField | undefined; readonly to: RawField }[];
  readonly removed: readonly string[];
  /** The names of both kinds. */
  readonly touched: readonly string[];
}

/** Undefined where one `$set` and `$unset` would not give the fields their new order. */
function pairFields({ old, fresh, trailing }: DifferingFields): FieldChanges | undefined {
  const [from] = old;
  const [to] = fresh;
  // By far the commonest case, which a long undo meets for each document.
  if (from && from.name === to?.name && old.length + fresh.length === 2)
    return { changed: [{ from, to }], removed: [], touched: [to.name] };
  const names = new Set(fresh.map(({ name }) => name));
  const kept = old.filter(({ name }) => names.has(name));
  const removed = old.filter(({ name }) => !names.has(name)).map(({ name }) => name);
  // A new field goes last, and one $set appends several in an order of its own.
  const mostNew = rawChildren(trailing, 1).length > 0 ? 0 : 1;
  if (names.size < fresh.length || fresh.length > kept.length + mostNew) return undefined;
  if (kept.some(({ name }, at) => name !== fresh[at]?.name)) return undefined;
  if (new Set(removed).size < removed.length) return undefined;
  const changed = fresh
    .map((field, at) => ({ from: kept[at], to: field }))
    .filter((pair) => !sameRaw(pair.from, pair.to));
  return { changed, removed, touched: [...changed.map((pair) => pair.to.name), ...removed] };
}

/** Undefined where `$set` and `$unset` would not give `after`. */
export function findFieldChanges(before: Uint8Array, after: Uint8Array): FieldChanges | undefined {
  const differing = findDifferingFields(before, after);
  const changes = pairFields(differing);
  const isAddressable = (name: string): boolean =>
    isPlainName(name) &&
    name !== '_id' &&
    !hasInvalidBytes(name) &&
    !rawGet(differing.leading, [name]) &&
    !rawGet(differing.trailing, [name]);
  if (!changes?.touched.every(isAddressable)) return undefined;
  return changes.changed.some(({ to }) => surveyValue(to).hasDollarName) ? undefined : changes;
}
