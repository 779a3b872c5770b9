/** A document is known by its `_id` and its shard key, since two shards can hold the same `_id`. */

import { type ClientSession, type Collection, type Document, ObjectId } from 'mongodb';
import {
  type BsonType,
  decodeStored,
  decodeStoredRaw,
  isWithinPath,
  type RawValue,
  rawDocument,
  rawGet,
  splitPath,
  TYPE_ALIASES,
  TYPE_CODES,
} from '../../../core/bson';
import { readInt32 } from '../../../core/bson/bytes';
import { typeAt, valueEnd } from '../../../core/bson/layout';
import type { DocumentChange } from '../../../core/contract';
import { DocentError, rethrowUnless } from '../../../core/errors';
import { printDocument } from '../../../core/syntax';
import { toDriver } from '../../connections/driver-values';
import { readAll } from '../../reads/raw';
import { EncodedValue, type RawPart, serialize } from './raw-bson';
import { asBuffer, findField } from './survey';

export type RawDocuments = readonly Uint8Array[];

/** A collection, with what it takes to find a document there again. */
export interface AddressableCollection {
  readonly collection: Collection;
  /** Dotted paths. */
  readonly shardKey: readonly string[];
  /** Those of the documents that have the lowest and the highest `_id`, where a read needs them. */
  findIdBounds?(documents: RawDocuments): IdBounds | undefined;
}

export type IdBounds = readonly [lowest: Uint8Array, highest: Uint8Array];

/** The bytes of "_id" and its closing zero. */
const ID_NAME = 0x0064_695f;
const NEW_ID = Buffer.from('\x07_id\0', 'latin1');

export const sameBytes = (a: Uint8Array | undefined, b: Uint8Array | undefined): boolean =>
  a && b ? Buffer.compare(a, b) === 0 : a === b;

export const startsWithId = (bytes: Uint8Array): boolean => readInt32(bytes, 5) === ID_NAME;

export function rawId(document: Uint8Array): RawValue {
  if (startsWithId(document)) {
    const type = typeAt(document, 4);
    return { type, bytes: document, start: 9, end: valueEnd(type, document, 9, document.length) };
  }
  const id = rawGet(rawDocument(document), ['_id']);
  if (id) return id;
  throw new DocentError('no-id', 'This document has no _id, so it cannot be found again.');
}

export const encodedId = (document: Uint8Array): EncodedValue => new EncodedValue(rawId(document));

/** Puts `_id` first, as the server would, so that the journal holds the bytes that get stored. */
export function withIdFirst(bytes: Uint8Array): { bytes: Uint8Array; generatedId: boolean } {
  const at = findField(bytes, (field) => readInt32(bytes, field + 1) === ID_NAME);
  if (at === 4) return { bytes, generatedId: false };
  if (at > 0) {
    const end = valueEnd(typeAt(bytes, at), bytes, at + 5, bytes.length - 1);
    const parts = [[0, 4], [at, end], [4, at], [end]].map(([from, to]) => bytes.subarray(from, to));
    return { bytes: Buffer.concat(parts), generatedId: false };
  }
  const joined = Buffer.concat([
    bytes.subarray(0, 4),
    NEW_ID,
    ObjectId.generate(),
    bytes.subarray(4),
  ]);
  joined.writeInt32LE(joined.length);
  return { bytes: joined, generatedId: true };
}

/** Up to this length, a key is built sooner here than by a call into Node. */
const SHORT_KEY = 24;

/** Equal only for values of the same type and bytes. */
export function valueKey({ type, bytes, start, end }: RawValue): string {
  if (end - start > SHORT_KEY)
    return String.fromCharCode(TYPE_CODES[type]) + asBuffer(bytes).toString('latin1', start, end);
  const codes: number[] = new Array(end - start + 1);
  codes[0] = TYPE_CODES[type];
  for (let at = start; at < end; at++) codes[at - start + 1] = bytes[at] ?? 0;
  return String.fromCharCode(...codes);
}

const NULL_KEY = String.fromCharCode(TYPE_CODES.null);

/** Equal only for the same types and bytes: 42 is not 42.0, and "a" is not "A". */
export function identify(document: Uint8Array, shardKey: readonly string[]): string {
  const id = valueKey(rawId(document));
  if (shardKey.length === 0) return id;
  const values = shardKey.map((path) => rawGet(rawDocument(document), splitPath(path)));
  return JSON.stringify([id, ...values.map((value) => (value ? valueKey(value) : NULL_KEY))]);
}

export function byIdentity(
  documents: RawDocuments,
  shardKey: readonly string[],
): Map<string, Uint8Array> {
  const found = new Map<string, Uint8Array>();
  for (const document of documents) found.set(identify(document, shardKey), document);
  return found;
}

/** A document that holds only the `_id`, to name a document to the user. */
export const keyDocument = (document: Uint8Array): Uint8Array =>
  new Uint8Array(serialize({ _id: encodedId(document) }));

/** Such as `{ _id: 7 }`, for a message. */
export const printKey = (document: Uint8Array): string =>
  printDocument(decodeStored(keyDocument(document)), 'shell', { indent: 0 });

