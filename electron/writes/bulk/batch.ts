/** One batch of a bulk write: in a transaction, in recorded steps, or as guarded deletes. */
import type { ClientSession } from 'mongodb';
import type { DocumentChange } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { applyChanges } from '../engine/apply';
import { applyComputed, type ComputedReply } from '../engine/computed';
import { type RawDocuments, StoredDocuments, sameBytes } from '../engine/identity';
import type { ExplicitChange } from '../engine/statements';
import type { WriteTarget } from '../engine/target';
import { runTransaction, type TransactionResult } from '../engine/transaction';
import type { Write } from '../engine/write';
import type { Foresight } from './foresight';
import { oneByOne, type WriteOrder } from './order';
import type { ScannedMatches } from './scan';
import {
  type MatchedDocuments,
  type NarrowedCommand,
  type RunsReply,
  refuseUnsafePipeline,
} from './statement';

export interface BatchJob {
  readonly write: Write;
  readonly target: WriteTarget;
  readonly narrowed: NarrowedCommand;
  readonly order: WriteOrder;
  readonly foresight: Foresight;
  /** How many the write has matched before this batch. */
  readonly matched: number;
  /** One statement for each document, so that a rejection names its document. */
  readonly isFindingRejected: boolean;
  readonly turn?: BatchTurn;
}

/** For a batch that is recorded while the one before it is still with the server. */
export interface BatchTurn {
  /** Whether the server accepted all of the batch before. If not, this one is not sent. */
  readonly isDue: Promise<boolean>;
  /** The server has accepted all of this batch. */
  pass(): void;
}

export interface BatchResult extends Pick<TransactionResult, 'error' | 'retry'> {
  readonly matched: number;
  readonly modified: number;
  /**
   * The documents that were met and kept, in order. An unchanged one has the same bytes twice, and
   * one that was not read back has no result.
   */
  readonly met: readonly DocumentChange[];
  /** Present when the server rejected one of `suspects`. */
  readonly rejection?: {
    readonly suspects: RawDocuments;
    /** Those before the suspects, where they were rolled back and have to be written again. */
    readonly rolledBack: RawDocuments;
    /** Those after the suspects. */
    readonly rest: RawDocuments;
  };
}

const NOTHING: BatchResult = { matched: 0, modified: 0, met: [] };
/** Another client can change a document again each time that it has been read. */
const DELETE_ATTEMPTS = 10;

async function readBefore(
  { narrowed }: BatchJob,
  { documents, freshUntil = 0 }: ScannedMatches,
  session: ClientSession,
): Promise<MatchedDocuments> {
  const selection =
    performance.now() < freshUntil && !narrowed.mayMeetLookAlikes(documents)
      ? { documents, hasLookAlikes: false }
      : await narrowed.read(documents, session);
  refuseUnsafePipeline(narrowed.command, selection.documents);
  return selection;
}

/** With no documents the command is still sent, so that the server reports a mistake in it. */
const runsFor = async (job: BatchJob, selection: MatchedDocuments): Promise<RawDocuments[]> =>
  job.isFindingRejected && selection.documents.length > 0
    ? oneByOne(selection.documents)
    : job.order.split(selection, job.matched);

export async function updateInTransaction(
  job: BatchJob,
  matches: ScannedMatches,
): Promise<BatchResult> {
  const { write, target, narrowed } = job;
  let result = NOTHING;
  const { fate, ...ending } = await runTransaction(write, target, 'command', async (session) => {
    const selection = await readBefore(job, { documents: matches.documents }, session);
    const runs = await runsFor(job, selection);
    const reply = await narrowed.send(write, runs, session);
    const { affected, modified, rejection } = reply;
    if (rejection) {
      const rolledBack = runs.slice(0, rejection.run);
      const rest = runs.slice(rejection.run + 1);
      const suspects = runs[rejection.run] ?? [];
      result = {
        ...NOTHING,
        rejection: { suspects, rolledBack: rolledBack.flat(), rest: rest.flat() },
      };
      throw rejection.error;
    }
    const { documents } = selection;
    const foreseen = job.foresight.foresee(documents);
    let results = foreseen?.isBorneOut(reply) ? foreseen.results() : undefined;
    if (!results) {
      const stored = await StoredDocuments.read(target, modified > 0 ? documents : [], { session });
      results = documents.map((before) => stored.follow(before) ?? before);
      foreseen?.compare(results);
    }
    const met = documents.map((before, at) => ({ before, after: results[at] ?? before }));
    result = { matched: affected, modified, met };
    return met.flatMap(({ before, after }): ExplicitChange[] =>
      sameBytes(before, after) ? [] : [{ kind: 'update', before, after }],
    );
  });
  if (fate === 'written') return { ...result, ...ending };
  return { ...NOTHING, ...ending, rejection: ending.retry ? undefined : result.rejection };
}

