import type { ReactNode } from 'react';
import { Plot, PlotLine } from '../../widgets/plot/Plot';
import styles from './Server.module.css';

export const SHOWN_SECONDS = 120;

export interface LivePoint {
  readonly at: number;
  /** By the name of the series. */
  readonly values: Readonly<Record<string, number | undefined>>;
}

interface LiveChartProps {
  readonly title: string;
  readonly points: readonly LivePoint[];
  readonly format: (value: number) => string;
}

const COLORS = [
  '--accent',
  '--mark-green',
  '--mark-orange',
  '--mark-red',
  '--mark-blue',
  '--mark-none',
  '--mark-yellow',
  '--mark-purple',
];
const LEAST_TOP = 4;

const colorAt = (index: number): string => `var(${COLORS[index % COLORS.length]})`;

export function LiveChart({ title, points, format }: LiveChartProps): ReactNode {
  const { at: now = 0, values: latest = {} } = points.at(-1) ?? {};
  const shown = points.filter(({ at }) => now - at <= SHOWN_SECONDS * 1000);
  const names = Object.keys(latest).filter((name) => latest[name] !== undefined);
  const top = Math.max(
    LEAST_TOP,
    ...shown.flatMap(({ values }) => names.map((name) => values[name] ?? 0)),
  );
  const across = {
    domain: [-SHOWN_SECONDS, 0],
    ticks: () => [-120, -60, 0],
    format: (seconds: number) => (seconds === 0 ? 'now' : `${-seconds / 60} min ago`),
  } as const;
  return (
    <section aria-label={title} className={styles.card}>
      <h2 className="heading">{title}</h2>
      <ul className={styles.legend}>
        {names.map((name, index) => (
          <li key={name} className="row">
            <i style={{ background: colorAt(index) }} /> {name} <b>{format(latest[name] ?? 0)}</b>
          </li>
        ))}
        {points.length > 0 && names.length === 0 && <li>This server does not report it.</li>}
      </ul>
      <Plot label={`${title} over time`} x={across} y={{ domain: [0, top], format }}>
        {({ x, y }) =>
          names.map((name, index) => (
            <PlotLine
              key={name}
              color={colorAt(index)}
              points={shown.flatMap(({ at, values: { [name]: value } }) =>
                value === undefined ? [] : [[x((at - now) / 1000), y(value)] as const],
              )}
            />
          ))
        }
      </Plot>
    </section>
  );
}
