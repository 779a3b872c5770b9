import type { Collection } from 'mongodb';
import { byKey, keyOf, readCurrent, sameBytes } from '../../mongo/bulk/identity';
import { checkedOutcome, isUnknownOutcome, unknownOutcome } from '../../mongo/bulk/outcome';
import { restore } from '../../mongo/undo/restore';
import type { JournalBatch, JournalWriter } from '../../storage/journal';
import type { Inserter } from './insert';
import type { Report } from './report';
import type { Step } from './steps';

const writes = ({ action }: Step): boolean => action === 'insert' || action === 'update';
const CHANGED = 'Someone else changed the stored document at the same moment.';

/** In the file's order when an error is to stop the import, and otherwise in few commands. */
function runsOf(steps: readonly Step[], ordered: boolean): Step[][] {
  const runs: Step[][] = [];
  for (const step of steps) {
    const candidates = ordered ? runs.slice(-1) : runs;
    const run = candidates.find(([first]) => first?.action === step.action);
    if (run) run.push(step);
    else runs.push([step]);
  }
  return runs;
}

/** Journals and writes batches of steps, and counts what became of each. */
export class StepWriter {
  inserted = 0;
  updated = 0;
  skipped = 0;
  /** A record was rejected, and the user asked to stop there. */
  halted = false;
  /** The journal's writer takes one call at a time. */
  #journaling: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly collection: Collection,
    private readonly inserter: Inserter,
    private readonly report: Report,
    private readonly ordered: boolean,
    private readonly journal: JournalWriter | undefined,
  ) {}

  #inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.#journaling.then(work);
    this.#journaling = done.catch(() => undefined);
    return done;
  }

  /** Must be on the disk before `write`. */
  async record(steps: readonly Step[]): Promise<JournalBatch | undefined> {
    const ours = steps.filter((step) => writes(step) && !step.taken);
    const batch = ours.length > 0 ? this.journal?.batch() : undefined;
    const before = ours.flatMap(({ stored }) => stored ?? []);
    if (batch)
      await this.#inTurn(() =>
        batch.record(
          before,
          ours.map(({ bytes }) => bytes),
        ),
      );
    return batch;
  }

  /** Tells the journal that only `done` were written. The intent is there already, so this may fail. */
  async settle(
    steps: readonly Step[],
    batch: JournalBatch | undefined,
    done: ReadonlySet<Step>,
  ): Promise<void> {
    if (!batch) return;
    // A skipped step has a stored document too, which the journal would take for an insert.
    const after = steps
      .filter((step) => done.has(step) || step.action !== 'skip')
      .flatMap((step) => (done.has(step) ? step.bytes : (step.stored ?? [])));
    await this.#inTurn(() => batch.confirm(after)).catch(() => undefined);
  }

  async write(steps: readonly Step[], batch: JournalBatch | undefined): Promise<void> {
    const planned = steps.filter(writes);
    const done = new Set<Step>();
    const refused: Step[] = [];
    let isKnown = true;
    try {
      for (const run of runsOf(steps, this.ordered)) {
        const action = run[0]?.action;
        if (action === 'insert') await this.#insert(run, done);
        else if (action === 'update') await this.#update(run, done);
        else if (action === 'skip') this.skipped += run.length;
        const rejected = run.filter((step) => step.action === 'reject');
        for (const step of this.ordered ? rejected.slice(0, 1) : rejected) refused.push(step);
        this.halted = this.ordered && rejected.length > 0;
        if (this.halted) break;
      }
    } catch (error) {
      if (!isUnknownOutcome(error)) throw error;
      isKnown = false;
      await this.#readBack(
        planned.filter(({ taken }) => !taken),
        done,
      ).catch(() => {
        throw unknownOutcome(error);
      });
      isKnown = true;
      throw checkedOutcome(error, 'the counts here are right');
    } finally {
      const updated = [...done].filter(({ stored }) => stored).length;
      this.updated += updated;
      this.inserted += done.size - updated;
      if (isKnown && done.size < planned.length) await this.settle(planned, batch, done);
      await this.report.add(refused.sort((a, b) => a.record.line - b.record.line));
    }
  }

  async #insert(run: readonly Step[], done: Set<Step>): Promise<void> {
    const refusals = await this.inserter.insert(run.map(({ bytes }) => bytes));
    for (const [at, step] of run.entries()) {
      const reason = refusals.get(at);
      if (reason === undefined) done.add(step);
      else Object.assign(step, { action: 'reject', reason });
      if (reason !== undefined && this.ordered) return;
    }
  }

  /** An undo's guarded write, the other way round: from what is stored to what is wanted. */
  async #update(run: readonly Step[], done: Set<Step>): Promise<void> {
    const changes = run.map(({ bytes, stored }) => ({ before: bytes, after: stored }));
    const { refused, error, unmet } = await restore(this.collection, changes, false, this.ordered);
    this.inserter.unmet ??= unmet;
    if (isUnknownOutcome(error)) throw error;
    await this.#readBack(run, done);
    if (error) throw error;
    for (const [at, step] of run.entries()) {
      const reason = refused.get(changes[at] ?? {})?.message ?? CHANGED;
      if (!done.has(step)) Object.assign(step, { action: 'reject', reason });
    }
  }

  async #readBack(steps: readonly Step[], done: Set<Step>): Promise<void> {
    const now = byKey(
      await readCurrent(
        this.collection,
        steps.map(({ bytes }) => bytes),
      ),
    );
    for (const step of steps) if (sameBytes(now.get(keyOf(step.bytes)), step.bytes)) done.add(step);
  }
}
