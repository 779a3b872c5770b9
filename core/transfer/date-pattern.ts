import { millisToIso } from '../bson';
import { formatDate, resolveTimeZone } from '../display';
import { formatOffset, offsetAt } from '../display/time-zone';
import { DocentError } from '../errors';
import type { ExportOptions } from './defaults';

interface Clock {
  /** As ISO writes it. Its year may be longer than four digits, so parts count from the end. */
  readonly iso: string;
  readonly offset: number;
}

type Token = (clock: Clock) => string;

const MONTHS =
  'January February March April May June July August September October November December'.split(
    ' ',
  );

const part =
  (from: number, to: number): Token =>
  ({ iso }) =>
    iso.slice(from, to);
const unpadded =
  (token: Token): Token =>
  (clock) =>
    String(Number(token(clock)));
const month = part(-19, -17);
const day = part(-16, -14);
const hour = part(-13, -11);
const monthName: Token = (clock) => MONTHS[Number(month(clock)) - 1] ?? '';
const hourOf12: Token = (clock) => String(Number(hour(clock)) % 12 || 12).padStart(2, '0');
const half: Token = (clock) => (Number(hour(clock)) < 12 ? 'AM' : 'PM');
const zone: Token = ({ offset }) => formatOffset(offset);

/** The pattern letters of both .NET and Java are accepted. */
const TOKENS: Readonly<Record<string, Token>> = {
  yyyy: part(0, -20),
  yy: part(-22, -20),
  MMMM: monthName,
  MMM: (clock) => monthName(clock).slice(0, 3),
  MM: month,
  M: unpadded(month),
  dd: day,
  d: unpadded(day),
  HH: hour,
  H: unpadded(hour),
  hh: hourOf12,
  h: unpadded(hourOf12),
  mm: part(-10, -8),
  ss: part(-7, -5),
  fff: part(-4, -1),
  SSS: part(-4, -1),
  tt: half,
  a: half,
  zzz: zone,
  XXX: zone,
  T: () => 'T',
};

const PIECE = /'([^']*)'|([A-Za-z])\2*/g;

function fill(pattern: string, clock: Clock): string {
  return pattern.replace(PIECE, (letters, quoted: string | undefined) => {
    const text = quoted ?? TOKENS[letters]?.(clock);
    if (text !== undefined) return text;
    throw new DocentError(
      'bad-date-pattern',
      `${letters} means nothing in a date format.`,
      "Use yyyy, MM, MMM, dd, HH, hh, mm, ss, fff, tt and zzz, and put other letters in 'quotes'.",
    );
  });
}

export function checkDatePattern(pattern: string): void {
  fill(pattern, { iso: millisToIso(0n), offset: 0 });
}

export function dateText(millis: bigint, options: ExportOptions): string {
  const settings = { ...options, dateFormat: 'iso' } as const;
  if (options.datePattern === '') return formatDate(millis, settings);
  const offset = offsetAt(millis, resolveTimeZone(settings));
  return fill(options.datePattern, { iso: millisToIso(millis + BigInt(offset)), offset });
}
