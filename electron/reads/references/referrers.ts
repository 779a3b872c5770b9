/** Finds the fields of a database that refer to one document, from a sample of each collection. */
import type { Collection } from 'mongodb';
import {
  type BsonDocument,
  type BsonType,
  type BsonValue,
  bsonString,
  decodeStored,
  encode,
  getAt,
  NUMBER_TYPES,
  splitDocuments,
  splitPath,
  valuesEqual,
} from '../../../core/bson';
import type { Progress, Referrer, Referrers, RememberedReference } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { narrowFilter } from '../../../core/query';
import {
  filterOnValues,
  isUniqueId,
  nameScore,
  otherSpellings,
} from '../../../core/query/references';
import {
  findField,
  flattenFields,
  type SampledField,
  sampleFields,
} from '../../../core/query/sampled-fields';
import { countDocuments, sampleDocuments } from '../find';
import {
  askEach,
  LOOK_UP_LIMIT_MS,
  listOrdinaryCollections,
  MOST_COLLECTIONS,
  passOver,
  storedSpellings,
} from './look-up';

const SAMPLE_SIZE = 100;
const COUNT_UP_TO = 1000;

const typeFamily = (type: BsonType): string => (NUMBER_TYPES.includes(type) ? 'number' : type);

/** The spellings of an id that the field's types can hold. */
function spellingsFor({ types, elementTypes }: SampledField, id: BsonValue): BsonValue[] {
  const held = [...types, ...elementTypes].map(typeFamily);
  return [id, ...otherSpellings(id)].filter(({ type }) => held.includes(typeFamily(type)));
}

interface Search {
  readonly referenced: Collection;
  readonly document: BsonDocument;
  readonly id: BsonValue;
  /** Those that point at the document's collection. */
  readonly remembered: readonly RememberedReference[];
  readonly signal: AbortSignal;
}

/** Undefined unless the field refers to the document's collection. */
async function filterIfReferring(
  { referenced, document, id, remembered, signal }: Search,
  collection: string,
  fields: readonly SampledField[],
  field: SampledField,
): Promise<BsonDocument | undefined> {
  const { path } = field;
  const own = referenced.collectionName;
  const memory = remembered.find(
    (known) => known.target.collection === collection && known.path === path,
  );
  const key = memory ? getAt(document, splitPath(memory.to.field)) : id;
  const values = key ? spellingsFor(field, key) : [];
  if (values.length === 0 || (path === '_id' && collection === own)) return undefined;
  const filter = filterOnValues(path, values);
  if (field.name === '$id') {
    const namePath = path.replace(/id$/, 'ref');
    const name = bsonString(own);
    const namesUs = findField(fields, namePath)?.values.some((value) => valuesEqual(value, name));
    return namesUs ? narrowFilter(filter, namePath, name) : undefined;
  }
  if (memory || nameScore(path, own, collection) > 0) return filter;
  // Where the name says nothing, the sample must show ids of this collection, or every count would scan.
  const sampledIds = isUniqueId(id) ? field.values.filter(isUniqueId) : [];
  const isShown =
    sampledIds.length > 0 &&
    (await storedSpellings(referenced, '_id', sampledIds, signal)).length > 0;
  return isShown ? filter : undefined;
}

async function searchCollection(search: Search, name: string): Promise<Referrer[]> {
  const { referenced, signal } = search;
  const collection = referenced.db.collection(name);
  const sample = await sampleDocuments(collection, { size: SAMPLE_SIZE }, signal).catch(passOver);
  const fields = sampleFields(sample ? splitDocuments(sample) : []);
  const found: Referrer[] = [];
  for (const field of flattenFields(fields)) {
    const referring = await filterIfReferring(search, name, fields, field);
    if (!referring) continue;
    const filter = encode(referring);
    const query = { filter, limit: COUNT_UP_TO, maxTimeMS: LOOK_UP_LIMIT_MS };
    const count = (await countDocuments(collection, query, true, signal).catch(passOver))?.value;
    const place = { database: collection.dbName, collection: name, field: field.path };
    found.push({ ...place, filter, count, hasMore: count === COUNT_UP_TO });
  }
  return found;
}

export async function findReferrers(
  referenced: Collection,
  row: Uint8Array,
  remembered: readonly RememberedReference[],
  { signal, progress }: { signal: AbortSignal; progress(progress: Progress): void },
): Promise<Referrers> {
  const document = decodeStored(row);
  const id = getAt(document, ['_id']);
  if (!id) throw new DocentError('no-id', 'This row has no _id, so nothing can refer to it.');
  const all = await listOrdinaryCollections(referenced.db);
  const names = all.slice(0, MOST_COLLECTIONS);
  let done = 0;
  const fields = await askEach(names, async (name) => {
    const found = await searchCollection({ referenced, document, id, remembered, signal }, name);
    progress({ done: ++done, total: names.length });
    return found;
  });
  return { fields, searched: names.length, unsearched: all.length - names.length };
}
