import { type ReactNode, useEffect } from 'react';
import { useConnection } from '../../state/connections';
import type { SharedDialogProps } from '../../state/screens';
import { Dialog } from '../../ui/Dialog';
import { ConnectionGate } from './ConnectionGate';

/** Shows a connection's progress or failure in a dialog, when no tab of it is on screen. */
export function ConnectionPrompt({
  id,
  onClose,
}: SharedDialogProps<'connectionPrompt'>): ReactNode {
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
