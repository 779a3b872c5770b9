import {
  asDocument,
  asItems,
  type BsonDocument,
  type BsonValue,
  bsonDocument,
  bsonInt32,
  type DottedPath,
  doc,
} from '../bson';
import { filterOperatorNames } from '../filter/operators';
import { sortDirection } from '../query/compile';
import { conjuncts, isOperators } from '../query/conjuncts';

type Role = 'equality' | 'range';

const EQUALITIES = filterOperatorNames(({ indexRole }) => indexRole === 'equality');
const RANGES = filterOperatorNames(({ indexRole }) => indexRole === 'range');

function listIndexRoles(path: DottedPath, condition: BsonValue, sorted: boolean): [string, Role][] {
  if (!isOperators(condition)) return [[path, condition.type === 'regex' ? 'range' : 'equality']];
  return condition.fields.flatMap(({ name, value }): [string, Role][] => {
    // With a long `$in` list before the sort key, the server stops using the index for the order.
    if (name === '$in' && sorted && asItems(value).length > 200) return [[path, 'range']];
    if (EQUALITIES.has(name)) return [[path, 'equality']];
    if (name !== '$elemMatch' || value.type !== 'document')
      return RANGES.has(name) ? [[path, 'range']] : [];
    const inner = conjuncts(value).filter((field) => !field.name.startsWith('$'));
    return inner.length === 0
      ? listIndexRoles(path, value, sorted)
      : inner.flatMap((field) => listIndexRoles(`${path}.${field.name}`, field.value, sorted));
  });
}

/**
 * Orders the keys as equality fields, then the sort, then ranges. One index can cover only one
 * array, so `findArray` says which array a path runs through.
 */
export function suggestIndex(
  filter: BsonDocument,
  sort: BsonDocument = doc({}),
  findArray: (path: DottedPath) => string | undefined = () => undefined,
): BsonDocument | undefined {
  const roles = conjuncts(filter).flatMap(({ name, value }) =>
    name.startsWith('$') ? [] : listIndexRoles(name, value, sort.fields.length > 0),
  );
  const having = (wanted: Role): [string, number][] =>
    roles.flatMap(([path, role]) => (role === wanted ? [[path, 1]] : []));
  const order = sort.fields.flatMap(({ name, value }): [string, number][] => {
    const direction = sortDirection(value);
    return direction && !name.startsWith('$') ? [[name, direction]] : [];
  });
  const keys = new Map<string, BsonValue>();
  let array: string | undefined;
  for (const [path, direction] of [...having('equality'), ...order, ...having('range')]) {
    array ??= findArray(path);
    if (!keys.has(path) && (findArray(path) ?? array) === array)
      keys.set(path, bsonInt32(direction));
  }
  return keys.size === 0 || (keys.size === 1 && keys.has('_id')) ? undefined : bsonDocument(keys);
}

/** The filter and sort at the start of a pipeline, which is all that an index can serve. */
export function leadingQuery(stages: readonly BsonDocument[]): {
  filter: BsonDocument;
  sort?: BsonDocument;
} {
  const filters: BsonValue[] = [];
  let sort: BsonDocument | undefined;
  for (const [field] of stages.map(({ fields }) => fields)) {
    if (field?.name === '$match') filters.push(field.value);
    else if (field?.name === '$sort' && !sort) sort = asDocument(field.value);
    else break;
  }
  return { filter: doc({ $and: filters }), sort };
}
