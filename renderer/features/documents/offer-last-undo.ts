import type { Target } from '../../../core/contract';
import { call, reportError } from '../../state/api';
import { sameTarget } from '../../state/target';
import { undoWrite } from '../../state/writes/undo';
import { undoEntryTitle } from '../../state/writes/undo-wording';
import { formatAge } from '../../ui/format';
import { showToast } from '../../ui/overlays';

const OPENED_AT = Date.now();

/** Shows a toast instead of undoing at once, because Ctrl+Z is often pressed out of habit. */
export function offerLastUndo(target: Target): void {
  call('undo/list', undefined).then(({ entries }) => {
    const last = entries.find(
      (entry) =>
        sameTarget(entry.target, target) && entry.state !== 'undone' && entry.at >= OPENED_AT,
    );
    if (!last || last.state === 'running') {
      showToast({
        tone: 'info',
        message: last
          ? `The last write to ${target.collection} can be undone once it has ended.`
          : `There is no recent write to ${target.collection} to undo.`,
        hint: 'Earlier writes are in the undo history.',
      });
      return;
    }
    showToast({
      tone: 'info',
      message: `Undo the last ${last.kind === 'edit' ? 'save in' : 'write to'} ${target.collection}?`,
      hint: `${undoEntryTitle(last)}, ${formatAge(last.at)}.`,
      action: { label: 'Undo', run: () => undoWrite(last.id) },
    });
  }, reportError);
}
