import { millisToIso, readWallTime, wallTimeToMillis } from '../bson/calendar';
import { DocentError } from '../errors';
import type { DisplaySettings } from './settings';
import { formatOffset, offsetAt, resolveTimeZone } from './time-zone';

const DAY = 86_400_000n;
const SLASHED = /^(\d\d?)[/.](\d\d?)[/.](\d{4}|[+-]\d{6,9})(?!\d)/;

export function formatDate(millis: bigint, settings: DisplaySettings): string {
  const zone = resolveTimeZone(settings);
  const offset = offsetAt(millis, zone);
  const clock = millisToIso(millis + BigInt(offset));
  const { dateFormat } = settings;
  if (dateFormat === 'iso')
    return zone === 'UTC' ? clock : clock.slice(0, -1) + formatOffset(offset);
  const year = clock.slice(0, -20);
  const month = clock.slice(-19, -17);
  const day = clock.slice(-16, -14);
  const date = {
    readable: `${year}-${month}-${day}`,
    dayFirst: `${day}/${month}/${year}`,
    monthFirst: `${month}/${day}/${year}`,
  }[dateFormat];
  const time = clock.slice(-13, clock.endsWith('.000Z') ? -5 : -1);
  return zone === 'UTC' ? `${date} ${time}` : `${date} ${time} ${formatOffset(offset)}`;
}

/** Reads ISO dates and the chosen format. A time that occurs twice means its first occurrence. */
export function parseDate(text: string, settings: DisplaySettings): bigint {
  const { dateFormat } = settings;
  const order = dateFormat === 'dayFirst' ? '$3-$2-$1' : dateFormat === 'monthFirst' && '$3-$1-$2';
  const { clock, offset } = readWallTime(order ? text.trim().replace(SLASHED, order) : text.trim());
  if (offset !== undefined) return wallTimeToMillis(clock, offset);
  const zone = resolveTimeZone(settings);
  const held = [offsetAt(clock - DAY, zone), offsetAt(clock + DAY, zone)].find(
    (candidate) => offsetAt(clock - BigInt(candidate), zone) === candidate,
  );
  if (held !== undefined) return wallTimeToMillis(clock, held);
  throw new DocentError(
    'bad-date',
    `Clocks in ${zone} skipped ${text.trim()} when they were put forward.`,
    'Choose another time, or add an offset such as +01:00.',
  );
}
