import { Pencil } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Target } from '../../../core/contract';
import { useCommand } from '../../state/commands';
import type { PendingRows } from '../../state/drafts/cell-edits';
import { useJob } from '../../state/jobs';
import { Button } from '../../ui/Button';
import { useFocusHandover } from '../../ui/focus-request';
import { formatCount, formatKeys, plural } from '../../ui/format';
import { openDialog } from '../../ui/overlays';
import styles from './Editor.module.css';
import { SaveCellsDialog } from './SaveCellsDialog';
import { discardCells, saveCellsJobKey } from './save-cells';

interface PendingBarProps {
  readonly target: Target;
  readonly rows: PendingRows;
}

/** Stands below the rows while cell edits wait to be saved. */
export function PendingBar({ target, rows }: PendingBarProps): ReactNode {
  const isSaving = useJob(saveCellsJobKey(target)) !== undefined;
  const save = (): void =>
    void openDialog((close) => <SaveCellsDialog target={target} onClose={close} />);
  useCommand('saveDocument', isSaving ? undefined : save, { isFallback: true });
  useFocusHandover();
  const failed = [...rows.values()].filter(({ problem }) => problem).length;
  return (
    <section aria-label="Pending edits" className={`toolbar ${styles.pendingBar}`}>
      <Pencil />
      <span role="status" className="grow truncate">
        Unsaved edits in {plural(rows.size, 'document')}.
        {failed > 0 && ` ${formatCount(failed)} could not be saved.`}
      </span>
      <Button small disabled={isSaving} onClick={() => discardCells(target)}>
        Discard
      </Button>
      <Button
        small
        variant="primary"
        busy={isSaving}
        title={formatKeys('CmdOrCtrl+S')}
        onClick={save}
      >
        Save…
      </Button>
    </section>
  );
}