/**
 * Writes a batch without a transaction. It also serves a delete without undo, which need not know
 * the exact version that it deleted.
 */
export function writeInSteps(job: BatchJob, matches: ScannedMatches): Promise<BatchResult> {
  const { write, target, narrowed, turn } = job;
  const kind = narrowed.command.method === 'deleteMany' ? 'delete' : 'update';
  return write.inSession(target.collection.db, async (session) => {
    const selection = await readBefore(job, matches, session);
    const runs = await runsFor(job, selection);
    const foreseen = job.foresight.foresee(selection.documents);
    let reply: RunsReply | undefined;
    let isForeseen = false;
    const { fates, error } = await applyComputed(write, target, {
      changes: selection.documents.map((before) => ({ kind, before })),
      source: 'command',
      session,
      isDue: turn?.isDue,
      async send(): Promise<ComputedReply> {
        if (turn) matches.readAhead?.();
        reply = await narrowed.send(write, runs, session);
        matches.readAhead?.();
        if (!reply.rejection) turn?.pass();
        if (foreseen?.isBorneOut(reply)) {
          isForeseen = true;
          // The journal gets no results, since an undo can compute them as well.
          return {
            fates: foreseen.changes.map((changes) => ({ fate: changes ? 'written' : 'unwritten' })),
          };
        }
        // The reply does not count what a rejected statement had changed by then.
        const uncounted = reply.rejection ? (runs[reply.rejection.run]?.length ?? 1) - 1 : 0;
        return { mostChanged: reply.modified + Math.max(0, uncounted) };
      },
    });
    if (reply && isForeseen) {
      const met = selection.documents.map((before) => ({ before }));
      return { matched: reply.affected, modified: reply.modified, met, error };
    }
    const all = selection.documents.map((before, at) => ({
      before,
      after: fates[at]?.fate === 'written' ? fates[at].after : before,
    }));
    const changed = all.filter(({ before, after }) => before !== after);
    if (!reply) return { matched: changed.length, modified: changed.length, met: changed, error };
    const { affected, modified, rejection } = reply;
    foreseen?.compare(all.map(({ after }) => after));
    if (!rejection) return { matched: affected, modified, met: all, error };
    const first = runs.slice(0, rejection.run).flat().length;
    const end = first + (runs[rejection.run]?.length ?? 0);
    const inRun = all.slice(first, end);
    const done = inRun.filter(({ before, after }) => before !== after);
    const suspects = inRun.flatMap(({ before, after }) => (before === after ? [before] : []));
    return {
      matched: affected + done.length,
      modified: modified + done.length,
      met: [...all.slice(0, first), ...done],
      error: error ?? rejection.error,
      rejection:
        error || write.hasUnknown
          ? undefined
          : { suspects, rolledBack: [], rest: selection.documents.slice(end) },
    };
  });
}

/** Deletes exactly the versions that it has read and recorded, and reads those again that changed. */
export async function deleteExactly(job: BatchJob, matches: ScannedMatches): Promise<BatchResult> {
  const { write, target } = job;
  const met: DocumentChange[] = [];
  const resultWith = (error?: unknown): BatchResult => ({
    matched: met.length,
    modified: met.length,
    met,
    error,
  });
  let wanted = matches;
  try {
    for (let attempt = 0; attempt < DELETE_ATTEMPTS; attempt++) {
      const { documents } = await write.inSession(target.collection.db, (session) =>
        readBefore(job, wanted, session),
      );
      const changes = documents.map((before) => ({ kind: 'delete', before }) as const);
      const { results, error } = await applyChanges(write, target, changes, { justRead: true });
      const stale: Uint8Array[] = [];
      let rejection: unknown;
      for (const [at, before] of documents.entries()) {
        const result = results[at];
        if (result?.status === 'written') met.push({ before });
        else if (result?.status === 'rejected') rejection ??= result.error;
        else if (result?.status === 'stale' && result.current) stale.push(before);
      }
      if (error || rejection || stale.length === 0) return resultWith(error ?? rejection);
      wanted = { documents: stale };
    }
  } catch (error) {
    return resultWith(error);
  }
  const message =
    'Others keep changing a matching document, so it could not be recorded and deleted.';
  return resultWith(new DocentError('still-written', message, 'Run the delete again.'));
}
