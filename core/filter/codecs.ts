import {
  asItems,
  type BsonType,
  type BsonValue,
  bsonArray,
  bsonDouble,
  bsonInt32,
  bsonString,
  NUMBER_TYPES,
  TYPE_ALIASES,
  TYPE_CODES,
  valuesEqual,
} from '../bson';
import { DocentError } from '../errors';
import { escapePattern } from '../query/search';
import { parseValue, relativeSpelling } from '../syntax';
import type { FormValues } from './form';
import type { FilterOperator, OperandKind, OperandSlot } from './operator-entry';

export interface OperatorInputs {
  readonly values: FormValues;
  readonly flags?: string;
}

/** Converts between what the user enters and the operands of the operator's form. */
interface Codec {
  /** Throws when the inputs make no sense together. */
  write(inputs: OperatorInputs, operator: FilterOperator): FormValues;
  /** Undefined when the inputs could not give exactly these operands back. */
  read(operands: FormValues, operator: FilterOperator): OperatorInputs | undefined;
}

const TYPE_NAMES: readonly string[] = ['number', ...Object.values(TYPE_ALIASES)];
/** The radius that the server assumes. */
export const EARTH_METRES = 6_378_100;

/** The milliseconds in each unit, as the filter's text spells them. The first is the default. */
export const PERIOD_UNITS = {
  days: '24 * 3600 * 1000',
  hours: '3600 * 1000',
  minutes: '60 * 1000',
} as const;

const unfinished = (message: string): DocentError => new DocentError('unfinished', message);

export const numberIn = (value: BsonValue | undefined): number | undefined =>
  value?.type === 'int32' || value?.type === 'double' || value?.type === 'int64'
    ? Number(value.value)
    : undefined;

const textIn = (value: BsonValue | undefined): string =>
  value?.type === 'string' ? value.value : '';
const present = (values: FormValues): BsonValue[] => values.flatMap((value) => value ?? []);

export function fitsSlot(value: BsonValue | undefined, { type, optional }: OperandSlot): boolean {
  if (!value) return optional === true;
  if (type === 'number') return NUMBER_TYPES.includes(value.type);
  return type === 'value' || type === 'any' || type === value.type;
}

function toRegex(pattern: string, flags = ''): BsonValue {
  const unknown = /[^imsux]/.exec(flags)?.[0];
  if (unknown) throw unfinished(`MongoDB has no flag ${unknown}. It knows i, m, s, u and x.`);
  if (pattern.includes('\0')) throw unfinished('Write a NUL in a pattern as \\x00.');
  return { type: 'regex', pattern, flags: [...new Set(flags)].sort().join('') };
}

function toTypeName(value: BsonValue): string {
  const code = numberIn(value);
  // The server numbers MinKey -1 here, unlike in a stored document.
  const type = Object.entries(TYPE_CODES).find(([, other]) => other === code && code !== 255)?.[0];
  return type ? TYPE_ALIASES[type as BsonType] : textIn(value);
}

const slots: Codec = {
  write: ({ values }) => values,
  read: (values, operator) =>
    operator.slots.every((slot, at) => fitsSlot(values[at], slot)) ? { values } : undefined,
};

