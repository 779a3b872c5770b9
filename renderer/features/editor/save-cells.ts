/** Saves a collection's pending cell edits, and settles the rows that could not be saved. */
import { bytesEqual, concatDocuments, decodeStored, encode } from '../../../core/bson';
import type { RowSaveOutcome, Target } from '../../../core/contract';
import { mergeEdits } from '../../../core/edit';
import { call } from '../../state/api';
import {
  changePendingRows,
  getPendingRows,
  type PendingRows,
  pendingKey,
  settlePendingRows,
} from '../../state/drafts/cell-edits';
import type { SaveProblem } from '../../state/drafts/store';
import { runJob } from '../../state/jobs';
import { announceChange, targetKey } from '../../state/target';
import { describeEarlyEnd } from '../../state/writes/outcome';
import { showReceipt } from '../../state/writes/receipt';
import { formatCount, plural } from '../../ui/format';
import { showToast } from '../../ui/overlays';

export const saveCellsJobKey = (target: Target): string => `save cells ${targetKey(target)}`;

function problemIn(outcome: RowSaveOutcome | undefined): SaveProblem | undefined {
  if (outcome?.status === 'conflict') return { theirs: outcome.theirs };
  if (outcome?.status === 'deleted') return { deleted: true };
  return outcome?.status === 'rejected' ? { failure: outcome.failure } : undefined;
}

/** True when every row was saved. The others stay pending. */
export async function saveCells(
  target: Target,
  rows: PendingRows,
  typed: string,
): Promise<boolean> {
  const sent = [...rows];
  const job = {
    key: saveCellsJobKey(target),
    label: `Saving to ${target.collection}`,
    total: sent.length,
  };
  const originals = concatDocuments(sent.map(([, row]) => row.original));
  const edited = concatDocuments(sent.map(([, row]) => row.edited));
  const { outcomes, ...receipt } = await runJob(job, (watch) =>
    call('documents/save-many', { ...target, originals, edited, typed }, watch),
  );

  const pending = new Map(getPendingRows(target));
  let left = 0;
  for (const [at, [key, row]] of sent.entries()) {
    const outcome = outcomes[at];
    const now = pending.get(key);
    const isStored = outcome?.status === 'saved' || outcome?.status === 'unchanged';
    if (!isStored) left++;
    if (!now) continue;
    if (!isStored) pending.set(key, { ...now, problem: problemIn(outcome) });
    else if (bytesEqual(now.edited, row.edited)) pending.delete(key);
    // What was typed while the save was under way is an edit of the saved document.
    else pending.set(key, { original: row.edited, edited: now.edited });
  }
  settlePendingRows(target, pending);

  const saved = outcomes.flatMap((outcome) =>
    outcome.status === 'saved' ? [outcome.document] : [],
  );
  const theirs = outcomes.flatMap((outcome) =>
    outcome.status === 'conflict' ? [outcome.theirs] : [],
  );
  announceChange(target, receipt.failure ? undefined : { saved: [...saved, ...theirs] });
  const stillPending = left > 0 && `Still pending: ${plural(left, 'document')}.`;
  const caveat = [describeEarlyEnd(receipt), stillPending].filter(Boolean).join(' ');
  const part = left > 0 ? `${formatCount(sent.length - left)} of ` : '';
  showReceipt(`Saved ${part}${plural(sent.length, 'document')}.`, receipt, caveat);
  return left === 0;
}

/** Settles a row that could not be saved. With `keepsMine`, its edits move to the document as it is now. */
export function resolveRow(
  target: Target,
  rows: PendingRows,
  key: string,
  keepsMine: boolean,
): void {
  const row = rows.get(key);
  if (!row) return;
  const pending = new Map(rows);
  pending.delete(key);
  const { theirs, deleted } = row.problem ?? {};
  if (keepsMine && theirs) {
    const { merged } = mergeEdits(
      decodeStored(row.original),
      decodeStored(row.edited),
      decodeStored(theirs),
    );
    pending.set(pendingKey(target, theirs), { original: theirs, edited: encode(merged) });
  }
  settlePendingRows(target, pending);
  if (deleted) announceChange(target, { deleted: [row.original] });
}

/** Needs no confirmation, since it can be taken back. */
export function discardCells(target: Target): void {
  const discarded = getPendingRows(target);
  settlePendingRows(target, new Map());
  const run = (): void =>
    changePendingRows(target, new Map([...discarded, ...getPendingRows(target)]));
  showToast({
    tone: 'info',
    message: 'Edits discarded.',
    action: { label: 'Bring them back', run },
  });
}
