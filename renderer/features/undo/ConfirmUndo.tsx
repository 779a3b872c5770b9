import { type ReactNode, useCallback } from 'react';
import type { UndoEntry, UndoPlan } from '../../../core/contract';
import { call } from '../../state/api';
import { useConnection } from '../../state/connections';
import type { SharedDialogProps } from '../../state/screens';
import { useSettings } from '../../state/settings';
import { useLoaded } from '../../state/use-request';
import { UNDO_KINDS } from '../../state/writes/undo-kinds';
import { shownTarget, undoEntryTitle } from '../../state/writes/undo-wording';
import { Notice } from '../../ui/Feedback';
import { Figures } from '../../ui/Figures';
import { formatAge } from '../../ui/format';
import { ActionDialog } from '../../widgets/ActionDialog';
import { TargetLine } from '../../widgets/ConnectionMarks';
import { Planned } from '../../widgets/Planned';
import { SampleChanges } from '../../widgets/values/DocumentChanges';
import { LeftList } from './LeftList';
import styles from './Undo.module.css';

/** Shows what an undo would do, before anything is sent. */
export function ConfirmUndo({ entry, onClose }: SharedDialogProps<'confirmUndo'>): ReactNode {
  const { id, count, at } = entry;
  const { connectionId } = entry.target;
  const production = useConnection(connectionId)?.production ?? false;
  const plan = useLoaded(
    useCallback(
      (signal: AbortSignal): Promise<UndoPlan> =>
        call('undo/plan', { connectionId, id }, { signal }),
      [connectionId, id],
    ),
  );
  const { value } = plan;
  const mayLoseCopies = Boolean(value?.unrecordedIn?.length);
  return (
    <ActionDialog
      title="Undo this write?"
      action="Undo"
      danger={production || mayLoseCopies || Boolean(value?.delete)}
      width={600}
      ready={value !== undefined}
      mustType={
        (production && count > 1) || (mayLoseCopies && count > 0)
          ? value?.target.collection
          : undefined
      }
      onClose={() => onClose()}
      run={async (typed) => onClose({ typed })}
    >
      <TargetLine target={shownTarget(entry, value?.target ?? entry.target)} />
      <p>
        {undoEntryTitle(entry)}, {formatAge(at)}.
      </p>
      <Planned plan={plan} waiting="Comparing with what is stored now">
        {(planned) => <UndoEffect plan={planned} entry={entry} />}
      </Planned>
    </ActionDialog>
  );
}

interface UndoEffectProps {
  readonly entry: UndoEntry;
  readonly plan: UndoPlan;
}

function UndoEffect({ entry, plan }: UndoEffectProps): ReactNode {
  const { restore, leave, left, sample, actions, unrecordedIn = [] } = plan;
  const display = useSettings();
  const { fileUndo } = UNDO_KINDS[entry.kind];
  const isWholeFile = fileUndo !== undefined && leave === 0 && restore + plan.delete > 0;
  const figures = isWholeFile
    ? { [`file to ${fileUndo}`]: 1 }
    : { 'to restore': restore, 'to delete': plan.delete, 'left alone': leave };
  return (
    <div className={`stack ${styles.plan}`}>
      {unrecordedIn.length > 0 && (
        <Notice
          tone="warning"
          hint="If the script moved data from there, this undo removes the only copy."
        >
          {`The script's writes without undo stay as they are, in ${unrecordedIn.join(', ')}.`}
        </Notice>
      )}
      {(restore + plan.delete + leave > 0 || actions.length === 0) && <Figures figures={figures} />}
      {actions.length > 0 && (
        <section aria-label="What the undo does" tabIndex={0} className={styles.actions}>
          <ul>
            {[...actions.entries()].map(([place, action]) => (
              <li key={place}>{action}</li>
            ))}
          </ul>
        </section>
      )}
      {fileUndo && leave > 0 && (
        <p className="caption">
          GridFS stores a file as several documents, which are counted here.
        </p>
      )}
      {!isWholeFile && (
        <SampleChanges
          label="Changes of the undo"
          addedLabel="will be restored"
          changes={sample}
          display={display}
        />
      )}
      {left.length > 0 && (
        <>
          <h3 className="heading">Left alone</h3>
          <LeftList left={left} total={leave} />
        </>
      )}
    </div>
  );
}
