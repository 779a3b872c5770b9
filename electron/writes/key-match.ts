/** Finds the stored documents that records name by a key, for imports and `$merge`. */

import type { Collection, Document } from 'mongodb';
import {
  type BsonValue,
  decimalToString,
  decodeRaw,
  rawChildren,
  rawDocument,
  rawGet,
  splitPath,
} from '../../core/bson';
import { DocentError } from '../../core/errors';
import { printValue } from '../../core/syntax';
import { toDriver } from '../connections/driver-values';
import { readAll } from '../reads/raw';

/** A record's values for the key's fields. */
export interface RecordKey {
  readonly values: readonly unknown[];
  /** The same for numbers that differ only in type. */
  readonly text: string;
}

function keyText(value: BsonValue): string {
  if (value.type === 'decimal128')
    return decimalToString(value.bytes)
      .replace(/(\.\d*?)0+$/, '$1')
      .replace(/\.$/, '');
  const isNumber = value.type === 'int32' || value.type === 'int64' || value.type === 'double';
  return isNumber ? String(value.value) : printValue(value, 'canonical', { indent: 0 });
}

export function keyIn(bytes: Uint8Array, fields: readonly string[]): RecordKey {
  const values = fields.map((field) => {
    const raw = rawGet(rawDocument(bytes), splitPath(field));
    // Null would match every document that lacks the field, and an array any of its items.
    const isUsable =
      raw &&
      raw.type !== 'array' &&
      raw.type !== 'regex' &&
      (raw.type !== 'null' || field === '_id');
    if (isUsable) return decodeRaw(raw);
    throw new DocentError('no-key', `This record has no single value for the key ${field}.`);
  });
  return { values: values.map(toDriver), text: values.map(keyText).join('\n') };
}

function filterFor(keys: readonly RecordKey[], fields: readonly string[]): Document {
  const [only] = fields;
  const isPlain = keys.every(({ values }) => !(values[0] instanceof Map));
  if (only && fields.length === 1 && isPlain)
    return { [only]: { $in: keys.map(({ values }) => values[0]) } };
  const equal = ({ values }: RecordKey): Document =>
    new Map(fields.map((field, at) => [field, { $eq: values[at] }]));
  return { $or: keys.map(equal) };
}

/** The keys by which an array in a key of one field lets a stored document be found. */
export function keysInArray(stored: Uint8Array, [field, another]: readonly string[]): string[] {
  const raw = field && !another ? rawGet(rawDocument(stored), splitPath(field)) : undefined;
  return raw?.type === 'array' ? rawChildren(raw).map((item) => keyText(decodeRaw(item))) : [];
}

/** For each key, the stored documents that have it. The server decides what is equal. */
export async function findMatches(
  collection: Collection,
  keys: readonly RecordKey[],
  fields: readonly string[],
): Promise<Uint8Array[][]> {
  if (keys.length === 0) return [];
  const limit = keys.length + 1;
  const found = await readAll(collection, { filter: filterFor(keys, fields), limit });
  if (keys.length === 1) return [found];
  const matches = new Map(keys.map(({ text }) => [text, [] as Uint8Array[]]));
  const isPaired = (document: Uint8Array): unknown => {
    try {
      return matches.get(keyIn(document, fields).text)?.push(document);
    } catch (error) {
      if (!(error instanceof DocentError)) throw error;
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
