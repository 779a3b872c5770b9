/** Saves edited documents. Each is guarded by what its edit relies on, and fails by itself. */

import type { Collection } from 'mongodb';
import { type BsonDocument, decodeStored, encode } from '../../core/bson';
import type { ErrorInfo, RowSaveOutcome, SaveManyOutcome, SaveOutcome } from '../../core/contract';
import { planSave, replaySave, type SavePlan } from '../../core/edit';
import { DocentError } from '../../core/errors';
import { KIND_LIMITS } from '../../core/writes/collection-kinds';
import { describeError } from '../connections/errors';
import { logged } from '../storage/log';
import { applyChanges } from './engine/apply';
import { describeEnding } from './engine/failures';
import { type GuardedPart, valuesAtPaths, wholeDocument } from './engine/guard';
import { type RawDocuments, readByIds, StoredDocuments } from './engine/identity';
import { EncodedValue } from './engine/raw-bson';
import type { ExplicitChange } from './engine/statements';
import { WriteTarget } from './engine/target';
import type { Write } from './engine/write';

/** A guard can fail for a change that is gone again by the next read. */
const SAVE_ATTEMPTS = 3;
/** Documents that are read together. A longer list would be old by the time its end is written. */
const SAVE_STEP = 1000;
/**
 * Nothing is known of the collection yet, and on a view or a time series the read can be slow. It is
 * not used if probing the server has made it old.
 */
const READ_EARLY = { documents: SAVE_STEP, options: { maxTimeMS: 1000 }, freshMs: 50 };

/** A save as it was shown to the user. */
export interface PlannedSave {
  readonly stored: Uint8Array;
  readonly original: BsonDocument;
  readonly edited: BsonDocument;
  readonly plan: Exclude<SavePlan, { kind: 'unchanged' | 'refused' }>;
}

/** Undefined when nothing was changed. Throws when the edit cannot be saved. */
export function prepareSave(stored: Uint8Array, wanted: Uint8Array): PlannedSave | undefined {
  const original = decodeStored(stored);
  const edited = decodeStored(wanted);
  const plan = planSave(original, edited);
  if (plan.kind === 'refused')
    throw new DocentError('save-refused', plan.reason, 'Nothing was written.');
  return plan.kind === 'unchanged' ? undefined : { stored, original, edited, plan };
}

/** Others may have changed other fields since it was loaded. The save and its undo both keep that. */
function changeFor(
  target: WriteTarget,
  { original, edited, plan }: PlannedSave,
  guarded: GuardedPart,
  before: Uint8Array,
): ExplicitChange & { kind: 'update' } {
  const isReplace = plan.kind === 'replace';
  const after = encode(isReplace ? edited : replaySave(original, edited, decodeStored(before)));
  if (isReplace && !target.capabilities.pipelineUpdates) return { kind: 'update', before, after };
  const update = EncodedValue.value(plan.update);
  const edit = { update, bytes: update.length, guarded: { ...guarded, document: before } };
  return { kind: 'update', before, after, edit };
}

/** One save on its way. It has neither an outcome nor a rejection until it is settled. */
interface SaveInProgress {
  readonly save: PlannedSave;
  readonly guarded: GuardedPart;
  outcome?: SaveOutcome;
  rejection?: unknown;
}

const begin = (save: PlannedSave): SaveInProgress => ({
  save,
  guarded:
    save.plan.kind === 'replace'
      ? wholeDocument(save.stored)
      : valuesAtPaths(save.stored, save.plan.guards),
});

/** A target for saves, with their documents if those have just been read. */
export interface SaveTarget {
  readonly target: WriteTarget;
  readonly stored?: StoredDocuments;
}

/** Reads the collection's description and the documents at once, which saves a round trip. */
export async function openForSaves(
  collection: Collection,
  originals: RawDocuments,
): Promise<SaveTarget> {
  const isEarly = originals.length > 0 && originals.length <= READ_EARLY.documents;
  const reading = (async () => {
    const found = isEarly
      ? await readByIds(collection, originals, { options: READ_EARLY.options })
      : undefined;
    return { found, at: performance.now() };
  })().catch(logged('read documents ahead of a save'));
  const target = await WriteTarget.forDocuments(collection);
  if (target.description.kind === 'timeseries')
    throw new DocentError('time-series', KIND_LIMITS.editMeasurement, 'Nothing was written.');
  const { found, at = 0 } = (await reading) ?? {};
  const isFresh = found && performance.now() - at < READ_EARLY.freshMs;
  return { target, stored: isFresh ? new StoredDocuments(found, target.shardKey) : undefined };
}

/** Settles the saves, unless an error ends the work first. */
async function settle(
  write: Write,
  { target, stored: first }: SaveTarget,
  saves: readonly SaveInProgress[],
): Promise<{ error?: unknown; warning?: ErrorInfo }> {
  let warning: ErrorInfo | undefined;
  for (let attempt = 0, open = saves; open.length > 0; attempt++) {
    const originals = open.map(({ save }) => save.stored);
    const stored = (attempt === 0 && first) || (await StoredDocuments.read(target, originals));
    const due = open.flatMap((one) => {
      const before = stored.follow(one.save.stored);
      if (before && attempt < SAVE_ATTEMPTS && one.guarded.holds(before))
        return [{ one, change: changeFor(target, one.save, one.guarded, before) }];
      one.outcome = before
        ? { status: 'conflict', theirs: new Uint8Array(before) }
        : { status: 'deleted' };
      return [];
    });
    const changes = due.map(({ change }) => change);
    const applied = await applyChanges(write, target, changes, { justRead: true });
    warning ??= applied.warning;
    for (const [at, { one, change }] of due.entries()) {
      const result = applied.results[at];
      if (result?.status === 'written') one.outcome = { status: 'saved', document: change.after };
      if (result?.status === 'rejected') one.rejection = result.error;
    }
    if (applied.error !== undefined) return { error: applied.error, warning };
    open = due.filter((_, at) => applied.results[at]?.status === 'stale').map(({ one }) => one);
  }
  return { warning };
}

export async function saveDocument(
  write: Write,
  target: SaveTarget,
  save: PlannedSave,
): Promise<SaveOutcome> {
  const one = begin(save);
  const { error, warning } = await settle(write, target, [one]);
  if (!one.outcome) throw one.rejection ?? error;
  return one.outcome.status === 'saved'
    ? { ...one.outcome, warning: warning ?? write.warning }
    : one.outcome;
}

/** An undefined save is a document that was not changed. */
export async function saveDocuments(
  write: Write,
  target: SaveTarget,
  saves: readonly (PlannedSave | undefined)[],
  progress: (done: number) => void,
): Promise<SaveManyOutcome> {
  const all = saves.map((save) => save && begin(save));
  const changed = all.filter((one) => one !== undefined);
  let cause: unknown;
  let warning: ErrorInfo | undefined;
  for (let at = 0; at < changed.length && cause === undefined; at += SAVE_STEP) {
    const step = changed.slice(at, at + SAVE_STEP);
    const ending = await settle(write, target, step).catch((error: unknown) => ({
      error,
      warning,
    }));
    cause = ending.error;
    warning ??= ending.warning;
    progress(at + step.length);
  }
  const outcomes = all.map((one): RowSaveOutcome => {
    if (!one) return { status: 'unchanged' };
    if (one.rejection !== undefined)
      return { status: 'rejected', failure: describeError(one.rejection) };
    return one.outcome ?? { status: 'unsaved' };
  });
  return { outcomes, warning: warning ?? write.warning, ...describeEnding(cause, write.signal) };
}
