import { type KeyboardEvent, type ReactNode, useState } from 'react';
import { type DisplaySettings, formatDate, previewValue } from '../../../core/display';
import {
  type ChartMark,
  type ChartPlan,
  type ChartSteps,
  MOST_BARS,
} from '../../../core/pictures/chart';
import { useSettings } from '../../state/settings';
import { classes } from '../../ui/classes';
import { plural } from '../../ui/format';
import { rowAfterKey } from '../../ui/use-viewport';
import {
  formatTick,
  Plot,
  type PlotAxis,
  PlotLine,
  type PlotScales,
} from '../../widgets/plot/Plot';
import styles from './Chart.module.css';

export const MEASURES = {
  count: 'Count',
  sum: 'Sum',
  avg: 'Average',
  min: 'Lowest',
  max: 'Highest',
} as const;

export interface DrawnChart {
  readonly plan: ChartPlan;
  /** Empty for categories. */
  readonly steps: readonly ChartSteps[];
  readonly marks: readonly ChartMark[];
}

const DATE_LENGTHS = { year: 4, month: 7, day: 10, hour: 16, minute: 16, second: 19 };
const LARGEST_DATE = 8.64e15;
const SIDEWAYS: Readonly<Record<string, string>> = {
  ArrowLeft: 'ArrowUp',
  ArrowRight: 'ArrowDown',
};

const formatFigure = (value: number): string =>
  value.toLocaleString('en', { maximumSignificantDigits: 12 });

function formatPosition(
  { plan, steps: [step] }: DrawnChart,
  value: number,
  display: DisplaySettings,
): string {
  if (plan.x.scale !== 'date' || Math.abs(value) > LARGEST_DATE) return formatFigure(value);
  return formatDate(BigInt(Math.round(value)), { ...display, dateFormat: 'readable' }).slice(
    0,
    DATE_LENGTHS[step?.unit ?? 'minute'],
  );
}

function describeMark(chart: DrawnChart, mark: ChartMark, display: DisplaySettings): string {
  const { kind, x, y, measure } = chart.plan;
  const place =
    chart.steps.length > 0
      ? formatPosition(chart, mark.x, display)
      : mark.label
        ? previewValue(mark.label, display, 60)
        : 'missing';
  const figure =
    kind === 'points'
      ? `${y?.path} ${formatFigure(mark.y)}, `
      : measure === 'count'
        ? ''
        : `${MEASURES[measure].toLowerCase()} ${formatFigure(mark.y)}, `;
  const countsElements = x.list || (y?.list && (kind === 'points' || measure !== 'count'));
  return `${x.path} ${place}: ${figure}${plural(mark.count, countsElements ? 'value' : 'result')}`;
}

function acrossAxis(
  chart: DrawnChart,
  marks: readonly ChartMark[],
  display: DisplaySettings,
): PlotAxis & { readonly labelWidth: number } {
  const [step] = chart.steps;
  const positions = marks.map(({ x }) => x);
  const margin = (step?.size ?? 1) * 0.6;
  const low = Math.min(...positions) - margin;
  const high = Math.max(...positions) + margin;
  const format = (value: number): string => {
    if (step) return formatPosition(chart, value, display);
    const { label } = marks[value] ?? {};
    return label ? previewValue(label, display, marks.length > 8 ? 10 : 16) : 'missing';
  };
  const atMarks = (most: number): number[] => {
    const kept: number[] = [];
    for (const position of positions)
      if (position - (kept.at(-1) ?? -Infinity) >= (high - low) / (most + 1)) kept.push(position);
    return kept;
  };
  const labelWidth =
    20 + 6.4 * Math.max(...positions.slice(0, 200).map((position) => format(position).length));
  return {
    domain: [low, high],
    format,
    labelWidth,
    ticks: !step || chart.plan.x.scale === 'date' ? atMarks : undefined,
  };
}

