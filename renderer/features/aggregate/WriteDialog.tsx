import { type ReactNode, useCallback } from 'react';
import type { PipelineWritePlan, Target } from '../../../core/contract';
import type { PipelineDestination } from '../../../core/pipeline';
import { call } from '../../state/api';
import { useSettings } from '../../state/settings';
import { formatNamespace } from '../../state/target';
import { useLoaded } from '../../state/use-request';
import { Notice } from '../../ui/Feedback';
import { Figures } from '../../ui/Figures';
import { ActionDialog } from '../../widgets/ActionDialog';
import { TargetLine } from '../../widgets/ConnectionMarks';
import { Planned } from '../../widgets/Planned';
import { UndoPromise } from '../../widgets/UndoPromise';
import { SampleChanges } from '../../widgets/values/DocumentChanges';

/** A pipeline that ends in `$out` or `$merge`. */
export interface PipelineWrite {
  readonly source: Target;
  readonly written: Target;
  readonly operator: PipelineDestination['operator'];
  readonly stages: Uint8Array;
  readonly options: Uint8Array;
}

export interface PipelineWriteChoice {
  readonly typedName: string;
  readonly undo: 'required' | 'skipped';
}

interface WriteDialogProps {
  readonly write: PipelineWrite;
  /** Why an earlier try could not keep an undo. */
  readonly noUndo: string | undefined;
  readonly onClose: (choice?: PipelineWriteChoice) => void;
}

export function WriteDialog({ write, noUndo: known, onClose }: WriteDialogProps): ReactNode {
  const { source, written, operator, stages, options } = write;
  const display = useSettings();
  const plan = useLoaded(
    useCallback(
      (signal: AbortSignal): Promise<PipelineWritePlan> =>
        call('pipelines/plan-write', { ...source, stages, options }, { signal }),
      [source, stages, options],
    ),
  );
  const noUndo = known ?? plan.value?.noUndo;
  const replacesAll = operator === '$out';
  const effect = replacesAll ? 'replaces everything in' : 'merges the results into';
  const affectedName = replacesAll ? 'stored now, all removed' : 'matched by a stored document';
  return (
    <ActionDialog
      danger
      title={`Write to ${formatNamespace(written)}`}
      action={known ? 'Write without undo' : 'Write'}
      width={600}
      ready={plan.value !== undefined}
      mustType={written.collection}
      onClose={() => onClose()}
      run={async (typedName) => onClose({ typedName, undo: noUndo ? 'skipped' : 'required' })}
    >
      <TargetLine target={written} />
      <p>
        The pipeline reads {formatNamespace(source)}, and {operator} {effect} {written.collection}.
      </p>
      <Planned plan={plan} waiting="Running the pipeline without writing">
        {({ results, affected, sample, notes, ...forecast }) => (
          <>
            <Figures figures={{ 'from the pipeline': results, [affectedName]: affected }} />
            {notes.length > 0 && <Notice tone="warning">{notes.join(' ')}</Notice>}
            <SampleChanges label="Previewed changes" changes={sample} display={display} />
            <UndoPromise {...forecast} noUndo={noUndo} />
          </>
        )}
      </Planned>
    </ActionDialog>
  );
}
