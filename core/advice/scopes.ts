import {
  asItems,
  type BsonDocument,
  type BsonField,
  type BsonValue,
  type DottedPath,
  getField,
  setAt,
} from '../bson';
import { conjuncts, isOperators, joinConjuncts } from '../query';

/** Conditions that must all hold: the filter itself, a branch of `$or`, or an `$elemMatch`. */
export interface ConjunctionScope {
  /** The path of the array whose elements the conditions are about, with its dot. */
  readonly prefix: string;
  readonly conditions: readonly BsonField[];
  /** The whole filter, with other conditions in this scope's place. */
  rebuild(conditions: readonly BsonField[]): BsonDocument;
}

export function listScopes(
  filter: BsonDocument,
  prefix = '',
  wrap: (scope: BsonDocument) => BsonDocument = (scope) => scope,
): ConjunctionScope[] {
  const conditions = conjuncts(filter);
  const rebuild = (changed: readonly BsonField[]): BsonDocument => wrap(joinConjuncts(changed));
  const inner = conditions.flatMap(({ name, value }, index) => {
    const put = (changed: BsonValue): BsonDocument =>
      rebuild(conditions.with(index, { name, value: changed }));
    if (name === '$or' || name === '$nor') {
      const items = asItems(value);
      return items.flatMap((item, at) =>
        item.type === 'document'
          ? listScopes(item, prefix, (scope) =>
              put({ type: 'array', items: items.with(at, scope) }),
            )
          : [],
      );
    }
    const element = isOperators(value) ? getField(value, '$elemMatch') : undefined;
    if (element?.type !== 'document' || value.type !== 'document') return [];
    return listScopes(element, `${prefix}${name}.`, (scope) =>
      put(setAt(value, ['$elemMatch'], scope)),
    );
  });
  return [{ prefix, conditions, rebuild }, ...inner];
}

export interface FieldCondition extends BsonField {
  /** From the document's root. */
  readonly path: DottedPath;
  /** The whole filter, with this condition changed. */
  replace(change: Partial<BsonField>): BsonDocument;
}

/** Every condition on a field, at any depth of the filter. */
export const listConditions = (filter: BsonDocument): FieldCondition[] =>
  listScopes(filter).flatMap(({ prefix, conditions, rebuild }) =>
    conditions.flatMap((field, index) =>
      field.name.startsWith('$')
        ? []
        : [
            {
              ...field,
              path: prefix + field.name,
              replace: (change: Partial<BsonField>) =>
                rebuild(conditions.with(index, { ...field, ...change })),
            },
          ],
    ),
  );
