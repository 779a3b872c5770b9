import { type BsonDocument, type BsonField, bsonDocument } from '../bson';
import { conjuncts, isOperators, joinConjuncts } from './conjuncts';

/** One of the smallest conditions of a filter. */
export interface FilterPart {
  /** The filter with nothing but this condition. */
  readonly alone: BsonDocument;
  /** The filter with everything else. */
  readonly without: BsonDocument;
}

const LOGICAL = new Set(['$and', '$or', '$nor']);
/** These only qualify the operator beside them, and mean nothing alone. */
const QUALIFIERS = new Set(['$options', '$maxDistance', '$minDistance']);

const holdsOperators = (value: BsonDocument): boolean =>
  isOperators(value) && !value.fields.some(({ name }) => LOGICAL.has(name));

const sideBySide = (fields: BsonField[]): BsonDocument => ({ type: 'document', fields });

function breakDownOperators(operators: BsonDocument): FilterPart[] {
  if (operators.fields.some(({ name }) => QUALIFIERS.has(name)))
    return [{ alone: operators, without: bsonDocument() }];
  return partsAmong(operators.fields, sideBySide, ({ name, value }) => {
    if (name !== '$elemMatch' || value.type !== 'document') return [];
    return holdsOperators(value) ? breakDownOperators(value) : breakDown(value);
  });
}

/** `inside` gives the parts of a field's value, or none when the field does not divide. */
function partsAmong(
  fields: readonly BsonField[],
  join: (fields: BsonField[]) => BsonDocument,
  inside: (field: BsonField) => FilterPart[],
): FilterPart[] {
  return fields.flatMap((field, index) => {
    const parts = inside(field);
    if (parts.length < 2)
      return [{ alone: join([field]), without: join(fields.toSpliced(index, 1)) }];
    return parts.map(({ alone, without }) => ({
      alone: join([{ name: field.name, value: alone }]),
      without: join(fields.with(index, { name: field.name, value: without })),
    }));
  });
}

/** Divides a filter at `$and`, between the operators of a field, and inside `$elemMatch`. */
export function breakDown(filter: BsonDocument): FilterPart[] {
  return partsAmong(conjuncts(filter), joinConjuncts, ({ name, value }) =>
    !name.startsWith('$') && isOperators(value) ? breakDownOperators(value) : [],
  );
}
