import type { Question, QuestionAnswer, ReadChoices } from '../../../../core/contract';
import type { ColumnType } from '../../../../core/transfer';
import { AmbiguousCellError, convertCell, type TableColumn, type TableSpelling } from './cells';
import type { HeaderGuess } from './header';
import type { PlacedCell, TableRow } from './rows';

/** One column of the sample. */
interface SampledColumn extends TableColumn {
  readonly position: number;
  readonly cells: readonly PlacedCell[];
}

const typeAnswer = (
  label: string,
  { position }: SampledColumn,
  type: ColumnType,
): QuestionAnswer => ({ label, choices: { types: { [position]: type } } });

const SPELLING_ANSWERS: Record<AmbiguousCellError['about'], QuestionAnswer[]> = {
  decimalMark: [
    { label: 'Decimal point', choices: { decimalMark: '.' } },
    { label: 'Decimal comma', choices: { decimalMark: ',' } },
  ],
  dateOrder: [
    { label: 'Day first', choices: { dateOrder: 'dayFirst' } },
    { label: 'Month first', choices: { dateOrder: 'monthFirst' } },
  ],
};

function spellingQuestions(columns: readonly SampledColumn[], spelling: TableSpelling): Question[] {
  const found = new Map<Question['about'], Question>();
  for (const column of columns) {
    if (
      column.type === 'string' ||
      (spelling.decimalMark && column.type !== 'date' && column.type !== 'mixed')
    )
      continue;
    for (const cell of column.cells) {
      try {
        convertCell(cell, column, spelling);
      } catch (error) {
        // Any other error is reported with its row.
        if (!(error instanceof AmbiguousCellError)) continue;
        const { about } = error;
        const message = `Line ${cell.line}, column ${column.name}: ${error.message}`;
        const answers = [...SPELLING_ANSWERS[about], typeAnswer('Text', column, 'string')];
        if (!found.has(about)) found.set(about, { about, message, answers });
        break;
      }
    }
  }
  return [...found.values()];
}

const DATE_HEADING =
  /(^|[^a-z])(date|datum|day|born|dob|created|updated|modified|due|sold|timestamp)$|birthday|_(at|on)$/;

/** Under a heading that suggests dates, numbers from 1954 to 2064 may be a spreadsheet's day counts. */
function serialQuestion(column: SampledColumn): Question[] {
  const { name, type, chosen, position } = column;
  const words = name.replace(/(?<=[a-z])(?=[A-Z])/g, '_').toLowerCase();
  if (chosen || !/^(int32|double)$/.test(type) || !DATE_HEADING.test(words)) return [];
  const filled = column.cells.filter(({ text }) => text);
  const [first] = filled;
  if (!first || !filled.every(({ text }) => /^[2-5]\d{4}([.,]\d+)?$/.test(text))) return [];
  const message = `Line ${first.line}, column ${name}: ${first.text} can be a number, or a spreadsheet's way to write a date. Choose the column's type.`;
  const answers = [typeAnswer('Date', column, 'date'), typeAnswer('Number', column, type)];
  return [{ about: 'serialDates', column: position, message, answers }];
}

/** Where commas separate the cells, `"1,2"` is as likely a list as a number. */
function listQuestion(column: SampledColumn): Question[] {
  if (column.chosen || !/^(double|decimal128)$/.test(column.type)) return [];
  const withComma = column.cells.filter(({ text }) => text.includes(','));
  const [first] = withComma;
  // Amounts such as 3,50 always have two places, and no list holds 05 or 1.234.
  const isAmount = column.cells.every(({ text }) => /^(\d+,\d\d)?$/.test(text));
  const canBeList = withComma.every(({ text }) => /^[1-9]\d*,[1-9]\d*$/.test(text));
  if (
    !first ||
    !canBeList ||
    (isAmount && withComma.some(({ text }) => text.endsWith('0')) && withComma.length > 4)
  )
    return [];
  return [
    {
      about: 'list',
      column: column.position,
      message: `Line ${first.line}, column ${column.name}: ${first.text} can be a number with a decimal comma, or a list. Choose the column's type.`,
      answers: [typeAnswer('Text', column, 'string'), typeAnswer('Number', column, column.type)],
    },
  ];
}

export function findOpenQuestions(
  cells: readonly (readonly PlacedCell[])[],
  columns: readonly TableColumn[],
  spelling: TableSpelling,
  choices: ReadChoices,
): Question[] {
  const sampled = columns.map((column, position) => ({
    ...column,
    position,
    cells: cells[position] ?? [],
  }));
  const mayHoldLists =
    spelling.separator === ',' && spelling.decimalMark === ',' && !choices.decimalMark;
  return [
    ...(mayHoldLists ? sampled.flatMap(listQuestion) : []),
    ...spellingQuestions(sampled, spelling),
    ...sampled.flatMap(serialQuestion),
  ];
}

export function headerQuestions(
  { line, rival }: HeaderGuess,
  sample: readonly TableRow[],
): Question[] {
  if (rival === undefined) return [];
  const text = sample.find((row) => row.line === line)?.text.slice(0, 60);
  const other = rival === 0 ? 'the first record' : 'a comment';
  return [
    {
      about: 'headerLine',
      message: `Line ${line}: "${text}" can be the names of the columns, or ${other}. Choose the line of the header.`,
      answers: [
        { label: 'Names', choices: { headerLine: line } },
        { label: rival === 0 ? 'A record' : 'A comment', choices: { headerLine: rival } },
      ],
    },
  ];
}
