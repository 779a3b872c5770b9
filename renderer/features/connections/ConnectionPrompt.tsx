import { type ReactNode, useEffect } from 'react';
import type { ConnectionSummary } from '../../../core/contract';
import { Dialog } from '../../ui/Dialog';
import { ConnectionGate } from './ConnectionGate';
import { useConnection } from './store';

interface ConnectionPromptProps {
  readonly connection: ConnectionSummary;
  readonly onClose: () => void;
}

/** The gate as a dialog, for a connection that has no tab to show it in. */
export function ConnectionPrompt({
  connection: { id, name },
  onClose,
}: ConnectionPromptProps): ReactNode {
  const open = useConnection(id)?.state.status === 'open';
  useEffect(() => {
    if (open) onClose();
  }, [open, onClose]);
  return (
    <Dialog title={name} onClose={onClose}>
      <ConnectionGate id={id} />
    </Dialog>
  );
}
