/**
 * The value model. Documents are ordered lists of typed fields, because plain objects move
 * integer-like names to the front, drop repeated names and forget number types.
 * Values are immutable, so versions of a document share what did not change.
 */
export interface BsonField {
  readonly name: string;
  readonly value: BsonValue;
}

export interface BsonDocument {
  readonly type: 'document';
  readonly fields: readonly BsonField[];
}

export interface BsonArray {
  readonly type: 'array';
  readonly items: readonly BsonValue[];
}

export type BsonValue =
  | BsonDocument
  | BsonArray
  // JavaScript does not keep a NaN's sign or payload, so an unusual NaN carries its bits.
  | { readonly type: 'double'; readonly value: number; readonly nanBits?: bigint }
  | { readonly type: 'string'; readonly value: string }
  | { readonly type: 'binary'; readonly subtype: number; readonly bytes: Uint8Array }
  | { readonly type: 'undefined' }
  | { readonly type: 'objectId'; readonly hex: string }
  | { readonly type: 'boolean'; readonly value: boolean }
  | { readonly type: 'date'; readonly millis: bigint }
  | { readonly type: 'null' }
  | { readonly type: 'regex'; readonly pattern: string; readonly flags: string }
  | { readonly type: 'dbPointer'; readonly namespace: string; readonly hex: string }
  | { readonly type: 'code'; readonly code: string }
  | { readonly type: 'symbol'; readonly value: string }
  | { readonly type: 'codeWithScope'; readonly code: string; readonly scope: BsonDocument }
  | { readonly type: 'int32'; readonly value: number }
  | { readonly type: 'timestamp'; readonly seconds: number; readonly increment: number }
  | { readonly type: 'int64'; readonly value: bigint }
  | { readonly type: 'decimal128'; readonly bytes: Uint8Array }
  | { readonly type: 'minKey' }
  | { readonly type: 'maxKey' };

export type BsonType = BsonValue['type'];

export type BsonOf<Type extends BsonType> = Extract<BsonValue, { type: Type }>;

/** Field names and array indexes. Never a dotted string, since a name may hold a dot. */
export type Path = readonly (string | number)[];

export type FieldEntry = readonly [name: string, value: BsonValue];

export const bsonDocument = (entries: Iterable<FieldEntry> = []): BsonDocument => ({
  type: 'document',
  fields: Array.from(entries, ([name, value]) => ({ name, value })),
});

export const bsonArray = (items: readonly BsonValue[]): BsonArray => ({ type: 'array', items });
export const bsonString = (value: string): BsonOf<'string'> => ({ type: 'string', value });
export const bsonInt32 = (value: number): BsonOf<'int32'> => ({ type: 'int32', value });
export const bsonInt64 = (value: bigint): BsonOf<'int64'> => ({ type: 'int64', value });
export const bsonDouble = (value: number): BsonOf<'double'> => ({ type: 'double', value });
export const bsonBoolean = (value: boolean): BsonOf<'boolean'> => ({ type: 'boolean', value });
export const bsonDate = (millis: bigint): BsonOf<'date'> => ({ type: 'date', millis });
export const BSON_NULL: BsonOf<'null'> = { type: 'null' };

/** The first field of that name, which is the one MongoDB reads. */
export function getField(document: BsonDocument, name: string): BsonValue | undefined {
  return document.fields.find((field) => field.name === name)?.value;
}
