import { History } from 'lucide-react';
import type { ReactNode } from 'react';
import { useCommand } from '../../state/commands';
import { onDemand } from '../../ui/on-demand';
import { dismissToast, openDialog, useOverlays } from '../../ui/overlays';
import styles from './UndoHistoryLink.module.css';

const UndoHistory = onDemand(async () => (await import('./UndoHistory')).UndoHistory);

function open(): void {
  // The history offers the same undo, and knows when it is no longer possible.
  for (const { id, action } of useOverlays.getState().toasts)
    if (action?.label === 'Undo') dismissToast(id);
  void openDialog((close) => <UndoHistory onClose={close} />);
}

/** A link, so that a search for the button named Undo finds only those that undo something. */
export function UndoHistoryLink(): ReactNode {
  useCommand('undoHistory', open);
  return (
    // biome-ignore lint/a11y/useSemanticElements: it leads to a view that has no address
    <button type="button" role="link" className={`row ${styles.link}`} onClick={open}>
      <History />
      Undo history
    </button>
  );
}
