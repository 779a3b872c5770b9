import type { ReactNode } from 'react';
import { type BsonValue, bsonDate, objectIdTime } from '../../../core/bson';
import { type DisplaySettings, previewValue } from '../../../core/display';
import type { Chart, ChartBar } from '../../../core/schema';
import { useSettings } from '../../state/settings';
import { formatCount, plural } from '../../ui/format';
import { tokenColor } from '../../widgets/code/highlight';
import { ValueText } from '../../widgets/values/Value';
import styles from './Schema.module.css';

/** Never rounds to 0% or 100%, since the few exceptions are what people look for. */
export function percent(part: number, whole: number): string {
  const rounded = Math.round((100 * part) / whole);
  if (rounded === 0 && part > 0) return '<1%';
  return rounded === 100 && part < whole ? '>99%' : `${rounded}%`;
}

interface ValueChartProps {
  readonly chart: Chart;
  readonly total: number;
  readonly onPick: (bar: ChartBar) => void;
}

const MIDNIGHT = /[ T]00:00:00(\.000)?(Z| ?[+-][\d:]+)?$/;

function edgeText(value: BsonValue | undefined, display: DisplaySettings): string {
  const shown = value?.type === 'objectId' ? bsonDate(objectIdTime(value.hex)) : value;
  return shown ? previewValue(shown, display, 40).replace(MIDNIGHT, '') : '';
}

export function ValueChart({
  chart: { kind, bars, distinct },
  total,
  onPick,
}: ValueChartProps): ReactNode {
  const display = useSettings();
  const most = Math.max(...bars.map(({ documents }) => documents));
  const summary = distinct === undefined ? 'Many values' : plural(distinct, 'distinct value');
  if (kind === 'values') {
    return (
      <div>
        <div className={styles.values}>
          {bars.map((bar, index) => {
            const key = `${index}`;
            return (
              <button
                key={key}
                type="button"
                title={`${plural(bar.documents, 'document')}, ${percent(bar.documents, total)}`}
                onClick={() => onPick(bar)}
              >
                <span
                  className={styles.fill}
                  style={{ width: most > 1 ? `${(100 * bar.documents) / most}%` : 0 }}
                />
                <span className="grow truncate">
                  <ValueText value={bar.value} display={display} maxLength={60} />
                </span>
                <span className="caption">{formatCount(bar.documents)}</span>
              </button>
            );
          })}
        </div>
        {(distinct === undefined || distinct > bars.length) && (
          <p className={styles.axis}>{summary}</p>
        )}
      </div>
    );
  }
  const color = tokenColor(kind === 'numbers' ? 'int32' : kind === 'dates' ? 'date' : 'objectId');
  return (
    <div>
      <div className={styles.histogram} style={{ color }}>
        {bars.map((bar, index) => {
          const key = `${index}`;
          const label = `${edgeText(bar.value, display)} up to ${edgeText(bar.below, display)}: ${plural(bar.documents, 'document')}`;
          return (
            <button
              key={key}
              type="button"
              aria-label={label}
              title={label}
              disabled={bar.documents === 0}
              onClick={() => onPick(bar)}
            >
              <span
                style={{
                  height: bar.documents > 0 ? `max(2px, ${(100 * bar.documents) / most}%)` : 0,
                }}
              />
            </button>
          );
        })}
      </div>
      <p className={styles.axis}>
        <span>{edgeText(bars[0]?.value, display)}</span>
        <span>{kind === 'ids' ? 'By creation time' : summary}</span>
        <span>{edgeText(bars.at(-1)?.below, display)}</span>
      </p>
    </div>
  );
}
