/** Reads ids that were pasted without a filter around them. */
import {
  type BsonDocument,
  type BsonValue,
  bsonArray,
  bsonString,
  doc,
  isUuidText,
  NUMBER_TYPES,
  objectIdFromHex,
  uuidToBinary,
  valuesEqual,
} from '../bson';
import { UUID_ORDERS, type UuidOrder } from '../bson/uuid';
import { DocentError, rethrowUnless } from '../errors';
import { parseValue } from '../syntax';
import type { SampledField } from './sampled-fields';

/** What a sample tells of a field's values. */
type Holdings = Pick<SampledField, 'types' | 'values'>;

const AROUND_IDS = /^(?:db\.[^()\s]+\.)?find(?:One|ById)?\((.*)\);?$|^\[(.*)\]$/s;
/** A constructor, an Extended JSON wrapper, quoted text, a UUID in braces, or a bare word. */
const ITEM =
  /[\s,;]*((?:new +)?\w+\([^()]*\)|\{\s*"?\$(?:oid|uuid|numberLong)"?\s*:[^{}]*\}|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|\{[\da-fA-F-]{36}\}|[^\s,;:"'{}()[\]]+)(?=[\s,;]|$)/gy;
const OBJECT_ID = /^[\da-f]{24}$/i;
const NUMBER = /^-?(0|[1-9]\d{0,18})$/;

const distinctValues = (values: readonly BsonValue[]): BsonValue[] =>
  values.filter((value, at) => values.findIndex((other) => valuesEqual(value, other)) === at);

function readIfValid(text: string): BsonValue | undefined {
  try {
    return parseValue(text, { literalsOnly: true });
  } catch (error) {
    return rethrowUnless(error, DocentError);
  }
}

function uuidsLike(text: string, values: readonly BsonValue[], order: UuidOrder): BsonValue[] {
  const has = (subtype: number): boolean =>
    values.some((value) => value.type === 'binary' && value.subtype === subtype);
  // Until a byte order is chosen, a legacy UUID is looked for in all three.
  const orders = order === 'unspecified' ? UUID_ORDERS.slice(1) : [order];
  return [
    ...(has(4) || !has(3) ? [uuidToBinary(text, 'standard')] : []),
    ...(has(3) ? orders.map((legacy) => uuidToBinary(text, legacy)) : []),
  ];
}

/** The ObjectIds, UUIDs and numbers that a text could stand for, in a field that holds such values. */
export function typedReadings(
  text: string,
  { types, values }: Holdings,
  uuidOrder: UuidOrder,
): BsonValue[] {
  const holdsNumbers = types.some((type) => NUMBER_TYPES.includes(type));
  const number = holdsNumbers && NUMBER.test(text) ? readIfValid(text) : undefined;
  return [
    ...(types.includes('objectId') && OBJECT_ID.test(text) ? [objectIdFromHex(text)] : []),
    ...(types.includes('binary') && isUuidText(text) ? uuidsLike(text, values, uuidOrder) : []),
    ...(number ? [number] : []),
  ];
}

/** A UUID that is stored as text may be in either case. */
function textReadings(text: string, { values }: Holdings): BsonValue[] {
  if (!isUuidText(text) && !OBJECT_ID.test(text)) return [bsonString(text)];
  const bare = text.replace(/[{}]/g, '');
  const isStoredWith = (letters: RegExp): boolean =>
    values.some((value) => value.type === 'string' && letters.test(value.value));
  const spellings = [
    text,
    ...(isStoredWith(/[a-f]/) ? [bare.toLowerCase()] : []),
    ...(isStoredWith(/[A-F]/) ? [bare.toUpperCase()] : []),
  ];
  return spellings.map(bsonString);
}

/** The values that one pasted item could be. Empty if it cannot be an id of this collection. */
function readItem(item: string, ids: Holdings, uuidOrder: UuidOrder): BsonValue[] {
  const isBare = !/[("']|\$/.test(item);
  const spelled = isBare ? undefined : readIfValid(item);
  if (!isBare && !spelled) return [];
  const text = isBare
    ? item
    : spelled?.type === 'string'
      ? spelled.value
      : /["'](.*)["']/.exec(item)?.[1];
  // A constructor that names a byte order, or any other exact value, is taken at its word.
  const isExact = spelled?.type === 'binary' ? spelled.subtype !== 4 : text === undefined;
  if (text === undefined || isExact) return spelled ? [spelled] : [];
  const readings = [
    ...typedReadings(text, ids, uuidOrder),
    ...(ids.types.includes('string') ? textReadings(text, ids) : []),
  ];
  if (readings.length > 0) return distinctValues(readings);
  if (spelled) return [spelled];
  return typedReadings(text, { types: ['objectId', 'binary', 'int32'], values: [] }, uuidOrder);
}

/** The filter for text that is nothing but ids, in the types that `ids` holds. */
export function filterForIds(
  text: string,
  ids: Holdings | undefined,
  uuidOrder: UuidOrder,
): BsonDocument | undefined {
  const [, called, listed] = AROUND_IDS.exec(text.trim()) ?? [];
  const list = (called ?? listed ?? text).replace(/[\s,;]{1,100}$/, '');
  const items = [...list.matchAll(ITEM)];
  if (items.length === 0 || items.reduce((sum, [whole]) => sum + whole.length, 0) < list.length)
    return undefined;
  const holdings = ids ?? { types: [], values: [] };
  const readings = items.map(([, item = '']) => readItem(item, holdings, uuidOrder));
  if (readings.some((values) => values.length === 0)) return undefined;
  // Words with only spaces between them are one id, as in `Ada Lovelace`.
  const isPhrase =
    items.length > 1 && /^[\p{L}\d ._-]+$/u.test(list) && !/[\da-f-]{24}|^[\d ]+$/i.test(list);
  const values = isPhrase ? [bsonString(list.trim())] : readings.flat();
  return doc({ _id: values.length === 1 ? values[0] : doc({ $in: bsonArray(values) }) });
}
