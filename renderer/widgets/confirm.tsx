import { onDemand } from '../ui/on-demand';
import { openDialog } from '../ui/overlays';
import type { ActionDialogProps } from './ActionDialog';

const ActionDialog = onDemand(async () => (await import('./ActionDialog')).ActionDialog);

/** Asks, and runs the action inside the dialog. True when it ran and succeeded. */
export async function confirmAction(props: Omit<ActionDialogProps, 'onClose'>): Promise<boolean> {
  return (
    (await openDialog<boolean>((close) => <ActionDialog {...props} onClose={close} />)) ?? false
  );
}
