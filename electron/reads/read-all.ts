import {
  type ClientSession,
  type Collection,
  type Db,
  type Document,
  Long,
  type ReadPreferenceMode,
} from 'mongodb';
import { decodeRaw, rawChildren, rawDocument, rawGet } from '../../core/bson';

const AS_MANY_AS_FIT = 100_000;

/** Replies are split here, in a fraction of the time that the driver's cursor takes. */
export async function readCursor(
  db: Db,
  first: Document,
  readPreference: ReadPreferenceMode,
  session?: ClientSession,
  keeps: (document: Uint8Array) => boolean = () => true,
): Promise<Uint8Array[]> {
  // A cursor belongs to the session that opened it.
  if (!session)
    return db.client.withSession((own) => readCursor(db, first, readPreference, own, keeps));
  const options = { session, raw: true, ignoreUndefined: true, readPreference };
  const documents: Uint8Array[] = [];
  for (let command = first; ; ) {
    const cursor = rawDocument((await db.command(command, options)).cursor);
    const batch = rawGet(cursor, [command === first ? 'firstBatch' : 'nextBatch']);
    for (const { bytes, start, end } of batch ? rawChildren(batch) : []) {
      const document = bytes.subarray(start, end);
      if (keeps(document)) documents.push(document);
    }
    const [id, namespace] = ['id', 'ns'].map((name) => {
      const raw = rawGet(cursor, [name]);
      return raw && decodeRaw(raw);
    });
    if (id?.type !== 'int64' || id.value === 0n || namespace?.type !== 'string') return documents;
    const collection = namespace.value.slice(namespace.value.indexOf('.') + 1);
    command = { getMore: Long.fromBigInt(id.value), collection, batchSize: AS_MANY_AS_FIT };
  }
}

/**
 * The newest documents on the primary, since a write relies on the answer. `find` holds the fields
 * of that command.
 */
export const readAll = (
  { db, collectionName }: Collection,
  find: Document,
  session?: ClientSession,
  keeps?: (document: Uint8Array) => boolean,
): Promise<Uint8Array[]> =>
  readCursor(
    db,
    { find: collectionName, ...find, batchSize: AS_MANY_AS_FIT },
    'primary',
    session,
    keeps,
  );
