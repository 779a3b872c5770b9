import type { WriteOutcome } from '../../../core/contract';
import { formatCount, plural } from '../../ui/format';
import { idText } from '../document-id';
import { useSettings } from '../settings';
import { showReceipt } from './receipt';

/** Why a write did not reach its end, if it did not, and how far it came. */
export function describeEarlyEnd(outcome: Partial<WriteOutcome>): string | undefined {
  const { stopped, failure, uncounted, failedKey, notReached, outgrown, modified = 0 } = outcome;
  const sentences = [
    stopped && outgrown === undefined && 'It was stopped before the end.',
    outgrown !== undefined &&
      `It stopped after ${plural(modified, 'document')}, because the matches grew to ${formatCount(outgrown)}, more than you confirmed.`,
    failedKey && `It failed at _id ${idText(failedKey, useSettings.getState())}.`,
    notReached !== undefined &&
      `Of the matches: ${formatCount(modified)} changed, ${formatCount(notReached)} not reached.`,
    // The server's own words often lack a full stop.
    failure?.message.replace(/[^.?!]$/, '$&.'),
    uncounted && 'More may have been written than is counted here.',
    // With a failed key, the hint only names that document again.
    !failedKey && failure?.hint,
  ];
  return sentences.filter(Boolean).join(' ') || undefined;
}

export function toastOutcome(verb: string, collection: string, outcome: WriteOutcome): void {
  const documents = plural(outcome.modified + outcome.upserted, 'document');
  const ending = describeEarlyEnd(outcome);
  // A toast that stays may be read much later, from another tab.
  const place = ending ? ` in ${collection}` : '';
  showReceipt(`${outcome.upserted ? 'Inserted' : verb} ${documents}${place}.`, outcome, ending);
}
