import {
  type BsonOf,
  type BsonType,
  type BsonValue,
  bytesEqual,
  decimalFromString,
  decimalToString,
  doubleToString,
  TYPE_LABELS,
} from '../bson';
import { DocentError } from '../errors';

/** How a language writes each type. Undefined means that it cannot write this value exactly. */
export type CodeSpellings = {
  readonly [Type in BsonType]?: (value: BsonOf<Type>, spell: SpellValue) => string | undefined;
};

export type SpellValue = (value: BsonValue) => string;

function isExact(value: BsonValue): boolean {
  if (value.type === 'double') return value.nanBits === undefined;
  return (
    value.type !== 'decimal128' ||
    bytesEqual(decimalFromString(decimalToString(value.bytes)).bytes, value.bytes)
  );
}

export function speller(language: string, spellings: CodeSpellings): SpellValue {
  const refuse = (what: string): never => {
    throw new DocentError('no-spelling', `${language} cannot write ${what} exactly.`);
  };
  const spell: SpellValue = (value) => {
    const names = value.type === 'document' ? value.fields.map(({ name }) => name) : [];
    if (new Set(names).size < names.length)
      refuse(`the repeated name ${names.find((name, at) => names.indexOf(name) < at)}`);
    const spelling = spellings[value.type] as
      | ((given: BsonValue, inner: SpellValue) => string | undefined)
      | undefined;
    return (
      (isExact(value) ? spelling?.(value, spell) : undefined) ??
      refuse(`this ${TYPE_LABELS[value.type]}`)
    );
  };
  return spell;
}

export function spellDouble(
  value: number,
  nan: string,
  infinity: string,
  negativeInfinity: string,
): string {
  if (Number.isFinite(value)) return doubleToString(value);
  return Number.isNaN(value) ? nan : value > 0 ? infinity : negativeInfinity;
}

/** Drivers sort a pattern's flags, and some refuse unknown ones. */
export const hasUsualFlags = ({ flags }: BsonOf<'regex'>): boolean => /^i?l?m?s?u?x?$/.test(flags);

/**
 * The parts of a date in the years 1 to 9999, which .NET and Python can hold. Whole seconds have no
 * milliseconds.
 */
export function calendarParts(millis: bigint): number[] | undefined {
  const date = new Date(Number(millis));
  const year = date.getUTCFullYear();
  if (!(year >= 1 && year <= 9999)) return undefined;
  const day = [year, date.getUTCMonth() + 1, date.getUTCDate()];
  const time = [date.getUTCHours(), date.getUTCMinutes(), date.getUTCSeconds()];
  return date.getUTCMilliseconds() === 0
    ? [...day, ...time]
    : [...day, ...time, date.getUTCMilliseconds()];
}
