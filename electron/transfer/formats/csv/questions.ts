import type { Question } from '../../../../core/contract';
import type { CsvColumn } from './cells';
import { AmbiguousCellError, type CsvSpelling, convertCell } from './cells';
import { type CsvRow, EMPTY_CELL } from './rows';

function spellingQuestions(
  rows: readonly CsvRow[],
  columns: readonly CsvColumn[],
  spelling: CsvSpelling,
): Question[] {
  const found = new Map<Question['about'], string>();
  for (const [at, column] of columns.entries()) {
    if (
      column.type === 'string' ||
      (spelling.decimalMark && column.type !== 'date' && column.type !== 'mixed')
    )
      continue;
    for (const { line, cells } of rows) {
      try {
        convertCell(cells[at] ?? EMPTY_CELL, column, spelling);
      } catch (error) {
        // Any other error is reported with its row.
        if (!(error instanceof AmbiguousCellError)) continue;
        if (!found.has(error.about))
          found.set(error.about, `Line ${line}, column ${column.name}: ${error.message}`);
        break;
      }
    }
  }
  return Array.from(found, ([about, message]) => ({ about, message }));
}

const DATE_HEADING =
  /(^|[^a-z])(date|datum|day|born|dob|created|updated|modified|due|sold|timestamp)$|birthday|_(at|on)$/;

/** Under a heading that suggests dates, numbers from 1954 to 2064 may be a spreadsheet's day counts. */
function serialQuestions(rows: readonly CsvRow[], columns: readonly CsvColumn[]): Question[] {
  return columns.flatMap(({ name, type, chosen }, column) => {
    const words = name.replace(/(?<=[a-z])(?=[A-Z])/g, '_').toLowerCase();
    if (chosen || !/^(int32|double)$/.test(type) || !DATE_HEADING.test(words)) return [];
    const filled = rows.filter(({ cells }) => cells[column]?.text);
    const isSerial = ({ cells }: CsvRow): boolean =>
      /^[2-5]\d{4}([.,]\d+)?$/.test(cells[column]?.text ?? '');
    const [first] = filled;
    if (!first || !filled.every(isSerial)) return [];
    const message = `Line ${first.line}, column ${name}: ${first.cells[column]?.text} can be a number, or a spreadsheet's way to write a date. Choose the column's type.`;
    return { about: 'serialDates' as const, column, message };
  });
}

export const findOpenQuestions = (
  rows: readonly CsvRow[],
  columns: readonly CsvColumn[],
  spelling: CsvSpelling,
): Question[] => [...spellingQuestions(rows, columns, spelling), ...serialQuestions(rows, columns)];
