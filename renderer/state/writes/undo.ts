import { create } from 'zustand';
import type { UndoEntry, UndoOutcome } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { showToast, useOverlays } from '../../ui/overlays';
import { restoreFocus } from '../../ui/restore-focus';
import { call } from '../api';
import { reportFailure, runJob } from '../jobs';
import { showDialog } from '../screens';
import { announceChange, announceRename } from '../target';
import { UNDO_KINDS } from './undo-kinds';
import { describeUndone } from './undo-wording';

/** The writes that were wholly undone since the window opened, by id. */
export const useUndone = create<Readonly<Record<string, boolean>>>(() => ({}));

export const undoJobKey = (id: string | undefined): string => `undo ${id}`;

/**
 * The undos that are being confirmed or run, so that a second click opens no second confirmation.
 */
const pendingUndos = new Set<string>();

function announceUndo(entry: UndoEntry, outcome?: UndoOutcome): void {
  const { target = entry.target, renames = [], document } = outcome ?? {};
  const { connectionId, database } = target;
  const { reach } = UNDO_KINDS[entry.kind];
  for (const { from, to } of renames) announceRename(from, to);
  if (reach === 'connection') announceChange({ connectionId });
  else if (reach === 'database') announceChange({ connectionId, database });
  else if (reach === 'rules') announceChange(target, { keepsDocuments: true });
  else
    announceChange(target, reach === 'documents' && document ? { saved: [document] } : undefined);
}

async function runUndo(
  entry: UndoEntry,
  options: { typed?: string; bypassValidation?: boolean },
): Promise<void> {
  const { id, target, count } = entry;
  const outcome = await runJob(
    {
      key: undoJobKey(id),
      label: entry.kind === 'script' ? 'Undoing a script' : `Undoing in ${target.collection}`,
      total: count,
    },
    (watch) => call('undo/run', { connectionId: target.connectionId, id, ...options }, watch),
  ).catch((error: unknown) => {
    // It may have written some documents before it failed.
    announceUndo(entry);
    throw error;
  });
  const { leftCount, stopped, failure, warning } = outcome;
  announceUndo(entry, outcome);
  if (warning && !failure) showToast({ ...warning, tone: 'warning' });
  if (leftCount > 0) {
    const force = await showDialog('leftAlone', {
      entry,
      target: outcome.target ?? target,
      outcome,
    });
    if (force) await runUndo(entry, { ...options, bypassValidation: true });
    return;
  }
  const complete = !stopped && !failure;
  useUndone.setState({ [id]: complete });
  showToast({
    ...failure,
    tone: complete ? 'success' : 'warning',
    message: describeUndone(entry, outcome),
    endsWrite: true,
    hint: failure?.hint ?? (complete ? undefined : 'Undo it again from the history for the rest.'),
  });
}

async function confirmAndUndo(id: string): Promise<void> {
  const entry = (await call('undo/list', undefined)).entries.find((other) => other.id === id);
  if (!entry) throw new DocentError('no-undo', 'The undo history no longer holds this write.');
  const isOneDocument = UNDO_KINDS[entry.kind].reach === 'documents' && entry.count <= 1;
  const agreed = isOneDocument ? {} : await showDialog('confirmUndo', { entry });
  if (agreed) await runUndo(entry, agreed);
}

/**
 * Undoes a write and reports the result. It asks first, unless the write touched only one document.
 */
export function undoWrite(id: string): void {
  if (pendingUndos.has(id)) return;
  pendingUndos.add(id);
  confirmAndUndo(id)
    .catch((error: unknown) => reportFailure('Undo', error))
    .finally(() => {
      pendingUndos.delete(id);
      // The Undo button of a result goes once it has been used, and may have had the focus.
      requestAnimationFrame(() => useOverlays.getState().dialogs.length === 0 && restoreFocus());
    });
}
