import { Calendar } from 'lucide-react';
import type { ReactNode } from 'react';
import { onDemand } from '../../../ui/on-demand';
import { Popover } from '../../../ui/Popover';
import type { DateOperandProps } from './DatePicker';
import styles from './Inputs.module.css';

const DatePicker = onDemand(async () => (await import('./DatePicker')).DatePicker);

/** States the zone in which the date is read, and opens the calendar. */
export function DateButton({ operand, onChange }: DateOperandProps): ReactNode {
  const { timeZone = 'UTC', guess } = operand;
  // A date whose type was guessed is written as ISODate("…"), which includes its own time zone.
  if (guess) return null;
  const trigger = (
    <button
      type="button"
      className={styles.tag}
      aria-label={`Pick a date, in ${timeZone}`}
      title={`Read in ${timeZone}, unless the text has an offset`}
    >
      <Calendar />
      {timeZone.split('/').at(-1)?.replaceAll('_', ' ')}
    </button>
  );
  return (
    <Popover label="Date" trigger={trigger} align="end" width={252}>
      {(close) => (
        <>
          <DatePicker operand={operand} onChange={onChange} onDone={close} />
        </>
      )}
    </Popover>
  );
}
