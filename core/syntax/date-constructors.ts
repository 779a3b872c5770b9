/** The ways in which the shell and Python write a date, or calculate one. */
import { isoToMillis, wallTimeToMillis } from '../bson/calendar';
import { objectIdFromHex, objectIdTime } from '../bson/object-id';
import { type BsonValue, bsonDate } from '../bson/value';
import { refuse, requireText, requireWholeNumber } from './arguments';
import { numberFrom, roundWith, wholeValue } from './arithmetic';
import type { ShellConstructor } from './shell-constructor';
import type { SourceText } from './source';

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];
const WITH_SLASHES = /^(\d{4})\/(\d\d?)\/(\d\d?)(?!\d)/;
const WITH_MONTH_NAME = /^(?:[a-z]{3,9},? )??(?:(\d\d?) )?([a-z]{3,9})\.? (?:(\d\d?),? )?(\d{4})/i;
const FINER_THAN_MILLIS = /(:\d\d[.,]\d{3})(\d*[1-9]\d*)/;
const CUT_NOTE = 'A date holds nothing finer than milliseconds, so the finer digits were dropped.';

/** Rewrites `2024/01/05` and `Fri, 5 Jan 2024 10:00 GMT` as ISO dates. */
function asIsoText(text: string): string {
  return text
    .replace(WITH_SLASHES, '$1-$2-$3')
    .replace(WITH_MONTH_NAME, (whole, before, name: string, after, year) => {
      const month = MONTHS.indexOf(name.slice(0, 3).toLowerCase()) + 1;
      return month > 0 && !before !== !after ? `${year}-${month}-${before ?? after}` : whole;
    })
    .replace(/ GMT([+-]\d{4})?( \(.*\))?$/, (_, offset = 'Z') => offset);
}

function dateFromText(text: string, source: SourceText): BsonValue {
  if (source.literalsOnly) return bsonDate(isoToMillis(text));
  const iso = asIsoText(text);
  if (iso !== text && !/GMT|UTC|[+-]\d\d:?\d\d$/.test(text))
    source.note('A date without a time zone is read as UTC.');
  if (FINER_THAN_MILLIS.test(iso)) source.note(CUT_NOTE);
  return bsonDate(isoToMillis(iso.replace(FINER_THAN_MILLIS, '$1')));
}

const pad = (part: number, width: number): string => String(part).padStart(width, '0');

/** `month` counts from 1. */
function dateFromParts(parts: readonly number[]): BsonValue {
  const [year = 0, month = 1, day = 1, hour = 0, minute = 0, second = 0, millis = 0] = parts;
  const time = `${hour}:${pad(minute, 2)}:${pad(second, 2)}.${pad(millis, 3)}`;
  return bsonDate(isoToMillis(`${pad(year, 4)}-${month}-${day}T${time}`));
}

const readParts = (args: readonly BsonValue[], mostLast = 999): number[] =>
  args.map((part, at) =>
    requireWholeNumber(
      part,
      'Each part of a date',
      0,
      [9999, 999, 999, 999, 999, 999][at] ?? mostLast,
    ),
  );

function shellDate(args: readonly BsonValue[], source: SourceText): BsonValue {
  const [first] = args;
  if (!first) return bsonDate(source.readClock());
  if (args.length > 1) {
    source.note('A date given as numbers is read as UTC, with January as month 0.');
    return dateFromParts(readParts(args).map((part, at) => (at === 1 ? part + 1 : part)));
  }
  const isMillis = ['int32', 'int64', 'double', 'date'].includes(first.type);
  if (!isMillis) return dateFromText(requireText(first, 'A date'), source);
  return bsonDate(BigInt(numberFrom(roundWith(Math.trunc, first))));
}

function pythonDate(args: readonly BsonValue[], source: SourceText): BsonValue {
  if (args.length < 3) refuse('A datetime needs a year, a month and a day.');
  const parts = readParts(args, 999_999);
  const micros = parts[6] ?? 0;
  if (micros % 1000 !== 0) source.note(CUT_NOTE);
  return dateFromParts([...parts.slice(0, 6), ...(micros ? [Math.floor(micros / 1000)] : [])]);
}

/** The lowest ObjectId that can be made in that second. */
function idFromSeconds(seconds: bigint | number): BsonValue {
  const whole = Math.floor(Number(seconds));
  if (!(whole >= 0 && whole <= 0xffffffff)) refuse('An ObjectId holds a time from 1970 to 2106.');
  return objectIdFromHex(whole.toString(16).padStart(8, '0').padEnd(24, '0'));
}

const idFromDate: ShellConstructor = {
  most: 1,
  build: ([date]) =>
    date?.type === 'date' ? idFromSeconds(date.millis / 1000n) : refuse('This needs a date.'),
};

const now: ShellConstructor = { most: 0, build: shellDate };

export const DATE_CONSTRUCTORS: Readonly<Record<string, ShellConstructor>> = {
  ISODate: { most: 1, build: shellDate },
  Date: { most: 7, build: shellDate },
  'Date.now': { most: 0, build: (_, source) => wholeValue(source.readClock()) },
  datetime: { most: 7, build: pythonDate },
  'datetime.now': now,
  'datetime.utcnow': now,
  'ObjectId.fromDate': idFromDate,
  'ObjectId.from_datetime': idFromDate,
  'ObjectId.createFromTime': { most: 1, build: ([time]) => idFromSeconds(numberFrom(time)) },
};

const DATE_PART = /^(get|set)(UTC)?(FullYear|Month|Date|Hours|Minutes|Seconds|Milliseconds)$/;

/** A method of a date, such as `getTime` or `setDate`. Undefined for any other call. */
export function callDateMethod(
  receiver: BsonValue,
  method: string,
  args: readonly BsonValue[],
  source: SourceText,
): BsonValue | undefined {
  if (receiver.type === 'objectId' && method === 'getTimestamp')
    return bsonDate(objectIdTime(receiver.hex));
  if (receiver.type !== 'date') return undefined;
  if (method === 'getTime' || method === 'valueOf') return wholeValue(receiver.millis);
  const [, verb, utc, part] = DATE_PART.exec(method) ?? [];
  if (!verb) return undefined;
  if (!utc) source.note(`${method} works in UTC here.`);
  const date = new Date(Number(receiver.millis));
  const numbers = args.map((value) => Number(numberFrom(value)));
  // The pattern above admits only Date's own getters and setters.
  const result = date[`${verb}UTC${part}` as 'setUTCHours'](...(numbers as [number]));
  return Number.isNaN(result) ? refuse('This does not give a date.') : wholeValue(BigInt(result));
}

const MILLIS_IN: Readonly<Record<string, number>> = {
  weeks: 604_800_000,
  days: 86_400_000,
  hours: 3_600_000,
  minutes: 60_000,
  seconds: 1000,
  milliseconds: 1,
};

/** Moves a date by the arguments of Python's `timedelta`. */
export function shiftDate(
  date: BsonValue,
  sign: 1 | -1,
  amounts: readonly (readonly [unit: string, amount: BsonValue])[],
): BsonValue {
  if (date.type !== 'date') refuse('A timedelta can only be added to a date, or taken from one.');
  let total = 0;
  for (const [unit, amount] of amounts) {
    const millis = Object.hasOwn(MILLIS_IN, unit) ? MILLIS_IN[unit] : undefined;
    total += Number(numberFrom(amount)) * (millis ?? refuse(`A timedelta has no ${unit}.`));
  }
  if (!Number.isFinite(total)) refuse('This does not give a date.');
  return bsonDate(wallTimeToMillis(date.millis, -sign * Math.round(total)));
}
