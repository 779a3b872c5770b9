import type { Collection, Db } from 'mongodb';
import { type BsonValue, type DottedPath, doc, encode } from '../../../core/bson';
import { filterOnValues, otherSpellings } from '../../../core/query/references';
import { SERVER_CODES } from '../../../core/server-codes';
import { hasServerCode, isMissingRight } from '../../connections/errors';
import { stoppable } from '../../connections/sessions';
import { listCollections } from '../catalog';
import { findRaw, readBatches } from '../raw';

export const LOOK_UP_LIMIT_MS = 2000;
export const MOST_COLLECTIONS = 300;
const AT_ONCE = 8;

/** Views and time series have no index on `_id`, so looking in them would be a scan. */
export const listOrdinaryCollections = async (db: Db): Promise<string[]> =>
  (await listCollections(db)).flatMap(({ name, kind }) =>
    kind === 'collection' && !name.startsWith('system.') ? [name] : [],
  );

/** Asks several collections at a time, and keeps the order of the answers. */
export async function askEach<Item, Answer>(
  items: readonly Item[],
  ask: (item: Item) => Promise<readonly Answer[]>,
): Promise<Answer[]> {
  const answers: Answer[] = [];
  for (let at = 0; at < items.length; at += AT_ONCE)
    answers.push(...(await Promise.all(items.slice(at, at + AT_ONCE).map(ask))).flat());
  return answers;
}

/** A collection that the user may not read, or that answers too slowly, is passed over. */
export function passOver(error: unknown): undefined {
  if (isMissingRight(error) || hasServerCode(error, SERVER_CODES.MaxTimeMSExpired)) return;
  throw error;
}

function holdsAny(
  collection: Collection,
  field: DottedPath,
  values: readonly BsonValue[],
  signal: AbortSignal,
): Promise<boolean | undefined> {
  const query = {
    filter: encode(filterOnValues(field, values)),
    projection: encode(doc({ _id: 1 })),
    limit: 1,
    maxTimeMS: LOOK_UP_LIMIT_MS,
  };
  return stoppable(collection.db.client, signal, async (scope) => {
    for await (const batch of readBatches(findRaw(collection, query, scope)))
      return batch.length > 0;
    return false;
  }).catch(passOver);
}

/** The ids in the spellings that the field holds: as they are, as text, or both. Empty if neither. */
export async function storedSpellings(
  collection: Collection,
  field: DottedPath,
  ids: readonly BsonValue[],
  signal: AbortSignal,
): Promise<BsonValue[]> {
  const spellings = [ids, ids.flatMap(otherSpellings)].filter((values) => values.length > 0);
  const found = await Promise.all(
    spellings.map((values) => holdsAny(collection, field, values, signal)),
  );
  return spellings.filter((_, at) => found[at]).flat();
}
