import { type ReactNode, useEffect, useLayoutEffect, useMemo, useState } from 'react';
import { bsonArray, doc } from '../../../core/bson';
import type { ServerCall } from '../../../core/codegen/server-call';
import type { Tab } from '../../../core/contract';
import { rememberingStageReader, toEditableStage } from '../../../core/pipeline';
import { loosenLastMatches } from '../../../core/pipeline/narrow';
import { narrowFilter } from '../../../core/query';
import type { SampledField } from '../../../core/query/sampled-fields';
import { printForInput } from '../../../core/syntax';
import { useFields } from '../../state/fields/sampled-fields';
import { useVocabulary } from '../../state/fields/vocabulary';
import type { PicturedResults } from '../../state/screens';
import { useSettings } from '../../state/settings';
import {
  changeStages,
  type ReadyPipeline,
  readPipeline,
  startFromFilter,
  storedTexts,
  type TabPipeline,
  typePipeline,
} from '../../state/tab/pipeline';
import { setTabText } from '../../state/workspace';
import { ErrorNotice } from '../../ui/Feedback';
import { onDemand } from '../../ui/on-demand';
import { showToast } from '../../ui/overlays';
import { useBuilderUndo } from '../../widgets/builder/undo';
import { QueryPreview } from '../../widgets/preview/QueryPreview';
import { Split } from '../../widgets/Split';
import { EditedView } from './EditedView';
import { OtherCollection } from './OtherCollection';
import { PipelineAdvice } from './PipelineAdvice';
import { OptionsLine } from './PipelineOptions';
import { PipelineResults } from './PipelineResults';
import { PipelineToolbar } from './PipelineToolbar';
import { StageList } from './StageList';

const MonacoEditor = onDemand(
  async () => (await import('../../widgets/code/monaco/MonacoEditor')).MonacoEditor,
);

const VIEW = 'pipeline.view';

/** Relative dates keep their spelling, so the passing of time is no difference. */
const spelled = (pipeline: ReadyPipeline | undefined): string | undefined =>
  pipeline && printForInput(bsonArray([...pipeline.stages, pipeline.options]), {});

export function AggregateSection({ tab }: { readonly tab: Tab }): ReactNode {
  const { id, target } = tab;
  const { stages: stored, typed, options } = storedTexts(tab);
  const [readStage] = useState(rememberingStageReader);
  const current = useMemo(
    () => readPipeline(stored, typed, options, readStage),
    [stored, typed, options, readStage],
  );
  // A tab that version 0.1.0 stored has its options only in its text.
  useEffect(() => {
    if (typed && options === undefined) typePipeline(id, typed);
  }, [id, typed, options]);
  useLayoutEffect(() => startFromFilter(id), [id]);
  const [ran, setRan] = useState<ReadyPipeline>();
  const ranText = useMemo(() => spelled(ran), [ran]);
  const isStale = useMemo(
    () => ranText !== undefined && ranText !== spelled(current.pipeline),
    [ranText, current],
  );
  const narrow: PicturedResults['onNarrow'] = (conditions, loosen = (filter) => filter) => {
    if (current.problem) {
      // A new stage would overwrite the text.
      showToast({ tone: 'info', message: "Correct the pipeline's text before you filter it." });
      return;
    }
    const stage = doc({
      $match: conditions.reduce((all, { name, value }) => narrowFilter(all, name, value), doc({})),
    });
    const { uuidOrder } = useSettings.getState();
    const enabled = current.stages.filter((one) => one.enabled);
    const loosened = loosenLastMatches(current.pipeline?.stages ?? [], loosen);
    const kept = current.stages.flatMap((one) => {
      const changed = loosened[enabled.indexOf(one)];
      return changed === undefined ? one : changed ? toEditableStage(changed, uuidOrder) : [];
    });
    changeStages(id, () => [...kept, toEditableStage(stage, uuidOrder)]);
    if (!ran) return;
    const running = loosenLastMatches(ran.stages, loosen).flatMap((changed, at) =>
      changed === null ? [] : (changed ?? ran.stages[at] ?? []),
    );
    setRan({ ...ran, stages: [...running, stage] });
  };
  const fields = useFields(target);
  const undoArea = useBuilderUndo('pipeline');

  // Text with an error stays on screen, because editing the stages would overwrite it.
  const view = current.problem || tab.texts[VIEW] === 'text' ? 'text' : 'stages';
  return (
    <div className="pane" {...undoArea}>
      <PipelineToolbar
        tab={tab}
        current={current}
        fields={fields}
        view={view}
        onView={(next) => setTabText(id, VIEW, next)}
        // It is read anew, which moves its relative dates to the present.
        onRun={() => setRan(readPipeline(stored, typed, options).pipeline)}
      />
      <OptionsLine current={current} />
      <EditedView tab={tab} pipeline={current.pipeline} />
      <OtherCollection target={target} text={typed} />
      {current.stages.map((stage) => (
        <OtherCollection key={stage.id} target={target} text={stage.body} />
      ))}
      <PipelineAdvice tabId={id} current={current} fields={fields} />
      {current.problem && <ErrorNotice flush error={current.problem} />}
      <Split
        id="pipeline-results"
        label="the results"
        at="bottom"
        side={
          ran && (
            <PipelineResults
              target={target}
              run={ran}
              isStale={isStale}
              onNarrow={narrow}
              onClose={() => setRan(undefined)}
            />
          )
        }
        size={260}
        minSize={120}
        minMainSize={120}
      >
        {view === 'stages' ? (
          <StageList
            tabId={id}
            target={target}
            stages={current.stages}
            readStage={readStage}
            options={current.optionTexts}
            fields={fields}
          />
        ) : (
          <PipelineText tab={tab} current={current} fields={fields} />
        )}
      </Split>
    </div>
  );
}

interface PipelineTextProps {
  readonly tab: Tab;
  readonly current: TabPipeline;
  readonly fields: readonly SampledField[];
}

/** The whole pipeline as one text, beside its preview. */
function PipelineText({ tab, current, fields }: PipelineTextProps): ReactNode {
  const { id, target } = tab;
  const vocabulary = useVocabulary(fields, 'expression');
  const serverCall = useMemo(
    (): ServerCall | undefined =>
      current.pipeline && { ...target, kind: 'pipeline', ...current.pipeline },
    [target, current],
  );
  return (
    <Split
      id="pipeline-preview"
      label="the preview"
      at="right"
      side={<QueryPreview serverCall={serverCall} />}
      size={Math.round(innerWidth * 0.35)}
      minSize={220}
      minMainSize={300}
    >
      <MonacoEditor
        label="Pipeline"
        value={current.text}
        problem={current.problem}
        vocabulary={vocabulary}
        onChange={(text) => typePipeline(id, text)}
      />
    </Split>
  );
}
