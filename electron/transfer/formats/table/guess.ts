import type { ColumnType, DateOrder, DecimalMark } from '../../../../core/transfer';
import {
  AmbiguousCellError,
  BARE_OBJECT_ID,
  type ColumnTyping,
  isMarkedText,
  isNullOrEmptyValue,
  type TableSpelling,
  tryConvert,
} from './cells';
import { possibleDates } from './dates';
import { isCurrency, possibleNumbers, splitUnit } from './numbers';
import type { TableCell } from './rows';

/** What people write for a missing value. It stays text, and does not make its column text. */
const MISSING = /^(n\/?a|-+|–|—|\?|none|#[A-Z/0]+[!?]?)$/i;
const NUMBER_TYPES: readonly string[] = ['decimal128', 'double', 'int64', 'int32'];

/** The cells from which a column's type is guessed. Empty and missing values are left out. */
export const votingTexts = (cells: readonly TableCell[], spelling: TableSpelling): string[] =>
  cells
    .filter((cell) => !isMarkedText(cell, spelling) && !isNullOrEmptyValue(cell))
    .filter(({ value }) => !value || value.type === 'string')
    .map(({ text }) => text.trim())
    .filter((text) => text !== '' && !MISSING.test(text));

/** The unit that every text has beside a number. */
function sharedUnit(texts: readonly string[]): string | undefined {
  const { unit } = splitUnit(texts[0] ?? '');
  return unit && texts.every((text) => splitUnit(text).unit === unit) ? unit : undefined;
}

/**
 * Picks between two readings. Each value that is valid in only one of them is a vote for it. A
 * column with a value that is valid in neither does not vote.
 */
function majorityReading<Choice extends string>(
  columns: readonly (readonly string[])[],
  [a, b]: readonly [Choice, Choice],
  read: (text: string) => Partial<Record<Choice, string>>,
): Choice | undefined {
  let lead = 0;
  for (const texts of columns) {
    let votes = 0;
    const fits = texts.every((text) => {
      const { [a]: first, [b]: second } = read(text);
      votes += Number(first !== undefined) - Number(second !== undefined);
      return first ?? second;
    });
    if (fits) lead += votes;
  }
  return lead === 0 ? undefined : lead > 0 ? a : b;
}

export const guessDecimalMark = (columns: readonly string[][]): DecimalMark | undefined =>
  majorityReading(columns, ['.', ','], (text) => possibleNumbers(splitUnit(text).amount));

export const guessDateOrder = (
  columns: readonly string[][],
  isChosenType: boolean,
): DateOrder | undefined =>
  majorityReading(columns, ['dayFirst', 'monthFirst'], (text) => possibleDates(text, isChosenType));

/** The type of one text by itself. */
export function typeOfText(text: string, spelling: TableSpelling, unit?: string): ColumnType {
  for (const type of ['int32', 'boolean', 'date', 'value'] as const) {
    try {
      const value = tryConvert(text, { type, unit, chosen: false }, spelling);
      if (value) return type === 'int32' ? (value.type as ColumnType) : type;
    } catch (error) {
      if (!(error instanceof AmbiguousCellError)) throw error;
      return type === 'date' ? type : 'double';
    }
  }
  return 'string';
}

/** In a column that is not named like an id, 24 hexadecimal digits could be a hash. */
export const isNamedLikeId = (name: string): boolean => /(_id|Id)s?(\[\d+\]|\.\d+)?$/.test(name);
export const isHexId = (text: string): boolean => /^[\da-f]{24}$/.test(text);

/** Under such a name, 1.10 comes after 1.9, and is not 1.1. */
export const isNamedLikeVersion = (name: string): boolean =>
  /(^|[^a-z])(ver|version|release|revision|section|chapter|clause|code)s?$/i.test(
    name.replace(/(?<=[a-z])(?=[A-Z])/g, ' '),
  );
export const endsInZero = (text: string): boolean => /^\d+\.\d+0$/.test(text);

/** Two texts that differ only in their last zeros, and so become the same number. */
export function findEqualNumbers(texts: readonly string[]): [string, string] | undefined {
  const all = new Set(texts);
  const padded = texts.find(
    (text) => /^\d+\.\d*[1-9]0+$/.test(text) && all.has(text.replace(/0+$/, '')),
  );
  return padded === undefined ? undefined : [padded, padded.replace(/0+$/, '')];
}

const widestNumberType = (types: ReadonlySet<string>): ColumnType | undefined =>
  [...types].every((type) => NUMBER_TYPES.includes(type))
    ? (NUMBER_TYPES.find((type) => types.has(type)) as ColumnType)
    : undefined;

/** For cells that state their own types. */
function commonType(name: string, cells: readonly TableCell[]): ColumnType {
  if (isNamedLikeId(name) && cells.every(({ text }) => isHexId(text))) return 'objectId';
  const stated = cells.filter(({ text }) => !MISSING.test(text));
  const types = new Set(stated.map(({ value }) => value?.type as ColumnType));
  const [only = 'string'] = types;
  return types.size <= 1 ? only : (widestNumberType(types) ?? 'mixed');
}

export function guessType(
  name: string,
  cells: readonly TableCell[],
  spelling: TableSpelling,
): ColumnTyping {
  if (cells[0]?.value) return { type: commonType(name, cells), chosen: false };
  const texts = votingTexts(cells, spelling);
  const unit = sharedUnit(texts);
  const typed = (type: ColumnType): ColumnTyping => ({ type, unit, chosen: false });
  if (texts.length === 0) {
    return typed(
      cells.some((cell) => cell.text !== '' && !isNullOrEmptyValue(cell)) ? 'string' : 'mixed',
    );
  }
  if ((spelling.quotesText || isNamedLikeId(name)) && texts.every(isHexId))
    return typed('objectId');
  if (texts.some((text) => BARE_OBJECT_ID.test(text)))
    return typed(texts.every((text) => BARE_OBJECT_ID.test(text)) ? 'objectId' : 'mixed');
  if (!spelling.quotesText && isNamedLikeVersion(name) && texts.some(endsInZero))
    return typed('string');
  // A column of nothing but "Nan" or "Inf" more likely holds words than numbers.
  if (!spelling.quotesText && texts.every((text) => /^(nan|inf)/i.test(text)))
    return typed('string');
  const types = new Set<ColumnType>();
  for (const text of texts) {
    types.add(typeOfText(text, spelling, unit && isCurrency(unit) ? unit : undefined));
    if (types.has('string')) return typed('string');
  }
  const [only = 'string'] = types;
  const isWhole = [...types].every((type) => type.startsWith('int'));
  if (types.size === 1) return typed(only);
  if (spelling.quotesText && !isWhole) return typed('mixed');
  return typed(widestNumberType(types) ?? 'string');
}
