import { type BsonValue, bsonString } from '../bson/value';
import { printValue } from '../syntax/print';
import { bareText } from './bare-text';
import type { DisplaySettings } from './settings';

/** Spreadsheets run a cell that starts like this, also after blanks or in full-width form. */
const FORMULA = /^[\t\r\n]|^[\s\p{C}]*[=+\-@＝＋－＠]/u;
const NUMBER = /^-\d+(\.\d+)?(e[+-]?\d+)?$/i;

const isGuarded = (text: string): boolean => FORMULA.test(text.replace(/^'+/, ''));

/** Text that starts with an apostrophe of its own gets another, so that this can be reversed. */
export const guardFormula = (text: string): string => (isGuarded(text) ? `'${text}` : text);

export const unguardFormula = (text: string): string =>
  text.startsWith("'") && isGuarded(text) ? text.slice(1) : text;

/**
 * A cell's whole text, not yet quoted. A leading apostrophe keeps text from running as a formula.
 */
export function spreadsheetCell(value: BsonValue | undefined, settings: DisplaySettings): string {
  if (!value) return '';
  if (value.type === 'string') return guardFormula(value.value);
  const text =
    bareText(value, settings) ??
    printValue(value, 'shell', { indent: 0, uuidOrder: settings.uuidOrder });
  return FORMULA.test(text) && !NUMBER.test(text) ? `'${text}` : text;
}

/** Tab-separated rows, as spreadsheets exchange them on the clipboard. */
export function toSpreadsheetText(
  rows: readonly (readonly (BsonValue | undefined)[])[],
  settings: DisplaySettings,
  header?: readonly string[],
): string {
  const quoted = (value: BsonValue | undefined): string => {
    const text = spreadsheetCell(value, settings);
    return /["\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const lines = (header ? [header.map(bsonString), ...rows] : rows).map((row) =>
    row.map(quoted).join('\t'),
  );
  // Without a line break of its own, an empty last row would not be seen as a row.
  return lines.join('\n') + (lines.at(-1) === '' ? '\n' : '');
}

/** A quoted cell may hold tabs and line breaks. Other programs leave a lone quote unquoted. */
const CELL = /(?:"([^"]*(?:""[^"]*)*)"|([^\t\r\n]*))(\t|\r\n?|\n|$)/y;

/** The reverse of `toSpreadsheetText`, without the types. Each row is a list of cells. */
export function fromSpreadsheetText(text: string): string[][] {
  const rows: string[][] = [];
  let row: string[] = [];
  for (CELL.lastIndex = 0; CELL.lastIndex < text.length || row.length > 0; ) {
    const [, quoted, plain = '', end] = CELL.exec(text) ?? [];
    row.push(quoted?.replaceAll('""', '"') ?? plain);
    if (end === '\t') continue;
    rows.push(row);
    row = [];
  }
  return rows;
}
