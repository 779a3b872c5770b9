import type { ReadChoices, Rejection } from '../../../../core/contract';
import { DocentError } from '../../../../core/errors';
import type { FormatCodec, FormatReader, OpenedFile } from '../codec';
import { findChosenPart } from '../parts';
import { listNames, Remarks } from '../remarks';
import { describeTable, TYPED_ROWS } from '../table/describe';
import { TableRecords } from '../table/records';
import { EMPTY_CELL, type TableRow } from '../table/rows';
import { WorkbookPackage } from './package';
import { SheetRows } from './sheet';
import { readWorkbook, type SheetEntry, type Workbook } from './workbook';
import { xlsxExporter } from './write';

const SAMPLED = { cells: 500_000, characters: 8_000_000 };
/** This many sheets are tried, to find one that holds a table. */
const MOST_TRIED = 10;

type RowBatches = AsyncGenerator<(TableRow | Rejection)[]>;

/** The first rows, made equally wide as those of a CSV file are. */
async function sampleRows(batches: RowBatches): Promise<TableRow[]> {
  const rows: TableRow[] = [];
  let width = 0;
  let characters = 0;
  const isFull = (): boolean =>
    rows.length > TYPED_ROWS ||
    rows.length * width > SAMPLED.cells ||
    characters > SAMPLED.characters;
  for await (const batch of batches) {
    for (const row of batch) {
      if (!('cells' in row) || isFull()) continue;
      rows.push(row);
      width = Math.max(width, row.cells.length);
      for (const { text } of row.cells) characters += text.length;
    }
    if (isFull()) break;
  }
  return rows.slice(0, Math.max(50, SAMPLED.cells / width)).map((row) => ({
    ...row,
    cells: row.cells.concat(new Array(width - row.cells.length).fill(EMPTY_CELL)),
  }));
}

/** The first visible sheet with rows and columns, and not a cover. Failing that, the first with any cell. */
async function findTable(
  sheets: readonly SheetEntry[],
  readRows: (sheet: SheetEntry) => RowBatches,
): Promise<{ sheet: SheetEntry; sample: TableRow[] } | undefined> {
  let fallback: Awaited<ReturnType<typeof findTable>>;
  for (const sheet of sheets
    .toSorted((a, b) => Number(a.isHidden) - Number(b.isHidden))
    .slice(0, MOST_TRIED)) {
    if (sheet.isHidden && fallback) break;
    const sample = await sampleRows(readRows(sheet));
    const wide = sample.filter(({ cells }) => cells.filter(({ text }) => text !== '').length > 1);
    if (wide.length > 1) return { sheet, sample };
    if (sample.length > 0) fallback ??= { sheet, sample };
  }
  return fallback;
}

async function openWorkbook(file: OpenedFile, choices: ReadChoices): Promise<FormatReader> {
  const workbook = await file.survey('workbook', async (): Promise<Workbook> => {
    const parts = await WorkbookPackage.open(file);
    return readWorkbook(parts, file.name).finally(() => parts.close());
  });
  let reading: WorkbookPackage | undefined;
  async function* readRows({ path }: SheetEntry, remarks = new Remarks()): RowBatches {
    const parts = await WorkbookPackage.open(file);
    reading = parts;
    try {
      const rows = new SheetRows(workbook, choices.timeZone ?? 'UTC', remarks);
      for await (const _ of parts.stream(path, rows)) yield rows.take();
    } finally {
      parts.close();
    }
  }
  const offered = workbook.sheets.map((sheet) => ({
    id: sheet.name,
    label: sheet.isHidden ? `${sheet.name} (hidden)` : sheet.name,
    sheet,
  }));
  const chosen = findChosenPart(offered, choices.part)?.sheet;
  const found = chosen
    ? { sheet: chosen, sample: await sampleRows(readRows(chosen)) }
    : await findTable(workbook.sheets, readRows);
  if (!found) throw new DocentError('empty-file', `${file.name} has no sheet with cells in it.`);
  const { sheet, sample } = found;
  const remarks = new Remarks('row');
  const table = new TableRecords(describeTable(sample, choices), choices, remarks);
  const { findings } = table;
  const others = offered.filter((one) => one.sheet !== sheet).map(({ label }) => label);
  const notes =
    others.length > 0
      ? [`Only the sheet ${sheet.name} is imported, and not ${listNames(others)}.`]
      : [];
  return {
    ...findings,
    settled: { ...findings.settled, part: sheet.name },
    parts: { label: 'Sheet', all: offered.map(({ id, label }) => ({ id, label })) },
    notes: () => [...notes, ...table.notes()],
    records: () => table.read(readRows(sheet, remarks)),
    fraction: () => reading?.fraction ?? 0,
  };
}

export const xlsxCodec: FormatCodec = {
  // Reading tells a workbook from other zip archives, and names those.
  recognises: ({ bytes }) => bytes.toString('hex', 0, 4) === '504b0304',
  openReader: openWorkbook,
  exporter: xlsxExporter,
};
