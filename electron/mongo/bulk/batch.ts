import type { ClientSession, Collection, Document } from 'mongodb';
import { upserts, type WriteCommand } from '../../../core/writes';
import type { JournalBatch } from '../../storage/journal';
import { killSession, stoppable } from '../sessions';
import { type Documents, differs, pairUp, readCurrent, sameBytes } from './identity';
import {
  checkedOutcome,
  isConflict,
  isUnknownOutcome,
  isWriteConcernError,
  unknownOutcome,
} from './outcome';
import type { Matches } from './scan';
import {
  matchesAmong,
  readSelection,
  refuseUnsafePipeline,
  type SendOptions,
  type Sent,
  sendUpsert,
  sendWrite,
} from './statement';

export interface BatchJob {
  readonly collection: Collection;
  readonly command: WriteCommand;
  /** In a transaction, nobody else's change can come between the reads and the write. */
  readonly atomic: boolean;
  readonly writeConcern: Document | undefined;
  readonly journal: JournalBatch | undefined;
  readonly signal: AbortSignal;
}

export interface BatchResult {
  readonly before: Documents;
  readonly after: Documents;
  readonly matched: number;
  readonly modified: number;
  /** The write concern's error, when it was not met. */
  readonly unmet?: unknown;
  readonly error?: unknown;
  /** It is not known what was written. */
  readonly unknown?: boolean;
}

const NOTHING: BatchResult = { before: [], after: [], matched: 0, modified: 0 };

/** How far a batch came, for finding out what it did when it fails. */
interface Trace {
  before: Documents;
  /** What a transaction was about to commit. */
  pending?: BatchResult;
  sent: boolean;
}

/** Writes those that still match or, given none, upserts. It never throws. */
export async function writeBatch(job: BatchJob, matches: Matches): Promise<BatchResult> {
  const trace: Trace = { before: [], sent: false };
  const { client } = job.collection.db;
  try {
    return await stoppable(client, job.signal, async ({ session }) => {
      try {
        return await (job.atomic ? inTransaction : inSteps)(job, matches, session, trace);
      } catch (error) {
        // Without its connection the write may still be running, and would outrun the check.
        if (trace.sent && isUnknownOutcome(error)) await killSession(client, session);
        throw error;
      }
    });
  } catch (error) {
    return trace.sent ? readBack(job, trace, error) : { ...NOTHING, error };
  }
}

async function readBefore(
  { collection, command }: BatchJob,
  matches: Matches,
  session: ClientSession,
): Promise<Documents> {
  const { documents, freshUntil = 0 } = matches;
  const fresh = documents.length === 0 || performance.now() < freshUntil;
  const before = fresh
    ? documents
    : await readSelection(collection, command, matchesAmong(command, documents), session);
  refuseUnsafePipeline(command, before);
  return before;
}

function send(
  { collection, command }: BatchJob,
  matches: Matches,
  before: Documents,
  options: SendOptions,
): Promise<Sent> {
  return matches.documents.length === 0 && command.method !== 'deleteMany' && upserts(command)
    ? sendUpsert(collection, command, options)
    : sendWrite(collection, command, matchesAmong(command, before), options);
}

async function resultOf(
  { collection, command }: BatchJob,
  before: Documents,
  { upserted, ...sent }: Sent,
  session: ClientSession,
): Promise<BatchResult> {
  if (upserted) return { ...sent, before, after: [upserted] };
  if (sent.modified === 0) return { ...sent, before, after: before };
  const allGone = command.method === 'deleteMany' && sent.modified === before.length;
  return { ...sent, before, after: allGone ? [] : await readCurrent(collection, before, session) };
}

async function inSteps(
  job: BatchJob,
  matches: Matches,
  session: ClientSession,
  trace: Trace,
): Promise<BatchResult> {
  const { journal, writeConcern, signal } = job;
  const before = await readBefore(job, matches, session);
  await journal?.record(before);
  signal.throwIfAborted();
  Object.assign(trace, { before, sent: true });
  const sent = await send(job, matches, before, { session, writeConcern });
  if (sent.unmet && isUnknownOutcome(sent.unmet)) throw sent.unmet;
  matches.readAhead?.();
  const result = await resultOf(job, before, sent, session);
  // Someone else wrote in between. With no recorded result, an undo works out whose change is whose.
  const shared =
    sent.modified < before.length && countChanged(before, result.after) > sent.modified;
  return shared ? result : confirmed(job, result);
}

const countChanged = (before: Documents, after: Documents): number =>
  pairUp(before, after).filter(differs).length;

async function confirmed({ journal }: BatchJob, result: BatchResult): Promise<BatchResult> {
  try {
    await journal?.confirm(result.after);
    return result;
  } catch (error) {
    return { ...result, error: result.error ?? error };
  }
}

async function inTransaction(
  job: BatchJob,
  matches: Matches,
  session: ClientSession,
  trace: Trace,
): Promise<BatchResult> {
  const { journal, writeConcern, signal } = job;
  // Ending the session aborts the transaction, on every path that does not commit it.
  session.startTransaction({ readPreference: 'primary', writeConcern });
  const before = await readBefore(job, matches, session);
  const result = await resultOf(
    job,
    before,
    await send(job, matches, before, { session }),
    session,
  );
  await journal?.record(before, result.after);
  signal.throwIfAborted();
  Object.assign(trace, { before, pending: result, sent: true });
  try {
    await session.commitTransaction();
    return result;
  } catch (error) {
    if (isWriteConcernError(error)) return { ...result, unmet: error };
    throw error;
  }
}

async function readBack(job: BatchJob, trace: Trace, cause: unknown): Promise<BatchResult> {
  const { before, pending } = trace;
  const lost = isUnknownOutcome(cause);
  const unknown = { ...NOTHING, before, unknown: true, error: unknownOutcome(cause) };
  const known = before.length > 0 ? before : (pending?.after ?? []);
  // An upsert's _id is only known from the reply.
  if (known.length === 0)
    return lost || job.signal.aborted ? unknown : { ...NOTHING, error: cause };
  const now = await readCurrent(job.collection, known).catch(() => undefined);
  if (!now) return unknown;
  if (!pending) {
    const modified = countChanged(before, now);
    const finding = `${modified} of the last ${before.length} documents were written`;
    const error = lost ? checkedOutcome(cause, finding) : cause;
    return confirmed(job, { before, after: now, matched: modified, modified, error });
  }
  const current = pairUp(known, now);
  const committed = pairUp(before, pending.after).some(
    (change, index) => differs(change) && sameBytes(change.after, current[index]?.after),
  );
  const finding = `the last batch was ${committed ? '' : 'not '}written`;
  const error = lost && !isConflict(cause) ? checkedOutcome(cause, finding) : cause;
  if (committed) return { ...pending, error };
  await job.journal?.record([], []).catch(() => undefined);
  return { ...NOTHING, error };
}
