import { Code } from 'lucide-react';
import { type ReactNode, useCallback, useMemo } from 'react';
import { visibleName } from '../../../core/display/visible-name';
import {
  describeCommand,
  encodeCommand,
  isEmptyFilter,
  needsTypedName,
  upserts,
  type WriteCommand,
  writesMany,
} from '../../../core/writes';
import { call } from '../../state/api';
import { useConnection } from '../../state/connections';
import type { SharedDialogProps } from '../../state/screens';
import { useSettings } from '../../state/settings';
import { useLoaded } from '../../state/use-request';
import { Button } from '../../ui/Button';
import { Notice } from '../../ui/Feedback';
import { plural } from '../../ui/format';
import { ActionDialog } from '../../widgets/ActionDialog';
import { TargetLine } from '../../widgets/ConnectionMarks';
import { CodeView } from '../../widgets/code/Code';
import { DeleteSample } from '../../widgets/DeleteSample';
import { Planned } from '../../widgets/Planned';
import { openPreview } from '../../widgets/preview/QueryPreview';
import { UndoPromise } from '../../widgets/UndoPromise';
import styles from './ConfirmWrite.module.css';

function confirmationTitle(
  command: WriteCommand,
  verb: string,
  matched: number | undefined,
): string {
  if (matched === undefined) return `${verb} the matching documents?`;
  if (matched > 0) return `${verb} ${plural(matched, 'document')}?`;
  return upserts(command) ? 'Insert 1 document?' : 'No document matches';
}

export function ConfirmWrite({
  target,
  command,
  caveat,
  onClose,
}: SharedDialogProps<'confirmWrite'>): ReactNode {
  const production = useConnection(target.connectionId)?.production ?? false;
  const display = useSettings();
  const input = useMemo(() => ({ ...target, command: encodeCommand(command) }), [target, command]);
  const planning = useLoaded(
    useCallback((signal) => call('writes/plan', input, { signal }), [input]),
  );
  const counting = useLoaded(
    useCallback((signal) => call('writes/count', input, { signal }), [input]),
  );
  const plan = planning.value;
  // The plan has to look at every match. Its count is the one that the user confirms.
  const counted = planning.error ? undefined : (plan ?? counting.value);
  const deletes = command.method === 'deleteMany';
  const verb = deletes ? 'Delete' : 'Update';
  const ready = plan !== undefined && (plan.matched > 0 || upserts(command));
  const idle = plan !== undefined && !ready;
  return (
    <ActionDialog
      title={confirmationTitle(command, verb, counted?.matched)}
      action={ready && plan.matched === 0 ? 'Insert' : verb}
      danger={deletes || production || plan?.noUndo !== undefined}
      width={600}
      ready={ready}
      mustType={!idle && needsTypedName(command, production) ? target.collection : undefined}
      onClose={() => onClose()}
      run={async (typed) =>
        onClose({
          ...input,
          typed,
          expected: plan?.matched ?? 0,
          counted: true,
          withoutUndo: plan?.noUndo !== undefined,
        })
      }
    >
      <div className="row">
        <TargetLine target={target} />
        <span className="grow" />
        {deletes && (
          <Button
            small
            variant="quiet"
            icon={Code}
            onClick={() => openPreview({ serverCall: { ...target, ...command, kind: 'delete' } })}
          >
            As JSON or driver code
          </Button>
        )}
      </div>
      <CodeView
        boxed
        label="Command"
        className={styles.code}
        maxLines={Infinity}
        text={describeCommand(command, target.collection, display)}
      />
      {!idle && writesMany(command) && isEmptyFilter(command.filter) && (
        <Notice tone="warning">
          The filter is empty, so this {verb.toLowerCase()}s every document in{' '}
          {visibleName(target.collection)}.{deletes && ' Its indexes and validator stay.'}
        </Notice>
      )}
      {caveat && <Notice tone="warning">{caveat}</Notice>}
      {deletes && counted && counted.matched > 0 && (
        <DeleteSample documents={counted.sample} total={counted.matched} />
      )}
      <Planned
        plan={planning}
        waiting={counted ? 'Checking that this can be undone' : 'Counting the matches'}
      >
        {(planned) => ready && <UndoPromise {...planned} />}
      </Planned>
    </ActionDialog>
  );
}
