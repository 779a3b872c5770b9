/** How the .NET driver joins filters and updates, so that what is shown is what it sends. */
import {
  asDocument,
  asItems,
  type BsonDocument,
  type BsonField,
  type BsonValue,
  bsonBoolean,
  type DottedPath,
  doc,
  documentFromFields,
  getField,
  oneFieldDocument,
} from '../../bson';
import { conjuncts, isOperators } from '../../query/conjuncts';

const STANDING_ALONE = ['$near', '$nearSphere', '$geoWithin', '$geoIntersects'];

function merged(earlier: BsonField, { name, value }: BsonField): BsonField | undefined {
  const before = asDocument(earlier.value);
  const added = asDocument(value);
  if (
    !before ||
    !added ||
    name.startsWith('$') ||
    STANDING_ALONE.includes(added.fields[0]?.name ?? '')
  )
    return undefined;
  return added.fields.some((field) => getField(before, field.name))
    ? undefined
    : { name, value: documentFromFields([...before.fields, ...added.fields]) };
}

/**
 * Joins filters in one flat document. If two clauses on one name cannot be merged, all go under
 * `$and`.
 */
export function allOfFilters(filters: readonly BsonDocument[]): BsonDocument {
  const clauses: BsonField[] = [];
  let listed = filters.length === 0;
  for (const clause of filters.flatMap(conjuncts)) {
    const earlier: BsonField | undefined = listed
      ? undefined
      : clauses.find(({ name }) => name === clause.name);
    const joined: BsonField | undefined = earlier && merged(earlier, clause);
    if (earlier && joined) clauses[clauses.indexOf(earlier)] = joined;
    else clauses.push(clause);
    listed ||= earlier !== undefined && !joined;
  }
  return listed
    ? doc({ $and: clauses.map((clause) => documentFromFields([clause])) })
    : documentFromFields(clauses);
}

const onlyField = (value: BsonValue): BsonField | undefined =>
  value.type === 'document' && value.fields.length === 1 ? value.fields[0] : undefined;

export const anyOfFilters = (filters: readonly BsonDocument[]): BsonDocument =>
  doc({
    $or: filters.flatMap((filter) =>
      onlyField(filter)?.name === '$or' ? asItems(getField(filter, '$or')) : [filter],
    ),
  });

const OPPOSITES = new Map([
  ['$in', '$nin'],
  ['$nin', '$in'],
  ['$or', '$nor'],
  ['$nor', '$or'],
]);

export function notFilter(filter: BsonDocument): BsonDocument {
  const clause = onlyField(filter);
  if (!clause || clause.name === '$and') return doc({ $nor: [filter] });
  const { name, value } = clause;
  if (name.startsWith('$'))
    return OPPOSITES.has(name)
      ? oneFieldDocument(OPPOSITES.get(name) ?? name, value)
      : doc({ $not: filter });
  if (!isOperators(value))
    return oneFieldDocument(name, oneFieldDocument(value.type === 'regex' ? '$not' : '$ne', value));
  const operator = onlyField(value);
  if (!operator) return doc({ $nor: [filter] });
  if (operator.name === '$ne' || operator.name === '$not')
    return oneFieldDocument(name, operator.value);
  if (operator.name === '$exists' && operator.value.type === 'boolean')
    return oneFieldDocument(name, oneFieldDocument('$exists', bsonBoolean(!operator.value.value)));
  const opposite = OPPOSITES.get(operator.name);
  return oneFieldDocument(
    name,
    opposite ? oneFieldDocument(opposite, operator.value) : doc({ $not: value }),
  );
}

/** Of two changes to one path under one operator, the later is kept. */
export function combinedUpdates(
  updates: readonly BsonDocument[],
  onReplaced: (path: DottedPath) => void,
): BsonDocument {
  const operators = new Map<string, Map<string, BsonField>>();
  for (const { name, value } of updates.flatMap(({ fields }) => fields)) {
    const changes = operators.get(name) ?? new Map<string, BsonField>();
    for (const change of asDocument(value)?.fields ?? []) {
      if (changes.has(change.name)) onReplaced(change.name);
      changes.set(change.name, change);
    }
    operators.set(name, changes);
  }
  return documentFromFields(
    Array.from(operators, ([name, changes]) => ({
      name,
      value: documentFromFields([...changes.values()]),
    })),
  );
}
