import type { Collection, Document } from 'mongodb';
import { type BsonDocument, decode } from '../../../core/bson';
import type { DocumentChange, LeftDocument } from '../../../core/contract';
import { findUnwritable, planSave } from '../../../core/edit';
import { DocentError } from '../../../core/errors';
import { isUnknownOutcome } from '../bulk/outcome';
import { sendCommand, writeConcernOf } from '../bulk/statement';
import { toDriver, toDriverDocument } from '../driver-values';
import { buildGuard, shardKeyOf, WHOLE_DOCUMENT } from '../writes';
import { addressOf } from '../writes/address';
import { unstampedInsert, wouldBeStamped } from '../writes/insert';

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

/** For bytes that were compared a moment ago: it sees any change of a value or of the size. */
function comparisonGuard(current: BsonDocument, size: number, shardKey: string[]): Document {
  const stored = ['$$ROOT', { $bsonSize: '$$ROOT' }];
  const expected = { $literal: [toDriverDocument(current), size] };
  return { ...addressOf(current, shardKey), $expr: { $eq: [stored, expected] } };
}

async function statementFor(
  collection: Collection,
  change: DocumentChange,
  { shardKey, many }: { shardKey: string[]; many: boolean },
): Promise<Statement | undefined> {
  const old = change.before && decode(change.before);
  if (!change.after) {
    if (!old) return undefined;
    if (!wouldBeStamped(old)) return { verb: 'insert', body: toDriverDocument(old), change };
    return { verb: 'update', body: { ...unstampedInsert(old, shardKey), upsert: true }, change };
  }
  const current = decode(change.after);
  const size = change.after.length;
  const q =
    many && size <= LARGEST_COMPARED && !findUnwritable(current)
      ? comparisonGuard(current, size, shardKey)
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
    }
  }
  let unmet: unknown;
  for (const group of commandsOf(statements)) {
    const verb = group[0]?.verb ?? 'update';
    const body = {
      [verb]: collection.collectionName,
      [LISTS[verb]]: group.map((statement) => statement.body),
      ordered: false,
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
    } catch (error) {
      return { refused, error };
    }
  }
  return { refused, unmet };
}
