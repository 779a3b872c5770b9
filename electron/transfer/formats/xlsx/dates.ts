/** A workbook stores a date as a count of days, and only its number format shows that it is one. */

import { millisToIso } from '../../../../core/bson';

const DAY_MS = 86_400_000;
const DAY_ZERO = { 1900: Date.UTC(1899, 11, 30), 1904: Date.UTC(1904, 0, 1) };
/** Excel counts a 29 February 1900 that never was, so its earlier days are off by one. */
const FALSE_LEAP_DAY = 60;
const YEAR_1 = -62_135_596_800_000;
const YEAR_10000 = 253_402_300_800_000;

export type DateSystem = keyof typeof DAY_ZERO;
export type NumberStyle = 'number' | 'date' | 'time';

const within = (id: number, from: number, to: number): boolean => id >= from && id <= to;

/** `code` is absent for the formats that are built in, of which 27 to 58 are East Asian. */
export function numberStyle(id: number, code: string | undefined): NumberStyle {
  if (code === undefined) {
    if (within(id, 18, 21) || within(id, 45, 47) || within(id, 32, 33)) return 'time';
    const isDate = within(id, 14, 22) || within(id, 27, 36) || within(id, 50, 58);
    return isDate ? 'date' : 'number';
  }
  const [letters = ''] = code
    .slice(0, 300)
    .replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|am\/pm/gi, '')
    .split(';');
  if (/[dy]/i.test(letters) || (/m/i.test(letters) && !/[hs[]/i.test(letters))) return 'date';
  return /[hms]/i.test(letters) ? 'time' : 'number';
}

/** The clock time in ISO form, without a zone. Undefined if the number is no day of the calendar. */
export function serialToIso(serial: number, system: DateSystem): string | undefined {
  if (system === 1900 && Math.floor(serial) === FALSE_LEAP_DAY) return undefined;
  const shift = system === 1900 && serial >= 1 && serial < FALSE_LEAP_DAY ? 1 : 0;
  const millis = DAY_ZERO[system] + Math.round((serial + shift) * DAY_MS);
  const isInRange = millis >= YEAR_1 && millis < YEAR_10000;
  return isInRange ? millisToIso(BigInt(millis)).slice(0, -1) : undefined;
}

/** Undefined for a clock time that spreadsheets cannot show, or do not agree on. */
export function clockToSerial(clock: bigint): number | undefined {
  const serial = (Number(clock) - DAY_ZERO[1900]) / DAY_MS;
  return serial >= FALSE_LEAP_DAY + 1 && clock < YEAR_10000 ? serial : undefined;
}

/** A time of day or a duration, such as `14:30:00` or `36:00:00`. */
export function serialToTime(serial: number): string {
  const millis = Math.round(Math.abs(serial) * DAY_MS);
  const hours = String(Math.floor(millis / 3_600_000)).padStart(2, '0');
  const rest = new Date(millis % 3_600_000).toISOString().slice(13, millis % 1000 ? 23 : 19);
  return `${serial < 0 ? '-' : ''}${hours}${rest}`;
}
