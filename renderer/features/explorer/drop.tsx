import { call } from '../../state/api';
import { scopeKey } from '../../state/catalog';
import { reportFailure, runJob } from '../../state/jobs';
import { announceChange, isWithin } from '../../state/target';
import { closeTabs } from '../../state/workspace';
import { showReceipt, whyUndoWasRefused } from '../../state/writes/receipt';
import { openDialog } from '../../ui/overlays';
import { type DropChoice, DropDialog, type DropTarget } from './DropDialog';

/** Confirms a drop and runs it. `noUndo` is why an earlier try could not keep an undo. */
export async function askToDrop(dropped: DropTarget, noUndo?: string): Promise<void> {
  const choice = await openDialog<DropChoice>((close) => (
    <DropDialog dropped={dropped} noUndo={noUndo} onClose={close} />
  ));
  if (!choice) return;
  const { connectionId, database, collection } = dropped;
  const name = collection ?? database;
  const label = `Dropping ${name}`;
  const job = { key: `drop ${scopeKey(dropped)}`, label, unstoppable: choice.undo === 'skipped' };
  try {
    const receipt = await runJob(job, (watch) =>
      collection === undefined
        ? call('databases/drop', { connectionId, database, ...choice }, watch)
        : call('collections/drop', { connectionId, database, collection, ...choice }, watch),
    );
    closeTabs(({ target }) => isWithin(target, dropped));
    showReceipt(`Dropped ${name}.`, receipt);
  } catch (error) {
    const reason = whyUndoWasRefused(error);
    const anyway = {
      label: 'Drop without undo…',
      run: (): void => void askToDrop(dropped, reason),
    };
    reportFailure(label, error, reason ? anyway : undefined);
  }
  announceChange({ connectionId, database, collection });
}
