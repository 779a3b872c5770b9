import { Readable } from 'node:stream';
import { ZipFile } from 'yazl';
import { type BsonValue, decode } from '../../../../core/bson';
import type { ExportOptions, ExportPreview } from '../../../../core/contract';
import { DEFAULT_DISPLAY, resolveTimeZone } from '../../../../core/display';
import { guardFormula } from '../../../../core/display/spreadsheet';
import { offsetAt } from '../../../../core/display/time-zone';
import { DocentError } from '../../../../core/errors';
import { printValue } from '../../../../core/syntax';
import { columnNames, FlatTable, plainText } from '../../../../core/transfer';
import type { DocumentBatches } from '../../collection-source';
import { TextBuffer } from '../../files/text-buffer';
import type { FormatExporter } from '../codec';
import type { ExportOutput } from '../export-output';
import { exportInTwoPasses } from '../table/two-passes';
import { clockToSerial, serialToIso } from './dates';
import { CELL_STYLES, FIXED_PARTS, SHEET_END, SHEET_PATH, sheetStart } from './fixed-parts';
import { encodeCellText } from './text';

const MOST_ROWS = 1_048_576;
const LONGEST_TEXT = 32_767;
/** Excel shows and edits this many digits of a number. */
const EXACT_DIGITS = 15;

/** What a cell holds. The text of a date is its count of days. */
interface SheetCell {
  readonly type: 'string' | 'double' | 'boolean' | 'date';
  readonly text: string;
}

function isKeptByExcel({ type }: BsonValue, text: string): boolean {
  const size = Math.abs(Number(text));
  const digits = text.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '');
  if (digits !== '' && !(size >= 1e-307 && size < 1e308)) return false;
  // A cell is a Double, so it stores any fraction of that type as it is.
  const isFraction = type === 'double' && !Number.isInteger(size);
  return Number.isFinite(size) && (isFraction || digits.length <= EXACT_DIGITS);
}

function toCell(value: BsonValue, options: ExportOptions): SheetCell {
  if (value.type === 'string') return { type: 'string', text: value.value };
  if (value.type === 'boolean') return { type: 'boolean', text: String(value.value) };
  if (value.type === 'date') {
    const zone = resolveTimeZone({ ...DEFAULT_DISPLAY, timeZone: options.timeZone });
    const serial = clockToSerial(value.millis + BigInt(offsetAt(value.millis, zone)));
    if (serial !== undefined) return { type: 'date', text: String(serial) };
  }
  const text =
    plainText(value, { ...options, datePattern: '' }) ??
    printValue(value, 'shell', { indent: 0, uuidOrder: options.uuidOrder });
  const isNumber = /^(int32|int64|double|decimal128)$/.test(value.type);
  return { type: isNumber && isKeptByExcel(value, text) ? 'double' : 'string', text };
}

const columnLetters = (index: number): string =>
  (index >= 26 ? columnLetters(Math.floor(index / 26) - 1) : '') +
  String.fromCharCode(65 + (index % 26));

function textXml(place: string, text: string, style: number): string {
  if (text.length > LONGEST_TEXT) {
    const message = 'It has a text of more than 32,767 characters, the most that a cell holds.';
    throw new DocentError('too-large', message, 'Leave that field out, or export as CSV or JSON.');
  }
  return `<c r="${place}" s="${style}" t="inlineStr"><is><t xml:space="preserve">${encodeCellText(text)}</t></is></c>`;
}

function cellXml(place: string, { type, text }: SheetCell): string {
  // The style keeps such text from becoming a formula when someone edits the cell.
  if (type === 'string')
    return textXml(place, text, guardFormula(text) === text ? CELL_STYLES.plain : CELL_STYLES.text);
  if (type === 'boolean') return `<c r="${place}" t="b"><v>${Number(text === 'true')}</v></c>`;
  const wholeStyle = /^-?\d{12,}$/.test(text) ? CELL_STYLES.whole : CELL_STYLES.plain;
  return `<c r="${place}" s="${type === 'date' ? CELL_STYLES.date : wholeStyle}"><v>${text}</v></c>`;
}

const tableFor = (options: ExportOptions): FlatTable =>
  new FlatTable({ ...options, omitsEmpty: true });

async function* sheetXml(
  table: FlatTable,
  batches: DocumentBatches,
  output: ExportOutput,
): AsyncGenerator<Buffer> {
  const columns = table.columns();
  const names = columnNames(columns.map(({ path }) => path));
  const letters = names.map((_, at) => columnLetters(at));
  const buffer = new TextBuffer();
  let rows = 0;
  const addRow = (cells: (place: string, at: number) => string): void => {
    if (++rows > MOST_ROWS) {
      const message = 'A sheet holds at most 1,048,576 rows.';
      throw new DocentError('too-many', message, 'Narrow the query, or export as CSV.');
    }
    const content = letters.map((letter, at) => cells(letter + rows, at)).join('');
    buffer.append(`<row r="${rows}">${content}</row>`);
  };
  const widths = columns.map(({ examples }, at) => {
    const lengths = examples.map((value) =>
      value.type === 'date' ? 19 : toCell(value, output.options).text.length,
    );
    return Math.min(50, Math.max(10, names[at]?.length ?? 0, ...lengths) + 2);
  });
  buffer.append(sheetStart(widths));
  addRow((place, at) => textXml(place, names[at] ?? '', CELL_STYLES.heading));
  const addDocument = (bytes: Uint8Array): void => {
    for (const row of table.rows(decode(bytes))) {
      addRow((place, at) => {
        const value = row[at];
        return value && value.type !== 'null' ? cellXml(place, toCell(value, output.options)) : '';
      });
    }
  };
  // The zip stream holds on to what it is given, and the buffer is used again.
  for await (const full of output.fillEach(batches, buffer, addDocument)) yield Buffer.from(full);
  buffer.append(SHEET_END);
  yield buffer.take();
}

export const xlsxExporter: FormatExporter = {
  write(batches, output): Promise<void> {
    const table = tableFor(output.options);
    return exportInTwoPasses(
      batches,
      output,
      (document) => table.learn(document),
      async (again) => {
        const zip = new ZipFile();
        const packed = zip.outputStream as Readable;
        const sheet = Readable.from(sheetXml(table, again, output), { objectMode: false });
        for (const source of [sheet, zip]) source.on('error', (error) => packed.destroy(error));
        for (const [path, xml] of Object.entries(FIXED_PARTS))
          zip.addBuffer(Buffer.from(xml), path);
        zip.addReadStream(sheet, SHEET_PATH);
        zip.end();
        try {
          for await (const chunk of packed) await output.file.write(chunk);
        } finally {
          sheet.destroy();
        }
      },
    );
  },
  preview(documents, options): ExportPreview {
    const table = tableFor(options);
    for (const document of documents) table.learn(document);
    const headings = columnNames(table.columns().map(({ path }) => path));
    const shown = (value: BsonValue | undefined): SheetCell => {
      if (!value || value.type === 'null') return { type: 'string', text: '' };
      const { type, text } = toCell(value, options);
      const clock = type === 'date' && serialToIso(Number(text), 1900);
      return { type, text: clock ? clock.slice(0, 19).replace('T', ' ') : text };
    };
    const rows = documents.flatMap((document) => table.rows(document).slice(0, 50));
    return { kind: 'cells', headings, rows: rows.map((row) => row.map(shown)) };
  },
};
