import type { Collection, Db, Document } from 'mongodb';
import {
  asDocument,
  asString,
  type BsonDocument,
  bytesToHex,
  decodeStored,
  doc,
  getAt,
  getField,
} from '../../core/bson';
import { SERVER_CODES } from '../../core/server-codes';
import { hasServerCode, isMissingRight } from '../connections/errors';
import { readAll, readCursor } from './raw';

export interface CollectionDescription {
  readonly name: string;
  /** `hidden` when the user may not list collections. */
  readonly kind: 'plain' | 'capped' | 'timeseries' | 'view' | 'missing' | 'hidden';
  readonly options: BsonDocument;
  /** In hexadecimal. */
  readonly uuid?: string;
}

/** The results of a listing command, exact to the byte. Undefined when it is not allowed. */
async function runListing(db: Db, command: Document): Promise<BsonDocument[] | undefined> {
  try {
    return (await readCursor(db, command, 'primaryPreferred')).map(decodeStored);
  } catch (error) {
    if (hasServerCode(error, SERVER_CODES.NamespaceNotFound)) return [];
    if (isMissingRight(error)) return undefined;
    throw error;
  }
}

function kindFromOptions(options: BsonDocument): CollectionDescription['kind'] {
  if (getField(options, 'timeseries')) return 'timeseries';
  if (getField(options, 'viewOn')) return 'view';
  const capped = getField(options, 'capped');
  return capped && 'value' in capped && capped.value ? 'capped' : 'plain';
}

/** Undefined when the user may not list collections. */
export async function describeCollections(
  db: Db,
  filter: Document = {},
): Promise<CollectionDescription[] | undefined> {
  return (await runListing(db, { listCollections: 1, filter }))?.map((entry) => {
    const options = asDocument(getField(entry, 'options')) ?? doc({});
    const uuid = getAt(entry, ['info', 'uuid']);
    return {
      name: asString(getField(entry, 'name')) ?? '',
      kind: kindFromOptions(options),
      options,
      uuid: uuid?.type === 'binary' ? bytesToHex(uuid.bytes) : undefined,
    };
  });
}

export async function describeCollection({
  db,
  collectionName: name,
}: Collection): Promise<CollectionDescription> {
  const found = await describeCollections(db, { name });
  return found?.[0] ?? { name, kind: found ? 'missing' : 'hidden', options: doc({}) };
}

/** Undefined when the user may not list them. */
export const listIndexSpecifications = ({
  db,
  collectionName,
}: Collection): Promise<BsonDocument[] | undefined> =>
  runListing(db, { listIndexes: collectionName });

/** False for a user who may not look. */
export async function isEmpty(collection: Collection): Promise<boolean> {
  try {
    return (await readAll(collection, { projection: { _id: 1 }, limit: 1 })).length === 0;
  } catch (error) {
    if (isMissingRight(error)) return false;
    throw error;
  }
}

export const usesQueryableEncryption = ({ options }: { readonly options: BsonDocument }): boolean =>
  getField(options, 'encryptedFields') !== undefined;
