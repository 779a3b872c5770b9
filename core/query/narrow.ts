import {
  type BsonDocument,
  type BsonValue,
  bsonArray,
  bsonBoolean,
  bsonDocument,
  bsonString,
  getField,
  valuesEqual,
} from '../bson';

const operator = (name: string, value: BsonValue): BsonDocument => bsonDocument([[name, value]]);

/** The condition that a field is, or is not, exactly this. `undefined` is a missing field. */
export function conditionOn(value: BsonValue | undefined, negated = false): BsonValue {
  if (value === undefined) return operator('$exists', bsonBoolean(negated));
  if (value.type === 'null' || value.type === 'undefined') {
    // Equality with null would match missing fields as well.
    const isType = operator('$type', bsonString(value.type));
    return negated ? operator('$not', isType) : isType;
  }
  // Without `$eq`, the server would run a stored pattern, or read a document with $ names as
  // operators.
  const needsEq =
    value.type === 'regex' ||
    (value.type === 'document' && value.fields.some(({ name }) => name.startsWith('$')));
  if (!negated) return needsEq ? operator('$eq', value) : value;
  return value.type === 'regex' ? operator('$not', operator('$eq', value)) : operator('$ne', value);
}

/** Adds a condition without replacing one that the filter has on the same field. */
export function narrowFilter(
  filter: BsonDocument,
  field: string,
  condition: BsonValue,
): BsonDocument {
  const existing = getField(filter, field);
  if (existing && valuesEqual(existing, condition)) return filter;
  const appended = (name: string, value: BsonValue): BsonDocument => ({
    type: 'document',
    fields: [...filter.fields.filter((other) => other.name !== name), { name, value }],
  });
  if (!existing) return appended(field, condition);
  const clauses = getField(filter, '$and');
  const earlier = clauses?.type === 'array' ? clauses.items : [];
  return appended('$and', bsonArray([...earlier, operator(field, condition)]));
}
