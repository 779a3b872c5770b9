import type { Question, ReadChoices } from '../../../../core/contract';
import { unguardFormula } from '../../../../core/display/spreadsheet';
import { DocentError } from '../../../../core/errors';
import { columnPaths, type Separator } from '../../../../core/transfer';
import type { TableColumn, TableSpelling } from './cells';
import {
  findEqualNumbers,
  guessDateOrder,
  guessDecimalMark,
  guessType,
  votingTexts,
} from './guess';
import { guessHeader, isLabelledTotal, isUnitsRow } from './header';
import { isCurrency } from './numbers';
import { findOpenQuestions, headerQuestions } from './questions';
import { cellsByColumn, type TableCell, type TableRow, usualWidth } from './rows';
import { readTypedHeader } from './typed-header';

/** All that is settled about a file before its rows are read. */
export interface TableLayout {
  readonly isSheet: boolean;
  readonly headerLine: number;
  readonly unitsLine?: number;
  readonly columns: readonly TableColumn[];
  readonly spelling: TableSpelling;
  readonly questions: readonly Question[];
  readonly notes: readonly string[];
}

export const TYPED_ROWS = 5000;
const MOST_COLUMNS = 100_000;
const MOST_RENAMES_TOLD = 5;

function uniqueColumnNames(given: readonly string[], notes: string[]): string[] {
  const taken = new Set(given);
  const seen = new Set<string>();
  const nextNumbers = new Map<string, number>();
  const renames: string[] = [];
  const names = given.map((text, at) => {
    const base = text || `column${at + 1}`;
    let name = base;
    let number = nextNumbers.get(base) ?? 2;
    while (seen.has(name) || (name !== text && taken.has(name))) name = `${base}_${number++}`;
    nextNumbers.set(base, number);
    if (text && name !== text)
      renames.push(`${text} heads more than one column, so column ${at + 1} is named ${name}.`);
    seen.add(name);
    return name;
  });
  const untold = renames.length - MOST_RENAMES_TOLD;
  notes.push(...renames.slice(0, MOST_RENAMES_TOLD));
  if (untold > 0) notes.push(`${untold} more columns are renamed in this way.`);
  return names;
}

/**
 * Whether quotes mark text. They do not in files that quote only where needed, or that quote
 * everything.
 */
function quotesText(
  header: readonly TableCell[],
  rows: readonly TableRow[],
  separator: Separator,
): boolean {
  const isNeedless = ({ text, quoted }: TableCell): boolean =>
    quoted && !text.includes(separator) && !/["\r\n]|^\s|\s$/.test(text);
  return (
    header.some(({ text, quoted }) => text !== '' && !quoted) &&
    rows.some(({ cells }) => cells.some(isNeedless))
  );
}

/** What the user should know about the numbers of a column. */
function numberNotes(column: TableColumn, texts: readonly string[]): string[] {
  const { name, type, unit, chosen } = column;
  if (!/^(int|double|decimal)/.test(type)) return [];
  if (unit && (chosen || isCurrency(unit)))
    return [`The ${unit} of column ${name} is dropped. Make it a String to keep it.`];
  const equal = type === 'double' && !chosen && findEqualNumbers(texts)?.join(' and ');
  return equal
    ? [`In column ${name}, ${equal} become the same number. Make it a String to keep them apart.`]
    : [];
}

/** A sheet's text stays text, which is often not what its author meant. */
function textNotes(
  { name, chosen }: TableColumn,
  cells: readonly TableCell[],
  spelling: TableSpelling,
): string[] {
  const texts = cells
    .filter(({ value }) => value?.type === 'string')
    .map(({ text }) => ({ text, quoted: false }));
  const { type } = guessType(name, chosen ? [] : texts, spelling);
  if (!/^(int|double|decimal|date)/.test(type)) return [];
  const kind = type === 'date' ? 'dates' : 'numbers';
  return [
    `Column ${name} has ${kind} that are stored as text. They stay text, unless you choose the column's type.`,
  ];
}

/** `sample` holds the first rows that are not blank. A sheet has no `cellSeparator`. */
export function describeTable(
  sample: readonly TableRow[],
  choices: ReadChoices,
  cellSeparator?: Separator,
): TableLayout {
  const isSheet = cellSeparator === undefined;
  const separator = cellSeparator ?? '\t';
  if (sample.some(({ cells }) => cells.length > MOST_COLUMNS))
    throw new DocentError('too-many-columns', 'This table has more than 100,000 columns.');
  const guess =
    choices.headerLine === undefined
      ? guessHeader(sample, separator)
      : { line: choices.headerLine };
  const headerLine = guess.line;
  const header = sample.find(({ line }) => line === headerLine)?.cells ?? [];
  const notes: string[] = [];
  const title = sample.find(({ line }) => line < headerLine);
  if (title)
    notes.push(
      `What stands above line ${headerLine} is left out, such as "${title.cells.find(({ text }) => text)?.text.slice(0, 60) ?? ''}".`,
    );

  const rows = sample.filter(({ line }) => line > headerLine).slice(0, TYPED_ROWS);
  const units =
    !choices.keepsSummaries && headerLine > 0 && isUnitsRow(rows) ? rows.shift() : undefined;
  if (units) notes.push(`Line ${units.line} is a row of units, and is left out.`);
  const last = rows.at(-1);
  if (last && rows.length > 1 && isLabelledTotal(last)) rows.pop();

  const width = header.length || usualWidth(rows).width;
  const declared = readTypedHeader(header, choices.timeZone);
  const headings = Array.from(
    { length: width },
    (_, at) => declared?.[at]?.name ?? unguardFormula(header[at]?.text.trim() ?? ''),
  );
  const names = uniqueColumnNames(headings, notes);
  const cells = cellsByColumn(rows, width);
  const base = {
    separator,
    timeZone: choices.timeZone,
    quotesText: quotesText(header, rows, separator),
  };
  const texts = cells.map((column, at) => {
    const chosen = choices.types?.[at];
    const votes = chosen
      ? chosen !== 'string' && chosen !== 'skip'
      : !isSheet && !declared?.[at]?.typing;
    return votes ? votingTexts(column, base) : [];
  });
  const chosenDates = texts.filter((_, at) => choices.types?.[at] === 'date');
  const spelling: TableSpelling = {
    ...base,
    decimalMark: choices.decimalMark ?? guessDecimalMark(texts),
    dateOrder:
      choices.dateOrder ?? guessDateOrder(texts, false) ?? guessDateOrder(chosenDates, true),
  };
  const paths = choices.flatNames ? [] : columnPaths(names, { nestsAll: declared !== undefined });
  const columns = names.map((name, at): TableColumn => {
    const type = choices.types?.[at];
    const stated = declared?.[at]?.typing;
    const typing =
      stated && stated.type === (type ?? stated.type)
        ? stated
        : { ...guessType(name, cells[at] ?? [], spelling), ...(type && { type, chosen: true }) };
    return { ...typing, name, path: paths[at] ?? [name] };
  });
  return {
    isSheet,
    headerLine,
    unitsLine: units?.line,
    columns,
    spelling,
    questions: [
      ...headerQuestions(guess, sample),
      ...findOpenQuestions(cells, columns, spelling, choices),
    ],
    notes: notes.concat(
      columns.flatMap((column, at) => [
        ...numberNotes(column, texts[at] ?? []),
        ...(isSheet ? textNotes(column, cells[at] ?? [], spelling) : []),
      ]),
    ),
  };
}
