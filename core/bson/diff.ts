import { valuesEqual } from './equal';
import { keyedFields, sameOrder } from './pairing';
import type { BsonArray, BsonDocument, BsonValue, Path } from './value';

export interface DocumentDifference {
  readonly kind: 'added' | 'removed' | 'changed' | 'reordered';
  /** A removed array item has its old index, and any other item its new one. */
  readonly path: Path;
  readonly before?: BsonValue;
  readonly after?: BsonValue;
  readonly typeChanged: boolean;
}

export function diffDocuments(before: BsonDocument, after: BsonDocument): DocumentDifference[] {
  const changes: DocumentDifference[] = [];
  diffFields(before, after, [], changes);
  return changes;
}

function diffChild(
  before: BsonValue | undefined,
  after: BsonValue | undefined,
  parent: Path,
  segment: string | number,
  changes: DocumentDifference[],
): void {
  if (valuesEqual(before, after)) return;
  const path = [...parent, segment];
  if (before?.type === 'document' && after?.type === 'document') {
    diffFields(before, after, path, changes);
  } else if (before?.type === 'array' && after?.type === 'array') {
    diffItems(before, after, path, changes);
  } else if (before && after) {
    changes.push({ kind: 'changed', path, before, after, typeChanged: before.type !== after.type });
  } else if (before) {
    changes.push({ kind: 'removed', path, before, typeChanged: false });
  } else if (after) {
    changes.push({ kind: 'added', path, after, typeChanged: false });
  }
}

function diffFields(
  before: BsonDocument,
  after: BsonDocument,
  path: Path,
  out: DocumentDifference[],
): void {
  const old = keyedFields(before);
  const fresh = keyedFields(after);
  if (!sameOrder(old, fresh))
    out.push({ kind: 'reordered', path, before, after, typeChanged: false });
  for (const [key, { name, value }] of old)
    diffChild(value, fresh.get(key)?.value, path, name, out);
  for (const [key, { name, value }] of fresh) {
    if (!old.has(key)) diffChild(undefined, value, path, name, out);
  }
}

function diffItems(
  before: BsonArray,
  after: BsonArray,
  path: Path,
  out: DocumentDifference[],
): void {
  let start = 0;
  let oldEnd = before.items.length;
  let newEnd = after.items.length;
  const same = (a: number, b: number): boolean => valuesEqual(before.items[a], after.items[b]);
  while (start < oldEnd && start < newEnd && same(start, start)) start++;
  while (start < oldEnd && start < newEnd && same(oldEnd - 1, newEnd - 1)) {
    oldEnd--;
    newEnd--;
  }
  for (let at = start; at < Math.max(oldEnd, newEnd); at++) {
    const old = at < oldEnd ? before.items[at] : undefined;
    diffChild(old, at < newEnd ? after.items[at] : undefined, path, at, out);
  }
}
