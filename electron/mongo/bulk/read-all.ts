import { type ClientSession, type Collection, type Document, Long } from 'mongodb';
import { decodeRaw, rawChildren, rawDocument, rawGet } from '../../../core/bson';

const AS_MANY_AS_FIT = 100_000;

/**
 * The newest documents on the primary, since a write relies on the answer. `find` holds the fields
 * of that command. Replies are split here, in a fraction of the time that the driver's cursor takes.
 */
export async function readAll(
  collection: Collection,
  find: Document,
  session?: ClientSession,
): Promise<Uint8Array[]> {
  const { db, collectionName: name } = collection;
  // A cursor belongs to the session that opened it.
  if (!session) return db.client.withSession((own) => readAll(collection, find, own));
  const options = { session, raw: true, ignoreUndefined: true, readPreference: 'primary' } as const;
  const documents: Uint8Array[] = [];
  for (let command: Document = { find: name, ...find }; ; ) {
    const reply = await db.command({ ...command, batchSize: AS_MANY_AS_FIT }, options);
    const cursor = rawDocument(reply.cursor);
    const batch = rawGet(cursor, [command.find ? 'firstBatch' : 'nextBatch']);
    for (const { bytes, start, end } of batch ? rawChildren(batch) : []) {
      documents.push(bytes.subarray(start, end));
    }
    const rawId = rawGet(cursor, ['id']);
    const id = rawId && decodeRaw(rawId);
    if (id?.type !== 'int64' || id.value === 0n) return documents;
    command = { getMore: Long.fromBigInt(id.value), collection: name };
  }
}
