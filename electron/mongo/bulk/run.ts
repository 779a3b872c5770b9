import { setTimeout as delay } from 'node:timers/promises';
import type { Collection } from 'mongodb';
import {
  bsonDocument,
  bsonString,
  decodeRaw,
  encode,
  rawDocument,
  rawGet,
} from '../../../core/bson';
import type { Progress, WriteOutcome } from '../../../core/contract';
import { queryOf, upserts, type WriteCommand, writesMany } from '../../../core/writes';
import type { JournalWriter } from '../../storage/journal';
import { describeError } from '../errors';
import { findRaw } from '../reads';
import { stoppable } from '../sessions';
import { type BatchResult, isConflict, writeBatch } from './batch';
import { type Documents, detached, keyOf } from './identity';
import { isUnknownOutcome, unknownOutcome, writeConcernWarning } from './outcome';
import { everyMatch, sendWrite, writeConcernOf } from './statement';

const BATCH = { first: 100, most: 4000, bytes: 8 * 1024 * 1024, millis: 250 };
const CONFLICT_ATTEMPTS = 12;
/** Another client may change the one match between finding it and writing it. */
const SINGLE_ATTEMPTS = 3;
const ID_AND_SIZE = encode(
  bsonDocument([['size', bsonDocument([['$bsonSize', bsonString('$$ROOT')]])]]),
);

export interface WriteJob {
  readonly collection: Collection;
  readonly command: WriteCommand;
  readonly atomic: boolean;
  readonly journal: JournalWriter | undefined;
  readonly signal: AbortSignal;
  progress(progress: Pick<Progress, 'done'>): void;
}

type Mutable<Shape> = { -readonly [Name in keyof Shape]: Shape[Name] };

function sizeOf(key: Uint8Array): number {
  const raw = rawGet(rawDocument(key), ['size']);
  const size = raw && decodeRaw(raw);
  return size?.type === 'int32' ? size.value : 0;
}

class BatchedWrite {
  readonly outcome: Mutable<WriteOutcome> = { matched: 0, modified: 0, upserted: 0 };
  /** An update can move a document ahead of the scan, which then meets it again. */
  readonly #written = new Set<string>();
  #batchCount = BATCH.first;

  constructor(private readonly job: WriteJob) {}

  async run(): Promise<void> {
    const { command } = this.job;
    let found = await this.#scan();
    for (let attempt = 1; attempt < SINGLE_ATTEMPTS; attempt++) {
      if (writesMany(command) || !found || this.outcome.matched > 0) break;
      found = await this.#scan();
    }
    // With no match the command is sent all the same: it upserts, or shows its own errors.
    if (!found || (upserts(command) && this.outcome.matched === 0)) await this.#write([]);
  }

  #scan(): Promise<boolean> {
    const { collection, command, signal } = this.job;
    const query = { ...queryOf(command), projection: ID_AND_SIZE };
    return stoppable(collection.db.client, signal, async (scope) => {
      const options = { ...scope, batchSize: BATCH.most, readPreference: 'primary' };
      const cursor = findRaw(collection, query, options);
      let [keys, bytes, found] = [[] as Uint8Array[], 0, false];
      try {
        while (await cursor.hasNext()) {
          found = true;
          for (const key of cursor.readBufferedDocuments()) {
            bytes += sizeOf(key);
            if (keys.push(key) < this.#batchCount && bytes < BATCH.bytes) continue;
            await this.#writeUnseen(keys);
            [keys, bytes] = [[], 0];
          }
        }
        await this.#writeUnseen(keys);
        return found;
      } finally {
        await cursor.close().catch(() => undefined);
      }
    });
  }

  async #writeUnseen(keys: Documents, attempt = 1): Promise<void> {
    const unseen = [...new Map(keys.map((key) => [keyOf(key), key]))].flatMap(([name, key]) =>
      this.#written.has(name) ? [] : [key],
    );
    if (unseen.length > 0) await this.#write(unseen, attempt);
  }

  async #write(keys: Documents, attempt = 1): Promise<void> {
    const { job, outcome } = this;
    const started = performance.now();
    // One wait for a write concern that cannot be met is enough.
    const writeConcern = outcome.warning ? { w: 1 } : writeConcernOf(job.collection, job.command);
    const result = await writeBatch({ ...job, writeConcern, journal: job.journal?.batch() }, keys);
    this.#count(result);
    if (isConflict(result.error) && attempt < CONFLICT_ATTEMPTS) {
      // Smaller transactions get past documents that others keep writing.
      await delay(attempt ** 2 * 5);
      if (keys.length === 0) return this.#write(keys, attempt + 1);
      const half = Math.ceil(keys.length / 2);
      const next = keys.length > 1 && !isUnknownOutcome(result.error) ? attempt : attempt + 1;
      await this.#writeUnseen(keys.slice(0, half), next);
      return this.#writeUnseen(keys.slice(half), next);
    }
    if (result.error) throw result.error;
    const fitting = Math.ceil((keys.length * BATCH.millis) / (performance.now() - started));
    this.#batchCount = Math.min(BATCH.most, Math.max(BATCH.first, fitting));
    job.progress({ done: outcome.matched });
  }

  #count({ before, after, matched, modified, unmet, unknown }: BatchResult): void {
    const { outcome } = this;
    if (matched > 0) for (const document of before) this.#written.add(keyOf(document));
    const upserted = before.length === 0 ? after.length : 0;
    outcome.matched += matched;
    outcome.modified += modified;
    outcome.upserted += upserted;
    if (upserted > 0 || (matched > 0 && !writesMany(this.job.command))) {
      outcome.change = detached({ before: before[0], after: after[0] });
    }
    if (unmet) outcome.warning = writeConcernWarning(unmet);
    if (unknown) outcome.uncounted = true;
  }
}

const ending = (error: unknown, signal: AbortSignal): Partial<WriteOutcome> =>
  signal.aborted ? { stopped: true } : { failure: describeError(error) };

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
