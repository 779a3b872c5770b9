/**
 * Writes changes that come in no useful order, as those of a restore or a sync do. A change that a
 * unique index refuses waits until the end, when the changes that free its value can go first.
 */

import { asDocument, getField } from '../../core/bson';
import { rethrowUnless } from '../../core/errors';
import { SERVER_CODES } from '../../core/server-codes';
import { hasServerCode } from '../connections/errors';
import { listIndexSpecifications } from '../reads/description';
import { applyChanges } from './engine/apply';
import type { ApplyOptions, ChangeResult } from './engine/guarded-batch';
import { identify } from './engine/identity';
import type { ExplicitChange } from './engine/statements';
import type { WriteTarget } from './engine/target';
import type { Write } from './engine/write';
import { keyIn } from './key-match';

const WAITING = { count: 200_000, bytes: 256 * 1024 * 1024 };

/** It is told of every change, also when an error ends the work. */
export interface ReconcileListener {
  /** `step` is -1 for a change that was taken back, or has turned out to be half of another. */
  written(change: ExplicitChange, step: 1 | -1): void;
  unwritten(change: ExplicitChange, result: ChangeResult): void;
}

/** A replacement under another `_id`, which no update can make. */
const changesId = ({ before, after }: ExplicitChange): boolean =>
  before !== undefined && after !== undefined && identify(before, []) !== identify(after, []);

const isDuplicate = (result: ChangeResult): boolean =>
  result.status === 'rejected' && hasServerCode(result.error, SERVER_CODES.DuplicateKey);

const inserting = (after: Uint8Array): ExplicitChange => ({ kind: 'insert', after });
const deleting = (before: Uint8Array): ExplicitChange => ({ kind: 'delete', before });

/**
 * Puts each change after those that free the unique values that it needs. `tangled` are those for
 * which there is no such order, as when two documents swap a value.
 */
function orderByUniqueValues(
  changes: readonly ExplicitChange[],
  indexes: readonly (readonly string[])[],
): { ordered: ExplicitChange[]; tangled: ExplicitChange[] } {
  const uniqueValues = (document: Uint8Array | undefined): string[] =>
    indexes.flatMap((fields, at) => {
      try {
        return document ? `${at} ${keyIn(document, fields).text}` : [];
      } catch (error) {
        return rethrowUnless(error, 'no-key', 'unwritable', 'invalid-bson') ?? [];
      }
    });
  const nodes = changes.map((change) => ({
    change,
    waitsFor: Number(changesId(change)),
    frees: [] as number[],
  }));
  const holders = new Map(
    nodes.flatMap((node) =>
      uniqueValues(node.change.before).map((value) => [value, node] as const),
    ),
  );
  for (const [at, node] of nodes.entries()) {
    for (const holder of uniqueValues(node.change.after).map((value) => holders.get(value))) {
      if (!holder || holder === node) continue;
      holder.frees.push(at);
      node.waitsFor++;
    }
  }
  const ready = nodes.filter(({ waitsFor }) => waitsFor === 0);
  for (const { frees } of ready) {
    for (const node of frees.flatMap((at) => nodes[at] ?? []))
      if (--node.waitsFor === 0) ready.push(node);
  }
  return {
    ordered: ready.map(({ change }) => change),
    tangled: nodes.filter(({ waitsFor }) => waitsFor > 0).map(({ change }) => change),
  };
}

export class Reconciler {
  #waiting: ExplicitChange[] = [];
  #waitingBytes = 0;

  constructor(
    private readonly write: Write,
    private readonly target: WriteTarget,
    private readonly options: ApplyOptions,
    private readonly listener: ReconcileListener,
  ) {}

  /** Throws what ends the work. */
  async apply(changes: readonly ExplicitChange[]): Promise<void> {
    const refused = await this.#try(
      changes.filter((change) => !changesId(change)),
      true,
    );
    for (const change of [...changes.filter(changesId), ...refused]) {
      this.#waiting.push(change);
      this.#waitingBytes += (change.before?.length ?? 0) + (change.after?.length ?? 0);
    }
    if (this.#waiting.length > WAITING.count || this.#waitingBytes > WAITING.bytes)
      await this.finish();
  }

