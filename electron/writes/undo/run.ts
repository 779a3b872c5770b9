import { setImmediate as nextTurn } from 'node:timers/promises';
import type {
  CollectionRename,
  LeftDocument,
  Progress,
  Target,
  UndoEntry,
  UndoOutcome,
} from '../../../core/contract';
import { reportedElsewhere } from '../../../core/errors';
import { SERVER_CODES } from '../../../core/server-codes';
import { describeRejection, hasServerCode } from '../../connections/errors';
import type { RecordedStep } from '../../storage/journal';
import { applyChanges } from '../engine/apply';
import { describeEnding } from '../engine/failures';
import type { ChangeResult } from '../engine/guarded-batch';
import { keyDocument, sameBytes } from '../engine/identity';
import type { WriteTarget } from '../engine/target';
import { Write } from '../engine/write';
import { type ChangeReversal, examine, lacksId, latestVersion } from './examine';
import { changedFileError, isWholeOrNothing, planUndo } from './plan';
import { listUnrecorded, RevisitedDocuments, splitIntoParts, type WritePart } from './script';
import { ACTION_MARKS } from './structure';
import { holdEditedSwaps, mendBrokenSwap } from './swaps';
import {
  type GroupToUndo,
  readGroups,
  readStoredFor,
  type UndoGroup,
  type UndoSource,
  UndoWalk,
} from './walk';

const MOST_LISTED = 1000;
/** How much may wait for a value of a unique index to become free. */
const WAITING = { count: 20_000, bytes: 64 * 1024 * 1024 };

export interface UndoJob extends UndoSource {
  readonly entry: UndoEntry;
  readonly bypassValidation: boolean;
  /**
   * Throws to refuse, once the target's present name is known and before anything is written.
   * `mayLoseCopies` if a script may have removed, without undo, the originals of what it wrote.
   */
  confirm(target: Target, mayLoseCopies: boolean): void;
  progress(progress: Progress): void;
}

interface StepReversal extends ChangeReversal {
  readonly step: RecordedStep;
}

function whyLeft(result: ChangeResult): Omit<LeftDocument, 'key'> {
  if (result.status === 'stale') return { reason: result.current ? 'changed' : 'deleted' };
  if (result.status !== 'rejected') return { reason: 'unconfirmed' };
  const { message } = describeRejection(result.error);
  // Bypassing validation also lifts the ban on the field that Queryable Encryption keeps.
  const isBypassable =
    hasServerCode(result.error, SERVER_CODES.DocumentValidationFailure) ||
    (hasServerCode(result.error, SERVER_CODES.BadValue) && message.includes('__safeContent__'));
  return { reason: isBypassable ? 'invalid' : 'refused', message: message || undefined };
}

/** An undo is a write of the reversed changes. It adds marks to its entry, and no entry of its own. */
class Undo {
  restored = 0;
  deleted = 0;
  leftCount = 0;
  lastEdited: Uint8Array | undefined;
  readonly left: LeftDocument[] = [];
  readonly actions: string[] = [];
  readonly renames: CollectionRename[] = [];
  #seen = 0;
  /** The latest write of marks. They are written in order, so waiting for it waits for all. */
  #marking: Promise<void> | undefined;
  /** Rejected by a unique index, whose value a change that comes later may yet free. */
  #waiting: (StepReversal & { readonly result: ChangeResult })[] = [];
  #waitingTarget: WriteTarget | undefined;
  #waitingBytes = 0;

  constructor(
    private readonly job: UndoJob,
    private readonly write: Write,
    private readonly script: RevisitedDocuments | undefined,
  ) {}

  /** Takes back one part of the write. */
  async run(walk: UndoWalk): Promise<void> {
    const { write, job } = this;
    const leftBefore = this.leftCount;
    const swaps = await holdEditedSwaps(job.entry, walk);
    for (const document of swaps.left) this.#leave(document);
    for (const reversal of walk.structure) await reversal.open?.(write);
    await this.#undoGroups(walk);
    await this.#retryWaiting();
    for (const swap of this.leftCount > leftBefore ? swaps.open : []) {
      const { withdrawn, putBack } = await mendBrokenSwap(write, job.record, swap);
      this.restored -= withdrawn.length + putBack;
      this.deleted -= putBack;
      for (const document of withdrawn) this.#leave(document);
    }
    for (const { step, finish, wording, contents, renames } of walk.structure) {
      write.signal.throwIfAborted();
      if ((await finish?.(write, job.progress)) === false) continue;
      if (wording) this.actions.push(wording.done);
      if (renames) {
        const place = { ...job.entry.target, database: step.collection.database };
        this.renames.push({
          from: { ...place, collection: renames.from },
          to: { ...place, collection: renames.to },
        });
      }
      // An action stays unfinished while documents are left, so that another undo can try them
      // again.
      if (!contents || this.leftCount === leftBefore)
        await job.record.marks.add(step.number, [ACTION_MARKS.finished]);
    }
  }

