import type { ErrorInfo, LoadOutcome } from '../../../core/contract';
import { announceChange } from '../../state/target';
import { showReceipt } from '../../state/writes/receipt';
import { openDialog, showToast } from '../../ui/overlays';
import { type FinishedLoad, ReportDialog, summarizeLoad } from './ReportDialog';

/** Reports how an import or a copy went. Returns true if its dialog can close. */
export function finishLoad(
  outcome: LoadOutcome,
  about: Omit<FinishedLoad, 'outcome'>,
  isOpen: boolean,
): boolean {
  const { inserted, updated, rejected, failure, warning, stopped, notes, undoId } = outcome;
  const { target } = about;
  const finished = { ...about, outcome };
  const count = inserted + updated;
  announceChange(target);
  const open = (): void =>
    void openDialog((close) => <ReportDialog {...finished} onClose={close} />);
  if (rejected === 0 && !failure) {
    const caveat = notes.filter((note) => !about.known?.includes(note)).join(' ');
    showReceipt(summarizeLoad(finished), { undoId, warning }, caveat);
    return count > 0 || !stopped;
  }
  offerReport(open, summarizeLoad(finished), failure, isOpen);
  return count > 0;
}

/** Someone who has sent the work to the background is not interrupted with a dialog. */
export function offerReport(
  open: () => void,
  message: string,
  failure: ErrorInfo | undefined,
  isWatching: boolean,
): void {
  const action = { label: 'Show the report', run: open };
  if (isWatching) open();
  else showToast({ tone: 'warning', message, hint: failure?.message, endsWrite: true, action });
}
