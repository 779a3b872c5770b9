import { create } from 'zustand';
import type { Receipt, Target, UndoOutcome } from '../../../core/contract';
import { call, reportError } from '../../app/api';
import { runJob } from '../../app/jobs';
import { announceChange } from '../../app/target';
import { confirmAction } from '../../ui/confirm';
import { plural } from '../../ui/format';
import { onDemand } from '../../ui/on-demand';
import { openDialog, showToast } from '../../ui/overlays';
import { TargetLine, useConnections } from '../connections';

const LeftAlone = onDemand(async () => (await import('./LeftAlone')).LeftAlone);

/** A write that the history holds. */
export interface Undoable {
  readonly id: string;
  readonly target: Target;
  readonly count: number;
}

/** The writes that were wholly undone since the window opened, by id. */
export const useUndone = create<Readonly<Record<string, boolean>>>(() => ({}));

export const undoJobKey = (id: string | undefined): string => `undo ${id}`;

function summaryOf({ restored, stopped, failure }: UndoOutcome): string {
  const documents = plural(restored, 'document');
  if (stopped) return `Stopped after restoring ${documents}.`;
  if (failure) return `Restored ${documents}. ${failure.message}`;
  return restored > 0 ? `Undone. Restored ${documents}.` : 'There was nothing left to restore.';
}

async function runUndo(
  write: Undoable,
  options: { typed?: string; bypassValidation?: boolean },
): Promise<void> {
  const { id, target, count } = write;
  const outcome = await runJob(
    { key: undoJobKey(id), label: `Restoring ${target.collection}`, total: count },
    (watch) => call('undo/run', { connectionId: target.connectionId, id, ...options }, watch),
  );
  const { document, leftCount, stopped, failure } = outcome;
  announceChange(target, document && { saved: document });
  if (leftCount > 0) {
    const force = await openDialog<boolean>((close) => (
      <LeftAlone target={target} outcome={outcome} onClose={close} />
    ));
    if (force) await runUndo(write, { ...options, bypassValidation: true });
    return;
  }
  const complete = !stopped && !failure;
  useUndone.setState({ [id]: complete });
  showToast({
    tone: complete ? 'success' : 'warning',
    message: summaryOf(outcome),
    hint: failure?.hint ?? (complete ? undefined : 'Undo it again from the history for the rest.'),
  });
}

/** Takes a write back, and reports how that went. */
export function undoWrite(write: Undoable): void {
  const { target, count } = write;
  const start = (typed?: string): void => void runUndo(write, { typed }).catch(reportError);
  const connection = useConnections.getState().all.find(({ id }) => id === target.connectionId);
  if (count <= 1 || !connection?.production) {
    start();
    return;
  }
  void confirmAction({
    title: `Undo the write to ${plural(count, 'document')}?`,
    action: 'Restore',
    danger: true,
    mustType: target.collection,
    children: (
      <>
        <TargetLine target={target} />
        <p>Documents that others changed since stay as they are.</p>
      </>
    ),
    run: async (typed) => start(typed),
  });
}

interface Written extends Receipt, Omit<Undoable, 'id'> {
  /** What else the user has to know. It makes the toast a warning. */
  readonly caveat?: string;
}

/** The toast after a write, with the way back. */
export function showReceipt(message: string, written: Written): void {
  const { undoId: id, warning, caveat, target, count } = written;
  const hint = [caveat, warning?.message, warning?.hint].filter(Boolean).join(' ');
  showToast({
    tone: hint ? 'warning' : 'success',
    message,
    hint,
    action: id ? { label: 'Undo', run: () => undoWrite({ id, target, count }) } : undefined,
  });
}
