/** The editor's writes: a save, an insert, and the delete of chosen documents. */

import { type BsonDocument, decodeStored, encode } from '../../core/bson';
import type { DeleteOutcome, DeleteResult, InsertOutcome, SaveOutcome } from '../../core/contract';
import { mergeEdits, planSave, type SavePlan } from '../../core/edit';
import { DocentError } from '../../core/errors';
import { KIND_LIMITS } from '../../core/writes/collection-kinds';
import { toDriverDocument } from '../connections/driver-values';
import { describeError } from '../connections/errors';
import { applyChanges } from './engine/apply';
import { describeEnding } from './engine/failures';
import { type GuardedPart, valuesAtPaths, wholeDocument } from './engine/guard';
import { type RawDocuments, StoredDocuments, withIdFirst } from './engine/identity';
import { EncodedValue } from './engine/raw-bson';
import type { ExplicitChange } from './engine/statements';
import type { WriteTarget } from './engine/target';
import type { Write } from './engine/write';

/** A guard can fail for a change that is gone again by the next read. */
const SAVE_ATTEMPTS = 3;
const DELETE_STEP = 1000;

/** A save as it was shown to the user. */
export interface PlannedSave {
  readonly stored: Uint8Array;
  readonly original: BsonDocument;
  readonly edited: BsonDocument;
  readonly plan: Exclude<SavePlan, { kind: 'unchanged' | 'refused' }>;
}

export function refuseMeasurementEdit({ description }: WriteTarget): void {
  if (description.kind !== 'timeseries') return;
  throw new DocentError('time-series', KIND_LIMITS.editMeasurement, 'Nothing was written.');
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
  const after = encode(
    isReplace ? edited : mergeEdits(original, edited, decodeStored(before)).merged,
  );
  if (isReplace && !target.capabilities.pipelineUpdates) return { kind: 'update', before, after };
  const update = EncodedValue.value(plan.update);
  const edit = { update, bytes: update.length, guarded: { ...guarded, document: before } };
  return { kind: 'update', before, after, edit };
}

export async function saveDocument(
  write: Write,
  target: WriteTarget,
  save: PlannedSave,
): Promise<SaveOutcome> {
  const { stored, plan } = save;
  const guarded =
    plan.kind === 'replace' ? wholeDocument(stored) : valuesAtPaths(stored, plan.guards);
  for (let attempt = 0; ; attempt++) {
    const before = (await StoredDocuments.read(target, [stored])).follow(stored);
    if (!before) return { status: 'deleted' };
    if (attempt === SAVE_ATTEMPTS || !guarded.holds(before)) {
      return { status: 'conflict', theirs: new Uint8Array(before) };
    }
    const change = changeFor(target, save, guarded, before);
    const { results, error, warning } = await applyChanges(write, target, [change], {
      justRead: true,
    });
    const [result] = results;
    if (result?.status === 'written') {
      return { status: 'saved', document: change.after, warning: warning ?? write.warning };
    }
    if (result?.status !== 'stale') throw result?.status === 'rejected' ? result.error : error;
  }
}

/** Inserts in order, and stops at the first document that is refused. */
export async function insertDocuments(
  write: Write,
  target: WriteTarget,
  documents: RawDocuments,
): Promise<InsertOutcome> {
  const changes: ExplicitChange[] = [];
  let refusal: unknown;
  try {
    for (const document of documents) {
      // Stored documents keep their odd values, but new ones get none that drivers cannot write.
      toDriverDocument(decodeStored(document));
      const { bytes, generatedId } = withIdFirst(document);
      changes.push({ kind: 'insert', after: bytes, generatedId });
    }
  } catch (error) {
    refusal = error;
  }
  const { results, error, warning } = await applyChanges(write, target, changes, { ordered: true });
  const rejected = results.find((result) => result.status === 'rejected');
  const cause = rejected?.error ?? error ?? refusal;
  return {
    inserted: results.filter(({ status }) => status === 'written').length,
    warning: warning ?? write.warning,
    failure: cause === undefined ? undefined : describeError(cause),
  };
}

/** Deletes each document only if it is still exactly what the user saw. */
export async function deleteDocuments(
  write: Write,
  target: WriteTarget,
  originals: RawDocuments,
  progress: (done: number) => void,
): Promise<DeleteResult> {
  const outcomes: DeleteOutcome[] = [];
  let warning: DeleteResult['warning'];
  let cause: unknown;
  for (let at = 0; at < originals.length && cause === undefined; at += DELETE_STEP) {
    const changes = originals
      .slice(at, at + DELETE_STEP)
      .map((before) => ({ kind: 'delete', before }) as const);
    const applied = await applyChanges(write, target, changes);
    warning ??= applied.warning;
    cause = applied.error ?? applied.results.find((result) => result.status === 'rejected')?.error;
    // The outcomes are by position, so a gap before the last deleted document needs one too.
    const last = applied.results.findLastIndex(({ status }) => status === 'written');
    for (const result of cause === undefined
      ? applied.results
      : applied.results.slice(0, last + 1)) {
      const isGone = result.status === 'unknown' || (result.status === 'stale' && !result.current);
      outcomes.push(result.status === 'written' ? 'deleted' : isGone ? 'missing' : 'conflict');
    }
    progress(outcomes.length);
  }
  const { failure } = describeEnding(cause, write.signal);
  return { outcomes, warning: warning ?? write.warning, failure };
}
