import {
  BSON_NULL,
  type BsonDocument,
  type BsonField,
  type BsonValue,
  bsonArray,
  bsonBoolean,
  bsonDocument,
  bsonDouble,
  bsonInt32,
  bsonString,
} from './value';

/** A value, or a JavaScript shorthand for one. */
export type Buildable = BsonValue | string | number | boolean | null | readonly Buildable[];

export function build(value: Buildable): BsonValue {
  if (value === null) return BSON_NULL;
  if (typeof value === 'string') return bsonString(value);
  if (typeof value === 'boolean') return bsonBoolean(value);
  if (typeof value === 'number')
    return Object.is(value | 0, value) ? bsonInt32(value) : bsonDouble(value);
  return 'type' in value ? value : bsonArray(value.map(build));
}

/**
 * A document from a literal, for commands that Docent writes itself. Undefined members are left
 * out. An object moves integer-like names first, so give it at most one name that a user chose.
 */
export function doc(members: Readonly<Record<string, Buildable | undefined>>): BsonDocument {
  return bsonDocument(
    Object.entries(members).flatMap(([name, value]) =>
      value === undefined ? [] : [[name, build(value)] as const],
    ),
  );
}

export const documentFromFields = (fields: readonly BsonField[]): BsonDocument => ({
  type: 'document',
  fields,
});

export const oneFieldDocument = (name: string, value: BsonValue): BsonDocument =>
  documentFromFields([{ name, value }]);

export const asDocument = (value: BsonValue | undefined): BsonDocument | undefined =>
  value?.type === 'document' ? value : undefined;

export const asItems = (value: BsonValue | undefined): readonly BsonValue[] =>
  value?.type === 'array' ? value.items : [];

export const asString = (value: BsonValue | undefined): string | undefined =>
  value?.type === 'string' ? value.value : undefined;