  async #undoGroups(walk: UndoWalk): Promise<void> {
    // A bulk update changed no document twice, so the undo of one group leaves the next as it was read.
    const isAhead = this.job.entry.kind === 'update';
    let running: Promise<void> | undefined;
    try {
      for await (const read of readGroups(walk, isAhead)) {
        // This group's statements are built while the server has those of the one before.
        const overlaps = isAhead && !read.target.takesTransactions && this.#waiting.length === 0;
        if (!overlaps) await running;
        const earlier = overlaps ? running : undefined;
        running = this.#undoGroup(read, earlier);
        running.catch(reportedElsewhere);
        await (overlaps ? earlier : running);
        // The command that is now due has to go out before the next group's work blocks this thread.
        if (earlier) await nextTurn();
      }
    } finally {
      await running?.finally(() => this.#marking);
    }
  }

  /** A script's earlier change to a document cannot be undone while its later one still waits. */
  #meetsWaiting(group: UndoGroup): boolean {
    const { script } = this;
    if (!script || this.#waiting.length === 0) return false;
    const waiting = new Set(
      this.#waiting.map(({ step, recorded }) => script.identify(step, latestVersion(recorded))),
    );
    return group.some(({ step, changes }) =>
      changes.some(
        (change) => !lacksId(change) && waiting.has(script.identify(step, latestVersion(change))),
      ),
    );
  }

  /** It writes nothing until `earlier` has ended, and fails if that does. */
  async #undoGroup(
    { target, group, early, isPresumed }: GroupToUndo,
    earlier: Promise<void> | undefined,
  ): Promise<void> {
    const { record, scratch, entry } = this.job;
    const isFull = this.#waiting.length > WAITING.count || this.#waitingBytes > WAITING.bytes;
    if (isFull || target !== this.#waitingTarget || this.#meetsWaiting(group))
      await this.#retryWaiting();
    this.#waitingTarget = target;
    const found = early ?? (await readStoredFor(target, group));
    const stored = (document: Uint8Array): Uint8Array | undefined => found.get(document);
    const reversals: StepReversal[] = [];
    for (const { step, changes, command } of group) {
      const look = (some: typeof changes): ReturnType<typeof examine> =>
        examine(some, { target, command, scratch, stored });
      const { due, already, left } = await (this.script?.sift(step, changes, look) ??
        look(changes));
      for (const document of left) this.#leave(document);
      await record.marks.add(
        step.number,
        already.map(({ index }) => index),
      );
      reversals.push(...due.map((reversal) => ({ ...reversal, step })));
    }
    await this.#apply(target, reversals, !isPresumed, earlier);
    // A file's entry comes back after its chunks, and must not if one of them was refused.
    if (isWholeOrNothing(entry) && this.leftCount + this.#waiting.length > 0)
      throw changedFileError();
    for (const { changes } of group) this.#seen += changes.length;
    this.job.progress({ done: this.#seen, total: entry.count });
  }

  async #apply(
    target: WriteTarget,
    due: readonly StepReversal[],
    justRead: boolean,
    earlier?: Promise<void>,
  ): Promise<void> {
    // A whole collection comes back with the documents that were older than its validator.
    const isWhole = due[0]?.step.source === 'contents';
    const bypassValidation = this.job.bypassValidation || (isWhole && 'if-allowed');
    const changes = due.map(({ change }) => change);
    const { results, error } = await applyChanges(this.write, target, changes, {
      justRead,
      bypassValidation,
      isDue: earlier?.then(() => true, reportedElsewhere).then(Boolean),
      // The documents of one command's batch were all stored together as they will be again.
      mayJoin:
        changes.every(({ kind }) => kind === 'delete') ||
        due.every(({ step }) => step === due[0]?.step && step.source === 'command'),
    });
    await earlier;
    const undone = new Map<number, number[]>();
    for (const [at, reversal] of due.entries()) {
      const { change, recorded, step } = reversal;
      const result = results[at] ?? { status: 'untried' };
      // Someone else has already done the same, so it is neither this undo's work nor left.
      const isDone =
        result.status === 'stale' &&
        sameBytes(result.current, change.after) &&
        (change.kind === 'delete' || this.job.entry.kind === 'update');
      if (result.status === 'written') {
        this.restored++;
        if (change.kind === 'delete') this.deleted++;
        this.lastEdited = change.kind === 'update' ? change.after : undefined;
      }
      if (result.status === 'written' || isDone) {
        if (!undone.has(step.number)) undone.set(step.number, []);
        undone.get(step.number)?.push(recorded.index);
      } else if (
        result.status === 'rejected' &&
        hasServerCode(result.error, SERVER_CODES.DuplicateKey)
      ) {
        this.#waiting.push({ ...reversal, result });
        this.#waitingBytes += (change.before?.length ?? 0) + (change.after?.length ?? 0);
      } else if (!error) {
        this.#leaveRefused(reversal, result);
      }
    }
    for (const [step, positions] of undone)
      this.#marking = this.job.record.marks.add(step, positions);
    // Groups that overlap do not depend on each other, so the next need not wait for the disk.
    if (!earlier) await this.#marking;
    if (error) throw error;
  }

  /**
   * Tries the changes that a unique index rejected again, reversing their order each time, until a
   * pass gets none through.
   */
  async #retryWaiting(): Promise<void> {
    const target = this.#waitingTarget;
    for (let before = Number.POSITIVE_INFINITY; target && this.#waiting.length < before; ) {
      const waiting = this.#waiting.reverse();
      before = waiting.length;
      this.#waiting = [];
      await this.#apply(target, waiting, false);
    }
    for (const reversal of this.#waiting) this.#leaveRefused(reversal, reversal.result);
    this.#waiting = [];
    this.#waitingBytes = 0;
  }

  #leaveRefused({ step, recorded }: StepReversal, result: ChangeResult): void {
    this.script?.leave(step, recorded);
    this.#leave({ key: keyDocument(latestVersion(recorded)), ...whyLeft(result) });
  }

  #leave(document: LeftDocument): void {
    if (this.leftCount++ < MOST_LISTED) this.left.push(document);
  }
}

