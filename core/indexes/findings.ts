import { asDocument, asString, type BsonDocument, getField, valuesEqual } from '../bson';
import { numberIn } from '../filter/codecs';

export interface IndexFinding {
  readonly index: string;
  /** The index that serves the same queries. Absent when the finding is that this one is unused. */
  readonly coveredBy?: string;
  readonly unusedSince?: number;
}

interface KnownIndex {
  readonly specification: BsonDocument;
  readonly uses?: { readonly count: number; readonly since: number };
}

const isSet = (index: BsonDocument, option: string): boolean => {
  const value = getField(index, option);
  return value !== undefined && !(value.type === 'boolean' && !value.value);
};

const indexName = (index: BsonDocument): string => asString(getField(index, 'name')) ?? '';

/** Such an index does work even if no query uses it. */
const hasOwnJob = (index: BsonDocument): boolean =>
  indexName(index) === '_id_' ||
  ['unique', 'clustered', 'expireAfterSeconds'].some((option) => isSet(index, option));

/** Undefined for text, geo, hashed and wildcard indexes, whose prefixes serve no ordinary query. */
function plainKeys(index: BsonDocument): { name: string; sign: number }[] | undefined {
  const keys = asDocument(getField(index, 'key'))?.fields.map(({ name, value }) => ({
    name,
    sign: Math.sign(numberIn(value) ?? 0),
  }));
  return keys?.every(({ name, sign }) => sign !== 0 && !name.includes('$**')) ? keys : undefined;
}

function covers(longer: BsonDocument, shorter: BsonDocument): boolean {
  const long = plainKeys(longer);
  const short = plainKeys(shorter);
  if (!long || !short || long.length <= short.length) return false;
  if (['sparse', 'partialFilterExpression', 'hidden'].some((option) => isSet(longer, option)))
    return false;
  if (!valuesEqual(getField(longer, 'collation'), getField(shorter, 'collation'))) return false;
  // An index is read in either direction, but only as a whole.
  return [1, -1].some((flip) =>
    short.every(({ name, sign }, at) => long[at]?.name === name && long[at].sign === sign * flip),
  );
}

/** The indexes that could probably be dropped. */
export function findNeedlessIndexes(indexes: readonly KnownIndex[]): IndexFinding[] {
  return indexes.flatMap(({ specification, uses }): IndexFinding[] => {
    if (hasOwnJob(specification)) return [];
    const index = indexName(specification);
    const other = indexes.find((known) => covers(known.specification, specification));
    if (other) return [{ index, coveredBy: indexName(other.specification) }];
    return uses?.count === 0 ? [{ index, unusedSince: uses.since }] : [];
  });
}
