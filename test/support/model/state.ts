/** Everything that a database holds, read by a second client. */
import { createHash } from 'node:crypto';
import { BSON, type Db, type Document } from 'mongodb';
import { rawDocument, rawGet } from '../../../core/bson';

export interface StoredDocument {
  readonly collection: string;
  readonly id: string;
  readonly bytes: Buffer;
  /** Changes when a document is deleted and inserted again. */
  readonly record: string;
}

export interface DatabaseState {
  /** By collection and `_id`. */
  readonly documents: Map<string, StoredDocument>;
  /** Each collection's options and indexes. */
  readonly structure: Record<string, string>;
}

export function idText(document: Uint8Array) {
  const id = rawGet(rawDocument(document), ['_id']);
  return id ? `${id.type}:${Buffer.from(document.subarray(id.start, id.end)).toString('hex')}` : '';
}

export const idTextFor = ({ _id }: Document) => idText(BSON.serialize({ _id }));

/** Short, exact, and readable where it can be. */
export const shown = (bytes: Uint8Array | undefined) =>
  bytes &&
  (bytes.length > 2000
    ? `${bytes.length} bytes ${createHash('sha1').update(bytes).digest('hex')}`
    : BSON.EJSON.stringify(BSON.deserialize(bytes, { promoteValues: false }), { relaxed: false }));

export async function readState(db: Db): Promise<DatabaseState> {
  const state: DatabaseState = { documents: new Map(), structure: {} };
  for (const { name, type, options = {} } of await db
    .listCollections({}, { nameOnly: false })
    .toArray()) {
    if (type === 'view') state.structure[name] = JSON.stringify([options.viewOn, options.pipeline]);
    if (type === 'view' || name === 'system.views') continue;
    const collection = db.collection(name);
    const indexes = (await collection.indexes()).map(({ ns, v, ...index }) => index);
    // A collection that has had a validator keeps these two for good.
    const {
      validationLevel = 'strict',
      validationAction = 'error',
      validator = {},
      ...rest
    } = options as Document;
    state.structure[name] = JSON.stringify([
      { validator, validationLevel, validationAction, ...rest },
      indexes.map((index) => Object.entries(index).sort()).sort(),
    ]);
    const stored = await collection.find<Buffer>({}, { raw: true, batchSize: 10_000 }).toArray();
    const records = await collection
      .find(
        {},
        { projection: { _id: 1 }, showRecordId: true, promoteValues: false, batchSize: 10_000 },
      )
      .toArray();
    const recordById = new Map(records.map((row) => [idTextFor(row), String(row.$recordId)]));
    for (const bytes of stored) {
      const id = idText(bytes);
      state.documents.set(`${name} ${id}`, {
        collection: name,
        id,
        bytes,
        record: recordById.get(id),
      });
    }
  }
  return state;
}

export const sameDocument = (a: StoredDocument | undefined, b: StoredDocument | undefined) =>
  a && b ? a.bytes.equals(b.bytes) : a === b;

/** The places where two states hold different bytes. */
export const differences = (a: DatabaseState, b: DatabaseState) =>
  [...new Set([...a.documents.keys(), ...b.documents.keys()])].filter(
    (place) => !sameDocument(a.documents.get(place), b.documents.get(place)),
  );
