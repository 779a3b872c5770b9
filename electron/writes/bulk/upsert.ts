/** The insert half of an upsert. It can match nothing, so it cannot change an unrecorded document. */
import { type ClientSession, type Document, ObjectId } from 'mongodb';
import {
  asDocument,
  type BsonValue,
  decodeStored,
  doc,
  encode,
  getAt,
  getField,
} from '../../../core/bson';
import { conjuncts, isOperators } from '../../../core/query/conjuncts';
import type { UpdateCommand } from '../../../core/update/command';
import { touchedFields } from '../../../core/writes';
import { toDriver, toDriverDocument } from '../../connections/driver-values';
import { readAll } from '../../reads/raw';
import type { ChangeFate } from '../../storage/journal';
import { isClearRefusal } from '../engine/failures';
import { StoredDocuments } from '../engine/identity';
import { sendCommand } from '../engine/send';
import type { WriteTarget } from '../engine/target';
import { runTransaction } from '../engine/transaction';
import type { Write } from '../engine/write';

interface UpsertKey {
  /** A document with the `_id` that the new one will have. Empty when only the reply can tell. */
  readonly key: Uint8Array;
  readonly generatedId?: ObjectId;
}

/** With the `_id` known beforehand, a lost reply can be read back. */
function foreseeKey(command: UpdateCommand): UpsertKey {
  const conditions = conjuncts(command.filter);
  const equal = conditions.find(({ name }) => name === '_id')?.value;
  const given: BsonValue | undefined =
    (equal && isOperators(equal) ? getField(equal, '$eq') : equal) ??
    // The last is for a replacement.
    [['$set', '_id'], ['$setOnInsert', '_id'], ['_id']]
      .map((path) => getAt(asDocument(command.update) ?? doc({}), path))
      .find(Boolean);
  if (given && given.type !== 'regex') return { key: encode(doc({ _id: given })) };
  // The server also takes values from an `$or` of one clause.
  const mayNameId = conditions.some(({ name }) => /^(_id(\.|$)|\$or$|\$expr$)/.test(name));
  if (mayNameId || touchedFields(command)?.has('_id') !== false) return { key: encode(doc({})) };
  const generatedId = new ObjectId();
  const _id = { type: 'objectId', hex: generatedId.toHexString() } as const;
  return { key: encode(doc({ _id })), generatedId };
}

/** The filter's own fields stay at the top, since not every server takes values from inside `$and`. */
function matchingNothing({ filter }: UpdateCommand, generatedId: ObjectId | undefined): Document {
  const query = toDriverDocument(filter);
  if (generatedId) return query.set('_id', generatedId);
  const clauses = query.get('$and');
  // Not an empty $in, which a server may simplify away together with the filter's own values.
  return query.set('$and', [
    ...(Array.isArray(clauses) ? clauses : []),
    { _id: { $exists: false } },
  ]);
}

/** Gives the stored document. */
export async function sendUpsert(
  write: Write,
  { collection }: WriteTarget,
  command: UpdateCommand,
  session: ClientSession,
  generatedId?: ObjectId,
): Promise<Uint8Array | undefined> {
  const { collation, arrayFilters } = command;
  const body = {
    findAndModify: collection.collectionName,
    query: matchingNothing(command, generatedId),
    update: toDriver(command.update),
    collation: collation && toDriverDocument(collation),
    arrayFilters: arrayFilters.length > 0 ? arrayFilters.map(toDriverDocument) : undefined,
    upsert: true,
    new: true,
    bypassDocumentValidation: write.bypassesValidation || undefined,
  };
  const reply = await sendCommand(write, collection.db, body, { session, raw: true });
  if (reply.value instanceof Uint8Array) return reply.value;
  // A reply that comes with a write concern's error has been decoded by the driver.
  const _id = { $eq: reply.lastErrorObject?.upserted ?? reply.value?._id };
  return (await readAll(collection, { filter: { _id } }, session))[0];
}

interface Upserted {
  readonly inserted?: Uint8Array;
  readonly error?: unknown;
}

export async function upsert(
  write: Write,
  target: WriteTarget,
  command: UpdateCommand,
): Promise<Upserted> {
  await target.createIfMissing(write);
  const foreseen = foreseeKey(command);
  if (!target.takesTransactions) return upsertInSteps(write, target, command, foreseen);
  const { generatedId } = foreseen;
  let after: Uint8Array | undefined;
  const { fate, error, retry } = await runTransaction(write, target, undefined, async (session) => {
    after = await sendUpsert(write, target, command, session, generatedId);
    return after ? [{ kind: 'insert', after, generatedId: generatedId !== undefined }] : [];
  });
  if (retry) return upsertInSteps(write, target, command, foreseen);
  return { inserted: fate === 'written' ? after : undefined, error };
}

async function upsertInSteps(
  write: Write,
  target: WriteTarget,
  command: UpdateCommand,
  { key, generatedId }: UpsertKey,
): Promise<Upserted> {
  const hasKey = getField(decodeStored(key), '_id') !== undefined;
  const find = async (): Promise<Uint8Array | undefined> =>
    (await StoredDocuments.read(target, [key])).all[0];
  const isTaken = hasKey && !generatedId && (await find()) !== undefined;
  const state: { result: ChangeFate } = { result: { fate: 'unwritten' } };
  const error = await write.inSession(target.collection.db, (session) =>
    write.step({
      intents: [
        {
          collection: target.recorded,
          // The key is not the whole document, so without an outcome the undo can only list it.
          changes: [{ kind: 'insert', after: key }],
        },
      ],
      client: target.collection.db.client,
      session,
      fates: () => [state.result],
      async send(): Promise<void> {
        state.result = { fate: 'unknown' };
        const after = await sendUpsert(write, target, command, session, generatedId).catch(
          (cause: unknown) => {
            if (isClearRefusal(cause)) state.result = { fate: 'unwritten' };
            throw cause;
          },
        );
        state.result = after ? { fate: 'written', after } : { fate: 'unwritten' };
      },
      async learn(): Promise<string> {
        if (!hasKey) return 'it cannot be told, since only the reply names the new _id';
        const after = isTaken ? undefined : await find();
        state.result = after ? { fate: 'written', after } : { fate: 'unwritten' };
        return after ? 'it happened' : 'nothing was inserted';
      },
      doubt(): void {
        if (state.result.fate === 'unwritten') state.result = { fate: 'unknown' };
      },
    }),
  );
  return { inserted: state.result.after, error };
}
