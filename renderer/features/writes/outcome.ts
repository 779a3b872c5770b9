import type { Target, WriteOutcome } from '../../../core/contract';
import { plural } from '../../ui/format';
import { showReceipt } from '../undo';

/** Why a write did not reach its end, if it did not. */
export function endingOf({
  stopped,
  failure,
  uncounted,
}: Pick<WriteOutcome, 'stopped' | 'failure' | 'uncounted'>): string | undefined {
  const sentences = [
    stopped && 'It was stopped before the end.',
    failure?.message,
    uncounted && 'More may have been written than is counted here.',
    failure?.hint,
  ];
  return sentences.filter(Boolean).join(' ') || undefined;
}

export function toastOutcome(verb: string, target: Target, outcome: WriteOutcome): void {
  const count = outcome.modified + outcome.upserted;
  showReceipt(`${outcome.upserted ? 'Inserted' : verb} ${plural(count, 'document')}.`, {
    ...outcome,
    target,
    count,
    caveat: endingOf(outcome),
  });
}
