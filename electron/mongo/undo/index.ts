import type { Collection } from 'mongodb';
import { bsonDocument, decodeRaw, encode } from '../../../core/bson';
import type { DocumentChange, LeftDocument, UndoDetail, UndoOutcome } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { decodeCommand, touchedFields, type WriteCommand } from '../../../core/writes';
import type { JournalReader, StoredBatch } from '../../storage/journal';
import { type Description, describeWritable } from '../bulk/description';
import { byKey, detached, keyOf, rawId, readCurrent, sameBytes } from '../bulk/identity';
import {
  checkedOutcome,
  isUnknownOutcome,
  unknownOutcome,
  writeConcernWarning,
} from '../bulk/outcome';
import { describeError } from '../errors';
import type { Scratch } from '../preview';
import { hasForeignChange, recordedChanges, workedOutChanges } from './changes';
import { type Refusal, restore } from './restore';

const MOST_LISTED = 1000;
const STEP = 1000;
const DETAIL = { count: 20, bytes: 16 * 1024 * 1024 };

export interface UndoJob {
  readonly collection: Collection;
  readonly reader: JournalReader;
  readonly scratch: Scratch;
  readonly bypassValidation: boolean;
  readonly signal: AbortSignal;
  progress(done: number): void;
}

const NEITHER = encode(bsonDocument());
const either = ({ before, after }: DocumentChange): Uint8Array => before ?? after ?? NEITHER;

class Undo {
  restored = 0;
  leftCount = 0;
  unmet: unknown;
  lastRestored: Uint8Array | undefined;
  readonly left: LeftDocument[] = [];
  #seen = 0;

  constructor(
    private readonly job: UndoJob,
    private readonly description: Description,
    private readonly command: WriteCommand | undefined,
  ) {}

  async batch(batch: StoredBatch): Promise<void> {
    const { command, description, job } = this;
    const { before, after } = batch;
    const recorded = after
      ? recordedChanges(batch, command)
      : await workedOutChanges(before, { ...job, description, command });
    // A stopped import could record documents that it had only skipped. They are not ours to delete.
    const intended = batch.intended && byKey(batch.intended);
    const changes = recorded.filter((change) => {
      const isOurs = change.before || !intended || intended.has(keyOf(either(change)));
      if (!isOurs) this.#leave(change, { reason: 'unconfirmed' });
      return isOurs;
    });
    // Backwards, so that each value of a unique index is free again before it is needed.
    changes.reverse();
    for (let at = 0; at < changes.length; at += STEP) {
      this.job.signal.throwIfAborted();
      const step = changes.slice(at, at + STEP);
      await this.#step(step, after !== undefined);
      this.#seen += step.length;
      this.job.progress(this.#seen);
    }
  }

  async #stored(changes: readonly DocumentChange[]): Promise<(Uint8Array | undefined)[]> {
    const documents = changes.map(either);
    const current = byKey(await readCurrent(this.job.collection, documents));
    return documents.map((document) => current.get(keyOf(document)));
  }

  async #step(changes: readonly DocumentChange[], confirmed: boolean): Promise<void> {
    const touched = this.command && touchedFields(this.command);
    const current = await this.#stored(changes);
    const due = changes.filter((change, index) => {
      const now = current[index];
      if (sameBytes(now, change.before)) return false;
      if (sameBytes(now, change.after) && !(touched && hasForeignChange(change, touched))) {
        return true;
      }
      this.#leave(change, { reason: !now ? 'deleted' : confirmed ? 'changed' : 'unconfirmed' });
      return false;
    });
    // Inserts have no such need, and keep their order this way.
    if (due.every(({ after }) => !after)) due.reverse();
    const { collection, bypassValidation } = this.job;
    const { refused, error, unmet } = await restore(collection, due, bypassValidation);
    this.unmet ??= unmet;
    const result = await this.#stored(due).catch((cause: unknown) => {
      throw unknownOutcome(error ?? cause);
    });
    for (const [index, change] of due.entries()) {
      if (sameBytes(result[index], change.before)) {
        this.restored++;
        this.lastRestored = change.after && change.before;
      } else if (!error) this.#leave(change, refused.get(change) ?? { reason: 'changed' });
    }
    if (!error) return;
    throw isUnknownOutcome(error) ? checkedOutcome(error, `${this.restored} were restored`) : error;
  }

  #leave(change: DocumentChange, refusal: Refusal): void {
    if (this.leftCount++ >= MOST_LISTED) return;
    const key = encode(bsonDocument([['_id', decodeRaw(rawId(either(change)))]]));
    this.left.push({ key, ...refusal });
  }
}

/** Restores every document that is still exactly as the write left it. Safe to run again. */
export async function undoEntry(job: UndoJob): Promise<UndoOutcome> {
  const { collection, reader, signal } = job;
  const description = await describeWritable(collection);
  if (description.kind === 'missing') {
    const hint = 'Create it, or give it its old name back, then undo again.';
    throw new DocentError('no-such-collection', `${collection.namespace} no longer exists.`, hint);
  }
  const command = await reader.command();
  const undo = new Undo(job, description, command && decodeCommand(command));
  let ending: Partial<UndoOutcome>;
  try {
    for await (const batch of reader.batches('newest-first')) await undo.batch(batch);
    ending = undo.unmet ? { failure: writeConcernWarning(undo.unmet) } : {};
  } catch (error) {
    ending = signal.aborted ? { stopped: true } : { failure: describeError(error) };
  }
  const { restored, leftCount, left, lastRestored } = undo;
  const edited = !command && restored === 1 && lastRestored;
  return {
    restored,
    leftCount,
    left,
    document: edited ? new Uint8Array(edited) : undefined,
    ...ending,
  };
}

export async function describeEntry(reader: JournalReader): Promise<UndoDetail> {
  const command = await reader.command();
  const detail = { command: command && new Uint8Array(command), changes: [] as DocumentChange[] };
  let room = DETAIL.bytes;
  const written = command && decodeCommand(command);
  for await (const batch of reader.batches('oldest-first')) {
    for (const change of recordedChanges(batch, written)) {
      room -= either(change).length;
      if (detail.changes.push(detached(change)) === DETAIL.count || room <= 0) return detail;
    }
  }
  return detail;
}
