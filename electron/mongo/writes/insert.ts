import { type Collection, type Document, MongoBulkWriteError } from 'mongodb';
import { type BsonDocument, encode, MAX_DOCUMENT_BYTES, newObjectId } from '../../../core/bson';
import { DocentError } from '../../../core/errors';
import { type DriverDocument, toDriverDocument } from '../driver-values';
import { acknowledged } from './acknowledged';
import { addressOf, shardKeyOf } from './address';

export interface InsertResult {
  /** The stored bytes of the documents that went in, in order. */
  inserted: Uint8Array[];
  /** Nothing after this index was tried. */
  failure?: { index: number; error: unknown };
}

interface Prepared {
  readonly document: BsonDocument;
  readonly bytes: Uint8Array;
  readonly map: DriverDocument;
}

const BATCH_COUNT = 1000;

/** Puts _id first, as the server would, so that the bytes are those that get stored. */
export function prepareInsert(given: BsonDocument): Prepared {
  const found = given.fields.find((field) => field.name === '_id');
  const id = found ?? { name: '_id', value: newObjectId() };
  const fields = [id, ...given.fields.filter((field) => field !== found)];
  const document: BsonDocument = { type: 'document', fields };
  const map = toDriverDocument(document);
  const bytes = encode(document);
  if (bytes.length > MAX_DOCUMENT_BYTES) {
    throw new DocentError(
      'too-large',
      'This document is larger than 16 MB, the most MongoDB stores.',
    );
  }
  return { document, bytes, map };
}

/** An insert replaces a top-level Timestamp(0, 0) with the current time. */
export function wouldBeStamped({ fields }: BsonDocument): boolean {
  return fields.some(
    ({ value }) => value.type === 'timestamp' && value.seconds === 0 && value.increment === 0,
  );
}

/** An upsert whose filter matches nothing: it can only insert, or fail on a duplicate key. */
export function unstampedInsert(
  document: BsonDocument,
  shardKey: readonly string[],
): { q: Document; u: Document[] } {
  const q = addressOf(document, shardKey);
  q._id.$exists = false;
  return { q, u: [{ $replaceWith: { $literal: toDriverDocument(document) } }] };
}

async function insertUnstamped(collection: Collection, { document }: Prepared): Promise<void> {
  const { q, u } = unstampedInsert(document, await shardKeyOf(collection));
  await collection.updateOne(q, u, { ...acknowledged(collection), upsert: true });
}

/** Inserts in order and stops at the first document that is refused. */
export async function insertDocuments(
  collection: Collection,
  documents: readonly BsonDocument[],
): Promise<InsertResult> {
  const inserted: Uint8Array[] = [];
  let waiting: Prepared[] = [];

  async function flush(): Promise<void> {
    const batch = waiting;
    waiting = [];
    if (batch.length === 0) return;
    let stored = 0;
    try {
      // The driver cannot see the _id inside a Map, and would make up another.
      const options = { ...acknowledged(collection), forceServerObjectId: true };
      await collection.insertMany(
        batch.map(({ map }) => map),
        options,
      );
      stored = batch.length;
    } catch (error) {
      if (error instanceof MongoBulkWriteError) stored = error.insertedCount;
      throw error;
    } finally {
      for (const { bytes } of batch.slice(0, stored)) inserted.push(bytes);
    }
  }

  try {
    try {
      for (const document of documents) {
        const next = prepareInsert(document);
        if (wouldBeStamped(document)) {
          await flush();
          await insertUnstamped(collection, next);
          inserted.push(next.bytes);
        } else if (waiting.push(next) === BATCH_COUNT) {
          await flush();
        }
      }
    } finally {
      // Also when a document could not be prepared: those before it still go in.
      await flush();
    }
    return { inserted };
  } catch (error) {
    return { inserted, failure: { index: inserted.length, error } };
  }
}
