/** Dates that are stored as numbers. A tick is 100 ns, counted from the start of the year 1. */
import {
  type BsonType,
  type BsonValue,
  bsonArray,
  bsonDate,
  bsonDocument,
  getField,
} from '../bson';
import { type DisplaySettings, formatDate, parseDate } from '../display';
import { formatOffset } from '../display/time-zone';
import { DocentError } from '../errors';

const TICKS_PER_MS = 10_000n;
const MS_BEFORE_1970 = 62_135_596_800_000n;
const LAST_TICK = 3_155_378_975_999_999_999n;
const MS_PER_MINUTE = 60_000;
const MOST_OFFSET_MINUTES = 14 * 60;

export const millisToTicks = (millis: bigint): bigint => (millis + MS_BEFORE_1970) * TICKS_PER_MS;
const ticksToMillis = (ticks: bigint): bigint => ticks / TICKS_PER_MS - MS_BEFORE_1970;
const isTicks = (ticks: bigint): boolean => ticks >= 0n && ticks <= LAST_TICK;

/** With all seven digits of the second's fraction where it has them, so that nothing is lost. */
export function ticksText(ticks: bigint, settings: DisplaySettings): string | undefined {
  if (!isTicks(ticks)) return undefined;
  const text = formatDate(ticksToMillis(ticks), settings);
  if (ticks % TICKS_PER_MS === 0n) return text;
  const fraction = `${ticks % (1000n * TICKS_PER_MS)}`.padStart(7, '0');
  return text.replace(/(:\d\d:\d\d)(\.\d+)?/, `$1.${fraction}`);
}

export function parseTicks(text: string, settings: DisplaySettings): bigint {
  const belowMillis = /(?<=:\d\d\.\d{3})\d{1,4}(?!\d)/;
  const rest = BigInt((belowMillis.exec(text)?.[0] ?? '').padEnd(4, '0'));
  const ticks = millisToTicks(parseDate(text.replace(belowMillis, ''), settings)) + rest;
  if (isTicks(ticks)) return ticks;
  throw new DocentError('bad-date', '.NET dates lie in the years 1 to 9999.');
}

/** The driver stores the ticks of the local clock and the offset, in an array or in a document. */
export function readDateTimeOffset(
  value: BsonValue,
): { ticks: bigint; minutes: number } | undefined {
  const [ticks, offset, ...more] =
    value.type === 'array'
      ? value.items
      : value.type === 'document' && value.fields.length === 3 && getField(value, 'DateTime')
        ? [getField(value, 'Ticks'), getField(value, 'Offset')]
        : [];
  const fits = ticks?.type === 'int64' && offset?.type === 'int32' && more.length === 0;
  return fits && isTicks(ticks.value) && Math.abs(offset.value) <= MOST_OFFSET_MINUTES
    ? { ticks: ticks.value, minutes: offset.value }
    : undefined;
}

/** At its own offset, which is a part of the value. */
export function dateTimeOffsetText(
  value: BsonValue,
  settings: DisplaySettings,
): string | undefined {
  const stored = readDateTimeOffset(value);
  if (!stored) return undefined;
  const clock = ticksText(stored.ticks, { ...settings, timeZone: 'UTC' }) ?? '';
  return (
    (clock.endsWith('Z') ? clock.slice(0, -1) : `${clock} `) +
    formatOffset(stored.minutes * MS_PER_MINUTE)
  );
}

/** Text without an offset gets that of the display's time zone. */
export function parseDateTimeOffset(
  text: string,
  type: BsonType,
  settings: DisplaySettings,
): BsonValue {
  const instant = parseTicks(text, settings);
  const withoutOffset = text.replace(
    /(\d:\d\d(?::\d\d(?:\.\d+)?)?)\s*(Z|UTC|GMT)?([+-][\d:]+)?$/i,
    '$1',
  );
  const clock = parseTicks(withoutOffset, { ...settings, timeZone: 'UTC' });
  const minutes = Number((clock - instant) / TICKS_PER_MS) / MS_PER_MINUTE;
  if (!Number.isInteger(minutes) || Math.abs(minutes) > MOST_OFFSET_MINUTES)
    throw new DocentError(
      'bad-date',
      'The offset of a DateTimeOffset is whole minutes, and at most 14 hours.',
    );
  const ticks: BsonValue = { type: 'int64', value: clock };
  const offset: BsonValue = { type: 'int32', value: minutes };
  return type === 'array'
    ? bsonArray([ticks, offset])
    : bsonDocument([
        ['DateTime', bsonDate(ticksToMillis(instant))],
        ['Ticks', ticks],
        ['Offset', offset],
      ]);
}

/** Undefined outside the years 1 to 9999, where the number is hardly a date. */
export const unixText = (millis: bigint, settings: DisplaySettings): string | undefined =>
  isTicks(millisToTicks(millis)) ? formatDate(millis, settings) : undefined;
