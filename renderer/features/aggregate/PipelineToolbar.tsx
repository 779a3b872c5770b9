import { Bookmark, Download, Eye, Gauge, LayoutTemplate } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Tab, Target } from '../../../core/contract';
import { findDestination, TEMPLATES } from '../../../core/pipeline';
import type { SampledField } from '../../../core/query/sampled-fields';
import { useCommand } from '../../state/commands';
import { useConnection } from '../../state/connections';
import { useJob } from '../../state/jobs';
import { showDialog, type TransferSource } from '../../state/screens';
import { encodePipeline, type ReadyPipeline, type TabPipeline } from '../../state/tab/pipeline';
import { openCopy, openExport } from '../../state/transfer';
import { Button, IconButton } from '../../ui/Button';
import { Segmented } from '../../ui/Controls';
import { openDialog, openMenu } from '../../ui/overlays';
import { SavedPopover } from '../../widgets/saved/SavedPopover';
import styles from './Aggregate.module.css';
import { TemplateDialog, ViewDialog } from './dialogs';
import { PipelineOptions } from './PipelineOptions';
import type { PipelineWrite } from './WriteDialog';
import { askToWrite, pipelineJobKey } from './write-pipeline';

const VIEWS = [
  { value: 'stages', label: 'Stages' },
  { value: 'text', label: 'Text and code' },
] as const;

interface PipelineToolbarProps {
  readonly tab: Tab;
  readonly current: TabPipeline;
  readonly fields: readonly SampledField[];
  readonly view: 'stages' | 'text';
  readonly onView: (view: 'stages' | 'text') => void;
  readonly onRun: () => void;
}

export function PipelineToolbar({
  tab,
  current,
  fields,
  view,
  onView,
  onRun,
}: PipelineToolbarProps): ReactNode {
  const { id, target } = tab;
  const { pipeline, stages, problem } = current;
  const readOnly = useConnection(target.connectionId)?.readOnly;
  const write = pipeline && plannedWrite(target, pipeline);
  const reading = write ? undefined : pipeline;
  const writing = useJob(pipelineJobKey(write?.written ?? target));
  const run = reading && onRun;
  const explainIt =
    reading && ((): void => void showDialog('explain', { target, explained: reading }));
  const offer = (ready: ReadyPipeline): TransferSource => ({
    ...target,
    label: 'The results of the pipeline',
    rows: encodePipeline(ready),
  });
  const exportIt = reading && ((): void => openExport(offer(reading)));
  useCommand('exportResults', exportIt);
  useCommand('copyResults', reading && (() => openCopy(offer(reading))));
  useCommand('run', run);
  useCommand('refresh', run);
  useCommand('explain', explainIt);

  return (
    <div className={`toolbar ${styles.toolbar}`}>
      <Segmented label="Edit the pipeline as" value={view} options={VIEWS} onChange={onView} />
      <TemplatesButton tabId={id} fields={fields} disabled={problem !== undefined} />
      <SavedPopover
        tab={tab}
        pipeline={{ stages: problem ? [] : stages, options: current.optionTexts }}
        trigger={
          <Button variant="quiet" icon={Bookmark}>
            Saved
          </Button>
        }
      />
      <span className="grow" />
      <PipelineOptions tabId={id} current={current} />
      <IconButton
        icon={Download}
        label="Export the results…"
        disabled={!exportIt}
        onClick={exportIt}
      />
      <IconButton
        label="Create view"
        icon={Eye}
        disabled={!reading || readOnly}
        onClick={() =>
          reading &&
          openDialog((close) => <ViewDialog target={target} pipeline={reading} onClose={close} />)
        }
      />
      <Button variant="quiet" icon={Gauge} disabled={!explainIt} onClick={explainIt}>
        Explain
      </Button>
      {write ? (
        <Button
          variant="danger"
          disabled={readOnly}
          busy={writing !== undefined}
          title={readOnly ? 'This connection is read-only.' : undefined}
          onClick={() => askToWrite(write)}
        >
          Write with {write.operator}…
        </Button>
      ) : (
        <Button variant="primary" disabled={!run} onClick={run}>
          Run
        </Button>
      )}
    </div>
  );
}

interface TemplatesButtonProps {
  readonly tabId: string;
  readonly fields: readonly SampledField[];
  readonly disabled: boolean;
}

function TemplatesButton({ tabId, fields, disabled }: TemplatesButtonProps): ReactNode {
  const templates = TEMPLATES.map((template) => ({
    label: `${template.title}…`,
    run: () =>
      void openDialog((close) => (
        <TemplateDialog tabId={tabId} template={template} fields={fields} onClose={close} />
      )),
  }));
  return (
    <Button
      variant="quiet"
      icon={LayoutTemplate}
      disabled={disabled}
      onClick={(event) => openMenu(event.currentTarget, templates)}
    >
      Templates
    </Button>
  );
}

/** Undefined for a pipeline that only reads. */
function plannedWrite(source: Target, pipeline: ReadyPipeline): PipelineWrite | undefined {
  const destination = findDestination(pipeline.stages);
  if (!destination) return undefined;
  const { database = source.database, collection, operator } = destination;
  return {
    ...encodePipeline(pipeline),
    source,
    written: { ...source, database, collection },
    operator,
  };
}