/** `$eq` keeps a pattern or a `$` name from being a query. Without it the server finds an `_id` sooner. */
const equalTo = (value: RawValue | undefined): RawPart =>
  value?.type === 'document' || value?.type === 'regex'
    ? { $eq: new EncodedValue(value) }
    : value
      ? new EncodedValue(value)
      : null;

/** The paths of a shard key that `_id` does not cover already. */
export const pathsBesideId = (shardKey: readonly string[]): string[] =>
  shardKey.filter((path) => !isWithinPath(path, '_id'));

/** The filter that leads to one document, through the `_id` index and on its own shard. */
export function addressFor(
  document: Uint8Array,
  shardKey: readonly string[],
): Map<string, RawPart> {
  const address = new Map<string, RawPart>([['_id', equalTo(rawId(document))]]);
  for (const path of pathsBesideId(shardKey)) {
    address.set(path, equalTo(rawGet(rawDocument(document), splitPath(path))));
  }
  return address;
}

/** Undefined for an `_id` that the driver cannot write, such as text that is not UTF-8. */
function driverId(document: Uint8Array): { value: unknown } | undefined {
  const id = rawId(document);
  if (id.type === 'objectId') return { value: new ObjectId(document.subarray(id.start, id.end)) };
  try {
    return { value: toDriver(decodeStoredRaw(id)) };
  } catch (error) {
    return rethrowUnless(error, 'unwritable');
  }
}

export interface IdQuery {
  /** Conditions that must hold as well. */
  readonly clauses?: readonly unknown[];
  /** Other fields of the `find` command. A projection has to keep `_id`. */
  readonly options?: Document;
  readonly session?: ClientSession;
  readonly bounds?: IdBounds;
}

/**
 * Reads what is stored under the ids of `documents`. A query cannot name an `_id` that the driver
 * cannot write, so all ids of its type are read, and the others are dropped here.
 */
export function readByIds(
  collection: Collection,
  documents: RawDocuments,
  { clauses = [], options, session, bounds }: IdQuery,
): Promise<Uint8Array[]> {
  const values: unknown[] = [];
  const oddTypes = new Set<BsonType>();
  for (const document of documents) {
    const id = driverId(document);
    if (id) values.push(id.value);
    else oddTypes.add(rawId(document).type);
  }
  const [lowest, highest] = bounds?.map(driverId) ?? [];
  const range = lowest && highest && { $gte: lowest.value, $lte: highest.value };
  const among = { _id: { $in: values, ...range } };
  const ofType = { _id: { $type: Array.from(oddTypes, (type) => TYPE_ALIASES[type]) } };
  const ids = oddTypes.size > 0 ? { $or: [among, ofType] } : among;
  const filter = clauses.length > 0 ? { $and: [...clauses, ids] } : ids;
  if (oddTypes.size === 0) return readAll(collection, { ...options, filter }, session);
  const wanted = byIdentity(documents, []);
  const keeps = (found: Uint8Array): boolean =>
    !oddTypes.has(rawId(found).type) || wanted.has(identify(found, []));
  return readAll(collection, { ...options, filter }, session, keeps);
}

/** Every `_id` that is stored between two others. Undefined if there are more than `most`. */
export async function readIdsBetween(
  collection: Collection,
  bounds: IdBounds,
  most: number,
  session: ClientSession,
): Promise<Uint8Array[] | undefined> {
  const [lowest, highest] = bounds.map(driverId);
  if (!lowest || !highest) return undefined;
  const filter = { _id: { $gte: lowest.value, $lte: highest.value } };
  const find = { filter, projection: { _id: 1 }, limit: most + 1 };
  const found = await readAll(collection, find, session);
  return found.length > most ? undefined : found;
}

/** What is stored under some ids, as one read found it. */
export class StoredDocuments {
  readonly #byIdentity: Map<string, Uint8Array>;

  constructor(
    readonly all: RawDocuments,
    private readonly shardKey: readonly string[],
  ) {
    this.#byIdentity = byIdentity(all, shardKey);
  }

  static async read(
    target: AddressableCollection,
    documents: RawDocuments,
    { session, onlyKeys }: { session?: ClientSession; onlyKeys?: boolean } = {},
  ): Promise<StoredDocuments> {
    const { collection, shardKey } = target;
    if (documents.length === 0) return new StoredDocuments([], shardKey);
    const projection = onlyKeys && shardKey.length === 0 ? { _id: 1 } : undefined;
    const query = { options: { projection }, session, bounds: target.findIdBounds?.(documents) };
    const found = await readByIds(collection, documents, query);
    return new StoredDocuments(found, shardKey);
  }

  /** The one with this document's identity. */
  get(document: Uint8Array): Uint8Array | undefined {
    return this.#byIdentity.get(identify(document, this.shardKey));
  }

  /**
   * Like `get`, but it also finds a document whose shard key has changed, if no other has its
   * `_id`.
   */
  follow(document: Uint8Array): Uint8Array | undefined {
    const found = this.get(document);
    if (found || this.shardKey.length === 0) return found;
    const id = identify(document, []);
    const [only, another] = this.all.filter((other) => identify(other, []) === id);
    return another ? undefined : only;
  }
}

/** Copies the bytes, because a slice would send its whole buffer to the renderer. */
export const copyForWindow = ({ before, after }: DocumentChange): DocumentChange => ({
  before: before && new Uint8Array(before),
  after: after && new Uint8Array(after),
});
