/**
 * A script's write to one document. So that a long loop stays quick, an update is one guarded
 * `findAndModify`, whose reply holds the stored result.
 */
import { BSON, type ClientSession, type Document } from 'mongodb';
import { type BsonDocument, type BsonValue, decodeStored } from '../../../core/bson';
import type { DocumentChange } from '../../../core/contract';
import { findUnwritable } from '../../../core/edit';
import { DocentError } from '../../../core/errors';
import { SERVER_CODES } from '../../../core/server-codes';
import type { UpdateCommand } from '../../../core/update/command';
import type { WriteCommand } from '../../../core/writes';
import { toDriver, toDriverDocument } from '../../connections/driver-values';
import { hasServerCode } from '../../connections/errors';
import { readAll } from '../../reads/raw';
import {
  clausesBesideAddress,
  NarrowedCommand,
  refuseUnsafePipeline,
  stableConditions,
} from '../bulk/statement';
import { upsert } from '../bulk/upsert';
import { applyChanges } from '../engine/apply';
import { applyComputed, type ComputedReply, fateOfUpdate } from '../engine/computed';
import { isClearRefusal, otherCollection } from '../engine/failures';
import { buildGuard, wholeDocument } from '../engine/guard';
import { addressFor } from '../engine/identity';
import { type RawPart, type RawParts, serialize } from '../engine/raw-bson';
import { sendCommand } from '../engine/send';
import type { WriteTarget } from '../engine/target';
import type { Write } from '../engine/write';
import { readAheadFor } from './read-ahead';
import { isReplacement, type ScriptStatement } from './statements';

/** Another client can change the document again each time that it has been read. */
const ATTEMPTS = 50;
const GUARD_BYTES = 4 * 1024 * 1024;

export interface SingleResult extends DocumentChange {
  /** What `findAndModify` gives the script. */
  readonly value?: Uint8Array;
}

const optional = (value: BsonValue | undefined): unknown => value && toDriver(value);

const asFilter = (parts: RawParts): Document => toDriverDocument(decodeStored(serialize(parts)));

function readFrom(
  { collection, uuidCheck }: WriteTarget,
  find: Document,
  session: ClientSession,
): Promise<Uint8Array[]> {
  return readAll(collection, { ...find, ...uuidCheck }, session).catch((error: unknown) => {
    throw hasServerCode(error, SERVER_CODES.CollectionUUIDMismatch)
      ? otherCollection(collection.namespace)
      : error;
  });
}

async function readMatch(
  target: WriteTarget,
  { command, sort }: ScriptStatement,
  session: ClientSession,
): Promise<Uint8Array | undefined> {
  const { filter, collation, hint } = command;
  const find = {
    filter: toDriver(filter),
    sort: optional(sort),
    collation: optional(collation),
    hint: optional(hint),
    limit: 1,
  };
  return (await readFrom(target, find, session))[0];
}

async function project(
  target: WriteTarget,
  document: Uint8Array,
  fields: BsonDocument | undefined,
): Promise<Uint8Array | undefined> {
  if (!fields) return document;
  const filter = asFilter(addressFor(document, target.shardKey));
  return (await readAll(target.collection, { filter, projection: toDriver(fields) }))[0];
}

/** `$` takes its position from the filter. */
const isPositional = (value: BsonValue | undefined): boolean =>
  value?.type === 'document' &&
  value.fields.some((field) => /\.\$(\.|$)/.test(field.name) || isPositional(field.value));

/** Matches the document only while it is unchanged. Undefined if it has changed already. */
async function guardedFilter(
  target: WriteTarget,
  { command, fields }: ScriptStatement<UpdateCommand>,
  before: Uint8Array,
  session: ClientSession,
): Promise<Document | undefined> {
  const guard = await buildGuard(target, wholeDocument(before), {
    // The quick guard compares under the command's collation, which can make other text look equal.
    isQuick: !command.collation,
    // With no room the server measures the document, so the driver need not write its values.
    room: findUnwritable(decodeStored(before)) ? 0 : GUARD_BYTES,
    session,
  });
  if (!(guard instanceof Map)) return undefined;
  const needsFilter = !guard.has('$expr') || isPositional(command.update) || isPositional(fields);
  const clauses: RawPart[] = needsFilter
    ? clausesBesideAddress(target, stableConditions(command))
    : [];
  if (clauses.length > 0) guard.set('$and', [...clauses, ...(guard.get('$and') ?? [])]);
  return asFilter(guard);
}

