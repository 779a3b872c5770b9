import type { Collection, Document } from 'mongodb';
import { type BsonDocument, bsonDocument, decode, getField } from '../../../core/bson';
import { DocentError } from '../../../core/errors';
import { hasServerCode } from '../errors';

const UNAUTHORIZED = 13;
const NO_SUCH_COLLECTION = 26;

export interface Description {
  /** `hidden` when the user may not list collections. */
  readonly kind: 'plain' | 'capped' | 'timeseries' | 'missing' | 'hidden';
  readonly options: BsonDocument;
}

/** The first batch of a listing command, exact to the byte. Undefined when it is not allowed. */
export async function listing(
  { db }: Collection,
  command: Document,
): Promise<BsonDocument[] | undefined> {
  try {
    const { cursor } = await db.command(command, { raw: true, readPreference: 'primaryPreferred' });
    const batch = getField(decode(cursor), 'firstBatch');
    return (batch?.type === 'array' ? batch.items : []).filter((item) => item.type === 'document');
  } catch (error) {
    if (hasServerCode(error, NO_SUCH_COLLECTION)) return [];
    if (hasServerCode(error, UNAUTHORIZED)) return undefined;
    throw error;
  }
}

/** Refuses a view, since nothing can be written to one. */
export async function describeWritable(collection: Collection): Promise<Description> {
  const filter = { name: collection.collectionName };
  const found = await listing(collection, { listCollections: 1, filter });
  const options = found?.[0] && getField(found[0], 'options');
  if (options?.type !== 'document') {
    return { kind: found ? 'missing' : 'hidden', options: bsonDocument() };
  }
  if (getField(options, 'timeseries')) return { kind: 'timeseries', options };
  if (getField(options, 'viewOn')) {
    const message = `${collection.namespace} is a view, which cannot be written to.`;
    throw new DocentError('is-a-view', message, 'Open the collection behind it.');
  }
  return { kind: getField(options, 'capped') ? 'capped' : 'plain', options };
}

/** Whether a replica set lets a transaction write there. */
export const takesTransactions = (collection: Collection, { kind }: Description): boolean =>
  kind === 'plain' && !/^(admin|config|local)\.|^[^.]+\.system\./.test(collection.namespace);
