import type { ErrorInfo, Receipt } from '../../../core/contract';
import { showToast } from '../../ui/overlays';
import { errorInfo } from '../api';
import { undoWrite } from './undo';

const REFUSALS: readonly ErrorInfo['code'][] = ['no-undo', 'still-written', 'journal-full'];

/** Shows the toast after a write, with an Undo button. A `caveat` makes it a warning. */
export function showReceipt(
  message: string,
  outcome: Receipt & { readonly failure?: ErrorInfo },
  caveat?: string,
): void {
  const { undoId, warning, failure } = outcome;
  const hint = [caveat, warning?.message, warning?.hint].filter(Boolean).join(' ');
  showToast({
    tone: hint ? 'warning' : 'success',
    message,
    hint,
    endsWrite: true,
    details: (failure ?? warning)?.details,
    action: undoId ? { label: 'Undo', run: () => undoWrite(undoId) } : undefined,
  });
}

/** The reason, when a write was not made only because its undo could not be kept. */
export function whyUndoWasRefused(error: unknown): string | undefined {
  const { code, message } = errorInfo(error);
  return REFUSALS.includes(code) ? message : undefined;
}
