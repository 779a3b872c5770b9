import { type Collection, type Document, MongoServerError, ObjectId } from 'mongodb';
import { DocumentSequence } from 'mongodb/lib/cmap/commands';
import { decode, TYPE_CODES } from '../../../core/bson';
import { readInt32 } from '../../../core/bson/bytes';
import { typeAt, valueEnd, zeroAfter } from '../../../core/bson/layout';
import { DocentError } from '../../../core/errors';
import type { Documents } from '../../mongo/bulk/identity';
import { isUnknownOutcome } from '../../mongo/bulk/outcome';
import { sendCommand, writeConcernOf } from '../../mongo/bulk/statement';
import { describeError, hasServerCode } from '../../mongo/errors';
import { shardKeyOf } from '../../mongo/writes';
import { unstampedInsert } from '../../mongo/writes/insert';

const UNAUTHORIZED = 13;
const ID_NAME = 0x0064_695f;
const NEW_ID = Buffer.from('\x07_id\0', 'latin1');
const NO_DOCUMENT = {};

/** The offset of the first top-level field that passes the test, or -1. */
function findField(bytes: Uint8Array, test: (at: number, start: number) => boolean): number {
  const last = bytes.length - 1;
  for (let at = 4; at < last; ) {
    const start = zeroAfter(bytes, at + 1, last) + 1;
    if (test(at, start)) return at;
    at = valueEnd(typeAt(bytes, at), bytes, start, last);
  }
  return -1;
}

/** Puts `_id` first, as the server would, so that the journal holds the bytes that get stored. */
export function withIdFirst(bytes: Uint8Array): { bytes: Uint8Array; ownId: boolean } {
  const at = findField(bytes, (field) => readInt32(bytes, field + 1) === ID_NAME);
  if (at === 4) return { bytes, ownId: true };
  if (at > 0) {
    const end = valueEnd(typeAt(bytes, at), bytes, at + 5, bytes.length - 1);
    const parts = [[0, 4], [at, end], [4, at], [end]].map(([from, to]) => bytes.subarray(from, to));
    return { bytes: Buffer.concat(parts), ownId: true };
  }
  const joined = Buffer.concat([
    bytes.subarray(0, 4),
    NEW_ID,
    ObjectId.generate(),
    bytes.subarray(4),
  ]);
  joined.writeInt32LE(joined.length);
  return { bytes: joined, ownId: false };
}

const hasEmptyTimestamp = (bytes: Uint8Array): boolean =>
  findField(
    bytes,
    (at, start) =>
      bytes[at] === TYPE_CODES.timestamp &&
      (readInt32(bytes, start) | readInt32(bytes, start + 4)) === 0,
  ) > 0;

const plainly = (message: string): string =>
  message.replace(
    /^E11000 .* index: (.+?) (?:collation: .* )?dup key: (.*)$/s,
    'A duplicate key: the index $1 has $2 already.',
  );

/** The server's reason for each document that it refused, by position. */
export type Refusals = Map<number, string>;

/** Sends documents as the bytes that they are, so the driver can neither slow nor change them. */
export class Inserter {
  /** A write concern that was not met. */
  unmet: unknown;

  constructor(
    private readonly collection: Collection,
    private readonly ordered: boolean,
    /** A copy of a collection also takes the documents that are older than its validator. */
    private bypass: boolean,
  ) {}

  /** When `ordered`, nothing after the first refusal is tried. */
  async insert(documents: Documents): Promise<Refusals> {
    const refusals: Refusals = new Map();
    for (let start = 0; start < documents.length && !(this.ordered && refusals.size > 0); ) {
      let end = start;
      while (end < documents.length && !hasEmptyTimestamp(documents[end] as Uint8Array)) end++;
      const part = documents.slice(start, Math.max(end, start + 1));
      const found = await (end > start
        ? this.#send(() => this.#insertOf(part))
        : this.#unstamped(part));
      for (const [index, reason] of found) refusals.set(start + index, reason);
      start += part.length;
    }
    return refusals;
  }

  #insertOf(documents: Documents): Document {
    const sequence = new DocumentSequence('documents');
    for (const bytes of documents) sequence.push(NO_DOCUMENT, bytes);
    return { insert: this.collection.collectionName, documents: sequence };
  }

  async #unstamped(documents: Documents): Promise<Refusals> {
    const shardKey = await shardKeyOf(this.collection);
    try {
      const updates = documents.map((bytes) => ({
        ...unstampedInsert(decode(bytes), shardKey),
        upsert: true,
      }));
      return await this.#send(() => ({ update: this.collection.collectionName, updates }));
    } catch (error) {
      if (error instanceof DocentError) return new Map([[0, error.message]]);
      throw error;
    }
  }

  async #send(command: () => Document): Promise<Refusals> {
    const { collection, ordered } = this;
    const body = { ...command(), ordered, bypassDocumentValidation: this.bypass || undefined };
    try {
      const writeConcern = this.unmet ? { w: 1 } : writeConcernOf(collection);
      const { reply, unmet } = await sendCommand(collection, body, { writeConcern });
      if (isUnknownOutcome(unmet)) throw unmet;
      this.unmet ??= unmet;
      const refusals: Refusals = new Map();
      for (const refusal of reply.writeErrors ?? []) {
        const error = new MongoServerError(refusal);
        if (isUnknownOutcome(error)) throw error;
        // Once a reply grows large, the server leaves its messages out.
        const { message, hint } = describeError(error);
        refusals.set(
          refusal.index,
          (refusal.errmsg ? plainly(message) : hint) ??
            `MongoDB refused it with the code ${refusal.code}.`,
        );
      }
      return refusals;
    } catch (error) {
      if (!this.bypass || !hasServerCode(error, UNAUTHORIZED)) throw error;
      this.bypass = false;
      return this.#send(command);
    }
  }
}
