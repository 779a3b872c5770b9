/** Finds the stored document that a row of the grid stands for. */

import type { Collection } from 'mongodb';
import {
  type BsonDocument,
  type BsonValue,
  bsonDocument,
  decodeStored,
  doc,
  getAt,
  getField,
  splitPath,
  valuesEqual,
} from '../../core/bson';
import { DocentError } from '../../core/errors';
import { toDriverDocument } from '../connections/driver-values';
import { bytesToDriver } from './driver-options';
import { readAll } from './raw';
import { readShardKey } from './shard-key';

/** Whether `part` could be a projection of `whole`. */
function couldBeProjection(part: BsonValue, whole: BsonValue | undefined): boolean {
  if (part.type === 'document' && whole?.type === 'document') {
    return part.fields.every(({ name, value }) => couldBeProjection(value, getField(whole, name)));
  }
  // A projection of `a.b` drops the items of `a` that are no documents.
  if (part.type === 'array' && whole?.type === 'array') {
    return part.items.every((item) => whole.items.some((other) => couldBeProjection(item, other)));
  }
  return valuesEqual(part, whole);
}

/** `$eq` keeps a pattern or a `$` name from being a query. */
const filterFor = (row: BsonDocument, paths: readonly string[]): BsonDocument =>
  bsonDocument(
    [...new Set(paths)].flatMap((path) => {
      const value = getAt(row, splitPath(path));
      return value ? [[path, doc({ $eq: value })] as const] : [];
    }),
  );

/**
 * The document with exactly the row's `_id`: not 42.0 for 42, nor "A" for "a" under a collation.
 * Where two shards hold that `_id`, the row's other fields tell which is meant.
 */
export async function findRow(
  collection: Collection,
  key: Uint8Array,
  projection?: Uint8Array,
): Promise<Uint8Array | undefined> {
  const row = decodeStored(key);
  const id = getField(row, '_id');
  if (!id) throw new DocentError('no-id', 'This row has no _id, so it cannot be looked up.');
  const filter = toDriverDocument(
    filterFor(row, ['_id', ...((await readShardKey(collection)) ?? [])]),
  );
  const found = (
    await readAll(collection, { filter, projection: projection && bytesToDriver(projection) })
  )
    .map((bytes) => ({ bytes, document: decodeStored(bytes) }))
    .filter(({ document }) => valuesEqual(getField(document, '_id') ?? id, id));
  const [only, another] =
    found.length > 1 ? found.filter(({ document }) => couldBeProjection(row, document)) : found;
  if (found.length > 1 && (!only || another)) {
    const message =
      'Several documents on different shards have this _id, and the row does not show which it is.';
    throw new DocentError(
      'many-matches',
      message,
      'Add the shard key to the projection, and run the query again.',
    );
  }
  // Copied, because a slice would send the driver's whole buffer to the renderer.
  return only && new Uint8Array(only.bytes);
}
