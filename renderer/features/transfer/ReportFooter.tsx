import { Undo2 } from 'lucide-react';
import type { ReactNode } from 'react';
import { undoWrite } from '../../state/writes/undo';
import { Button } from '../../ui/Button';

interface ReportFooterProps {
  readonly undoId: string | undefined;
  readonly note: string | false;
  readonly onClose: () => void;
  /** More buttons. */
  readonly children?: ReactNode;
}

/** The buttons below the report of an import, a copy, a restore or a sync. */
export function ReportFooter({ undoId, note, onClose, children }: ReportFooterProps): ReactNode {
  const undo = (id: string): void => {
    onClose();
    undoWrite(id);
  };
  return (
    <>
      {undoId && (
        <Button icon={Undo2} onClick={() => undo(undoId)}>
          Undo
        </Button>
      )}
      <span className="grow caption">{note}</span>
      {children}
      <Button autoFocus variant="primary" onClick={() => onClose()}>
        Done
      </Button>
    </>
  );
}
