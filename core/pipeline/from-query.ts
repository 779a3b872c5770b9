import {
  asDocument,
  type BsonDocument,
  type BsonField,
  type BsonValue,
  doc,
  documentFromFields,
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

const DISTANCE_FIELD = '_docentDistance';

/** The stages that give the results of a `$near` in its order. Unlike a circle, they need its index. */
function nearestFirst(filter: BsonDocument): BsonDocument[] | undefined {
  for (const field of filter.fields) {
    const operators = asDocument(field.value);
    const operator = operators?.fields.find(({ name }) => /^\$near(Sphere)?$/.test(name));
    if (!operators || !operator) continue;
    const geometry = getAt(operator.value, ['$geometry']);
    const bound = (name: string): BsonValue | undefined =>
      getAt(operator.value, [name]) ?? getField(operators, name);
    const $geoNear = doc({
      near: geometry ?? operator.value,
      key: field.name,
      spherical: geometry !== undefined || operator.name === '$nearSphere',
      minDistance: bound('$minDistance'),
      maxDistance: bound('$maxDistance'),
      query: documentFromFields(filter.fields.filter((other) => other !== field)),
      distanceField: DISTANCE_FIELD,
    });
    return [doc({ $geoNear }), doc({ $project: doc({ [DISTANCE_FIELD]: 0 }) })];
  }
  return undefined;
}

/** The stages that give a filter's matches, in no promised order. */
export function filterAsStages(filter: BsonDocument | undefined): BsonDocument[] {
  if (!filter?.fields.length) return [];
  if (!nearestFirst(filter)) return [doc({ $match: filter })];
  const $match = filter.fields
    .flatMap(withoutNear)
    .reduce((all, { name, value }) => narrowFilter(all, name, value), doc({}));
  // A plain pair has no circle.
  return nearestFirst($match) ?? [doc({ $match })];
}

/** The stages and options that give a query's documents, whole and in no promised order. */
export function queryAsPipeline(query: FindQuery): {
  stages: BsonDocument[];
  options: BsonDocument;
} {
  const { filter, sort, skip, limit, collation, hint, maxTimeMS } = decodeFindQuery(query);
  // With a skip or a limit, the order decides which documents they are.
  const nearest = !sort && (skip || limit) ? nearestFirst(filter) : undefined;
  const stages = [
    ...(nearest ?? filterAsStages(filter)),
    sort && (skip || limit) && doc({ $sort: sort }),
    skip && doc({ $skip: skip }),
    limit && doc({ $limit: limit }),
  ];
  return {
    stages: stages.flatMap((stage) => stage || []),
    options: doc({ collation, hint, maxTimeMS }),
  };
}
