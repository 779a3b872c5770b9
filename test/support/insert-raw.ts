import type { Collection } from 'mongodb';
import { DocumentSequence } from 'mongodb/lib/cmap/commands';

/** Sends statements as the bytes that they are, also those that no serializer would write. */
export function sendRaw(
  { db, collectionName }: Collection,
  verb: 'insert' | 'update',
  statements: readonly Uint8Array[],
) {
  const list = verb === 'insert' ? 'documents' : 'updates';
  const sequence = new DocumentSequence(list);
  for (const bytes of statements) sequence.push({}, bytes);
  return db.command({ [verb]: collectionName, [list]: sequence, ordered: false });
}

/** Stores any document. */
export const insertRaw = (collection: Collection, bytes: Uint8Array) =>
  sendRaw(collection, 'insert', [bytes]);
