import { type ReactNode, useEffect } from 'react';
import { Dialog } from '../../ui/Dialog';
import { ConnectionGate } from './ConnectionGate';
import { useConnection } from './store';

interface ConnectionPromptProps {
  readonly id: string;
  readonly onClose: () => void;
}

/** The gate as a dialog, for a connection that has no tab to show it in. */
export function ConnectionPrompt({ id, onClose }: ConnectionPromptProps): ReactNode {
  const connection = useConnection(id);
  const open = connection?.state.status === 'open';
  useEffect(() => {
    if (open) onClose();
  }, [open, onClose]);
  return (
    <Dialog title={connection?.name ?? 'Connection'} width={520} onClose={onClose}>
      <ConnectionGate id={id} />
    </Dialog>
  );
}
