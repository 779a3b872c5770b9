/** The engine's entrance for callers that know the bytes of each change. */
import { type ClientSession, MongoServerError } from 'mongodb';
import type { ErrorInfo } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { describeError } from '../../connections/errors';
import { logged } from '../../storage/log';
import { lookupDocument } from './changes';
import { isClearRefusal } from './failures';
import {
  type ApplyOptions,
  type ChangeResult,
  changesIdentity,
  GuardedBatch,
  MOST_EXACT_GUARDS,
  type PendingChange,
  runsByVerb,
  UNTRIED,
  WRITTEN,
} from './guarded-batch';
import { identify, StoredDocuments, sameBytes } from './identity';
import { JoinedBatch, takesJoinedStatements } from './joined-batch';
import { sendStatements } from './send';
import { type ExplicitChange, type RawStatement, statementFor } from './statements';
import { hasEmptyTimestamp } from './survey';
import type { WriteTarget } from './target';
import { runTransaction } from './transaction';
import type { Write } from './write';

export interface AppliedChanges {
  /** One for each change, in their order. */
  readonly results: readonly ChangeResult[];
  /** What ended the work early, Stop included. */
  readonly error?: unknown;
  /** The server did not confirm something that then proved to be written. */
  readonly warning?: ErrorInfo;
}

const BATCH = { inserts: 4000, others: 1000, bytes: 8 * 1024 * 1024 };
/** Stop waits this long for a running batch, since the server's reply gives exact counts. */
const STOP_GRACE_MS = 1000;

/** No batch has a document twice, since the second change must see what the first has written. */
function* batches(
  all: readonly PendingChange[],
  shardKey: readonly string[],
): Generator<PendingChange[]> {
  let batch: PendingChange[] = [];
  let bytes = 0;
  let isClosed = false;
  const identities = new Set<string>();
  for (const pending of all) {
    const { change } = pending;
    const size = (change.before?.length ?? 0) + (change.after?.length ?? 0);
    const isNew = change.kind === 'insert' && change.generatedId;
    const identity = isNew ? undefined : identify(lookupDocument(change), shardKey);
    const most = change.kind === 'insert' ? BATCH.inserts : BATCH.others;
    // A router takes a change of the shard key only by itself.
    const goesAlone = changesIdentity(change, shardKey);
    const isFull = batch.length >= most || bytes + size > BATCH.bytes || isClosed || goesAlone;
    if (batch.length > 0 && (isFull || (identity && identities.has(identity)))) {
      yield batch;
      batch = [];
      bytes = 0;
      identities.clear();
    }
    batch.push(pending);
    bytes += size;
    isClosed = goesAlone;
    if (identity) identities.add(identity);
  }
  if (batch.length > 0) yield batch;
}

/**
 * A transaction is quicker for several changes, safer than a guard without a fingerprint, and
 * needed to change a shard key.
 */
function wantsTransaction(target: WriteTarget, batch: readonly PendingChange[]): boolean {
  const changes = batch.map(({ change }) => change);
  if (!target.takesTransactions || changes.every(({ kind }) => kind === 'insert')) return false;
  // Such a server may stamp the document, and only a guarded batch records what was really stored.
  const mayBeStamped =
    !target.capabilities.pipelineUpdates &&
    changes.some(({ after }) => after && hasEmptyTimestamp(after));
  if (mayBeStamped) return false;
  return (
    changes.length > 1 ||
    !target.capabilities.fingerprints ||
    changes.some((change) => changesIdentity(change, target.shardKey))
  );
}