export const CODECS: Record<Exclude<OperandKind, 'where' | 'length'>, Codec> = {
  slots,
  list: {
    write: ({ values }) => [bsonArray(present(values))],
    read: ([list]) => (list?.type === 'array' ? { values: [...list.items] } : undefined),
  },
  types: {
    write({ values }): FormValues {
      if (values.length === 0) throw unfinished('Choose a type.');
      return values.length === 1 ? values : [bsonArray(present(values))];
    },
    read([given]): OperatorInputs | undefined {
      const names = (given?.type === 'array' ? given.items : present([given])).map(toTypeName);
      const known = names.length > 0 && names.every((name) => TYPE_NAMES.includes(name));
      return known ? { values: names.map(bsonString) } : undefined;
    },
  },
  text: {
    write: ({ values, flags }, { anchors = ['', ''] }) => [
      toRegex(anchors[0] + escapePattern(textIn(values[0])) + anchors[1], flags),
    ],
    read([regex], { anchors: [start, end] = ['', ''] }): OperatorInputs | undefined {
      if (regex?.type !== 'regex' || !/^i?$/.test(regex.flags)) return undefined;
      const { pattern, flags } = regex;
      const text = pattern.slice(start.length, pattern.length - end.length).replace(/\\(.)/g, '$1');
      const exact = start + escapePattern(text) + end === pattern;
      return exact ? { values: [bsonString(text)], flags } : undefined;
    },
  },
  pattern: {
    write: ({ values, flags }) => [toRegex(textIn(values[0]), flags)],
    read: ([regex]) =>
      regex?.type === 'regex' && /^i?m?s?u?x?$/.test(regex.flags)
        ? { values: [bsonString(regex.pattern)], flags: regex.flags }
        : undefined,
  },
  ring: {
    write({ values }): FormValues {
      const points = values.flatMap((_, at) =>
        at % 2 === 0 ? [bsonArray(present(values.slice(at, at + 2)))] : [],
      );
      const corners = valuesEqual(points[0], points.at(-1)) ? points.slice(0, -1) : points;
      if (corners.length < 3) throw unfinished('A polygon needs three corners or more.');
      return [bsonArray([...corners, ...corners.slice(0, 1)])];
    },
    read([ring]): OperatorInputs | undefined {
      const points = ring?.type === 'array' ? ring.items : [];
      const corners = points.slice(0, -1);
      const closed =
        valuesEqual(points[0], points.at(-1)) && !valuesEqual(points[0], corners.at(-1));
      const values = corners.flatMap(
        (point): Readonly<FormValues> =>
          point.type === 'array' && point.items.length === 2 ? point.items : [undefined],
      );
      const plain = values.every((value) => numberIn(value) !== undefined);
      return closed && plain && corners.length >= 3 ? { values } : undefined;
    },
  },
  period: {
    write({ values: [number, unit] }): FormValues {
      const count = numberIn(number) ?? 0;
      if (!(count > 0 && count <= 1e6)) throw unfinished('Enter a number above 0.');
      const units = Object.entries(PERIOD_UNITS);
      const millis = units.find(([name]) => name === textIn(unit))?.[1] ?? PERIOD_UNITS.days;
      return [...asItems(parseValue(`[new Date(Date.now() - ${count} * ${millis}), new Date()]`))];
    },
    read([from, to]): OperatorInputs | undefined {
      const start = (from && relativeSpelling(from)) ?? '';
      const [, count, millis] =
        /^new Date\(Date\.now\(\) - ([1-9]\d{0,5}) \* (.*)\)$/.exec(start) ?? [];
      const unit = Object.entries(PERIOD_UNITS).find(([, other]) => other === millis)?.[0];
      const endsNow = to && relativeSpelling(to) === 'new Date()';
      return unit && endsNow ? { values: [bsonInt32(Number(count)), bsonString(unit)] } : undefined;
    },
  },
  circle: {
    write({ values: [longitude, latitude, radius] }): FormValues {
      const metres = numberIn(radius);
      if (metres === undefined || !(metres >= 0)) throw unfinished('A radius is 0 metres or more.');
      return [longitude, latitude, bsonDouble(metres / EARTH_METRES)];
    },
    read([longitude, latitude, radius], operator): OperatorInputs | undefined {
      const metres = Math.round((numberIn(radius) ?? -1) * EARTH_METRES);
      const exact = valuesEqual(bsonDouble(metres / EARTH_METRES), radius);
      if (!exact || !(metres >= 0 && metres < 2 ** 31)) return undefined;
      return slots.read([longitude, latitude, bsonInt32(metres)], operator);
    },
  },
};
