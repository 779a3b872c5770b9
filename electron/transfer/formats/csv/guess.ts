import type { ColumnType, DateOrder, DecimalMark } from '../../../../core/transfer';
import {
  AmbiguousCellError,
  type ColumnTyping,
  type CsvSpelling,
  isMarkedText,
  isNullOrEmptyValue,
  tryConvert,
} from './cells';
import { possibleDates } from './dates';
import { isCurrency, possibleNumbers, splitUnit } from './numbers';
import type { CsvCell } from './rows';

/** What people write for a missing value. It stays text, and does not make its column text. */
const MISSING = /^(n\/?a|-+|–|—|\?|none|#[A-Z/0]+[!?]?)$/i;
const NUMBER_TYPES: readonly string[] = ['decimal128', 'double', 'int64', 'int32'];

/** The cells from which a column's type is guessed. Empty and missing values are left out. */
export const votingTexts = (cells: readonly CsvCell[], spelling: CsvSpelling): string[] =>
  cells
    .filter((cell) => !isMarkedText(cell, spelling) && !isNullOrEmptyValue(cell))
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
export function typeOfText(text: string, spelling: CsvSpelling, unit?: string): ColumnType {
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

export function guessType(
  name: string,
  cells: readonly CsvCell[],
  spelling: CsvSpelling,
): ColumnTyping {
  const texts = votingTexts(cells, spelling);
  const unit = sharedUnit(texts);
  const typed = (type: ColumnType): ColumnTyping => ({ type, unit, chosen: false });
  if (texts.length === 0) {
    return typed(
      cells.some((cell) => cell.text !== '' && !isNullOrEmptyValue(cell)) ? 'string' : 'mixed',
    );
  }
  // In a column that is not named like an id, 24 hexadecimal digits could be a hash.
  const isReference = spelling.quotesText || /(_id|Id)s?(\[\d+\])?$/.test(name);
  if (isReference && texts.every((text) => /^[\da-f]{24}$/.test(text))) return typed('objectId');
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
  if (![...types].every((type) => NUMBER_TYPES.includes(type))) return typed('string');
  return typed(NUMBER_TYPES.find((type) => types.has(type as ColumnType)) as ColumnType);
}