/** Restores every document that is still exactly as the write left it. Safe to run again. */
export async function undoEntry(job: UndoJob): Promise<UndoOutcome> {
  const { entry, signal } = job;
  const parts = splitIntoParts(job.record);
  const startWalk = (record: WritePart): Promise<UndoWalk> => UndoWalk.start({ ...job, record });
  // Whatever can be checked now is checked before anything is written.
  const walks = new Map<WritePart, UndoWalk>();
  for (const part of parts) if (!part.mustWait) walks.set(part, await startWalk(part));
  const script = entry.kind === 'script' ? new RevisitedDocuments(job.record) : undefined;
  const [only] = script ? [] : walks.values();
  const current = (await only?.currentTarget(entry)) ?? entry.target;
  job.confirm(current, entry.count > 0 && listUnrecorded(job.record).length > 0);
  // The plan refuses such a write if any of its documents would be left.
  if (isWholeOrNothing(entry)) await planUndo(entry, job);
  return Write.run({ signal }, async (write) => {
    const undo = new Undo(job, write, script);
    const undoParts = async (): Promise<void> => {
      for (const part of parts) await undo.run(walks.get(part) ?? (await startWalk(part)));
    };
    const ending = await (script?.markRun(undoParts) ?? undoParts()).then(
      () => (write.writeConcernError ? { failure: write.warning } : {}),
      (error: unknown) => describeEnding(error, signal),
    );
    const { restored, deleted, leftCount, left, lastEdited, actions, renames } = undo;
    const [renamed] = script ? [] : renames;
    return {
      restored,
      deleted,
      leftCount,
      left,
      actions,
      target: renamed?.to ?? current,
      renamedFrom: renamed?.from.collection,
      renames,
      document:
        entry.kind === 'edit' && entry.count === 1 && lastEdited
          ? new Uint8Array(lastEdited)
          : undefined,
      warning: write.interruption,
      ...ending,
    };
  });
}

/** The entry's state after an undo. Undefined when the undo has changed nothing. */
export function stateAfterUndo({
  stopped,
  failure,
  leftCount,
  restored,
  actions,
}: UndoOutcome): UndoEntry['state'] | undefined {
  if (!stopped && !failure && leftCount === 0) return 'undone';
  return restored > 0 || actions?.length ? 'partly-undone' : undefined;
}
