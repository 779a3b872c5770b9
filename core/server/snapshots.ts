import { type BsonDocument, getField, valuesEqual } from '../bson';
import { printValue } from '../syntax';
import { differencesBetween, type SeenChange } from './change-events';

/** The newest documents at one moment, by `_id` downwards. */
export interface DocumentSnapshot {
  readonly documents: readonly BsonDocument[];
  /** There are older documents than these. */
  readonly isPartial: boolean;
}

const byId = ({ documents }: DocumentSnapshot): Map<string, BsonDocument> =>
  new Map(
    documents.map((document) => [
      printValue(getField(document, '_id') ?? document, 'canonical'),
      document,
    ]),
  );

/** What happened between two readings. A document that only slid in or out at the old end is no change. */
export function compareSnapshots(
  earlier: DocumentSnapshot,
  later: DocumentSnapshot,
): Omit<SeenChange, 'collection' | 'millis'>[] {
  const before = byId(earlier);
  const after = byId(later);
  const onlyIn = (
    own: typeof before,
    other: typeof before,
    otherIsPartial: boolean,
    ifDisjoint: number,
  ): BsonDocument[] => {
    const entries = [...own];
    const lastShared = entries.findLastIndex(([key]) => other.has(key));
    const certain = otherIsPartial
      ? entries.slice(0, lastShared < 0 ? ifDisjoint : lastShared)
      : entries;
    return certain.flatMap(([key, document]) => (other.has(key) ? [] : [document]));
  };
  const change = (
    operation: string,
    old: BsonDocument | undefined,
    now: BsonDocument | undefined,
    named: BsonDocument,
  ): Omit<SeenChange, 'collection' | 'millis'> => ({
    operation,
    id: getField(named, '_id'),
    differences: differencesBetween(old, now),
  });
  return [
    ...onlyIn(before, after, later.isPartial, 0).map((old) => change('gone', old, undefined, old)),
    ...[...after].flatMap(([key, now]) =>
      before.has(key) && !valuesEqual(before.get(key), now)
        ? change('update', before.get(key), now, now)
        : [],
    ),
    ...onlyIn(after, before, earlier.isPartial, after.size)
      .reverse()
      .map((now) => change('new', undefined, now, now)),
  ];
}
