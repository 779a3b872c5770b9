/** The write engine without its requests or a journal, for tests of single documents. */
import type { Collection } from 'mongodb';
import { type BsonDocument, encode } from '../../core/bson';
import * as engine from '../../electron/writes';

const on = async (collection: Collection) =>
  [engine.Write.unrecorded(), await engine.WriteTarget.forDocuments(collection)] as const;

export const insertDocuments = async (collection: Collection, documents: readonly BsonDocument[]) =>
  engine.insertDocuments(
    ...(await on(collection)),
    documents.map((document) => encode(document)),
  );

export async function saveDocument(
  collection: Collection,
  original: BsonDocument,
  edited: BsonDocument,
) {
  const save = engine.prepareSave(encode(original), encode(edited));
  if (!save) return { status: 'unchanged' };
  const target = await engine.openForSaves(collection, [save.stored]);
  return engine.saveDocument(engine.Write.unrecorded(), target, save);
}

export async function deleteDocument(collection: Collection, original: BsonDocument) {
  const result = await engine.deleteDocuments(
    ...(await on(collection)),
    [encode(original)],
    () => {},
  );
  if (result.failure) throw new Error(result.failure.message);
  return result.outcomes[0];
}
