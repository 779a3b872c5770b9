import { Code } from 'lucide-react';
import { type ReactNode, useCallback } from 'react';
import { rawDocument } from '../../../core/bson';
import type { InputOf, Target, WritePlan } from '../../../core/contract';
import { previewRaw } from '../../../core/display';
import {
  describeCommand,
  encodeCommand,
  isEmptyFilter,
  needsTypedName,
  upserts,
  type WriteCommand,
  writesMany,
} from '../../../core/writes';
import { call } from '../../app/api';
import { useSettings } from '../../app/settings';
import { useLoaded } from '../../app/use-request';
import { ActionDialog } from '../../ui/ActionDialog';
import { Button } from '../../ui/Button';
import { CodeView } from '../../ui/Code';
import { Notice } from '../../ui/Feedback';
import { formatCount, plural } from '../../ui/format';
import { openDialog } from '../../ui/overlays';
import { Planned } from '../../ui/Planned';
import { TargetLine, useConnection } from '../connections';
import { openPreview } from '../preview';
import { UndoPromise } from '../undo';
import styles from './Writes.module.css';

export type ConfirmedWrite = InputOf<'writes/run'>;

/** Shows what the write would touch. It gives the request once the user agrees to it. */
export function confirmWrite(
  target: Target,
  command: WriteCommand,
  caveat?: string,
): Promise<ConfirmedWrite | undefined> {
  return openDialog((close) => (
    <ConfirmWrite target={target} command={command} caveat={caveat} onClose={close} />
  ));
}

interface ConfirmWriteProps {
  readonly target: Target;
  readonly command: WriteCommand;
  readonly caveat: string | undefined;
  readonly onClose: (write?: ConfirmedWrite) => void;
}

function titleOf(command: WriteCommand, verb: string, matched: number | undefined): string {
  if (matched === undefined) return `${verb} the matching documents?`;
  if (matched > 0) return `${verb} ${plural(matched, 'document')}?`;
  return upserts(command) ? 'Insert 1 document?' : 'No document matches';
}

function ConfirmWrite({ target, command, caveat, onClose }: ConfirmWriteProps): ReactNode {
  const production = useConnection(target.connectionId)?.production ?? false;
  const display = useSettings();
  const load = useCallback(
    (signal: AbortSignal): Promise<WritePlan> =>
      call('writes/plan', { ...target, command: encodeCommand(command) }, { signal }),
    [target, command],
  );
  const planning = useLoaded(load);
  const plan = planning.value;
  const deletes = command.method === 'deleteMany';
  const verb = deletes ? 'Delete' : 'Update';
  const ready = plan !== undefined && (plan.matched > 0 || upserts(command));
  const idle = plan !== undefined && !ready;
  return (
    <ActionDialog
      title={titleOf(command, verb, plan?.matched)}
      action={ready && plan.matched === 0 ? 'Insert' : verb}
      danger={deletes || production || plan?.noUndo !== undefined}
      width={600}
      ready={ready}
      mustType={!idle && needsTypedName(command, production) ? target.collection : undefined}
      onClose={() => onClose()}
      run={async (typed) =>
        onClose({
          ...target,
          command: encodeCommand(command),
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
            onClick={() => openPreview({ subject: { ...target, ...command, kind: 'delete' } })}
          >
            As JSON or driver code
          </Button>
        )}
      </div>
      <CodeView
        boxed
        label="Command"
        className={styles.code}
        text={describeCommand(command, target.collection, display)}
      />
      {!idle && writesMany(command) && isEmptyFilter(command.filter) && (
        <Notice tone="warning">
          The filter is empty, so this {verb.toLowerCase()}s every document in {target.collection}.
          {deletes && ' Its indexes and validator stay.'}
        </Notice>
      )}
      {caveat && <Notice tone="warning">{caveat}</Notice>}
      <Planned plan={planning} waiting="Counting the matches">
        {(planned) =>
          ready && (
            <>
              {deletes && <Sample documents={planned.sample} total={planned.matched} />}
              <UndoPromise {...planned} />
            </>
          )
        }
      </Planned>
    </ActionDialog>
  );
}

const SAMPLE_ROWS = 8;

interface SampleProps {
  readonly documents: readonly Uint8Array[];
  readonly total: number;
}

export function Sample({ documents, total }: SampleProps): ReactNode {
  const display = useSettings();
  const lines = documents
    .slice(0, SAMPLE_ROWS)
    .map((document) => previewRaw(rawDocument(document), display, 140));
  if (total > lines.length) lines.push(`// and ${formatCount(total - lines.length)} more`);
  return <CodeView boxed label="To be deleted" className={styles.sample} text={lines.join('\n')} />;
}
