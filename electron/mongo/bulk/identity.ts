import { type ClientSession, type Collection, type Document, ObjectId } from 'mongodb';
import { decodeRaw, type RawValue, rawDocument, rawGet } from '../../../core/bson';
import type { DocumentChange } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { toDriver } from '../driver-values';
import { readAll } from './read-all';

export type Documents = readonly Uint8Array[];

const asBuffer = (bytes: Uint8Array): Buffer =>
  Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

export const sameBytes = (a: Uint8Array | undefined, b: Uint8Array | undefined): boolean =>
  a && b ? Buffer.compare(a, b) === 0 : a === b;

/** The usual case, told by five bytes: the type, then "_id" and its closing zero. */
const startsWithObjectId = (bytes: Uint8Array): boolean =>
  bytes[4] === 7 && bytes[5] === 0x5f && bytes[6] === 0x69 && bytes[7] === 0x64 && bytes[8] === 0;

export function rawId(document: Uint8Array): RawValue {
  if (startsWithObjectId(document)) return { type: 'objectId', bytes: document, start: 9, end: 21 };
  const id = rawGet(rawDocument(document), ['_id']);
  if (id) return id;
  throw new DocentError('no-id', 'A matching document has no _id, so it cannot be found again.');
}

/** Equal only for the same type and bytes: 42 is not 42.0, and "a" is not "A". */
export function keyOf(document: Uint8Array): string {
  const { type, start, end } = rawId(document);
  return `${type}:${asBuffer(document).toString('latin1', start, end)}`;
}

export const byKey = (documents: Documents): Map<string, Uint8Array> =>
  new Map(documents.map((document) => [keyOf(document), document]));

export const driverId = (document: Uint8Array): unknown =>
  startsWithObjectId(document)
    ? new ObjectId(document.subarray(9, 21))
    : toDriver(decodeRaw(rawId(document)));

export const amongIds = (documents: Documents): Document => ({
  _id: { $in: documents.map(driverId) },
});

/** What is stored now under the ids of `documents`. */
export async function readCurrent(
  collection: Collection,
  documents: Documents,
  session?: ClientSession,
): Promise<Uint8Array[]> {
  return documents.length === 0
    ? []
    : readAll(collection, { filter: amongIds(documents) }, session);
}

/** Matches the two sides by `_id`, in the order of `before`. */
export function pairUp(before: Documents, after: Documents): DocumentChange[] {
  const unpaired = byKey(after);
  const pairs = before.map((document): DocumentChange => {
    const key = keyOf(document);
    const partner = unpaired.get(key);
    unpaired.delete(key);
    return { before: document, after: partner };
  });
  return [...pairs, ...Array.from(unpaired.values(), (document) => ({ after: document }))];
}

export const differs = ({ before, after }: DocumentChange): boolean => !sameBytes(before, after);

/** A view would carry its whole buffer across to the renderer. */
export const detached = ({ before, after }: DocumentChange): DocumentChange => ({
  before: before && new Uint8Array(before),
  after: after && new Uint8Array(after),
});
