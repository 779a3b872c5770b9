import { randomUUID } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import type { RequestInput, StoredQuery } from '../../core/contract';

const KEPT_PER_COLLECTION = 50;
const KEPT_IN_ALL = 1000;

/** Newest first. A repeated query moves to the front, and named ones are never dropped. */
export function withQuery(
  queries: readonly StoredQuery[],
  { target, query, name }: RequestInput<'queries/record'>,
): StoredQuery[] {
  const inCollection = (other: StoredQuery): boolean => isDeepStrictEqual(other.target, target);
  const earlier = queries.find(
    (other) =>
      inCollection(other) &&
      isDeepStrictEqual(other.query, query) &&
      (name === undefined || (other.name ?? name) === name),
  );
  const entry = { id: earlier?.id ?? randomUUID(), target, query, ranAt: Date.now() };
  const all = [{ ...entry, name: name ?? earlier?.name }, ...queries.filter((q) => q !== earlier)];
  const unnamed = all.filter((other) => other.name === undefined);
  const dropped = new Set([
    ...unnamed.filter(inCollection).slice(KEPT_PER_COLLECTION),
    ...unnamed.slice(KEPT_IN_ALL),
  ]);
  return all.filter((other) => !dropped.has(other));
}
