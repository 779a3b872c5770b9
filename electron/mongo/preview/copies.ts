import { randomUUID } from 'node:crypto';
import { type Collection, type Document, MongoClient } from 'mongodb';
import { type BsonDocument, decode, decodeIfValid, getField } from '../../../core/bson';
import type { DocumentChange } from '../../../core/contract';
import { findUnwritable } from '../../../core/edit';
import type { UpdateCommand } from '../../../core/update/command';
import { needsOwnIndex } from '../../../core/writes';
import { PREVIEW_DATABASE_PREFIX } from '../../sample';
import { type Description, listing } from '../bulk/description';
import type { Documents } from '../bulk/identity';
import { isOrdinary } from '../bulk/ordinary';
import { toDriver } from '../driver-values';
import { insertDocuments } from '../writes';
import { applyUpdate } from './apply';

/** Starts the private mongod. */
export type Scratch = () => Promise<{ uri: string; version: string }>;

const VALIDATION_OPTIONS = ['validator', 'validationLevel', 'validationAction'];
/** Not `expireAfterSeconds`, which would delete the copies, nor what only tunes storage. */
const INDEX_OPTIONS = [
  ...['key', 'name', 'unique', 'sparse', 'partialFilterExpression', 'collation'],
  ...['weights', 'default_language', 'language_override', 'bits', 'min', 'max'],
];

function pick({ fields }: BsonDocument, names: readonly string[]): Document {
  const picked = fields.filter(({ name }) => names.includes(name));
  return Object.fromEntries(picked.map(({ name, value }) => [name, toDriver(value)]));
}

/** The indexes that decide whether the update runs: unique ones, and those its filter needs. */
async function decidingIndexes(source: Collection, command: UpdateCommand): Promise<Document[]> {
  const all = (await listing(source, { listIndexes: source.collectionName })) ?? [];
  const searches = needsOwnIndex(command.filter);
  const deciding = all.filter((index) => {
    const key = getField(index, 'key');
    const special = key?.type === 'document' && key.fields.some((f) => f.value.type === 'string');
    return (searches && special) || (getField(index, 'unique') && !getField(index, 'clustered'));
  });
  // An index that names no collation has none, whatever the collection's default.
  return deciding.map((index) => ({
    collation: { locale: 'simple' },
    ...pick(index, INDEX_OPTIONS),
  }));
}

export function isCopyable(document: Uint8Array): boolean {
  if (isOrdinary(document)) return true;
  const decoded = decodeIfValid(document);
  return decoded !== undefined && !findUnwritable(decoded);
}

/** Updates copies in the private mongod. The source sees only reads. */
export async function applyToCopies(
  source: Collection,
  { options }: Description,
  command: UpdateCommand,
  documents: Documents,
  scratch: Scratch,
): Promise<{ changes: DocumentChange[]; version: string }> {
  const [{ uri, version }, indexes] = await Promise.all([
    scratch(),
    decidingIndexes(source, command),
  ]);
  const client = new MongoClient(uri);
  const db = client.db(`${PREVIEW_DATABASE_PREFIX}${randomUUID()}`);
  const copies = db.collection('copies');
  const name = copies.collectionName;
  try {
    await db.command({ create: name, ...pick(options, ['collation']) });
    if (indexes.length > 0) await db.command({ createIndexes: name, indexes });
    const { failure } = await insertDocuments(copies, documents.map(decode));
    if (failure) throw failure.error;
    // After the copies, since stored documents need not pass today's validator.
    if (getField(options, 'validator')) {
      await db.command({ collMod: name, ...pick(options, VALIDATION_OPTIONS) });
    }
    return { changes: await applyUpdate(copies, command, documents), version };
  } catch (error) {
    if (error instanceof Error) {
      error.message = error.message.replaceAll(copies.namespace, () => source.namespace);
    }
    throw error;
  } finally {
    // What a failure leaves here is dropped when the private mongod next starts.
    await db.dropDatabase().catch(() => undefined);
    await client.close();
  }
}
