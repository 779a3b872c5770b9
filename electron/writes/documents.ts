/** Inserts documents, and deletes chosen ones. */

import { decodeStored } from '../../core/bson';
import type { DeleteOutcome, DeleteResult, InsertOutcome } from '../../core/contract';
import { DocentError } from '../../core/errors';
import { toDriverDocument } from '../connections/driver-values';
import { describeError } from '../connections/errors';
import { applyChanges } from './engine/apply';
import { describeEnding } from './engine/failures';
import { type RawDocuments, withIdFirst } from './engine/identity';
import type { ExplicitChange } from './engine/statements';
import type { WriteTarget } from './engine/target';
import type { Write } from './engine/write';

const DELETE_STEP = 1000;

const unconfirmed = (): DocentError =>
  new DocentError(
    'outcome-unknown',
    'The server did not confirm the insert.',
    'Check which documents are stored before you try again.',
  );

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
  const inserted = results.filter(({ status }) => status === 'written').length;
  // Without a failure, the window would report success and throw the draft away.
  const cause = rejected?.error ?? error ?? (inserted < changes.length ? unconfirmed() : refusal);
  return {
    inserted,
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
