import { type ReactNode, useMemo, useRef } from 'react';
import { type AdviceFix, adviseOnPipeline } from '../../../core/advice';
import { doc } from '../../../core/bson';
import { toEditableStage } from '../../../core/pipeline';
import type { SampledField } from '../../../core/query/sampled-fields';
import { useSettings } from '../../state/settings';
import { replaceStages, type TabPipeline } from '../../state/tab/pipeline';
import { useSettled } from '../../state/use-settled';
import { Hints } from '../../widgets/Hints';

interface PipelineAdviceProps {
  readonly tabId: string;
  readonly current: TabPipeline;
  readonly fields: readonly SampledField[];
}

export function PipelineAdvice({ tabId, current, fields }: PipelineAdviceProps): ReactNode {
  const uuidOrder = useSettings((settings) => settings.uuidOrder);
  // Hints stay while the pipeline is unfinished, so that typing does not move the stages.
  const lastReady = useRef(current.pipeline);
  lastReady.current = current.pipeline ?? lastReady.current;
  const settled = useSettled(lastReady.current);
  const advice = useMemo(
    () => adviseOnPipeline(settled?.stages ?? [], { fields, uuidOrder }),
    [settled, fields, uuidOrder],
  );
  const applyFix = (fix: AdviceFix): void => {
    const at = advice.find((hint) => hint.fix === fix)?.at;
    // A fix made for an earlier pipeline would undo what was typed since.
    if (at === undefined || fix.command || settled !== current.pipeline) return;
    const faulty = current.stages.filter(({ enabled }) => enabled)[at];
    const fixed = toEditableStage(doc({ $match: fix.filter }), uuidOrder);
    const stages = current.stages.map((stage) => (stage === faulty ? fixed : stage));
    replaceStages(tabId, stages, 'The $match stage was rewritten.');
  };
  return <Hints advice={advice} onFix={applyFix} />;
}
