/** Tells what a value refers to, and which collections its field's name points at. */
import {
  asString,
  type BsonDocument,
  type BsonValue,
  binaryToUuid,
  bsonArray,
  bsonString,
  type DottedPath,
  doc,
  getField,
  isUuidText,
  objectIdFromHex,
  splitPath,
  uuidToBinary,
} from '../bson';
import { conditionOn } from './narrow';

export interface Reference {
  readonly ids: readonly BsonValue[];
  /** What a DBRef says of its target. */
  readonly collection?: string;
  readonly database?: string;
}

const NEVER_AN_ID = new Set(['null', 'undefined', 'boolean', 'array', 'regex', 'minKey', 'maxKey']);
const ID_WORDS = new Set(['id', 'ids', 'ref', 'refs', 'key', 'keys', 'uuid', 'guid', 'oid', 'fk']);
const PEOPLE = new Set(['by', 'author', 'owner', 'creator', 'assignee', 'manager', 'sender']);
const PEOPLE_COLLECTIONS = new Set(['user', 'person', 'account', 'employee', 'member']);
const SAME_COLLECTION = new Set(['parent', 'child', 'ancestor', 'previous', 'next']);
const IRREGULAR = new Map([
  ['people', 'person'],
  ['children', 'child'],
]);

function readOne(value: BsonValue): Reference | undefined {
  if (NEVER_AN_ID.has(value.type)) return undefined;
  if (value.type === 'dbPointer')
    return {
      ids: [objectIdFromHex(value.hex)],
      collection: value.namespace.replace(/^[^.]*\./, ''),
    };
  if (value.type !== 'document') return { ids: [value] };
  const collection = asString(getField(value, '$ref'));
  const id = getField(value, '$id');
  if (collection === undefined || !id) return { ids: [value] };
  return { ids: [id], collection, database: asString(getField(value, '$db')) };
}

/**
 * An id, a DBRef, or a list of either. A list of DBRefs gives one reference for each collection that
 * it names. Empty for a value that cannot be an id.
 */
export function readReferences(value: BsonValue): Reference[] {
  const byTarget = new Map<string, Reference & { ids: BsonValue[] }>();
  for (const item of value.type === 'array' ? value.items : [value]) {
    const reference = readOne(item);
    if (!reference) continue;
    const key = JSON.stringify([reference.database, reference.collection]);
    const known = byTarget.get(key) ?? { ...reference, ids: [] };
    known.ids.push(...reference.ids);
    byTarget.set(key, known);
  }
  return [...byTarget.values()];
}

/** Whether the same id is unlikely to occur in another collection by chance. */
export const isUniqueId = (id: BsonValue): boolean =>
  id.type === 'binary' || (id.type !== 'document' && otherSpellings(id).length > 0);

/** Programs often store an ObjectId or a UUID as text in one collection, and as itself in another. */
export function otherSpellings(id: BsonValue): BsonValue[] {
  if (id.type === 'objectId') return [bsonString(id.hex)];
  // A copy of a few fields, such as `{ id, name }`, refers by its id.
  if (id.type === 'document')
    return id.fields.filter(({ name }) => /^_?id$/i.test(name)).map(({ value }) => value);
  const uuid = binaryToUuid(id, 'standard');
  if (uuid) return [bsonString(uuid)];
  if (id.type !== 'string') return [];
  if (/^[\da-f]{24}$/i.test(id.value)) return [objectIdFromHex(id.value)];
  return isUuidText(id.value) ? [uuidToBinary(id.value, 'standard')] : [];
}

/** The filter for documents whose field is one of these values. */
export function filterOnValues(field: DottedPath, values: readonly BsonValue[]): BsonDocument {
  const [only] = values;
  return doc({
    [field]: only && values.length === 1 ? conditionOn(only) : doc({ $in: bsonArray(values) }),
  });
}

/** Only has to give the same word for both numbers, so `status` may well become `statu`. */
const stem = (word: string): string =>
  IRREGULAR.get(word) ?? word.replace(/(ies|ie|y)$/, 'y').replace(/(e?s)+$|e$/, '');

const wordsIn = (name: string): string[] =>
  (name.match(/\p{Lu}+s?(?!\p{Ll})|\p{Lu}?[\p{Ll}\p{Lo}]+|\d+/gu) ?? []).map((word) =>
    word.toLowerCase(),
  );

/** The words of the last step that says more than "id": `customer` for `customer._id`. */
function tellingWords(path: DottedPath): string[] {
  const steps = splitPath(path).map((step) => wordsIn(step).filter((word) => !ID_WORDS.has(word)));
  return steps.findLast((words) => words.length > 0) ?? [];
}

/** How well a field's name points at a collection. 0 means not at all, and higher is better. */
export function nameScore(path: DottedPath, collection: string, own: string): number {
  const words = tellingWords(path);
  const field = words.map(stem);
  const name = wordsIn(collection).map(stem);
  if (field.length === 0 || name.length === 0) return 0;
  if (field.join('') === name.join('')) return 5;
  const endsWith = (long: string[], short: string[]): boolean =>
    long.slice(-short.length).join() === short.join();
  // As in `billingCustomerId`, and in `customerId` for `crm_customers`.
  if (endsWith(field, name)) return 4;
  if (endsWith(name, field)) return 3;
  if (name.every((word) => field.includes(word))) return 2;
  const last = words.at(-1) ?? '';
  if (
    collection === own &&
    words.some((word) => SAME_COLLECTION.has(IRREGULAR.get(word) ?? word.replace(/s$/, '')))
  )
    return 2;
  const namesPeople = [...PEOPLE_COLLECTIONS].some((word) => stem(word) === name.at(-1));
  return PEOPLE.has(last.replace(/s$/, '')) && namesPeople ? 1 : 0;
}

/** Whether `customerCode` could hold the `code` of another collection. */
export const namesSameField = (path: DottedPath, other: DottedPath): boolean =>
  wordsIn(path).map(stem).join().endsWith(wordsIn(other).map(stem).join());