  /** Settles the changes that wait. */
  async finish(): Promise<void> {
    const waiting = this.#waiting;
    if (waiting.length === 0) return;
    this.#waiting = [];
    this.#waitingBytes = 0;
    const unique = ((await listIndexSpecifications(this.target.collection)) ?? [])
      .filter((index) => getField(index, 'unique'))
      .map((index) => asDocument(getField(index, 'key'))?.fields.map(({ name }) => name) ?? []);
    const { ordered, tangled } = orderByUniqueValues(waiting, [['_id'], ...unique]);
    const refused = await this.#try(ordered, true);
    await this.#exchange(tangled);
    // Under a collation or in an array, only the server knows which values are the same.
    await this.#try(refused.reverse(), false);
  }

  async #send(
    changes: readonly ExplicitChange[],
    onResult: (change: ExplicitChange, result: ChangeResult) => void,
    options = this.options,
  ): Promise<void> {
    const { results, error } = await applyChanges(this.write, this.target, changes, options);
    for (const [at, change] of changes.entries()) {
      const result = results[at];
      if (result && result.status !== 'untried') onResult(change, result);
    }
    if (error !== undefined) throw error;
  }

  /** Gives the changes that a unique index refused, if they `mayWait`. */
  async #try(changes: readonly ExplicitChange[], mayWait: boolean): Promise<ExplicitChange[]> {
    const refused: ExplicitChange[] = [];
    await this.#send(changes, (change, result) => {
      if (result.status === 'written') this.listener.written(change, 1);
      else if (mayWait && isDuplicate(result)) refused.push(change);
      else this.listener.unwritten(change, result);
    });
    return refused;
  }

  /** Deletes the old documents, and then inserts the new ones. Where that fails, the old one goes back. */
  async #exchange(changes: readonly ExplicitChange[]): Promise<void> {
    const { listener } = this;
    const going = new Set(changes.filter(({ before }) => !before));
    /** Sends one of the two documents of each change, and tells of the change by itself. */
    const sendPart = (
      wholes: Iterable<ExplicitChange>,
      part: (whole: ExplicitChange) => ExplicitChange | undefined,
      onResult: (whole: ExplicitChange, result: ChangeResult) => void,
      options?: ApplyOptions,
    ): Promise<void> => {
      const parts = new Map(
        [...wholes].flatMap((whole) => {
          const one = part(whole);
          return one ? [[one, whole] as const] : [];
        }),
      );
      return this.#send(
        [...parts.keys()],
        (one, result) => onResult(parts.get(one) ?? one, result),
        options,
      );
    };
    const countGone = ({ before }: ExplicitChange, step: 1 | -1): void =>
      before && listener.written(deleting(before), step);
    await sendPart(
      changes,
      ({ before }) => before && deleting(before),
      (whole, result) => {
        if (result.status !== 'written') return listener.unwritten(whole, result);
        going.add(whole);
        countGone(whole, 1);
      },
    );
    const gone = new Set<ExplicitChange>();
    let refusal: ChangeResult | undefined;
    await sendPart(
      going,
      ({ after }) => after && inserting(after),
      (whole, result) => {
        if (result.status === 'written') {
          countGone(whole, -1);
          return listener.written(whole, 1);
        }
        going.delete(whole);
        if (whole.before) gone.add(whole);
        refusal = result;
        listener.unwritten(whole, result);
      },
    );
    const putBack = (): Promise<void> =>
      sendPart(
        gone,
        ({ before }) => before && inserting(before),
        (whole, result) => {
          if (result.status === 'written' && gone.delete(whole)) countGone(whole, -1);
        },
        { bypassValidation: 'if-allowed' },
      );
    await putBack();
    if (gone.size === 0) return;
    // A new document has taken a value that an old one needs, so the whole exchange is taken back.
    await sendPart(
      going,
      ({ after }) => after && deleting(after),
      (whole, result) => {
        if (result.status !== 'written') return;
        listener.written(whole, -1);
        listener.unwritten(whole, refusal ?? result);
        countGone(whole, 1);
        gone.add(whole);
      },
    );
    await putBack();
  }
}
