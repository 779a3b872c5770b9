import { ArrowDown, ArrowUp, CopyPlus, X } from 'lucide-react';
import { type ReactNode, useMemo, useState } from 'react';
import type { BsonValue } from '../../../core/bson';
import type { Target } from '../../../core/contract';
import {
  type PipelineOptionTexts,
  STAGE_KINDS,
  type Stage,
  type StageReader,
} from '../../../core/pipeline';
import { GAP } from '../../../core/query/gap';
import type { SampledField } from '../../../core/query/sampled-fields';
import { printForInput } from '../../../core/syntax';
import { useVocabulary } from '../../state/fields/vocabulary';
import { useSettings } from '../../state/settings';
import { changeStage, changeStages, replaceStages } from '../../state/tab/pipeline';
import { IconButton } from '../../ui/Button';
import { Checkbox, Segmented } from '../../ui/Controls';
import { classes } from '../../ui/classes';
import { Notice } from '../../ui/Feedback';
import { onDemand } from '../../ui/on-demand';
import { FilterBuilder } from '../../widgets/builder/FilterBuilder';
import { removeAndFocusNeighbour } from '../../widgets/builder/focus';
import styles from './Aggregate.module.css';
import { FORMS } from './forms';
import { StageOutput } from './StageOutput';

const MonacoEditor = onDemand(
  async () => (await import('../../widgets/code/monaco/MonacoEditor')).MonacoEditor,
);

const MODES = [
  { value: 'form', label: 'Form' },
  { value: 'code', label: 'Code' },
] as const;
const LINE_HEIGHT = 19;

interface StageCardProps {
  readonly tabId: string;
  readonly target: Target;
  readonly stages: readonly Stage[];
  readonly readStage: StageReader;
  readonly options: PipelineOptionTexts;
  readonly stage: Stage;
  readonly index: number;
  /** The fields of the documents that come in. */
  readonly fields: readonly SampledField[];
  readonly onFields: (id: string, fields: readonly SampledField[]) => void;
}

export function StageCard({
  options,
  tabId,
  target,
  stages,
  readStage,
  stage,
  index,
  fields,
  onFields,
}: StageCardProps): ReactNode {
  const { id, operator, body, enabled } = stage;

  const vocabulary = useVocabulary(fields, operator === '$match' ? 'query' : 'expression');
  const { value, problem } = useMemo(
    () => readStage({ operator, body }),
    [readStage, operator, body],
  );
  const isMatch = operator === '$match';
  const form = useStageForm({ tabId, target, stage, value, fields });
  // The mode is chosen once, so that the editor does not turn into a form while the user types.
  const [mode, setMode] = useState<'form' | 'code'>(form ? 'form' : 'code');
  const hasGap = isMatch && mode === 'form' && body.includes(GAP);
  const name = `stage ${index + 1}`;

  const lines = Math.min(Math.max(body.split('\n').length, 4), 14);
  return (
    <section
      aria-label={`Stage ${index + 1}`}
      data-row={id}
      className={classes(styles.card, !enabled && styles.off)}
    >
      <header className="row">
        <Checkbox
          aria-label={`Use ${name}`}
          checked={enabled}
          onChange={(on) => changeStage(tabId, id, { enabled: on })}
        />
        <code className={styles.operator}>{operator}</code>
        <span className="caption grow truncate">
          {enabled ? STAGE_KINDS[operator]?.[0] : 'Switched off'}
        </span>
        {form && enabled && (
          <Segmented label={`Edit ${name} as`} value={mode} options={MODES} onChange={setMode} />
        )}
        <StageButtons tabId={tabId} stages={stages} stage={stage} index={index} />
      </header>
      {enabled && (
        <div className={styles.body}>
          {form && mode === 'form' ? (
            <div className={styles.form}>{form}</div>
          ) : (
            <div className="pane" style={{ height: lines * LINE_HEIGHT + 24 }}>
              <MonacoEditor
                label={`Code of ${name}`}
                value={body}
                problem={value ? undefined : problem}
                vocabulary={vocabulary}
                onChange={(text) => changeStage(tabId, id, { body: text })}
              />
            </div>
          )}
          <div className={styles.output}>
            {problem ? (
              <Notice tone={value || hasGap ? 'info' : 'danger'} hint={problem.hint}>
                {hasGap ? 'Finish the marked rows.' : problem.message}
              </Notice>
            ) : (
              <StageOutput
                target={target}
                stages={stages.slice(0, index + 1)}
                readStage={readStage}
                options={options}
                id={id}
                onFields={onFields}
              />
            )}
          </div>
        </div>
      )}
    </section>
  );
}

interface StageButtonsProps {
  readonly tabId: string;
  readonly stages: readonly Stage[];
  readonly stage: Stage;
  readonly index: number;
}

function StageButtons({ tabId, stages, stage, index }: StageButtonsProps): ReactNode {
  const { operator } = stage;
  const name = `stage ${index + 1}`;
  const move = (to: number): void =>
    changeStages(tabId, (all) => all.toSpliced(index, 1).toSpliced(to, 0, stage));
  const remove = (): void =>
    replaceStages(tabId, stages.toSpliced(index, 1), `Removed ${operator}.`);
  return (
    <>
      <IconButton
        small
        icon={ArrowUp}
        label={`Move ${name} up`}
        disabled={index === 0}
        onClick={() => move(index - 1)}
      />
      <IconButton
        small
        icon={ArrowDown}
        label={`Move ${name} down`}
        disabled={index === stages.length - 1}
        onClick={() => move(index + 1)}
      />
      <IconButton
        small
        icon={CopyPlus}
        label={`Duplicate ${name}`}
        onClick={() =>
          changeStages(tabId, (all) =>
            all.toSpliced(index + 1, 0, { ...stage, id: crypto.randomUUID() }),
          )
        }
      />
      <IconButton
        small
        icon={X}
        label={`Remove ${name}`}
        onClick={() => removeAndFocusNeighbour(stage.id, remove)}
      />
    </>
  );
}

interface UseStageFormInput {
  readonly tabId: string;
  readonly target: Target;
  readonly stage: Stage;
  readonly value: BsonValue | undefined;
  readonly fields: readonly SampledField[];
}

/** The form for a stage, or nothing if no form can show all of its code. */
function useStageForm({ tabId, target, stage, value, fields }: UseStageFormInput): ReactNode {
  const { id, operator, body } = stage;
  const isMatch = operator === '$match';
  const uuidOrder = useSettings((settings) => settings.uuidOrder);
  return isMatch ? (
    <FilterBuilder
      text={body}
      stored={stage.rows}
      fields={fields}
      onChange={(text, rows) => changeStage(tabId, id, { body: text || '{}', rows })}
    />
  ) : (
    value &&
      FORMS[operator]?.({
        body: value,
        target,
        fields,
        onChange: (changed) =>
          changeStage(tabId, id, { body: printForInput(changed, { uuidOrder }, 2) }),
      })
  );
}
