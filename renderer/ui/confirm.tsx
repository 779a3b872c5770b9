import { lazy } from 'react';
import type { ActionDialogProps } from './ActionDialog';
import { openDialog } from './overlays';

const ActionDialog = lazy(() =>
  import('./ActionDialog').then((module) => ({ default: module.ActionDialog })),
);

/** Asks, and runs the action inside the dialog. True when it ran and succeeded. */
export async function confirmAction(props: Omit<ActionDialogProps, 'onClose'>): Promise<boolean> {
  return (
    (await openDialog<boolean>((close) => <ActionDialog {...props} onClose={close} />)) ?? false
  );
}
