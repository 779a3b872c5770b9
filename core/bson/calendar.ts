import { DocentError } from '../errors';

/** The calendar repeats every 400 years, which lets Date serve for all 64 bits of a BSON date. */
const CYCLE_MILLIS = 12_622_780_800_000n;
const YEAR_0 = -62_167_219_200_000n;
const YEAR_10000 = 253_402_300_800_000n;

export const hasFourDigitYear = (millis: bigint): boolean =>
  millis >= YEAR_0 && millis < YEAR_10000;

/** `2031-05-06T07:08:09.000Z`. Years outside 0 to 9999 have a sign and at least six digits. */
export function millisToIso(millis: bigint): string {
  if (hasFourDigitYear(millis)) return new Date(Number(millis)).toISOString();
  const shifted = new Date(Number(millis % CYCLE_MILLIS));
  const year = shifted.getUTCFullYear() + Number(millis / CYCLE_MILLIS) * 400;
  const digits = String(Math.abs(year)).padStart(6, '0');
  return `${year < 0 ? '-' : '+'}${digits}${shifted.toISOString().slice(4)}`;
}

export interface WallTime {
  /** What the clock read, counted as if it were UTC. */
  readonly clock: bigint;
  /** Milliseconds ahead of UTC, when the text says so. */
  readonly offset: number | undefined;
}

const ISO_DATE =
  /^(?<year>\d{4}|[+-]\d{6,9})(?:-(?<month>\d\d?)(?:-(?<day>\d\d?))?)?(?:(?:T|,? +)(?<hour>\d\d?)(?::(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,](?<fraction>\d+))?)?)?)? *(?<zone>Z|UTC|[+-]\d\d(?::?\d\d){0,2})?$/i;
const COMPACT_DATE = /^(\d{4})(\d\d)(\d\d)(?:(T\d\d)(\d\d)(\d\d)|$)/;

function badDate(message: string): DocentError {
  return new DocentError(
    'bad-date',
    message,
    'Write a date like 2031-05-06 or 2031-05-06T14:30:00Z.',
  );
}

/** Reads `Z`, `+02`, `+0200`, `+02:00` or `+00:53:28` as milliseconds. */
export function readOffset(zone: string): number {
  const [hours = 0, minutes = 0, seconds = 0] = (zone.match(/\d\d/g) ?? []).map(Number);
  if (hours > 23 || minutes > 59 || seconds > 59) throw badDate(`${zone} is not a UTC offset.`);
  const size = (hours * 3600 + minutes * 60 + seconds) * 1000;
  return zone.startsWith('-') ? 0 - size : size;
}

export function readWallTime(text: string): WallTime {
  const spelled = text.replace(COMPACT_DATE, (_, year, month, day, hour, minute, second) =>
    hour ? `${year}-${month}-${day}${hour}:${minute}:${second}` : `${year}-${month}-${day}`,
  );
  const parts = text.length > 80 ? undefined : ISO_DATE.exec(spelled)?.groups;
  if (!parts || (!parts.day && (parts.hour || parts.zone))) throw badDate('This is not a date.');
  const { year, month = '1', day = '1', hour = '0', minute = '0', second = '0' } = parts;
  const { fraction = '', zone } = parts;
  if (/[1-9]/.test(fraction.slice(3)))
    throw badDate('A date holds nothing finer than milliseconds.');
  const cycles = Math.floor(Number(year) / 400) - 5;
  const date = new Date(Date.UTC(Number(year) - cycles * 400, Number(month) - 1, Number(day)));
  if (date.getUTCMonth() !== Number(month) - 1 || date.getUTCDate() !== Number(day)) {
    throw badDate(`The calendar has no day ${year}-${month}-${day}.`);
  }
  if (Number(hour) > 23 || Number(minute) > 59 || Number(second) > 59) {
    throw badDate(`A day has no time ${hour}:${minute}:${second.padStart(2, '0')}.`);
  }
  const millis = Number(fraction.slice(0, 3).padEnd(3, '0'));
  date.setUTCHours(Number(hour), Number(minute), Number(second), millis);
  return {
    clock: BigInt(date.getTime()) + BigInt(cycles) * CYCLE_MILLIS,
    offset: zone === undefined ? undefined : readOffset(zone),
  };
}

export function wallTimeToMillis(clock: bigint, offset: number): bigint {
  const millis = clock - BigInt(offset);
  if (BigInt.asIntN(64, millis) !== millis)
    throw badDate('This date is too far from today to store.');
  return millis;
}

const PLAIN_ISO = /^[12]\d{3}-\d\d-(\d\d)T(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{3})?Z$/;

/** A quick way for the form that programs write. Undefined for any other, and for no real day. */
export function readPlainIso(text: string): bigint | undefined {
  const day = Number(PLAIN_ISO.exec(text)?.[1]);
  const millis = day > 0 ? Date.parse(text) : Number.NaN;
  // JavaScript reads 30 February as a day in March.
  const isReal = day > 28 ? new Date(millis).getUTCDate() === day : !Number.isNaN(millis);
  return isReal ? BigInt(millis) : undefined;
}

/** A missing offset means UTC, as it does in the shell's ISODate. */
export function isoToMillis(text: string): bigint {
  const plain = readPlainIso(text);
  if (plain !== undefined) return plain;
  const { clock, offset = 0 } = readWallTime(text);
  return wallTimeToMillis(clock, offset);
}
