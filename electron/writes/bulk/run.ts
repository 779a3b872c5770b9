import { setTimeout as delay } from 'node:timers/promises';
import type { WriteOutcome } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import {
  isRandom,
  needsOwnIndex,
  toFindQuery,
  type WriteCommand,
  writesMany,
} from '../../../core/writes';
import { isTimeSeriesRefusal } from '../../connections/errors';
import { bytesToDriver, collationAndHint } from '../../reads/driver-options';
import { describeEnding, isUnknownOutcome, unknownOutcome } from '../engine/failures';
import {
  copyForWindow,
  identify,
  keyDocument,
  printKey,
  type RawDocuments,
} from '../engine/identity';
import { EncodedValue, serialize } from '../engine/raw-bson';
import { sendStatements } from '../engine/send';
import type { WriteTarget } from '../engine/target';
import type { Write } from '../engine/write';
import {
  type BatchResult,
  type BatchTurn,
  deleteExactly,
  updateInTransaction,
  writeInSteps,
} from './batch';
import { BatchSizer } from './batch-size';
import { Foresight } from './foresight';
import { WriteOrder } from './order';
import { type EndedBatch, OverlappingBatches } from './overlap';
import { type ScannedMatches, type ScanPage, scanMatches } from './scan';
import { commandParts, NarrowedCommand, ownWriteConcern } from './statement';
import { upsert } from './upsert';

const CONFLICT_ATTEMPTS = 12;
/** Another client may change the one match between finding it and writing it. */
const SINGLE_ATTEMPTS = 3;
/** The matches may grow by this much between the confirmation and the write. */
const ALLOWED_GROWTH = 1.1;

/**
 * A batch that overlaps waits for the one before, which gives other clients more time to change its
 * documents. So batches overlap only while each takes less than this.
 */
const OVERLAP_BELOW_MS = 400;

export interface BulkJob {
  readonly write: Write;
  readonly target: WriteTarget;
  readonly command: WriteCommand;
  /** The number of matches that the user confirmed. */
  readonly confirmed: number | undefined;
  progress(done: number): void;
}

type Mutable<Shape> = { -readonly [Name in keyof Shape]: Shape[Name] };

const outgrownError = (confirmed: number): DocentError =>
  new DocentError(
    'changed-since',
    `More documents match now than the ${confirmed.toLocaleString('en')} that you confirmed, so the write stopped.`,
    'Look at the matches, and confirm it again.',
  );

