import type { ReactNode } from 'react';
import type { Target } from '../../core/contract';
import { getConnection } from '../state/connections';
import { onDemand } from '../ui/on-demand';
import { openDialog } from '../ui/overlays';
import type { ActionDialogProps } from './ActionDialog';
import { TargetLine } from './ConnectionMarks';

const ActionDialog = onDemand(async () => (await import('./ActionDialog')).ActionDialog);

/** Asks, and runs the action inside the dialog. True when it ran and succeeded. */
export async function confirmAction(props: Omit<ActionDialogProps, 'onClose'>): Promise<boolean> {
  return (
    (await openDialog<boolean>((close) => <ActionDialog {...props} onClose={close} />)) ?? false
  );
}

interface ProductionQuestion extends Pick<ActionDialogProps, 'title' | 'action'> {
  readonly consequence: ReactNode;
}

/** For a change that takes one click elsewhere. True when it may go ahead. */
export async function allowedOnProduction(
  target: Target,
  { consequence, ...question }: ProductionQuestion,
): Promise<boolean> {
  if (!getConnection(target.connectionId)?.production) return true;
  return confirmAction({
    ...question,
    danger: true,
    mustType: target.collection,
    children: (
      <>
        <TargetLine target={target} />
        <p>{consequence}</p>
      </>
    ),
    run: async () => undefined,
  });
}
