/** How the driver's LINQ provider joins, negates and writes conditions. Its rules differ from those of the builders. */
import {
  asDocument,
  type BsonDocument,
  type BsonField,
  type BsonValue,
  build,
  doc,
  documentFromFields,
  getField,
  oneFieldDocument,
} from '../../bson';

export type FieldTest =
  | { readonly operator: string; readonly value: BsonValue }
  | { readonly not: FieldTest }
  | { readonly elements: FilterTree };

export type FilterTree =
  | boolean
  /** An empty path stands for the element of an `$elemMatch`. */
  | { readonly path: string; readonly test: FieldTest }
  | { readonly join: '$and' | '$or' | '$nor'; readonly parts: readonly FilterTree[] }
  | { readonly raw: BsonDocument };

export const testField = (path: string, operator: string, value: BsonValue): FilterTree => ({
  path,
  test: { operator, value },
});

const isJoin = (tree: FilterTree, join: string): tree is Extract<FilterTree, { join: string }> =>
  typeof tree === 'object' && 'join' in tree && tree.join === join;

const isOnField = (tree: FilterTree): tree is Extract<FilterTree, { path: string }> =>
  typeof tree === 'object' && 'path' in tree;

export const joinTrees = (join: '$and' | '$or', parts: readonly FilterTree[]): FilterTree => ({
  join,
  parts: parts.flatMap((part) => (isJoin(part, join) ? part.parts : [part])),
});

const OPPOSITES = new Map(Object.entries({ $eq: '$ne', $ne: '$eq', $in: '$nin', $nin: '$in' }));

export function negateTree(tree: FilterTree): FilterTree {
  if (typeof tree === 'boolean') return !tree;
  if (!isOnField(tree))
    return (isJoin(tree, '$nor') ? tree.parts[0] : undefined) ?? { join: '$nor', parts: [tree] };
  const { path, test } = tree;
  if ('not' in test) return { path, test: test.not };
  const opposite = 'operator' in test && OPPOSITES.get(test.operator);
  return { path, test: opposite ? { operator: opposite, value: test.value } : { not: test } };
}

export const usesExpression = (tree: FilterTree): boolean =>
  typeof tree === 'object' &&
  ('parts' in tree
    ? tree.parts.some(usesExpression)
    : 'raw' in tree && getField(tree.raw, '$expr') !== undefined);

/** The value of a tree that only compares the element itself with this operator. */
const elementOperand = (tree: FilterTree, operator: string): BsonValue | undefined =>
  isOnField(tree) && tree.path === '' && 'operator' in tree.test && tree.test.operator === operator
    ? tree.test.value
    : undefined;

/** The values of `e == a || e == b`. */
export function listedElements(tree: FilterTree): BsonValue[] | undefined {
  const values = isJoin(tree, '$or')
    ? tree.parts.map((part) => elementOperand(part, '$eq'))
    : [undefined];
  return values.every((value) => value !== undefined) ? values : undefined;
}

/** The value that can stand alone for a test, as in `{ name: "a" }`. */
function impliedValue(test: FieldTest): BsonValue | undefined {
  if ('elements' in test)
    return elementOperand(test.elements, '$eq') ?? elementOperand(test.elements, '$regex');
  if ('not' in test) return undefined;
  return test.operator === '$regex' || (test.operator === '$eq' && test.value.type !== 'regex')
    ? test.value
    : undefined;
}

function renderTest(test: FieldTest): BsonDocument {
  if ('elements' in test) return doc({ $elemMatch: renderTree(test.elements) });
  if ('operator' in test)
    return test.operator === '$regex' && test.value.type === 'regex'
      ? doc({ $regex: test.value.pattern, $options: test.value.flags })
      : oneFieldDocument(test.operator, test.value);
  const { not } = test;
  const implied = impliedValue(not);
  if (implied) return oneFieldDocument(implied.type === 'regex' ? '$not' : '$ne', implied);
  return 'operator' in not && not.operator === '$exists' && not.value.type === 'boolean'
    ? doc({ $exists: !not.value.value })
    : doc({ $not: renderTest(not) });
}

/** One flat document, if every part tests a field and no two of them clash. */
function implicitAnd(parts: readonly FilterTree[]): BsonDocument | undefined {
  const clauses = new Map<string, BsonField>();
  for (const part of parts) {
    const [clause, more] = isOnField(part) ? renderTree(part).fields : [];
    if (!clause || more) return undefined;
    const earlier = clauses.get(clause.name);
    const [added, other] = asDocument(clause.value)?.fields ?? [];
    const before = earlier && asDocument(earlier.value);
    if (
      earlier &&
      (!before ||
        clause.name.startsWith('$') ||
        other ||
        !added?.name.startsWith('$') ||
        getField(before, added.name))
    )
      return undefined;
    clauses.set(
      clause.name,
      before && added
        ? { name: clause.name, value: documentFromFields([...before.fields, added]) }
        : clause,
    );
  }
  return documentFromFields([...clauses.values()]);
}

export function renderTree(tree: FilterTree): BsonDocument {
  if (typeof tree === 'boolean') return tree ? doc({}) : doc({ _id: doc({ $type: -1 }) });
  if ('raw' in tree) return tree.raw;
  if ('join' in tree)
    return (
      (tree.join === '$and' && implicitAnd(tree.parts)) ||
      oneFieldDocument(tree.join, build(tree.parts.map(renderTree)))
    );
  const { path, test } = tree;
  if (path === '') return renderTest(test);
  // `$elemMatch` cannot hold an `$or` of conditions on the element itself, so the `$or` moves out.
  if (
    'elements' in test &&
    isJoin(test.elements, '$or') &&
    test.elements.parts.some((part) => isOnField(part) && part.path === '')
  )
    return doc({
      $or: test.elements.parts.map((elements) => oneFieldDocument(path, renderTest({ elements }))),
    });
  return oneFieldDocument(path, impliedValue(test) ?? renderTest(test));
}
