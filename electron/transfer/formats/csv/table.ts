import type { Question, ReadChoices } from '../../../../core/contract';
import { unguardFormula } from '../../../../core/display/spreadsheet';
import { columnPaths, type Separator } from '../../../../core/transfer';
import type { FileHead } from '../codec';
import type { CsvColumn, CsvSpelling } from './cells';
import { guessDateOrder, guessDecimalMark, guessType, votingTexts } from './guess';
import {
  guessHeaderLine,
  guessSeparator,
  isLabelledTotal,
  isUnitsRow,
  sampleRows,
  usualWidth,
} from './layout';
import { isCurrency } from './numbers';
import { findOpenQuestions } from './questions';
import { type CsvCell, type CsvRow, EMPTY_CELL } from './rows';

/** All that is settled about a file before its rows are read. */
export interface CsvLayout {
  readonly headerLine: number;
  readonly unitsLine?: number;
  readonly columns: readonly CsvColumn[];
  readonly spelling: CsvSpelling;
  readonly questions: readonly Question[];
  readonly notes: readonly string[];
}

const TYPED_ROWS = 5000;

function uniqueColumnNames(header: readonly CsvCell[], width: number, notes: string[]): string[] {
  const given = Array.from({ length: width }, (_, at) =>
    unguardFormula(header[at]?.text.trim() ?? ''),
  );
  const taken = new Set(given);
  const seen = new Set<string>();
  return given.map((text, at) => {
    const base = text || `column${at + 1}`;
    let name = base;
    for (let count = 2; seen.has(name) || (name !== text && taken.has(name)); count++)
      name = `${base}_${count}`;
    if (text && name !== text)
      notes.push(`${text} heads more than one column, so column ${at + 1} is named ${name}.`);
    seen.add(name);
    return name;
  });
}

/**
 * Whether quotes mark text. They do not in files that quote only where needed, or that quote
 * everything.
 */
function quotesText(
  header: readonly CsvCell[],
  rows: readonly CsvRow[],
  separator: Separator,
): boolean {
  const isNeedless = ({ text, quoted }: CsvCell): boolean =>
    quoted && !text.includes(separator) && !/["\r\n]|^\s|\s$/.test(text);
  return (
    header.some(({ text, quoted }) => text !== '' && !quoted) &&
    rows.some(({ cells }) => cells.some(isNeedless))
  );
}

export async function describeTable(head: FileHead, choices: ReadChoices): Promise<CsvLayout> {
  const separator = choices.separator ?? (await guessSeparator(head));
  const sample = await sampleRows(head, separator);
  const headerLine = choices.headerLine ?? guessHeaderLine(sample, separator);
  const header = sample.find(({ line }) => line === headerLine)?.cells ?? [];
  const notes: string[] = [];
  const title = sample.find(({ line }) => line < headerLine);
  if (title)
    notes.push(
      `What stands above line ${headerLine} is left out, such as "${title.cells[0]?.text.slice(0, 60)}".`,
    );

  const rows = sample.filter(({ line }) => line > headerLine).slice(0, TYPED_ROWS);
  const units =
    !choices.keepsSummaries && headerLine > 0 && isUnitsRow(rows) ? rows.shift() : undefined;
  if (units) notes.push(`Line ${units.line} is a row of units, and is left out.`);
  const last = rows.at(-1);
  if (last && rows.length > 1 && isLabelledTotal(last)) rows.pop();

  const width = header.length || usualWidth(rows).width;
  const names = uniqueColumnNames(header, width, notes);
  const cells = names.map((_, at) => rows.map((row) => row.cells[at] ?? EMPTY_CELL));
  const base = {
    separator,
    timeZone: choices.timeZone,
    quotesText: quotesText(header, rows, separator),
  };
  const texts = cells.map((column) => votingTexts(column, base));
  const chosenDates = texts.filter((_, at) => choices.types?.[at] === 'date');
  const spelling: CsvSpelling = {
    ...base,
    decimalMark: choices.decimalMark ?? guessDecimalMark(texts),
    dateOrder:
      choices.dateOrder ?? guessDateOrder(texts, false) ?? guessDateOrder(chosenDates, true),
  };
  const paths = choices.flatNames ? [] : columnPaths(names);
  const columns = names.map((name, at): CsvColumn => {
    const guess = guessType(name, cells[at] ?? [], spelling);
    const type = choices.types?.[at];
    const column = {
      ...guess,
      ...(type && { type, chosen: true }),
      name,
      path: paths[at] ?? [name],
    };
    if (
      column.unit &&
      /^(int|double|decimal)/.test(column.type) &&
      (type || isCurrency(column.unit))
    ) {
      notes.push(`The ${column.unit} of column ${name} is dropped. Make it a String to keep it.`);
    }
    return column;
  });
  const questions = findOpenQuestions(rows, columns, spelling);
  return { headerLine, unitsLine: units?.line, columns, spelling, questions, notes };
}
