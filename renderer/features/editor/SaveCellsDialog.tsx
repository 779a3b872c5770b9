import { type ReactNode, useEffect, useMemo, useState } from 'react';
import { type DocumentDifference, decodeStored, diffDocuments } from '../../../core/bson';
import type { Target } from '../../../core/contract';
import { mergeEdits } from '../../../core/edit';
import { useConnection } from '../../state/connections';
import { idText } from '../../state/document-id';
import { type PendingRow, usePendingRows } from '../../state/drafts/cell-edits';
import { useSettings } from '../../state/settings';
import { Button } from '../../ui/Button';
import { Notice } from '../../ui/Feedback';
import { plural } from '../../ui/format';
import { ActionDialog } from '../../widgets/ActionDialog';
import { TargetLine } from '../../widgets/ConnectionMarks';
import { ConnectionUndoPromise } from '../../widgets/UndoPromise';
import { ChangeList } from '../../widgets/values/ChangeList';
import { DocumentChanges } from '../../widgets/values/DocumentChanges';
import styles from './Editor.module.css';
import { Overwritten } from './Overwritten';
import { resolveRow, saveCells } from './save-cells';

const ROWS_AT_FIRST = 50;

interface SaveCellsDialogProps {
  readonly target: Target;
  readonly onClose: () => void;
}

/** Previews the pending edits and saves them. It stays open for the rows that could not be saved. */
export function SaveCellsDialog({ target, onClose }: SaveCellsDialogProps): ReactNode {
  const rows = usePendingRows(target);
  const display = useSettings();
  const production = useConnection(target.connectionId)?.production;
  const [most, setMost] = useState(ROWS_AT_FIRST);
  useEffect(() => void (rows.size === 0 && onClose()), [rows, onClose]);
  const failed = [...rows].filter(([, { problem }]) => problem);
  const changes = useMemo(
    () =>
      [...rows.values()]
        .filter(({ problem }) => !problem)
        .slice(0, most)
        .map(({ original, edited }) => ({ before: original, after: edited })),
    [rows, most],
  );
  const unlisted = rows.size - changes.length - Math.min(failed.length, most);
  return (
    <ActionDialog
      title={`Save ${plural(rows.size, 'document')}?`}
      action="Save"
      width={620}
      danger={production}
      mustType={production && rows.size > 1 ? target.collection : undefined}
      focusesAction
      staysOpen
      run={async (typed) => (await saveCells(target, rows, typed)) && onClose()}
      onClose={() => onClose()}
    >
      <TargetLine target={target} />
      <section aria-label="Edits" tabIndex={0} className={styles.pendingList}>
        {failed.slice(0, most).map(([key, row]) => (
          <FailedRow
            key={key}
            row={row}
            onResolve={(keepsMine) => resolveRow(target, rows, key, keepsMine)}
          />
        ))}
        <DocumentChanges label="Changes" changes={changes} display={display} />
        {unlisted > 0 && (
          <div className="row">
            <span className="caption">and {plural(unlisted, 'more document')}</span>
            <Button small variant="quiet" onClick={() => setMost(most * 4)}>
              Show more
            </Button>
          </div>
        )}
      </section>
      <ConnectionUndoPromise connectionId={target.connectionId} />
    </ActionDialog>
  );
}

interface FailedRowProps {
  readonly row: PendingRow;
  readonly onResolve: (keepsMine: boolean) => void;
}

function FailedRow({
  row: { original, edited, problem = {} },
  onResolve,
}: FailedRowProps): ReactNode {
  const display = useSettings();
  const { theirs, deleted, failure } = problem;
  const id = idText(original, display);
  // Comparing large documents is slow, and every row renders again when one is resolved.
  const { yourChanges, conflict } = useMemo(() => {
    const before = decodeStored(original);
    const yours = decodeStored(edited);
    const stored = theirs && decodeStored(theirs);
    return {
      yourChanges: diffDocuments(before, yours),
      conflict: stored && {
        theirChanges: diffDocuments(before, stored),
        paths: mergeEdits(before, yours, stored).conflicts,
      },
    };
  }, [original, edited, theirs]);
  const list = (label: string, changes: readonly DocumentDifference[]): ReactNode => (
    <>
      <h3 className="caption">{label}</h3>
      <ChangeList label={label} changes={changes} display={display} most={12} />
    </>
  );
  return (
    <section aria-label={`Not saved: ${id}`} className={styles.failedRow}>
      <Notice tone={failure ? 'danger' : 'warning'} hint={failure?.hint} details={failure?.details}>
        {`The document with _id ${id} was not saved. ${failure?.message ?? `It was ${deleted ? 'deleted' : 'changed'} in the meantime.`}`}
      </Notice>
      {conflict && list('Their changes', conflict.theirChanges)}
      {list('Your changes', yourChanges)}
      {conflict && <Overwritten conflicts={conflict.paths} />}
      <div className="row">
        {theirs && (
          <Button small onClick={() => onResolve(true)}>
            Apply mine to their version
          </Button>
        )}
        <Button small onClick={() => onResolve(false)}>
          Discard mine
        </Button>
      </div>
    </section>
  );
}
