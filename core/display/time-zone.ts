import { readOffset } from '../bson/calendar';
import { DocentError } from '../errors';
import type { DisplaySettings } from './settings';

/** The instants that Intl can describe. */
const INTL_RANGE = 8_640_000_000_000_000n;

let localZone: string | undefined;
let formatters: Map<string, Intl.DateTimeFormat> | undefined;

export function resolveTimeZone(settings: DisplaySettings): string {
  if (settings.timeZone !== 'local') return settings.timeZone;
  // A computer with a broken zone setting reports none, or one that Intl itself refuses.
  localZone ??= new Intl.DateTimeFormat().resolvedOptions().timeZone ?? 'UTC';
  return localZone === 'Etc/Unknown' ? 'UTC' : localZone;
}

function formatterFor(timeZone: string): Intl.DateTimeFormat {
  formatters ??= new Map();
  let formatter = formatters.get(timeZone);
  try {
    formatter ??= new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  } catch {
    const hint = 'Choose a zone such as Europe/Oslo in the display settings.';
    throw new DocentError('bad-time-zone', `${timeZone} is not a known time zone.`, hint);
  }
  formatters.set(timeZone, formatter);
  return formatter;
}

/** How many milliseconds the zone's clocks were ahead of UTC at that instant. */
export function offsetAt(millis: bigint, timeZone: string): number {
  if (timeZone === 'UTC' || millis > INTL_RANGE || millis < -INTL_RANGE) return 0;
  const text = formatterFor(timeZone).format(Number(millis));
  return readOffset(text.slice(text.indexOf('GMT') + 3).replace('\u2212', '-'));
}

/** `+02:00`, with seconds for the local mean times that came before time zones. */
export function formatOffset(offset: number): string {
  const clock = new Date(Math.abs(offset)).toISOString().slice(11, offset % 60_000 ? 19 : 16);
  return (offset < 0 ? '-' : '+') + clock;
}