/** A count or a sum is 0 where there are no results, so the line drops there. */
function linePoints({ plan, steps: [step], marks }: DrawnChart): [number, number][] {
  const size = step?.size ?? 1;
  return marks.flatMap(({ x, y }, at): [number, number][] => {
    const previous = marks[at - 1]?.x ?? x;
    const hasGap = x - previous > size * 1.5 && /count|sum/.test(plan.measure);
    return hasGap
      ? [
          [previous + size, 0],
          [x - size, 0],
          [x, y],
        ]
      : [[x, y]];
  });
}

export function ChartMarks({
  chart,
  onPick,
}: {
  readonly chart: DrawnChart;
  readonly onPick: (mark: ChartMark) => void;
}): ReactNode {
  const display = useSettings();
  const { plan, steps } = chart;
  const [step] = steps;
  const marks = step
    ? chart.marks
    : chart.marks.slice(0, MOST_BARS).map((mark, x) => ({ ...mark, x }));
  const [active, setActive] = useState<number>();
  const current = marks[active ?? -1];
  const values = [...marks.map(({ y }) => y), ...(plan.kind === 'points' ? [] : [0])];
  const { labelWidth, ...across } = acrossAxis(chart, marks, display);
  const onKeyDown = (event: KeyboardEvent): void => {
    const next = rowAfterKey(SIDEWAYS[event.key] ?? event.key, active ?? -1, marks.length, 10);
    if (next !== undefined) setActive(next);
    else if (event.key === 'Enter' && current) onPick(current);
    else return;
    event.preventDefault();
  };
  const drawMark = ({ x, y }: PlotScales, mark: ChartMark, at: number): ReactNode => {
    const common = {
      role: 'img',
      'aria-label': describeMark(chart, mark, display),
      className: classes(styles.mark, styles[plan.kind], at === active && styles.active),
      onPointerEnter: (): void => setActive(at),
      onClick: (): void => onPick(mark),
    };
    if (plan.kind !== 'bars')
      return (
        <circle
          key={at}
          {...common}
          cx={x(mark.x)}
          cy={y(mark.y)}
          r={plan.kind === 'lines' ? 2.5 : 2.5 + Math.min(5, Math.log10(mark.count) * 2)}
        />
      );
    const width = Math.max(1, Math.min(96, (x(step?.size ?? 1) - x(0)) * 0.8));
    const height = Math.max(2, Math.abs(y(mark.y) - y(0)));
    return (
      <rect
        key={at}
        {...common}
        x={x(mark.x) - width / 2}
        y={mark.y < 0 ? y(0) : y(0) - height}
        width={width}
        height={height}
        rx={2}
      />
    );
  };
  const leavesOut = step !== undefined || plan.measure !== 'count';
  const grouping = step?.unit
    ? `Grouped by ${step.unit}.`
    : plan.kind === 'points'
      ? 'Results that lie close together share a point.'
      : step
        ? `Grouped in steps of ${formatFigure(step.size)}.`
        : marks.length < chart.marks.length
          ? `The ${MOST_BARS} highest are shown.`
          : '';
  return (
    <>
      <div
        role="application"
        aria-label="Marks. Use the arrow keys, and Enter to filter."
        tabIndex={0}
        className="pane"
        onKeyDown={onKeyDown}
      >
        <Plot
          label="Chart"
          x={across}
          y={{
            domain: [Math.min(...values), Math.max(...values)],
            format: formatTick,
            isCount: plan.kind !== 'points' && plan.measure === 'count',
          }}
          labelWidth={labelWidth}
        >
          {(scales) => (
            <>
              {plan.kind === 'lines' && (
                <PlotLine points={linePoints(chart).map(([x, y]) => [scales.x(x), scales.y(y)])} />
              )}
              {marks.map((mark, at) => drawMark(scales, mark, at))}
            </>
          )}
        </Plot>
      </div>
      <p className={`row caption ${styles.legend}`}>
        <span role="status" className={`grow truncate ${styles.reading}`}>
          {current && describeMark(chart, current, display)}
        </span>
        {grouping} {leavesOut && 'Missing and mistyped values are left out.'} Click a mark to filter
        by it.
      </p>
    </>
  );
}
