import { type ReactNode, useState } from 'react';
import { bsonArray, doc } from '../../../core/bson';
import type { Target } from '../../../core/contract';
import { type PipelineTemplate, toEditableStage } from '../../../core/pipeline';
import type { SampledField } from '../../../core/query/sampled-fields';
import { call } from '../../state/api';
import { useConnection } from '../../state/connections';
import { runCommandJob } from '../../state/jobs';
import { changeStages, encodePipeline, type ReadyPipeline } from '../../state/tab/pipeline';
import { announceChange } from '../../state/target';
import { openTab } from '../../state/workspace';
import { Field, TextInput } from '../../ui/Controls';
import { Notice } from '../../ui/Feedback';
import { ActionDialog } from '../../widgets/ActionDialog';
import { FieldPicker } from '../../widgets/builder/FieldPicker';
import { TargetLine } from '../../widgets/ConnectionMarks';
import { FixedDateNotice } from '../../widgets/FixedDateNotice';

interface TemplateDialogProps {
  readonly tabId: string;
  readonly template: PipelineTemplate;
  readonly fields: readonly SampledField[];
  readonly onClose: () => void;
}

export function TemplateDialog({
  tabId,
  template,
  fields,
  onClose,
}: TemplateDialogProps): ReactNode {
  const [answers, setAnswers] = useState(template.asks.map(() => ''));
  return (
    <ActionDialog
      title={template.title}
      action="Add the stages"
      ready={answers.every((answer) => answer !== '')}
      onClose={() => onClose()}
      run={async () =>
        changeStages(tabId, (stages) => [
          ...stages,
          ...template.stages(answers).map((stage) => toEditableStage(stage)),
        ])
      }
    >
      {template.asks.map((label, index) => (
        <Field key={label} label={label}>
          <FieldPicker
            label={label}
            fields={fields}
            value={answers[index] ?? ''}
            onChange={(answer) => setAnswers(answers.with(index, answer))}
          />
        </Field>
      ))}
    </ActionDialog>
  );
}

interface PipelineDialogProps {
  readonly target: Target;
  readonly pipeline: ReadyPipeline;
  readonly onClose: () => void;
}

export function ViewDialog({ target, pipeline, onClose }: PipelineDialogProps): ReactNode {
  const [name, setName] = useState('');
  const view = { ...target, collection: name.trim() };
  const production = useConnection(target.connectionId)?.production;
  const lost = pipeline.options.fields
    .map((option) => option.name)
    .filter((option) => option !== 'collation');
  return (
    <ActionDialog
      title="Save as a view"
      action="Create"
      ready={view.collection !== ''}
      mustType={production && view.collection ? view.collection : undefined}
      onClose={() => onClose()}
      run={async () => {
        await runCommandJob(`Creating ${view.collection}`, view, () =>
          call('views/create', { ...target, name: view.collection, ...encodePipeline(pipeline) }),
        );
        announceChange(view);
        openTab(view);
      }}
    >
      <TargetLine target={target} />
      <Field
        label="View name"
        help="A view stores no documents. It runs this pipeline each time it is read."
      >
        <TextInput mono value={name} onChange={setName} />
      </Field>
      <FixedDateNotice noun="view" stored={doc({ stages: bsonArray(pipeline.stages) })} />
      {lost.length > 0 && (
        <Notice tone="warning">
          Of the options, a view can keep only the collation. It runs without {lost.join(', ')}.
        </Notice>
      )}
    </ActionDialog>
  );
}
