import { asDocument, type BsonDocument, type BsonField, type BsonValue, doc } from '../bson';
import { narrowFilter } from './narrow';

/** The conditions that must all hold, with `$and` spelled out. */
export const conjuncts = (filter: BsonDocument): BsonField[] =>
  filter.fields.flatMap((field) =>
    field.name === '$and' && field.value.type === 'array'
      ? field.value.items.flatMap((item) => conjuncts(asDocument(item) ?? doc({})))
      : [field],
  );

export const isOperators = (
  value: BsonValue,
): value is BsonDocument & { readonly operators?: never } =>
  value.type === 'document' && /^\$(?!ref$|id$|db$)/.test(value.fields[0]?.name ?? '');

/** The reverse of `conjuncts`. */
export const joinConjuncts = (conditions: readonly BsonField[]): BsonDocument =>
  conditions.reduce((filter, { name, value }) => narrowFilter(filter, name, value), doc({}));
