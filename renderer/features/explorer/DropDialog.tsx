import { type ReactNode, useCallback } from 'react';
import type { DropPlan } from '../../../core/contract';
import { call } from '../../state/api';
import type { DataScope } from '../../state/target';
import { useLoaded } from '../../state/use-request';
import { plural } from '../../ui/format';
import { ActionDialog } from '../../widgets/ActionDialog';
import { TargetLine } from '../../widgets/ConnectionMarks';
import { Planned } from '../../widgets/Planned';
import { UndoPromise } from '../../widgets/UndoPromise';

/** A database, or a collection or a view in it. */
export interface DropTarget extends DataScope {
  readonly database: string;
  readonly isView: boolean;
}

export interface DropChoice {
  readonly typed: string;
  readonly undo: 'required' | 'skipped';
}

interface DropDialogProps {
  readonly dropped: DropTarget;
  /** Why an earlier try could not keep an undo. */
  readonly noUndo: string | undefined;
  readonly onClose: (choice?: DropChoice) => void;
}

function describeLoss({ collection, isView }: DropTarget, plan: DropPlan): string {
  if (isView) return 'The view is deleted. The documents behind it stay.';
  // The undo counts indexes in the same way.
  const indexes = plan.addedIndexes
    ? ` and ${plural(plan.addedIndexes, 'index', 'indexes')}, not counting the index on _id`
    : '';
  const content = `about ${plural(plan.documents, 'document')}${indexes}`;
  return collection === undefined
    ? `This deletes ${plural(plan.collections, 'collection')}, with ${content}.`
    : `This deletes ${content}.`;
}

export function DropDialog({ dropped, noUndo: known, onClose }: DropDialogProps): ReactNode {
  const { connectionId, database, collection } = dropped;
  const plan = useLoaded(
    useCallback(
      (signal: AbortSignal): Promise<DropPlan> =>
        collection === undefined
          ? call('databases/plan-drop', { connectionId, database }, { signal })
          : call('collections/plan-drop', { connectionId, database, collection }, { signal }),
      [connectionId, database, collection],
    ),
  );
  const noUndo = known ?? plan.value?.noUndo;
  return (
    <ActionDialog
      title={`Drop ${collection ?? database}?`}
      action={known ? 'Drop without undo' : 'Drop'}
      danger
      // A user who may drop but not read gets no plan. The drop can still be tried, and asks again
      // if it has no undo.
      ready={plan.value !== undefined || plan.error !== undefined}
      mustType={collection ?? database}
      onClose={() => onClose()}
      run={async (typed) => onClose({ typed, undo: noUndo ? 'skipped' : 'required' })}
    >
      <TargetLine target={{ connectionId, database, collection: collection ?? '*' }} />
      <Planned plan={plan} waiting="Looking at what it holds">
        {(planned) => <p>{describeLoss(dropped, planned)}</p>}
      </Planned>
      {(plan.value || noUndo) && <UndoPromise {...plan.value} noUndo={noUndo} />}
    </ActionDialog>
  );
}
