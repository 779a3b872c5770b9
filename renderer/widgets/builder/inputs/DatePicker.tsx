import type { ReactNode } from 'react';
import { DayPicker } from 'react-day-picker';
import 'react-day-picker/style.css';
import { DEFAULT_DISPLAY, formatDate } from '../../../../core/display';
import { type Operand, readOperand } from '../../../../core/filter';
import { Button } from '../../../ui/Button';
import { Select, TextInput } from '../../../ui/Controls';
import styles from './DatePicker.module.css';

const DAY_MS = 86_400_000;
const DAYS_AGO = { Today: 0, '7 days ago': 7, '30 days ago': 30 };
const ZONES = ['UTC', ...Intl.supportedValuesOf('timeZone')];

/** The day and the time that a zone's clocks showed. */
function wallClock(millis: bigint, timeZone: string): { day: string; time: string } {
  const [day = '', time = ''] = formatDate(millis, { ...DEFAULT_DISPLAY, timeZone }).split(' ');
  return { day, time };
}

export interface DateOperandProps {
  readonly operand: Operand;
  readonly onChange: (operand: Operand) => void;
}

export function DatePicker({
  operand,
  onChange,
  onDone,
}: DateOperandProps & { readonly onDone: () => void }): ReactNode {
  const { timeZone = 'UTC' } = operand;
  const { value } = readOperand(operand);
  const now = (daysAgo = 0): ReturnType<typeof wallClock> =>
    wallClock(BigInt(Date.now() - daysAgo * DAY_MS), timeZone);
  const chosen = value?.type === 'date' ? wallClock(value.millis, timeZone) : undefined;
  const { day, time } = chosen ?? { day: now().day, time: '00:00:00' };
  const set = (newDay: string, newTime: string, zone = timeZone): void =>
    onChange({
      type: 'date',
      timeZone: zone,
      text: /[1-9]/.test(newTime) ? `${newDay} ${newTime}` : newDay,
    });
  const finish = (newDay: string, newTime: string): void => {
    set(newDay, newTime);
    onDone();
  };
  // The calendar knows only days, and counts them in UTC whatever the zone.
  const shown = new Date(`${/^\d{4}-/.test(day) ? day : now().day}T00:00Z`);
  const years = [shown.getUTCFullYear(), new Date().getUTCFullYear()];
  return (
    <div className={styles.picker}>
      <DayPicker
        mode="single"
        required
        autoFocus
        timeZone="UTC"
        captionLayout="dropdown"
        weekStartsOn={1}
        fixedWeeks
        showOutsideDays
        startMonth={new Date(Math.min(1920, ...years), 0)}
        endMonth={new Date(Math.max(...years) + 20, 11)}
        defaultMonth={shown}
        selected={chosen && shown}
        onSelect={(date) => finish(new Date(date.getTime()).toISOString().slice(0, 10), time)}
      />
      <div className="row">
        <TextInput
          small
          type="time"
          step={1}
          aria-label="Time"
          value={time.slice(0, 8)}
          onChange={(text) => text && set(day, text)}
        />
        <Select
          small
          className="grow"
          aria-label="Time zone"
          value={timeZone}
          options={[...new Set([timeZone, ...ZONES])].map((zone) => ({ value: zone, label: zone }))}
          onChange={(zone) =>
            chosen ? set(day, time, zone) : onChange({ ...operand, timeZone: zone })
          }
        />
      </div>
      <div className={styles.quick}>
        <Button small variant="quiet" onClick={() => finish(now().day, now().time.slice(0, 8))}>
          Now
        </Button>
        {Object.entries(DAYS_AGO).map(([label, days]) => (
          <Button key={label} small variant="quiet" onClick={() => finish(now(days).day, '')}>
            {label}
          </Button>
        ))}
      </div>
    </div>
  );
}
