import { type ReactNode, useCallback, useState } from 'react';
import type { RequestInput, SyncPlan, Target } from '../../../../core/contract';
import { call } from '../../../state/api';
import { useConnection } from '../../../state/connections';
import { useSettings } from '../../../state/settings';
import { useLoaded } from '../../../state/use-request';
import { Field, TextInput } from '../../../ui/Controls';
import { ErrorNotice, Notice } from '../../../ui/Feedback';
import { Figures } from '../../../ui/Figures';
import { TargetLine } from '../../../widgets/ConnectionMarks';
import { Planned } from '../../../widgets/Planned';
import { UndoPromise } from '../../../widgets/UndoPromise';
import { SampleChanges } from '../../../widgets/values/DocumentChanges';
import { finishSync } from '../databases/SyncReport';
import { TransferDialog, type TransferRunner } from '../TransferDialog';
import { READ_ONLY } from '../use-load-destination';
import styles from './Compare.module.css';

interface SyncDialogProps {
  readonly input: RequestInput<'sync/plan'>;
  /** For a whole database, its collection is `*`. */
  readonly target: Target;
  readonly onClose: () => void;
}

const countWrites = (plan: SyncPlan): number => plan.insert + plan.update + plan.delete;

export function SyncDialog({ input, target, onClose }: SyncDialogProps): ReactNode {
  const display = useSettings();
  const [typed, setTyped] = useState('');
  const { production = false, readOnly } = useConnection(target.connectionId) ?? {};
  const name = target.collection === '*' ? target.database : target.collection;
  const plan = useLoaded(
    useCallback(
      (signal: AbortSignal): Promise<SyncPlan> => call('sync/plan', input, { signal }),
      [input],
    ),
  );
  const { value } = plan;
  const hasWork = value !== undefined && countWrites(value) + value.actions.length > 0;

  const run = async (running: TransferRunner): Promise<boolean> => {
    const confirmed = {
      typed,
      expected: value && countWrites(value),
      withoutUndo: value?.noUndo !== undefined,
    };
    const outcome = await running.watch(`Syncing ${name}`, (job) =>
      call('sync/run', { ...input, ...confirmed }, job),
    );
    finishSync(outcome, { target, verb: 'Synced' }, running.isOpen());
    // The comparison runs again, so this confirmation has nothing left to repeat.
    return true;
  };

  return (
    <TransferDialog
      title={`Change the ${input.into} side?`}
      jobKey={`sync ${input.comparison}`}
      width={620}
      action="Sync"
      danger={production || Boolean(value?.delete)}
      ready={hasWork && !readOnly && (!production || typed === name)}
      run={run}
      onClose={onClose}
    >
      <TargetLine target={target} />
      {readOnly && <ErrorNotice error={READ_ONLY} />}
      <Planned plan={plan} waiting="Working out the changes">
        {(planned) => (
          <>
            <Figures
              figures={{
                'to insert': planned.insert,
                'to replace': planned.update,
                'to delete': planned.delete,
              }}
            />
            {planned.actions.length > 0 && (
              <section
                aria-label="Changes to the structure"
                tabIndex={0}
                className={styles.actions}
              >
                {planned.actions.map((action) => (
                  <p key={action}>{action}</p>
                ))}
              </section>
            )}
            {planned.obstacles.length > 0 && (
              <Notice tone="warning">{planned.obstacles.join(' ')}</Notice>
            )}
            <SampleChanges label="First changes" changes={planned.sample} display={display} />
            <p className="caption">
              A document that has changed since the comparison is left alone.
            </p>
            <UndoPromise {...planned} />
          </>
        )}
      </Planned>
      {production && (
        <Field label={`Type ${name} to confirm`}>
          <TextInput mono autoFocus value={typed} onChange={setTyped} />
        </Field>
      )}
    </TransferDialog>
  );
}
