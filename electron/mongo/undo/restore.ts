import type { Collection, Document } from 'mongodb';
import { type BsonDocument, decode } from '../../../core/bson';
import type { DocumentChange, LeftDocument } from '../../../core/contract';
import { findUnwritable, planSave } from '../../../core/edit';
import { DocentError } from '../../../core/errors';
import { isUnknownOutcome } from '../bulk/outcome';
import { sendCommand, writeConcernOf } from '../bulk/statement';
import { toDriver, toDriverDocument } from '../driver-values';
import { isCopyable } from '../preview';
import { buildGuard, shardKeyOf, WHOLE_DOCUMENT } from '../writes';
import { addressOf } from '../writes/address';
import { unstampedInsert, wouldBeStamped } from '../writes/insert';
import { differenceInPlace } from './difference';

export type Refusal = Pick<LeftDocument, 'reason' | 'message'>;

/** The exact fingerprint costs the server about a millisecond for each document. */
const MOST_FINGERPRINTED = 100;
const LARGEST_COMPARED = 256 * 1024;
/** A statement is at most a few times its documents, and a command holds 16 MB. */
const COMMAND = { count: 1000, bytes: 2 * 1024 * 1024 };
const VALIDATION_FAILED = 121;
const LISTS = { insert: 'documents', update: 'updates', delete: 'deletes' } as const;

interface Statement {
  readonly verb: keyof typeof LISTS;
  readonly body: unknown;
  readonly change: DocumentChange;
}

/** For bytes that were compared a moment ago: it sees any change of these values or of the size. */
function comparison(stored: unknown, expected: BsonDocument, size: number): Document {
  const literal = { $literal: [toDriverDocument(expected), size] };
  return { $expr: { $eq: [[stored, { $bsonSize: '$$ROOT' }], literal] } };
}

/** Sets and guards the changed fields alone, which is all that most updates need. */
function inPlace(before: Uint8Array, after: Uint8Array): Document | undefined {
  const part = differenceInPlace(before, after);
  const plan = part && planSave(part.after, part.before);
  if (!part || plan?.kind !== 'operators' || findUnwritable(part.after)) return undefined;
  const stored = new Map(part.after.fields.map(({ name }) => [name, `$${name}`]));
  const q = { ...addressOf(part.after), ...comparison(stored, part.after, after.length) };
  return { q, u: toDriver(plan.update) };
}

async function statementFor(
  collection: Collection,
  change: DocumentChange,
  { shardKey, many }: { shardKey: string[]; many: boolean },
): Promise<Statement | undefined> {
  const compared = many && (change.after?.length ?? 0) <= LARGEST_COMPARED;
  const plain = change.after !== undefined && isCopyable(change.after);
  if ((compared || !plain) && change.before && change.after && shardKey.length === 0) {
    const body = inPlace(change.before, change.after);
    if (body) return { verb: 'update', body, change };
  }
  const old = change.before && decode(change.before);
  if (!change.after) {
    if (!old) return undefined;
    if (!wouldBeStamped(old)) return { verb: 'insert', body: toDriverDocument(old), change };
    return { verb: 'update', body: { ...unstampedInsert(old, shardKey), upsert: true }, change };
  }
  const current = decode(change.after);
  const q =
    compared && plain
      ? { ...addressOf(current, shardKey), ...comparison('$$ROOT', current, change.after.length) }
      : await buildGuard(collection, current, WHOLE_DOCUMENT, shardKey);
  if (!q) return undefined;
  if (!old) return { verb: 'delete', body: { q, limit: 1 }, change };
  const plan = planSave(current, old);
  if (plan.kind === 'refused') throw new DocentError('save-refused', plan.reason);
  if (plan.kind === 'unchanged') return undefined;
  return { verb: 'update', body: { q, u: toDriver(plan.update) }, change };
}

function* commandsOf(statements: readonly Statement[]): Generator<Statement[]> {
  let [group, bytes] = [[] as Statement[], 0];
  for (const statement of statements) {
    const size = (statement.change.before?.length ?? 0) + (statement.change.after?.length ?? 0);
    const full = group.length === COMMAND.count || bytes + size > COMMAND.bytes;
    if (group[0] && (full || group[0].verb !== statement.verb)) {
      yield group;
      [group, bytes] = [[], 0];
    }
    group.push(statement);
    bytes += size;
  }
  if (group.length > 0) yield group;
}

export interface RestoreReport {
  readonly refused: Map<DocumentChange, Refusal>;
  /** What went wrong with a command as a whole. */
  readonly error?: unknown;
  readonly unmet?: unknown;
}

/** Turns each `after` back into its `before`, in order, unless it has changed meanwhile. */
export async function restore(
  collection: Collection,
  changes: readonly DocumentChange[],
  bypassValidation: boolean,
  stopsAtRefusal = false,
): Promise<RestoreReport> {
  const refused = new Map<DocumentChange, Refusal>();
  const context = {
    shardKey: await shardKeyOf(collection),
    many: changes.length > MOST_FINGERPRINTED,
  };
  const statements: Statement[] = [];
  for (const change of changes) {
    try {
      const statement = await statementFor(collection, change, context);
      if (statement) statements.push(statement);
    } catch (error) {
      if (!(error instanceof DocentError)) throw error;
      refused.set(change, { reason: 'refused', message: error.message });
      if (stopsAtRefusal) break;
    }
  }
  let unmet: unknown;
  for (const group of commandsOf(statements)) {
    const verb = group[0]?.verb ?? 'update';
    const body = {
      [verb]: collection.collectionName,
      [LISTS[verb]]: group.map((statement) => statement.body),
      ordered: stopsAtRefusal,
      bypassDocumentValidation: bypassValidation || undefined,
    };
    try {
      const writeConcern = unmet ? { w: 1 } : writeConcernOf(collection);
      const sent = await sendCommand(collection, body, { writeConcern });
      if (isUnknownOutcome(sent.unmet)) throw sent.unmet;
      unmet ??= sent.unmet;
      for (const { index, code, errmsg } of sent.reply.writeErrors ?? []) {
        const change = group[index]?.change;
        const reason = code === VALIDATION_FAILED ? 'invalid' : 'refused';
        if (change) refused.set(change, { reason, message: errmsg || undefined });
      }
      if (stopsAtRefusal && sent.reply.writeErrors) break;
    } catch (error) {
      return { refused, error };
    }
  }
  return { refused, unmet };
}
