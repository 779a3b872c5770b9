import {
  type ClientSession,
  type Collection,
  type Document,
  MongoWriteConcernError,
  WriteConcern,
} from 'mongodb';
import { decode, decodeRaw, formatPath } from '../../../core/bson';
import { findRepeatedName } from '../../../core/edit';
import { DocentError } from '../../../core/errors';
import { printValue } from '../../../core/syntax';
import { isPipeline, needsOwnIndex, type WriteCommand, writesMany } from '../../../core/writes';
import { toDriver, toDriverDocument } from '../driver-values';
import { amongIds, type Documents, driverId, rawId } from './identity';
import { isOrdinary } from './ordinary';
import { throwWriteError } from './outcome';
import { readAll } from './read-all';

export interface Selection {
  readonly filter: Document;
  readonly hint?: unknown;
}

/** The user's filter stays in, since `$` takes its position from it and a match may have ended. */
function narrowed(command: WriteCommand, ...conditions: Document[]): Document {
  return { $and: [toDriverDocument(command.filter), ...conditions] };
}

export const everyMatch = (command: WriteCommand): Selection => ({
  filter: toDriverDocument(command.filter),
  hint: command.hint && toDriver(command.hint),
});

/** Those of `documents` that still match. */
export function matchesAmong(command: WriteCommand, documents: Documents): Selection {
  const conditions = [amongIds(documents)];
  const [only] = documents;
  if (only && !writesMany(command) && command.collation) {
    // A collation can make two ids equal, and a hash tells them apart.
    const hashes = ['$_id', { $literal: driverId(only) }].map((id) => ({ $toHashedIndexKey: id }));
    conditions.push({ $expr: { $eq: hashes } });
  }
  const hint = needsOwnIndex(command.filter) ? undefined : { _id: 1 };
  return { filter: narrowed(command, ...conditions), hint };
}

export function readSelection(
  collection: Collection,
  command: WriteCommand,
  { filter, hint }: Selection,
  session: ClientSession,
): Promise<Uint8Array[]> {
  const collation = command.collation && toDriverDocument(command.collation);
  return readAll(collection, { filter, hint, collation }, session);
}

/** mongod 6.0 aborts, taking the whole server down, when a pipeline update meets a repeated name. */
export function refuseUnsafePipeline(command: WriteCommand, documents: Documents): void {
  if (!isPipeline(command)) return;
  for (const document of documents) {
    const repeated = !isOrdinary(document) && findRepeatedName(decode(document));
    if (!repeated) continue;
    const id = printValue(decodeRaw(rawId(document)), 'shell', { indent: 0 });
    throw new DocentError(
      'repeated-name',
      `The document with _id ${id} repeats the name ${formatPath(repeated)}, and a pipeline update on it can crash MongoDB.`,
      'Leave it out of the filter, or use update operators.',
    );
  }
}

/** The command's own, or else the connection's. Never `w: 0`, which would hide the result. */
export function writeConcernOf(
  collection: Collection,
  command?: WriteCommand,
): Document | undefined {
  const inherited: Document | undefined =
    collection.writeConcern && WriteConcern.apply({}, collection.writeConcern).writeConcern;
  const own = command?.writeConcern?.fields.map(({ name, value }) => [
    name,
    'value' in value && typeof value.value !== 'bigint' ? value.value : Number(toDriver(value)),
  ]);
  const concern: Document | undefined = own?.length ? Object.fromEntries(own) : inherited;
  return concern?.w === 0 ? { ...concern, w: 1 } : concern;
}

export interface SendOptions {
  readonly session?: ClientSession;
  readonly writeConcern?: Document;
}

/** A raw command keeps every name and its order, and is never retried behind our back. */
export async function sendCommand(
  { db }: Collection,
  body: Document,
  { session, writeConcern }: SendOptions,
): Promise<{ reply: Document; unmet?: MongoWriteConcernError }> {
  try {
    const options = { session, ignoreUndefined: true, readPreference: 'primary' } as const;
    return { reply: await db.command({ ...body, writeConcern }, options) };
  } catch (error) {
    if (error instanceof MongoWriteConcernError) return { reply: error.result, unmet: error };
    throw error;
  }
}

export interface Sent {
  readonly matched: number;
  readonly modified: number;
  readonly upserted?: Uint8Array;
  readonly unmet?: MongoWriteConcernError;
}

function updateParts(command: WriteCommand): Document {
  const collation = command.collation && toDriverDocument(command.collation);
  if (command.method === 'deleteMany' || command.arrayFilters.length === 0) return { collation };
  return { collation, arrayFilters: command.arrayFilters.map(toDriverDocument) };
}

/** Updates or deletes the selection. It never upserts. */
export async function sendWrite(
  collection: Collection,
  command: WriteCommand,
  { filter, hint }: Selection,
  options: SendOptions,
): Promise<Sent> {
  const name = collection.collectionName;
  const shared = { q: filter, hint, ...updateParts(command) };
  const body =
    command.method === 'deleteMany'
      ? { delete: name, deletes: [{ ...shared, limit: 0 }] }
      : {
          update: name,
          updates: [{ ...shared, u: toDriver(command.update), multi: writesMany(command) }],
        };
  const { reply, unmet } = await sendCommand(collection, body, options);
  throwWriteError(reply);
  return { matched: Number(reply.n), modified: Number(reply.nModified ?? reply.n), unmet };
}

/** The insert half of an upsert. It can match nothing, so it cannot change an unjournaled document. */
export async function sendUpsert(
  collection: Collection,
  command: Exclude<WriteCommand, { method: 'deleteMany' }>,
  { session, writeConcern }: SendOptions,
): Promise<Sent> {
  const body = {
    findAndModify: collection.collectionName,
    // Not an empty $in, which a server may simplify away together with the filter's own values.
    query: narrowed(command, { _id: { $exists: false } }),
    update: toDriver(command.update),
    ...updateParts(command),
    upsert: true,
    new: true,
    writeConcern,
  };
  const options = { session, ignoreUndefined: true, raw: true, readPreference: 'primary' } as const;
  try {
    const { value } = await collection.db.command(body, options);
    return { matched: 0, modified: 0, upserted: value };
  } catch (error) {
    if (!(error instanceof MongoWriteConcernError)) throw error;
    const _id = { $eq: error.result.lastErrorObject?.upserted };
    const [upserted] = await readAll(collection, { filter: { _id } }, session);
    return { matched: 0, modified: 0, upserted, unmet: error };
  }
}
