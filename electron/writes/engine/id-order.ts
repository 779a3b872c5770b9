/** Where ids lie in the `_id` index, as far as their bytes show it. */
import { decodeRaw, type RawValue, sameRaw } from '../../../core/bson';
import { readInt32 } from '../../../core/bson/bytes';
import { encodedId, type IdBounds, type RawDocuments, rawId } from './identity';
import type { RawParts } from './raw-bson';

function numberIn(id: RawValue): number | bigint | undefined {
  if (id.type === 'int32') return readInt32(id.bytes, id.start);
  const value = id.type === 'int64' || id.type === 'double' ? decodeRaw(id) : undefined;
  return value?.type === 'int64' || value?.type === 'double' ? value.value : undefined;
}

function millisIn(id: RawValue): bigint | number | undefined {
  const value = id.type === 'date' ? decodeRaw(id) : undefined;
  return value?.type === 'date' ? value.millis : undefined;
}

function bytesFollow(first: RawValue, second: RawValue, skipped: number): boolean {
  const length = Math.min(first.end - first.start, second.end - second.start);
  for (let at = skipped; at < length; at++) {
    const difference =
      (second.bytes[second.start + at] ?? 0) - (first.bytes[first.start + at] ?? 0);
    if (difference !== 0) return difference > 0;
  }
  return second.end - second.start > length;
}

/** True only where `second` is sure to follow `first` in the `_id` index. */
export function follows(first: RawValue, second: RawValue, hasCollation: boolean): boolean {
  const type = first.type === second.type ? first.type : undefined;
  if (type === 'objectId') return bytesFollow(first, second, 0);
  if (type === 'string') return !hasCollation && bytesFollow(first, second, 4);
  if (type === 'binary')
    return first.end - first.start === second.end - second.start && bytesFollow(first, second, 4);
  const read = type === 'date' ? millisIn : numberIn;
  const a = read(first);
  const b = read(second);
  return a !== undefined && b !== undefined && a < b;
}

/** Undefined unless every `_id` is sure to lie between the two. */
export function findIdBounds(documents: RawDocuments, hasCollation: boolean): IdBounds | undefined {
  const [first] = documents;
  if (!first) return undefined;
  let lowest = rawId(first);
  let highest = lowest;
  const isAtMost = (a: RawValue, b: RawValue): boolean =>
    follows(a, b, hasCollation) || sameRaw(a, b);
  for (const id of documents.map(rawId)) {
    if (follows(highest, id, hasCollation)) highest = id;
    else if (follows(id, lowest, hasCollation)) lowest = id;
    else if (!isAtMost(lowest, id) || !isAtMost(id, highest)) return undefined;
  }
  return lowest === highest ? undefined : [lowest.bytes, highest.bytes];
}

/** Undefined unless each `_id` is sure to follow the one before. */
export function findAscendingBounds(
  documents: RawDocuments,
  hasCollation: boolean,
): IdBounds | undefined {
  const [first] = documents;
  if (!first) return undefined;
  let last = rawId(first);
  for (const document of documents.slice(1)) {
    const id = rawId(document);
    if (!follows(last, id, hasCollation)) return undefined;
    last = id;
  }
  return [first, last.bytes];
}

/** MongoDB 6.0 scans the index for ever when a list of ids holds a DBPointer with a zero in its name. */
export const fitsInIdList = (document: Uint8Array): boolean => rawId(document).type !== 'dbPointer';

/** The condition on `_id` of a statement for several documents. */
export function amongIds(documents: RawDocuments, bounds: IdBounds | undefined): RawParts {
  const [$gte, $lte] = bounds?.map(encodedId) ?? [];
  return { $in: documents.map(encodedId), $gte, $lte };
}
