import { type ReactNode, useCallback } from 'react';
import {
  type BsonDocument,
  bsonArray,
  decodeStored,
  doc,
  encodeAll,
  splitDocuments,
} from '../../../core/bson';
import type { Tab, Target } from '../../../core/contract';
import { findDestination } from '../../../core/pipeline';
import { printValue } from '../../../core/syntax';
import { call, reportError } from '../../state/api';
import { useCollectionKind } from '../../state/catalog';
import { useConnection } from '../../state/connections';
import { runCommandJob } from '../../state/jobs';
import { useSettings } from '../../state/settings';
import type { ReadyPipeline } from '../../state/tab/pipeline';
import { EDITED_VIEW, editViewPipeline } from '../../state/tab/view-editing';
import { announceChange } from '../../state/target';
import { useLoaded } from '../../state/use-request';
import { setTabText } from '../../state/workspace';
import { showReceipt } from '../../state/writes/receipt';
import { Button } from '../../ui/Button';
import { Notice } from '../../ui/Feedback';
import { openDialog } from '../../ui/overlays';
import { ActionDialog } from '../../widgets/ActionDialog';
import { TargetLine } from '../../widgets/ConnectionMarks';
import { CodeView } from '../../widgets/code/Code';
import { FixedDateNotice } from '../../widgets/FixedDateNotice';
import { Planned } from '../../widgets/Planned';
import { ConnectionUndoPromise } from '../../widgets/UndoPromise';

/** Says so when the stages are those of a view, or when the tab is on a view whose stages could be opened. */
export function EditedView({
  tab: { id, target, texts },
  pipeline,
}: {
  readonly tab: Tab;
  readonly pipeline: ReadyPipeline | undefined;
}): ReactNode {
  const readOnly = useConnection(target.connectionId)?.readOnly;
  const isOnView = useCollectionKind(target) === 'view';
  const name = texts[EDITED_VIEW];
  if (!name)
    return (
      isOnView && (
        <Notice
          flush
          tone="info"
          actions={
            <Button small onClick={() => editViewPipeline(target).catch(reportError)}>
              Open the view's pipeline
            </Button>
          }
        >
          These stages run on the results of a view.
        </Notice>
      )
    );
  const stages = pipeline && !findDestination(pipeline.stages) && pipeline.stages;
  const update = (): void =>
    void (
      stages &&
      openDialog((close) => (
        <UpdateViewDialog
          view={{ ...target, collection: name }}
          viewOn={target.collection}
          stages={stages}
          onClose={close}
        />
      ))
    );
  return (
    <Notice
      flush
      tone="info"
      actions={
        <>
          <Button
            small
            disabled={!stages || readOnly}
            title={readOnly ? 'This connection is read-only.' : undefined}
            onClick={update}
          >
            Update the view…
          </Button>
          <Button small variant="quiet" onClick={() => setTabText(id, EDITED_VIEW, '')}>
            Stop editing it
          </Button>
        </>
      }
    >
      {`You are editing the pipeline of the view ${name}.`}
    </Notice>
  );
}

interface UpdateViewProps {
  readonly view: Target;
  readonly viewOn: string;
  readonly stages: readonly BsonDocument[];
  readonly onClose: () => void;
}

function UpdateViewDialog({ view, viewOn, stages, onClose }: UpdateViewProps): ReactNode {
  const display = useSettings();
  const production = useConnection(view.connectionId)?.production;
  const stored = useLoaded(useCallback(() => call('views/get', view), [view]));
  const version = (label: string, source: string, pipeline: readonly BsonDocument[]): ReactNode => (
    <div className="stack grow" style={{ gap: 4 }}>
      <h3 className="heading">
        {label}, on {source}
      </h3>
      <CodeView
        boxed
        label={label}
        maxLines={Infinity}
        text={printValue(bsonArray(pipeline), 'shell', display)}
      />
    </div>
  );
  return (
    <ActionDialog
      title={`Update the view ${view.collection}?`}
      action="Update"
      width={820}
      danger={production}
      ready={stored.value !== undefined}
      mustType={production ? view.collection : undefined}
      onClose={() => onClose()}
      run={async (typed) => {
        const receipt = await runCommandJob(`Updating ${view.collection}`, view, () =>
          call('views/change', { ...view, viewOn, stages: encodeAll(stages), typed }),
        );
        announceChange(view);
        showReceipt(`Updated the view ${view.collection}.`, receipt);
      }}
    >
      <TargetLine target={view} />
      <Planned plan={stored} waiting="Reading the view">
        {(now) => (
          <div className="row" style={{ alignItems: 'flex-start', gap: 12 }}>
            {version('Now', now.viewOn, splitDocuments(now.stages).map(decodeStored))}
            {version('Afterwards', viewOn, stages)}
          </div>
        )}
      </Planned>
      <FixedDateNotice noun="view" stored={doc({ stages: bsonArray(stages) })} />
      <p className="caption">
        The view keeps its collation, and takes none of the pipeline's options.
      </p>
      <ConnectionUndoPromise connectionId={view.connectionId} />
    </ActionDialog>
  );
}