class BatchedWrite {
  readonly outcome: Mutable<WriteOutcome> = { matched: 0, modified: 0, upserted: 0 };
  /** An update can move a document ahead of the scan, which then meets it again. */
  readonly #met = new Set<string>();
  readonly #narrowed: NarrowedCommand;
  readonly #order: WriteOrder;
  readonly #sizer: BatchSizer;
  readonly #foresight: Foresight;
  readonly #overlapping = new OverlappingBatches({
    count: (result) => this.#count(result),
    conclude: (batch) => this.#conclude(batch),
    writeAgain: (documents) => this.#write({ documents }),
  });
  #lastBatchMs = Number.POSITIVE_INFINITY;

  constructor(private readonly job: BulkJob) {
    this.#narrowed = new NarrowedCommand(job.target, job.command);
    this.#order = new WriteOrder(job.target, this.#narrowed);
    this.#sizer = new BatchSizer(job.command);
    this.#foresight = new Foresight(job.target, job.command);
  }

  async run(): Promise<void> {
    const { write, target, command } = this.job;
    const { outcome } = this;
    let found = await this.#scan();
    for (let attempt = 1; attempt < SINGLE_ATTEMPTS; attempt++) {
      if (writesMany(command) || !found || outcome.matched > 0) break;
      found = await this.#scan();
    }
    if (outcome.matched > 0 || command.method === 'deleteMany') return;
    // With no match the command is sent all the same: it upserts, or shows its own errors.
    if (!command.upsert) return found ? undefined : this.#write({ documents: [] });
    const { inserted, error } = await upsert(write, target, command);
    if (inserted)
      Object.assign(outcome, { upserted: 1, change: copyForWindow({ after: inserted }) });
    if (error) throw error;
  }

  #scan(): Promise<boolean> {
    const { write, target, command } = this.job;
    const { signal } = write;
    // The scan's documents can be used without a second read, unless a router or a search has read
    // them early.
    const isDirect =
      !target.takesTransactions && !target.mayBeSharded && !needsOwnIndex(command.filter);
    const options = { isDirect, isWhole: this.#narrowed.usesPatterns };
    return write
      .inSession(target.collection.db, async (session) => {
        let pages = 0;
        for await (const page of scanMatches(target, command, { session, signal }, options)) {
          await this.#writePage(page, pages++ === 0, isDirect && command.method === 'updateMany');
        }
        return pages > 0;
      })
      .finally(() => this.#overlapping.finish());
  }

  async #countMatches(): Promise<number> {
    const { write, target, command } = this.job;
    const { db, collectionName } = target.collection;
    const query = toFindQuery(command);
    const count = {
      count: collectionName,
      query: bytesToDriver(query.filter),
      ...collationAndHint(query),
    };
    const { signal } = write;
    const reply = await write.inSession(db, (session) =>
      db.command(count, { session, signal, readPreference: 'primary' }),
    );
    return Number(reply.n);
  }

  /**
   * Throws if many more documents match than were confirmed. Before the first batch the server
   * counts them all, so that nothing is written in that case.
   */
  async #checkGrowth(coming: number, isFirst: boolean, isLast: boolean): Promise<void> {
    const { confirmed, command } = this.job;
    if (confirmed === undefined || !writesMany(command)) return;
    const most = confirmed * ALLOWED_GROWTH;
    const counts = isFirst && !isLast && !isRandom(command.filter);
    const matching = Math.max(
      this.outcome.matched + this.#overlapping.uncounted + coming,
      counts ? await this.#countMatches() : 0,
    );
    if (matching <= most) return;
    this.outcome.outgrown = matching;
    throw outgrownError(confirmed);
  }

  async #writePage(page: ScanPage, isFirst: boolean, mayOverlap: boolean): Promise<void> {
    const { target } = this.job;
    const unseen = this.#unseen(page.documents);
    await this.#checkGrowth(unseen.length, isFirst, page.isLast);
    const sizes = unseen.map(page.size);
    const isQuick = mayOverlap && this.#lastBatchMs < OVERLAP_BELOW_MS;
    if (isQuick && unseen.length > 0 && this.#sizer.fit(sizes, false) === unseen.length) {
      const matches = { ...page, documents: unseen };
      return this.#overlapping.add(unseen, (turn) => this.#writeBatch(matches, false, turn));
    }
    await this.#overlapping.finish();
    for (let at = 0; at < unseen.length; ) {
      const end = at + this.#sizer.fit(sizes.slice(at), target.takesTransactions);
      await this.#write({
        documents: unseen.slice(at, end),
        freshUntil: at === 0 ? page.freshUntil : undefined,
        readAhead: end === unseen.length ? page.readAhead : undefined,
      });
      at = end;
    }
  }

  #unseen(documents: RawDocuments): RawDocuments {
    const { target, command } = this.job;
    const met = command.method === 'updateMany' ? this.#met : new Set<string>();
    return documents.filter(
      (document) => met.size < met.add(identify(document, target.shardKey)).size,
    );
  }

  async #writeBatch(
    matches: ScannedMatches,
    isFindingRejected: boolean,
    turn?: BatchTurn,
  ): Promise<BatchResult> {
    const { write, target, command } = this.job;
    const matched = this.outcome.matched + this.#overlapping.uncounted;
    const job = {
      write,
      target,
      narrowed: this.#narrowed,
      order: this.#order,
      foresight: this.#foresight,
      matched,
      isFindingRejected,
      turn,
    };
    if (command.method === 'deleteMany') {
      return (write.isRecorded ? deleteExactly : writeInSteps)(job, matches);
    }
    return (target.takesTransactions ? updateInTransaction : writeInSteps)(job, matches);
  }

  async #write(
    matches: ScannedMatches,
    { attempt = 1, isFindingRejected = false } = {},
  ): Promise<void> {
    const started = performance.now();
    const result = await this.#writeBatch(matches, isFindingRejected);
    this.#count(result);
    const milliseconds = performance.now() - started;
    return this.#conclude(
      { documents: matches.documents, result, milliseconds },
      { attempt, isFindingRejected },
    );
  }

  async #conclude(
    { documents, result, milliseconds }: EndedBatch,
    { attempt = 1, isFindingRejected = false } = {},
  ): Promise<void> {
    if (result.retry === 'unsupported') return this.#write({ documents }, { isFindingRejected });
    if (result.retry === 'conflict' && attempt < CONFLICT_ATTEMPTS) {
      return this.#retry(documents, attempt, isUnknownOutcome(result.error));
    }
    if (result.rejection && documents.length > 0)
      return this.#findRejectedDocument(result, isFindingRejected);
    if (result.error) throw result.error;
    this.#lastBatchMs = milliseconds;
    this.#sizer.learn(result.met, milliseconds);
    this.job.progress(this.outcome.matched);
  }

  /** Writes all that comes before the rejected document, as the bare command does, and names it. */
  async #findRejectedDocument(
    { rejection, error }: BatchResult,
    wasFindingRejected: boolean,
  ): Promise<void> {
    const { suspects = [], rolledBack = [], rest = [] } = rejection ?? {};
    // If the command fails even with no documents, the mistake is in the command and not in a
    // document.
    if (this.outcome.matched === 0 && rolledBack.length === 0 && !wasFindingRejected) {
      await this.#write({ documents: [] });
    }
    if (rolledBack.length > 0) await this.#write({ documents: rolledBack });
    const [culprit] = suspects;
    if (suspects.length > 1) {
      await this.#write({ documents: suspects }, { isFindingRejected: true });
      // No suspect was rejected this time, so the write goes on.
      return rest.length > 0 ? this.#write({ documents: rest }) : undefined;
    }
    if (culprit) this.outcome.failedKey = keyDocument(culprit);
    throw error;
  }

  /** Smaller transactions get past documents that others keep writing. */
  async #retry(documents: RawDocuments, attempt: number, interrupted: boolean): Promise<void> {
    await delay(attempt ** 2 * 5);
    if (interrupted || documents.length <= 1) {
      return this.#write({ documents }, { attempt: attempt + 1 });
    }
    const half = Math.ceil(documents.length / 2);
    for (const part of [documents.slice(0, half), documents.slice(half)]) {
      await this.#write({ documents: part }, { attempt });
    }
  }

  #count({ met, matched, modified }: BatchResult): void {
    const { outcome } = this;
    const { command, target } = this.job;
    // A change of the shard key gives a document a new identity.
    if (command.method === 'updateMany' && target.shardKey.length > 0) {
      for (const { after } of met) if (after) this.#met.add(identify(after, target.shardKey));
    }
    outcome.matched += matched;
    outcome.modified += modified;
    if (matched > 0 && met[0] && !writesMany(command)) outcome.change = copyForWindow(met[0]);
  }
}

