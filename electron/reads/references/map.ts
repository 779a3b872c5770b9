/** Finds the references between a database's collections, by following sampled values. */
import type { Collection, Db } from 'mongodb';
import {
  asItems,
  asString,
  bsonArray,
  decodeStored,
  getField,
  splitDocuments,
} from '../../../core/bson';
import type {
  DatabaseMap,
  Progress,
  ReferenceMatch,
  RememberedReference,
} from '../../../core/contract';
import type { CollectionLink } from '../../../core/pipeline/links';
import { isUniqueId, nameScore } from '../../../core/query/references';
import {
  findField,
  flattenFields,
  type SampledField,
  sampleFields,
} from '../../../core/query/sampled-fields';
import { sampleDocuments } from '../find';
import { askEach, listOrdinaryCollections, passOver } from './look-up';
import { findReferenced } from './referenced';

const MOST_DRAWN = 100;
const SAMPLE_SIZE = 100;
const VALUES_TRIED = 10;
const ID_TYPES = /^(objectId|binary|string|int32|int64|double)$/;

interface MapSearch {
  readonly names: readonly string[];
  readonly remembered: readonly RememberedReference[];
  readonly signal: AbortSignal;
}

function findMismatch(
  { values }: SampledField,
  { filter, field }: ReferenceMatch,
): CollectionLink['mismatch'] {
  const condition = getField(decodeStored(filter), field);
  const found = condition?.type === 'document' ? asItems(getField(condition, '$in')) : [condition];
  const other = found.find((id) => !values.some(({ type }) => type === id?.type));
  if (!other) return undefined;
  if (other.type === 'objectId') return 'toObjectId';
  return values.some(({ type }) => type === 'objectId') ? 'toString' : 'uuid';
}

async function linksInField(
  { names, remembered, signal }: MapSearch,
  collection: Collection,
  fields: readonly SampledField[],
  sampled: SampledField,
): Promise<CollectionLink[]> {
  const { collectionName: from, dbName } = collection;
  const { name, path } = sampled;
  if (name === '$id') {
    const named = findField(fields, path.replace(/id$/, 'ref'))?.values.map(asString) ?? [];
    return names.filter((to) => named.includes(to)).map((to) => ({ from, path, to, field: '_id' }));
  }
  const ids = sampled.values.filter(({ type }) => ID_TYPES.test(type)).slice(0, VALUES_TRIED);
  const memory = remembered.find(
    (known) => known.target.collection === from && known.path === path,
  )?.to;
  const isLikely =
    memory || ids.some(isUniqueId) || names.some((other) => nameScore(path, other, from) > 0);
  if (ids.length === 0 || path === '_id' || name.startsWith('$') || !isLikely) return [];
  const { matches, isSure } = await findReferenced(
    collection,
    { path, value: bsonArray(ids), remembered: memory, everywhere: false },
    signal,
  );
  const [match] = matches;
  if (!match || !isSure || match.database !== dbName) return [];
  return [
    {
      from,
      path,
      to: match.collection,
      field: match.field,
      mismatch: findMismatch(sampled, match),
    },
  ];
}

export async function mapDatabase(
  db: Db,
  remembered: readonly RememberedReference[],
  { signal, progress }: { signal: AbortSignal; progress(progress: Progress): void },
): Promise<DatabaseMap> {
  const all = await listOrdinaryCollections(db);
  const names = all.slice(0, MOST_DRAWN);
  let done = 0;
  const links = await askEach(names, async (name) => {
    const collection = db.collection(name);
    const sample = await sampleDocuments(collection, { size: SAMPLE_SIZE }, signal).catch(passOver);
    const fields = sampleFields(sample ? splitDocuments(sample) : []);
    const found: CollectionLink[] = [];
    for (const field of flattenFields(fields))
      found.push(...(await linksInField({ names, remembered, signal }, collection, fields, field)));
    progress({ done: ++done, total: names.length });
    return found;
  });
  const collections = [...new Set([...names, ...links.map(({ to }) => to)])];
  return { collections, links, unsearched: all.length - names.length };
}