/** Undefined when the document was changed by someone else first. */
async function updateMatch(
  write: Write,
  target: WriteTarget,
  statement: ScriptStatement<UpdateCommand>,
  before: Uint8Array,
  session: ClientSession,
): Promise<SingleResult | undefined> {
  const { command, fields, returnsNew } = statement;
  refuseUnsafePipeline(command, [before]);
  const query = await guardedFilter(target, statement, before, session);
  if (!query) return undefined;
  const body = {
    findAndModify: target.collection.collectionName,
    query,
    update: toDriver(command.update),
    arrayFilters: command.arrayFilters.length > 0 ? command.arrayFilters.map(toDriver) : undefined,
    collation: optional(command.collation),
    fields: optional(fields),
    new: !fields || returnsNew,
    bypassDocumentValidation: write.bypassesValidation || undefined,
  };
  let returned: Uint8Array | undefined;
  let refusal: unknown;
  const { fates, error } = await applyComputed(write, target, {
    changes: [{ kind: 'update', before }],
    source: 'command',
    session,
    async send(): Promise<ComputedReply> {
      const reply = await sendCommand(write, target.collection.db, body, {
        session,
        raw: true,
      }).catch((cause: unknown): Document => {
        if (!isClearRefusal(cause)) throw cause;
        refusal = cause;
        return {};
      });
      if (!reply.value) return { mostChanged: 0 };
      // A reply that comes with a write concern's error has been decoded by the driver.
      const isRaw = reply.value instanceof Uint8Array;
      const after: Uint8Array = isRaw ? reply.value : BSON.serialize(reply.value);
      returned = after;
      if (fields || !isRaw) return { mostChanged: 1 };
      return { fates: [fateOfUpdate(before, after)] };
    },
  });
  if (error ?? refusal) throw error ?? refusal;
  return (
    returned && {
      before,
      after: fates[0]?.after ?? before,
      value: fields || returnsNew ? returned : before,
    }
  );
}

async function deleteMatch(
  write: Write,
  target: WriteTarget,
  { fields }: ScriptStatement,
  before: Uint8Array,
): Promise<SingleResult | undefined> {
  const value = await project(target, before, fields);
  const { results, error } = await applyChanges(write, target, [{ kind: 'delete', before }], {
    justRead: true,
  });
  const [result] = results;
  if (result?.status === 'written') return { before, value };
  if (result?.status === 'stale') return undefined;
  throw error ?? (result?.status === 'rejected' ? result.error : contested());
}

async function writeUnmatched(
  write: Write,
  target: WriteTarget,
  { command, fields, returnsNew }: ScriptStatement,
  session: ClientSession,
): Promise<SingleResult> {
  if (command.method === 'deleteMany') return {};
  if (command.upsert) {
    const { inserted: after, error } = await upsert(write, target, command);
    if (error) throw error;
    return { after, value: after && returnsNew ? await project(target, after, fields) : undefined };
  }
  if (isReplacement(command)) return {};
  // With no match the command is sent all the same, so that the server reports a mistake in it.
  const { rejection } = await new NarrowedCommand(target, command).send(write, [[]], session);
  if (rejection) throw rejection.error;
  return {};
}

const contested = (): DocentError =>
  new DocentError(
    'still-written',
    'Others keep changing the matching document, so it could not be recorded and written.',
  );

export function writeOne(
  write: Write,
  target: WriteTarget,
  statement: ScriptStatement,
): Promise<SingleResult> {
  const command: WriteCommand = statement.command;
  return write.inSession(target.collection.db, async (session) => {
    const ahead = readAheadFor(target);
    const foreseen = await ahead.take(statement, (from, limit) =>
      readFrom(
        target,
        { filter: { _id: { $gte: toDriver(from) } }, sort: { _id: 1 }, limit },
        session,
      ),
    );
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const before = (attempt === 0 && foreseen) || (await readMatch(target, statement, session));
      if (!before) return writeUnmatched(write, target, statement, session);
      const result = await (command.method === 'deleteMany'
        ? deleteMatch(write, target, statement, before)
        : updateMatch(write, target, { ...statement, command }, before, session));
      if (result?.after) ahead.keep(result.after);
      if (result) return result;
    }
    throw contested();
  });
}