/** Gives the changes that it has made. Any rejection ends the transaction, and so is thrown. */
async function writeInTransaction(
  write: Write,
  target: WriteTarget,
  batch: readonly PendingChange[],
  options: ApplyOptions,
  session: ClientSession,
): Promise<PendingChange[]> {
  const documents = batch.map(({ change }) => lookupDocument(change));
  const stored = await StoredDocuments.read(target, documents, { session });
  const due: (RawStatement & { pending: PendingChange })[] = [];
  for (const pending of batch) {
    const { change } = pending;
    const current = stored.get(lookupDocument(change));
    const statement =
      (!change.before || sameBytes(current, change.before)) &&
      (await statementFor(target, change, { guard: 'none', session }));
    if (statement) due.push({ ...statement, pending });
    else pending.result = { status: 'stale', current };
    if (!statement && options.ordered) break;
  }
  for (const run of runsByVerb(due)) {
    const { affected, rejections } = await sendStatements(
      write,
      target,
      run[0]?.verb ?? 'insert',
      run.map(({ bytes }) => bytes),
      { session, ordered: true, bypassValidation: Boolean(options.bypassValidation) },
    );
    const [rejection] = rejections.values();
    if (rejection) throw rejection;
    if (affected !== run.length) throw new DocentError('changed-since', 'A document has moved.');
  }
  return due.map(({ pending }) => pending);
}

async function applyBatch(
  write: Write,
  target: WriteTarget,
  batch: readonly PendingChange[],
  options: ApplyOptions,
): Promise<unknown> {
  if (wantsTransaction(target, batch)) {
    let made: PendingChange[] | undefined;
    const { fate, error, retry } = await runTransaction(
      write,
      target,
      undefined,
      async (session) => {
        made = await writeInTransaction(write, target, batch, options, session);
        return made.map(({ change }) => change);
      },
    );
    if (made && !retry) {
      const result = fate === 'unknown' ? ({ status: 'unknown' } as const) : WRITTEN;
      if (fate !== 'unwritten') for (const pending of made) pending.result = result;
      return error;
    }
    // Nothing was kept. With guards, a rejection or a conflict affects only its own document.
    logged('write a batch in a transaction')(error);
    for (const pending of batch) pending.result = UNTRIED;
  }
  const send = (Batch: typeof GuardedBatch, changes: readonly PendingChange[]): Promise<unknown> =>
    write.inSession(
      target.collection.db,
      async (session) => {
        const step = new Batch(write, target, options, session);
        await step.prepare(changes);
        return step.intents.length > 0 ? write.step(step) : undefined;
      },
      { graceMs: STOP_GRACE_MS },
    );
  const joins = options.mayJoin && options.justRead && batch.length > MOST_EXACT_GUARDS;
  const error = joins && takesJoinedStatements(target) ? await send(JoinedBatch, batch) : undefined;
  // A server that refuses the joined form may still take the plain one.
  if (error && !(error instanceof MongoServerError && isClearRefusal(error))) return error;
  const rest = batch.filter(({ result }) => result === UNTRIED);
  return rest.length > 0 ? send(GuardedBatch, rest) : undefined;
}

const wasChecked = (error: unknown): boolean =>
  error instanceof DocentError && error.code === 'outcome-checked';

/** Makes the changes in order, each only if its document is still its `before`. It never throws. */
export async function applyChanges(
  write: Write,
  target: WriteTarget,
  changes: readonly ExplicitChange[],
  options: ApplyOptions = {},
): Promise<AppliedChanges> {
  const all = changes.map((change): PendingChange => ({ change, result: UNTRIED }));
  const isUntried = ({ result }: PendingChange): boolean => result === UNTRIED;
  const isHalted = (batch: readonly PendingChange[]): boolean =>
    options.ordered === true &&
    batch.some(({ result }) => /^(stale|rejected)$/.test(result.status));
  let error: unknown;
  let warning: ErrorInfo | undefined;
  try {
    if (changes.some(({ kind }) => kind === 'insert')) await target.createIfMissing(write);
    for (const batch of batches(all, target.shardKey)) {
      error = await applyBatch(write, target, batch, options);
      const isSettled = !batch.some(({ result }) => result.status === 'unknown');
      // After a change of primary or a dropped connection, what proved unwritten gets one more try.
      if (wasChecked(error) && isSettled && !write.signal.aborted && !isHalted(batch)) {
        const rest = batch.filter(isUntried);
        if (rest.length === 0) warning = describeError(error);
        const again = { ...options, justRead: false };
        error = rest.length > 0 ? await applyBatch(write, target, rest, again) : undefined;
      }
      if (error !== undefined || isHalted(batch)) break;
    }
  } catch (cause) {
    error = cause;
  }
  return { results: all.map(({ result }) => result), error, warning };
}