/** Names the rejected document in the hint, for callers that show only the failure. */
function withFailedKey(outcome: WriteOutcome, confirmed: number | undefined): WriteOutcome {
  const { failure, failedKey, matched } = outcome;
  if (!failure || !failedKey) return outcome;
  const key = printKey(failedKey);
  const hint =
    failure.code === 'validation-failed'
      ? `The collection's validator rejects the document ${key}.`
      : `The server rejected the document ${key}.`;
  const notReached = confirmed === undefined ? undefined : Math.max(1, confirmed - matched);
  return { ...outcome, notReached, failure: { ...failure, hint } };
}

/** Like `writeInBatches`, but it throws what ended the write, as a script expects. */
export async function writeAllBatches(job: BulkJob): Promise<WriteOutcome> {
  const batched = new BatchedWrite(job);
  await batched.run();
  return batched.outcome;
}

/** Writes batch by batch, recording each first. The outcome tells how far it came. */
export async function writeInBatches(job: BulkJob): Promise<WriteOutcome> {
  const { write, command, confirmed } = job;
  write.commandWriteConcern = ownWriteConcern(command);
  const batched = new BatchedWrite(job);
  const ending = await batched.run().then(
    () => ({}),
    (error: unknown) => describeEnding(error, write.signal),
  );
  const outcome = { ...batched.outcome, ...ending, warning: write.warning };
  const isUncounted =
    outcome.failure?.code === 'outcome-unknown' || (write.hasUnknown && 'failure' in ending);
  return withFailedKey(isUncounted ? { ...outcome, uncounted: true } : outcome, confirmed);
}

/** One command and no undo, for what cannot be addressed by `_id` or is too much to track. */
export async function writeAtOnce({ write, target, command }: BulkJob): Promise<WriteOutcome> {
  write.commandWriteConcern = ownWriteConcern(command);
  const isDelete = command.method === 'deleteMany';
  const statement = serialize({
    q: EncodedValue.value(command.filter),
    hint: command.hint && EncodedValue.value(command.hint),
    ...commandParts(command, writesMany(command)),
    upsert: (!isDelete && command.upsert) || undefined,
    // A server that cannot sort here refuses, which is better than updating another document.
    sort:
      command.method === 'findOneAndUpdate' && command.sort
        ? EncodedValue.value(command.sort)
        : undefined,
  });
  try {
    const { affected, modified, upserted, rejections } = await write.inSession(
      target.collection.db,
      (session) =>
        sendStatements(write, target, isDelete ? 'delete' : 'update', [statement], {
          session,
          ordered: true,
        }),
    );
    for (const error of rejections.values()) throw error;
    return { matched: affected - upserted, modified, upserted, warning: write.warning };
  } catch (error) {
    const cause = isUnknownOutcome(error) ? unknownOutcome(error) : error;
    const nothing = { matched: 0, modified: 0, upserted: 0 };
    const uncounted = isTimeSeriesRefusal(error) ? undefined : true;
    return { ...nothing, uncounted, ...describeEnding(cause, write.signal) };
  }
}
