import {
  asDocument,
  type BsonDocument,
  type BsonField,
  doc,
  getAt,
  getField,
  oneFieldDocument,
} from '../bson';
import { EARTH_METRES, numberIn } from '../filter/codecs';
import { narrowFilter } from '../query';
import { decodeFindQuery, type FindQuery } from '../query/find-query';

/** A `$match` cannot hold `$near`. Apart from the order, a circle around its point selects the same documents. */
function withoutNear(field: BsonField): BsonField[] {
  const { name, value } = field;
  const operators = asDocument(value);
  const near =
    operators && asDocument(getField(operators, '$near') ?? getField(operators, '$nearSphere'));
  const centre = near && getAt(near, ['$geometry', 'coordinates']);
  if (!near || !centre) return [field];
  const within = (bound: string): BsonDocument | undefined => {
    const metres = numberIn(getField(near, bound));
    return metres === undefined
      ? undefined
      : doc({ $geoWithin: doc({ $centerSphere: [centre, metres / EARTH_METRES] }) });
  };
  const inner = within('$minDistance');
  const outer =
    within('$maxDistance') ?? doc({ $geoWithin: doc({ $centerSphere: [centre, Math.PI] }) });
  const outside = inner && doc({ $nor: [oneFieldDocument(name, inner)] });
  return [{ name, value: outer }, ...(outside?.fields ?? [])];
}

/** The stages and options that give a query's documents, whole and in no promised order. */
export function queryAsPipeline(query: FindQuery): {
  stages: BsonDocument[];
  options: BsonDocument;
} {
  const { filter, sort, skip, limit, collation, hint, maxTimeMS } = decodeFindQuery(query);
  const stages = [
    filter.fields.length > 0 &&
      doc({
        $match: filter.fields
          .flatMap(withoutNear)
          .reduce((all, { name, value }) => narrowFilter(all, name, value), doc({})),
      }),
    sort && (skip || limit) && doc({ $sort: sort }),
    skip && doc({ $skip: skip }),
    limit && doc({ $limit: limit }),
  ];
  return {
    stages: stages.flatMap((stage) => stage || []),
    options: doc({ collation, hint, maxTimeMS }),
  };
}
