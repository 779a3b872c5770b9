/** Reads dates by a layout in the style of Go, SQL Server or Oracle, as mongoimport does. */

import { type BsonValue, bsonDate } from '../../../../core/bson';
import { DEFAULT_DISPLAY, parseDate } from '../../../../core/display';
import { monthNamed } from './dates';

/** What each kind of token matches. The group's name says which part of the date it is. */
const PATTERNS = {
  year: '(?<year>\\d{4})',
  shortYear: '(?<shortYear>\\d\\d)',
  month: '(?<month>\\d\\d?)',
  monthName: '(?<monthName>[a-z]{3,9})',
  day: ' ?(?<day>\\d\\d?)',
  weekday: '[a-z]{3,9}',
  hour: '(?<hour>\\d\\d?)',
  minute: '(?<minute>\\d\\d?)',
  second: '(?<second>\\d\\d?)(?:[.,](?<fraction>\\d+))?',
  // The seconds take any fraction that follows them.
  fraction: '',
  half: '(?<half>[ap])m',
  zone: '(?<zone>Z|UTC|GMT|[+-]\\d\\d(?::?\\d\\d){0,2})',
};

type Tokens = Partial<Record<keyof typeof PATTERNS, string>>;

/** Where two tokens start alike, the longer one comes first. */
const DIALECTS = {
  go: {
    year: '2006',
    zone: '[Z-]07(?::?00){0,2}|MST',
    fraction: '(?<=5)[.,](?:0+|9+)(?!\\d)',
    monthName: 'January|Jan',
    weekday: 'Monday|Mon',
    shortYear: '06',
    hour: '15|0?3',
    month: '0?1',
    day: '[0_]?2',
    minute: '0?4',
    second: '0?5',
    half: 'PM|pm',
  },
  microsoft: {
    year: 'yyyy?',
    shortYear: 'yy',
    monthName: 'MMMM?',
    month: 'MM?',
    weekday: 'dddd?',
    day: 'dd?',
    hour: 'HH?|hh?',
    minute: 'mm?',
    second: 'ss?',
    fraction: '[.,]f+',
    half: 'tt',
    zone: 'zzz?',
  },
  oracle: {
    year: 'YYYY',
    shortYear: 'YY',
    monthName: 'MONTH|MON',
    month: 'MM',
    weekday: 'DAY|DY',
    day: 'DD',
    hour: 'HH(?:12|24)?',
    minute: 'MI',
    second: 'SS',
    fraction: '[.,]FF\\d?',
    half: '[AP]M',
    zone: 'TZH:TZM|TZ[HD]',
  },
} satisfies Record<string, Tokens>;

export type DateDialect = keyof typeof DIALECTS;

function compile(layout: string, dialect: DateDialect): RegExp {
  const tokens = Object.entries(DIALECTS[dialect]) as [keyof typeof PATTERNS, string][];
  const alternatives = tokens.map(([, spelling]) => `(${spelling})`).join('|');
  const used = new Set<string>();
  const source = layout.replace(
    new RegExp(`${alternatives}|[\\s\\S]`, dialect === 'oracle' ? 'gi' : 'g'),
    (text, ...groups: unknown[]) => {
      const [kind] = tokens.find((_, at) => groups[at] !== undefined) ?? [];
      if (!kind || used.has(kind)) return text.replace(/\W/g, '\\$&');
      used.add(kind);
      return PATTERNS[kind];
    },
  );
  return new RegExp(`^${source}$`, 'i');
}

/** The reader gives undefined for text that does not follow the layout. */
export function dateReader(
  layout: string,
  dialect: DateDialect,
  timeZone: string,
): (text: string) => BsonValue | undefined {
  const pattern = compile(layout, dialect);
  return (text) => {
    const parts = pattern.exec(text)?.groups;
    if (!parts) return undefined;
    const { shortYear, monthName, half, day = '1', hour = '0', minute = '0', second = '0' } = parts;
    const year = parts.year ?? (shortYear && `${Number(shortYear) < 69 ? 20 : 19}${shortYear}`);
    const month = monthName ? monthNamed(monthName) : (parts.month ?? 1);
    const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : hour;
    const millis = (parts.fraction ?? '0').slice(0, 3);
    const time = `${hours}:${minute.padStart(2, '0')}:${second.padStart(2, '0')}.${millis}`;
    const iso = `${year ?? '0000'}-${month}-${day}T${time}${parts.zone?.replace(/GMT/i, 'Z') ?? ''}`;
    return bsonDate(parseDate(iso, { ...DEFAULT_DISPLAY, timeZone }));
  };
}
