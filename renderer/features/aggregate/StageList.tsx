import { Workflow } from 'lucide-react';
import { type ReactNode, useCallback, useEffect, useRef, useState } from 'react';
import type { Target } from '../../../core/contract';
import type { PipelineOptionTexts, Stage, StageReader } from '../../../core/pipeline';
import type { SampledField } from '../../../core/query/sampled-fields';
import { EmptyState } from '../../ui/Feedback';
import { AddStage } from './AddStage';
import styles from './Aggregate.module.css';
import { StageCard } from './StageCard';

interface StageListProps {
  readonly tabId: string;
  readonly target: Target;
  readonly stages: readonly Stage[];
  readonly readStage: StageReader;
  readonly options: PipelineOptionTexts;
  readonly fields: readonly SampledField[];
}

export function StageList({
  tabId,
  target,
  stages,
  readStage,
  options,
  fields,
}: StageListProps): ReactNode {
  // Each stage offers the fields that came out of the one before it.
  const [outputs, setOutputs] = useState<Readonly<Record<string, readonly SampledField[]>>>({});
  const onFields = useCallback(
    (id: string, output: readonly SampledField[]) =>
      setOutputs((all) => ({ ...all, [id]: output })),
    [],
  );
  // A stage that is added at the end, by hand or by a template, may be below the fold.
  const end = useRef<HTMLDivElement>(null);
  const known = useRef(stages);
  useEffect(() => {
    const last = stages.at(-1);
    if (!known.current.some(({ id }) => id === last?.id))
      end.current?.scrollIntoView({ block: 'nearest' });
    known.current = stages;
  }, [stages]);
  const fieldsBefore = (index: number): readonly SampledField[] => {
    const shaping = stages
      .slice(0, index)
      .findLast(
        ({ id, enabled, operator }) => enabled && operator !== '$match' && outputs[id]?.length,
      );
    return (shaping && outputs[shaping.id]) ?? fields;
  };

  const add = <AddStage tabId={tabId} />;
  if (stages.length === 0) {
    return (
      <EmptyState
        icon={Workflow}
        title="Build a pipeline, stage by stage"
        detail="Each stage shows what comes out of it. You can also start from a template, or paste a pipeline under Text and code."
      >
        {add}
      </EmptyState>
    );
  }
  return (
    <div className={`scroll ${styles.stages}`}>
      {stages.map((stage, index) => (
        <StageCard
          key={stage.id}
          tabId={tabId}
          target={target}
          stages={stages}
          readStage={readStage}
          options={options}
          stage={stage}
          index={index}
          fields={fieldsBefore(index)}
          onFields={onFields}
        />
      ))}
      <div ref={end}>{add}</div>
    </div>
  );
}
