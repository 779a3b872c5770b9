import { ChartColumn, ChartLine, ChartScatter } from 'lucide-react';
import { type ReactNode, useCallback, useMemo, useState } from 'react';
import { type BsonDocument, decodeStored } from '../../../core/bson';
import type { Target } from '../../../core/contract';
import { resolveTimeZone } from '../../../core/display';
import {
  type ChartField,
  type ChartPlan,
  chartFields,
  chartStages,
  chooseSteps,
  extentStages,
  rangedFields,
  readChartMark,
  suggestChart,
} from '../../../core/pictures/chart';
import { stageOperator } from '../../../core/pipeline';
import { sampleFields } from '../../../core/query/sampled-fields';
import { useResultSample } from '../../state/fields/use-result-sample';
import type { PicturedResults, SharedDialogProps } from '../../state/screens';
import { readPipelineRows } from '../../state/seek-rows';
import { useSettings } from '../../state/settings';
import { useLoaded } from '../../state/use-request';
import { Field, Segmented, Select, toOptions } from '../../ui/Controls';
import { Dialog } from '../../ui/Dialog';
import { EmptyState, ErrorState } from '../../ui/Feedback';
import styles from './Chart.module.css';
import { ChartMarks, type DrawnChart, MEASURES } from './ChartMarks';

const KINDS = [
  { value: 'bars', label: 'Bars', icon: ChartColumn },
  { value: 'lines', label: 'Lines', icon: ChartLine },
  { value: 'points', label: 'Points', icon: ChartScatter },
] as const;

const GROUPING_STAGES = ['$group', '$bucket', '$bucketAuto', '$sortByCount'];

async function drawChart(
  target: Target,
  pipeline: PicturedResults['pipeline'],
  plan: ChartPlan,
  signal: AbortSignal,
): Promise<DrawnChart> {
  const read = async (stages: readonly BsonDocument[]): Promise<BsonDocument[]> =>
    (
      await readPipelineRows(
        target,
        { ...pipeline, stages: [...pipeline.stages, ...stages] },
        signal,
      )
    ).rows.map(decodeStored);
  const isRanged = rangedFields(plan).length > 0;
  const [extent] = isRanged ? await read(extentStages(plan)) : [];
  const steps = extent ? chooseSteps(plan, extent) : [];
  const results =
    isRanged && !extent
      ? []
      : await read(chartStages(plan, steps, resolveTimeZone(useSettings.getState())));
  return { plan, steps, marks: results.map((result) => readChartMark(plan, result)) };
}

export function ChartDialog({
  target,
  pipeline,
  onNarrow,
  onClose,
}: SharedDialogProps<'chart'>): ReactNode {
  const sample = useResultSample(target, pipeline);
  const fields = useMemo(() => chartFields(sampleFields(sample.value ?? [])), [sample.value]);
  const [kind, setKind] = useState<ChartPlan['kind']>('bars');
  const [chosen, setChosen] = useState<ChartPlan>();
  const isGrouped = pipeline.stages.some((stage) => GROUPING_STAGES.includes(stageOperator(stage)));
  const plan = useMemo(
    () => (chosen?.kind === kind ? chosen : suggestChart(fields, kind, isGrouped)),
    [chosen, fields, kind, isGrouped],
  );
  const drawing = useLoaded(
    useCallback(
      async (signal) => plan && drawChart(target, pipeline, plan, signal),
      [target, pipeline, plan],
    ),
  );
  const chart = drawing.value?.plan === plan ? drawing.value : undefined;
  const error = sample.error ?? drawing.error;
  const content = (): ReactNode => {
    if (error) return <ErrorState error={error} />;
    if (sample.value?.length === 0)
      return <EmptyState icon={ChartColumn} title="There are no results to chart" />;
    if (sample.value && !plan)
      return (
        <EmptyState
          icon={ChartColumn}
          title="No fields suit this kind of chart"
          detail="Lines need a date or a number. Points need a number as well."
        />
      );
    if (!chart) return <EmptyState title="The server is grouping the results" />;
    if (chart.marks.length === 0)
      return <EmptyState icon={ChartColumn} title="No result has values in these fields" />;
    return (
      <ChartMarks
        chart={chart}
        onPick={({ conditions }) => {
          onClose();
          onNarrow(conditions);
        }}
      />
    );
  };
  return (
    <Dialog title="Chart of the results" width={1100} onClose={onClose}>
      <div className={styles.controls}>
        <Segmented label="Kind of chart" value={kind} options={KINDS} onChange={setKind} />
        {plan && <PlanFields plan={plan} fields={fields} onChange={setChosen} />}
      </div>
      <div className={styles.canvas}>{content()}</div>
    </Dialog>
  );
}

interface PlanFieldsProps {
  readonly plan: ChartPlan;
  readonly fields: readonly ChartField[];
  readonly onChange: (plan: ChartPlan) => void;
}

function PlanFields({ plan, fields, onChange }: PlanFieldsProps): ReactNode {
  const { kind, x, y, measure } = plan;
  const choice = (
    label: string,
    axis: 'x' | 'y',
    current: ChartField,
    among: readonly ChartField[],
  ): ReactNode => (
    <Field label={label}>
      <Select
        value={current.path}
        options={among.map(({ path }) => ({ value: path, label: path }))}
        onChange={(path) =>
          onChange({ ...plan, [axis]: among.find((field) => field.path === path) ?? current })
        }
      />
    </Field>
  );
  const numbers = fields.filter(({ scale }) => scale === 'number');
  const isPoints = kind === 'points';
  return (
    <>
      {choice(
        isPoints ? 'Across' : 'Group by',
        'x',
        x,
        fields.filter(({ scale }) => kind === 'bars' || scale !== 'category'),
      )}
      {!isPoints && y && (
        <Field label="Measure">
          <Select
            value={measure}
            options={toOptions(MEASURES)}
            onChange={(next) => onChange({ ...plan, measure: next })}
          />
        </Field>
      )}
      {y && (isPoints || measure !== 'count') && choice(isPoints ? 'Up' : 'Of', 'y', y, numbers)}
    </>
  );
}
