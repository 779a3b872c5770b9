/**
 * Joins rows that were read by their position to those that are already held. Positions move when
 * others insert or delete, so each read overlaps its neighbours, and is placed by the rows they share.
 */
import { bytesToHex } from '../../core/bson';
import { documentIdKey } from './document-id';
import type { RowBlock } from './far-rows';

export const rowIdentity = (row: Uint8Array): string => documentIdKey(row) ?? bytesToHex(row);

/** The missing rows from `first` up to `end`, and the held rows that touch them on each side. */
export interface RowGap {
  readonly first: number;
  readonly end: number;
  readonly before: readonly Uint8Array[];
  readonly after: readonly Uint8Array[];
}

/** How many of the read rows come up to the end of the held ones. Undefined when that is not clear. */
function countUpToSeam(
  held: readonly string[],
  read: readonly string[],
  expected: number,
): number | undefined {
  const isInPlace = held.every((key, at) => (read[expected - held.length + at] ?? key) === key);
  if (isInPlace && read[expected - 1] !== undefined) return expected;
  if (new Set(read).size < read.length) return undefined;
  const shared = held.map((key) => read.indexOf(key)).filter((at) => at >= 0);
  const isInOrder = shared.every((at, order) => at > (shared[order - 1] ?? -1));
  return isInOrder && shared.length * 2 >= held.length ? Math.max(...shared) + 1 : undefined;
}

/** The index that the first read row has among the held ones. Undefined when they do not fit together. */
export function placeBlock({ first, rows }: RowBlock, gap: RowGap): number | undefined {
  const read = rows.map(rowIdentity);
  const starts: (number | undefined)[] = [];
  if (gap.before.length > 0) {
    const count = countUpToSeam(gap.before.map(rowIdentity), read, gap.first - first);
    starts.push(count && gap.first - count);
  }
  if (gap.after.length > 0) {
    const held = gap.after.map(rowIdentity).reverse();
    const count = countUpToSeam(held, read.toReversed(), first + rows.length - gap.end);
    starts.push(count && gap.end + count - rows.length);
  }
  if (starts.length === 0) return first;
  return new Set(starts).size === 1 ? starts[0] : undefined;
}
