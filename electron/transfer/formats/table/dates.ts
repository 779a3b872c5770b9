import { millisToIso } from '../../../../core/bson';
import type { DateOrder } from '../../../../core/transfer';

/** The date in ISO form, for each order of day and month in which the text is valid. */
export type DateReadings = Partial<Record<DateOrder, string>>;

const TIME =
  /(?:T|,? +)(\d\d?)(:\d\d(?::\d\d(?:[.,]\d+)?)?)\s*(?:([ap])\.?m\.?)? *(?:GMT|UTC)?(Z|[+-]\d\d(?::?\d\d){0,2}|(?<=GMT|UTC))?$/i;
const YEAR_FIRST = /^(\d{4}|[+-]\d{6,9})([-/.])(\d\d?)\2(\d\d?)$/;
const YEAR_LAST = /^(\d\d?)([-/.])(\d\d?)\2([12]\d{3}|\d\d)$/;
const DAY_THEN_NAME =
  /^(?:\p{L}+, )?(?<day>\d\d?)(?:st|nd|rd|th|\.)?[ -](?<name>\p{L}+)\.?,?[ -](?<year>\d{4}|\d\d)$/u;
const NAME_THEN_DAY =
  /^(?:\p{L}+,? )?(?<name>\p{L}+)\.? (?<day>\d\d?)(?:st|nd|rd|th)?,? (?<year>\d{4})$/u;
const LANGUAGES = ['en', 'de', 'fr', 'es', 'it', 'pt', 'nl', 'sv', 'nb', 'da'];
/** Day 0 of a spreadsheet's serial dates, and the first day that its count is right. */
const SERIAL_EPOCH = Date.UTC(1899, 11, 30);
const FIRST_SERIAL = 61;

let months: Map<string, number> | undefined;

export function monthNamed(name: string): number | undefined {
  months ??= new Map(
    LANGUAGES.flatMap((language) =>
      (['long', 'short'] as const).flatMap((month) => {
        const { format } = new Intl.DateTimeFormat(language, { month, timeZone: 'UTC' });
        const spelled = (at: number): string =>
          format(Date.UTC(2000, at)).toLowerCase().replace('.', '');
        return Array.from({ length: 12 }, (_, at) => [spelled(at), at + 1] as const);
      }),
    ),
  );
  return months.get(name.toLowerCase());
}

/** As spreadsheets read a year of two digits. */
const fullYear = (year: string): string =>
  year.length > 2 ? year : `${Number(year) < 30 ? 20 : 19}${year}`;

function splitTime(text: string): [date: string, time: string] {
  const match = TIME.exec(text);
  if (!match) return [text, ''];
  const [, hour, rest, half, zone] = match;
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : hour;
  return [text.slice(0, match.index), `T${hours}${rest}${zone === '' ? 'Z' : (zone ?? '')}`];
}

const sameInBothOrders = (iso: string): DateReadings => ({ dayFirst: iso, monthFirst: iso });

/** Two-digit years and spreadsheet day counts are read only if the user chose the type Date. */
export function possibleDates(text: string, isChosenType = false): DateReadings {
  if (text.length > 60 || !/\d/.test(text)) return {};
  if (isChosenType && /^\d{8}$/.test(text)) return sameInBothOrders(text);
  if (isChosenType && /^\d{2,6}([.,]\d+)?$/.test(text)) {
    const days = Number(text.replace(',', '.'));
    const millis = SERIAL_EPOCH + Math.round(days * 86_400) * 1000;
    return days < FIRST_SERIAL ? {} : sameInBothOrders(millisToIso(BigInt(millis)).slice(0, -1));
  }
  const [date, time] = splitTime(text.replace(/^'(?=[+-])/, ''));
  const iso = (year = '', month: string | number = 0, day = ''): string | undefined =>
    Number(month) >= 1 && Number(month) <= 12 && (isChosenType || year.length > 2)
      ? `${fullYear(year)}-${Number(month)}-${Number(day)}${time}`
      : undefined;
  const numeric = YEAR_LAST.exec(date);
  if (numeric) {
    const [, first, , second, year] = numeric;
    return { dayFirst: iso(year, second, first), monthFirst: iso(year, first, second) };
  }
  const [, year, , month, day] = YEAR_FIRST.exec(date) ?? [];
  const named = (DAY_THEN_NAME.exec(date) ?? NAME_THEN_DAY.exec(date))?.groups;
  const spelled = named
    ? iso(named.year, monthNamed(named.name ?? ''), named.day)
    : iso(year, month, day);
  return spelled ? sameInBothOrders(spelled) : {};
}
