import type { Collection, Document, FindOptions } from 'mongodb';
import {
  type BsonDocument,
  type BsonValue,
  bsonDocument,
  decimalToString,
  decode,
  decodeRaw,
  encode,
  getField,
  rawDocument,
  rawGet,
  setAt,
  valuesEqual,
} from '../../../core/bson';
import { DocentError } from '../../../core/errors';
import { printValue } from '../../../core/syntax';
import { toDriver } from '../../mongo/driver-values';

/** A record's values for the key's fields. */
export interface Key {
  readonly values: readonly unknown[];
  /** The same for numbers that differ only in type. */
  readonly text: string;
}

function textOf(value: BsonValue): string {
  if (value.type === 'decimal128')
    return decimalToString(value.bytes)
      .replace(/(\.\d*?)0+$/, '$1')
      .replace(/\.$/, '');
  const isNumber = value.type === 'int32' || value.type === 'int64' || value.type === 'double';
  return isNumber ? String(value.value) : printValue(value, 'canonical', { indent: 0 });
}

export function keyIn(bytes: Uint8Array, fields: readonly string[]): Key {
  const values = fields.map((field) => {
    const raw = rawGet(rawDocument(bytes), field.split('.'));
    // Null would match every document that lacks the field, and an array any of its items.
    const isUsable =
      raw &&
      raw.type !== 'array' &&
      raw.type !== 'regex' &&
      (raw.type !== 'null' || field === '_id');
    if (isUsable) return decodeRaw(raw);
    throw new DocentError('no-key', `This record has no single value for the key ${field}.`);
  });
  return { values: values.map(toDriver), text: values.map(textOf).join('\n') };
}

function filterOf(keys: readonly Key[], fields: readonly string[]): Document {
  const [only] = fields;
  const isPlain = keys.every(({ values }) => !(values[0] instanceof Map));
  if (only && fields.length === 1 && isPlain)
    return { [only]: { $in: keys.map(({ values }) => values[0]) } };
  const equal = ({ values }: Key): Document =>
    new Map(fields.map((field, at) => [field, { $eq: values[at] }]));
  return { $or: keys.map(equal) };
}

/** From the primary, since a write relies on the answer. */
export const readMatching = (
  collection: Collection,
  filter: Document,
  options: FindOptions,
): Promise<Uint8Array[]> =>
  collection
    .find<Uint8Array>(filter, {
      ...options,
      raw: true,
      batchSize: 10_000,
      readConcern: 'local',
      readPreference: 'primary',
    })
    .toArray();

/** For each key, the stored documents that have it. The server decides what is equal. */
export async function findMatches(
  collection: Collection,
  keys: readonly Key[],
  fields: readonly string[],
): Promise<Uint8Array[][]> {
  if (keys.length === 0) return [];
  const limit = keys.length + 1;
  const found = await readMatching(collection, filterOf(keys, fields), { limit });
  if (keys.length === 1) return [found];
  const matches = new Map(keys.map(({ text }) => [text, [] as Uint8Array[]]));
  const isPaired = (document: Uint8Array): unknown => {
    try {
      return matches.get(keyIn(document, fields).text)?.push(document);
    } catch {
      return false;
    }
  };
  if (found.length < limit && found.every(isPaired))
    return keys.map(({ text }) => matches.get(text) ?? []);
  // Something matched in a way that only the server knows, or matched many: ask about fewer.
  const half = keys.length >> 1;
  return [
    ...(await findMatches(collection, keys.slice(0, half), fields)),
    ...(await findMatches(collection, keys.slice(half), fields)),
  ];
}

function merged(stored: BsonDocument, given: BsonDocument): BsonDocument {
  return given.fields.reduce((result, { name, value }) => {
    const old = getField(result, name);
    const bothNested = old?.type === 'document' && value.type === 'document';
    return setAt(result, [name], bothNested ? merged(old, value) : value);
  }, stored);
}

/** What a stored document becomes. It keeps its `_id`. */
export function upserted(
  stored: Uint8Array,
  record: Uint8Array,
  how: { merges: boolean; checksId: boolean },
): Uint8Array {
  const [old, given] = [decode(stored), decode(record)];
  const id = getField(old, '_id');
  if (how.checksId && !valuesEqual(id, getField(given, '_id'))) {
    throw new DocentError(
      'other-id',
      'The stored document with this key has another _id, which cannot change.',
    );
  }
  const start = how.merges ? old : bsonDocument(id && [['_id', id]]);
  const fields = given.fields.filter(({ name }) => name !== '_id');
  return encode(
    how.merges
      ? merged(start, { ...given, fields })
      : { ...start, fields: [...start.fields, ...fields] },
  );
}
