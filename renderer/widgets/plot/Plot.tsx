import { type ScaleLinear, scaleLinear } from 'd3-scale';
import type { ReactNode } from 'react';
import { useSize } from '../../ui/use-size';
import styles from './Plot.module.css';

export interface PlotScales {
  readonly x: ScaleLinear<number, number>;
  readonly y: ScaleLinear<number, number>;
}

export interface PlotAxis {
  readonly domain: readonly [number, number];
  format(value: number): string;
  /** Leaves out the labels between whole numbers, on the y axis. */
  readonly isCount?: boolean;
  /** Where the labels go, given how many fit. Round numbers by default. */
  ticks?(most: number): readonly number[];
}

interface PlotProps {
  readonly label: string;
  readonly x: PlotAxis;
  readonly y: PlotAxis;
  /** The room that one label of the x axis needs. */
  readonly labelWidth?: number;
  readonly children: (scales: PlotScales) => ReactNode;
}

const MARGIN = { top: 10, right: 16, bottom: 24 };
const CHARACTER_WIDTH = 6.4;

const compactNumbers = new Intl.NumberFormat('en', {
  notation: 'compact',
  maximumSignificantDigits: 4,
});

export const formatTick = (value: number): string => compactNumbers.format(value);

/** Two axes and their grid, as large as the space around them. */
export function Plot({ label, x: across, y: up, labelWidth = 80, children }: PlotProps): ReactNode {
  const [ref, { width, height }] = useSize();
  const rows = Math.max(2, Math.floor(height / 56));
  const y = scaleLinear(up.domain, [height - MARGIN.bottom, MARGIN.top]).nice(rows);
  const yTicks =
    up.ticks?.(rows) ?? y.ticks(rows).filter((tick) => !up.isCount || Number.isInteger(tick));
  const left = 14 + CHARACTER_WIDTH * Math.max(4, ...yTicks.map((tick) => up.format(tick).length));
  const x = scaleLinear(across.domain, [left, width - MARGIN.right]);
  const columns = Math.max(1, Math.floor((width - left) / labelWidth));
  return (
    <div ref={ref} className={styles.plot}>
      {width > 0 && (
        // biome-ignore lint/a11y/useSemanticElements: a fieldset cannot be drawn in
        <svg role="group" aria-label={label} width={width} height={height}>
          {yTicks.map((tick) => (
            <g key={tick} transform={`translate(0 ${Math.round(y(tick)) + 0.5})`}>
              <line
                x1={left}
                x2={width - MARGIN.right}
                className={tick === 0 ? styles.baseline : styles.grid}
              />
              <text x={left - 8} dy="0.32em" textAnchor="end">
                {up.format(tick)}
              </text>
            </g>
          ))}
          {(across.ticks?.(columns) ?? x.ticks(Math.max(1, columns / 1.5))).map((tick) => {
            const text = across.format(tick);
            const half = (text.length * CHARACTER_WIDTH) / 2;
            return (
              <text
                key={tick}
                x={Math.max(half, Math.min(x(tick), width - half))}
                y={height - 6}
                textAnchor="middle"
              >
                {text}
              </text>
            );
          })}
          {children({ x, y })}
        </svg>
      )}
    </div>
  );
}

export function PlotLine({
  points,
  color = 'var(--accent)',
}: {
  readonly points: readonly (readonly [number, number])[];
  readonly color?: string;
}): ReactNode {
  return (
    <polyline
      className={styles.line}
      stroke={color}
      points={points.map((point) => point.map((part) => part.toFixed(1))).join(' ')}
    />
  );
}
