import { setTimeout as delay } from 'node:timers/promises';
import type { Collection } from 'mongodb';
import type { Progress, ServerInfo, WriteOutcome } from '../../../core/contract';
import { needsOwnIndex, upserts, type WriteCommand, writesMany } from '../../../core/writes';
import type { JournalWriter } from '../../storage/journal';
import { hasServerCode } from '../errors';
import { stoppable } from '../sessions';
import { type BatchResult, writeBatch } from './batch';
import { type Description, takesTransactions } from './description';
import { byKey, detached, keyOf } from './identity';
import {
  describeRefusal,
  isConflict,
  isUnknownOutcome,
  NO_TRANSACTIONS,
  unknownOutcome,
  writeConcernWarning,
} from './outcome';
import { BATCH, type Matches, scanDocuments, scanIds } from './scan';
import { everyMatch, sendWrite, writeConcernOf } from './statement';

/** How long a transaction should hold its documents. */
const BATCH_MS = 250;
const CONFLICT_ATTEMPTS = 12;
/** Another client may change the one match between finding it and writing it. */
const SINGLE_ATTEMPTS = 3;
const NO_MATCH: Matches = { documents: [] };

export interface WriteJob {
  readonly collection: Collection;
  readonly description: Description;
  readonly topology: ServerInfo['topology'];
  readonly command: WriteCommand;
  readonly journal: JournalWriter | undefined;
  readonly signal: AbortSignal;
  progress(progress: Pick<Progress, 'done'>): void;
}

type Mutable<Shape> = { -readonly [Name in keyof Shape]: Shape[Name] };

class BatchedWrite {
  readonly outcome: Mutable<WriteOutcome> = { matched: 0, modified: 0, upserted: 0 };
  /** An update can move a document ahead of the scan, which then meets it again. */
  readonly #written = new Set<string>();
  #batchCount = BATCH.first;
  #atomic: boolean;

  constructor(private readonly job: WriteJob) {
    const { topology, collection, description } = job;
    this.#atomic = topology !== 'standalone' && takesTransactions(collection, description);
  }

  async run(): Promise<void> {
    const { command } = this.job;
    let found = await this.#scan();
    for (let attempt = 1; attempt < SINGLE_ATTEMPTS; attempt++) {
      if (writesMany(command) || !found || this.outcome.matched > 0) break;
      found = await this.#scan();
    }
    // With no match the command is sent all the same: it upserts, or shows its own errors.
    if (!found || (upserts(command) && this.outcome.matched === 0)) await this.#write(NO_MATCH);
  }

  #scan(): Promise<boolean> {
    const { collection, command, topology, signal } = this.job;
    // A router and a text or distance search read ahead, and a collation can make ids equal.
    const direct =
      topology === 'standalone' && !needsOwnIndex(command.filter) && !command.collation;
    return stoppable(collection.db.client, signal, async (scope) => {
      const scan = direct
        ? scanDocuments(collection, command, scope)
        : scanIds(collection, command, scope, () => this.#batchCount);
      let found = false;
      for await (const matches of scan) {
        found = true;
        await this.#writeUnseen(matches);
      }
      return found;
    });
  }

  async #writeUnseen(matches: Matches, attempt = 1): Promise<void> {
    const unseen = byKey(matches.documents);
    for (const key of unseen.keys()) if (this.#written.has(key)) unseen.delete(key);
    if (unseen.size > 0)
      await this.#write({ ...matches, documents: [...unseen.values()] }, attempt);
  }

  async #write(matches: Matches, attempt = 1): Promise<void> {
    const { job, outcome } = this;
    const started = performance.now();
    // One wait for a write concern that cannot be met is enough.
    const writeConcern = outcome.warning ? { w: 1 } : writeConcernOf(job.collection, job.command);
    const batch = { ...job, writeConcern, atomic: this.#atomic, journal: job.journal?.batch() };
    const result = await writeBatch(batch, matches);
    this.#count(result);
    if (this.#atomic && hasServerCode(result.error, ...NO_TRANSACTIONS)) {
      this.#atomic = false;
      return this.#write(matches);
    }
    if (isConflict(result.error) && attempt < CONFLICT_ATTEMPTS) {
      return this.#retry(matches, attempt, isUnknownOutcome(result.error));
    }
    if (result.error) throw result.error;
    const fitting = (matches.documents.length * BATCH_MS) / (performance.now() - started);
    this.#batchCount = Math.min(BATCH.most, Math.max(BATCH.first, Math.ceil(fitting)));
    job.progress({ done: outcome.matched });
  }

  /** Smaller transactions get past documents that others keep writing. */
  async #retry(matches: Matches, attempt: number, interrupted: boolean): Promise<void> {
    await delay(attempt ** 2 * 5);
    const { documents } = matches;
    if (interrupted || documents.length <= 1) return this.#write(matches, attempt + 1);
    const half = Math.ceil(documents.length / 2);
    for (const part of [documents.slice(0, half), documents.slice(half)]) {
      await this.#writeUnseen({ documents: part }, attempt);
    }
  }

  #count({ before, after, matched, modified, unmet, unknown }: BatchResult): void {
    const { outcome } = this;
    const { command } = this.job;
    if (matched > 0 && command.method !== 'deleteMany') {
      for (const document of before) this.#written.add(keyOf(document));
    }
    const upserted = before.length === 0 ? after.length : 0;
    outcome.matched += matched;
    outcome.modified += modified;
    outcome.upserted += upserted;
    if (upserted > 0 || (matched > 0 && !writesMany(command))) {
      outcome.change = detached({ before: before[0], after: after[0] });
    }
    if (unmet) outcome.warning = writeConcernWarning(unmet);
    if (unknown) outcome.uncounted = true;
  }
}

const ending = (error: unknown, signal: AbortSignal): Partial<WriteOutcome> =>
  signal.aborted ? { stopped: true } : { failure: describeRefusal(error) };

/** Writes batch by batch, journaling each first. The outcome tells how far it came. */
export async function writeInBatches(job: WriteJob): Promise<WriteOutcome> {
  const write = new BatchedWrite(job);
  try {
    await write.run();
    return write.outcome;
  } catch (error) {
    return { ...write.outcome, ...ending(error, job.signal) };
  }
}

/** One command and no undo, for what cannot be addressed by `_id` or is too much to track. */
export async function writeAtOnce({
  collection,
  command,
  signal,
}: WriteJob): Promise<WriteOutcome> {
  const writeConcern = writeConcernOf(collection, command);
  try {
    const { matched, modified, unmet } = await stoppable(
      collection.db.client,
      signal,
      ({ session }) =>
        sendWrite(collection, command, everyMatch(command), { session, writeConcern }),
    );
    if (isUnknownOutcome(unmet)) throw unmet;
    return { matched, modified, upserted: 0, warning: unmet && writeConcernWarning(unmet) };
  } catch (error) {
    const cause = isUnknownOutcome(error) ? unknownOutcome(error) : error;
    return { matched: 0, modified: 0, upserted: 0, uncounted: true, ...ending(cause, signal) };
  }
}
