import type { ColumnType, DateOrder, DecimalMark } from '../../../../core/transfer';
import { Ambiguity, attempt, isMarkedText, isNothing, type Spelling, type Typing } from './cells';
import { dateReadingsOf } from './dates';
import { isCurrency, readingsOf, splitUnit } from './numbers';
import type { Cell } from './rows';

/** What people write for a missing value. It stays text, and does not make its column text. */
const MISSING = /^(n\/?a|-+|–|—|\?|none|#[A-Z/0]+[!?]?)$/i;
const NUMBER_TYPES: readonly string[] = ['decimal128', 'double', 'int64', 'int32'];

/** The cells that have a say in their column's type. */
export const votingTexts = (cells: readonly Cell[], spelling: Spelling): string[] =>
  cells
    .filter((cell) => !isMarkedText(cell, spelling) && !isNothing(cell))
    .map(({ text }) => text.trim())
    .filter((text) => text !== '' && !MISSING.test(text));

/** The unit that every text has beside a number. */
export function sharedUnit(texts: readonly string[]): string | undefined {
  const { unit } = splitUnit(texts[0] ?? '');
  return unit && texts.every((text) => splitUnit(text).unit === unit) ? unit : undefined;
}

/** The one reading that most values allow alone, among the columns whose values all have one. */
function favoured<Choice extends string>(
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
  favoured(columns, ['.', ','], (text) => readingsOf(splitUnit(text).amount));

export const guessDateOrder = (
  columns: readonly string[][],
  willing: boolean,
): DateOrder | undefined =>
  favoured(columns, ['dayFirst', 'monthFirst'], (text) => dateReadingsOf(text, willing));

/** The type of one text by itself. */
export function typeOfText(text: string, spelling: Spelling, unit?: string): ColumnType {
  for (const type of ['int32', 'boolean', 'date', 'value'] as const) {
    try {
      const value = attempt(text, { type, unit, chosen: false }, spelling);
      if (value) return type === 'int32' ? (value.type as ColumnType) : type;
    } catch (error) {
      if (!(error instanceof Ambiguity)) throw error;
      return type === 'date' ? type : 'double';
    }
  }
  return 'string';
}

export function guessType(name: string, cells: readonly Cell[], spelling: Spelling): Typing {
  const texts = votingTexts(cells, spelling);
  const unit = sharedUnit(texts);
  const typed = (type: ColumnType): Typing => ({ type, unit, chosen: false });
  if (texts.length === 0) {
    return typed(cells.some((cell) => cell.text !== '' && !isNothing(cell)) ? 'string' : 'mixed');
  }
  // Elsewhere, 24 hexadecimal digits may as well be a hash.
  const isReference = spelling.quotesText || /(_id|Id)s?(\[\d+\])?$/.test(name);
  if (isReference && texts.every((text) => /^[\da-f]{24}$/.test(text))) return typed('objectId');
  // "Nan" is a name too.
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
