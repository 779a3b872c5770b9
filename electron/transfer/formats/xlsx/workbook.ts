/** The parts of a workbook that all its sheets share. */

import { DocentError } from '../../../../core/errors';
import { type DateSystem, type NumberStyle, numberStyle } from './dates';
import type { WorkbookPackage } from './package';
import { StringCollector } from './text';

const MOST_MEGABYTES = { workbook: 16, styles: 64, strings: 256 };

export interface SheetEntry {
  readonly name: string;
  readonly path: string;
  readonly isHidden: boolean;
}

export interface Workbook {
  readonly sheets: readonly SheetEntry[];
  readonly dateSystem: DateSystem;
  /** By a cell's style number. */
  readonly styles: readonly NumberStyle[];
  readonly strings: readonly string[];
}

/** Other files that are zip archives, each told by one of its parts. */
const OTHER_PACKAGES = [
  ['xl/workbook.bin', 'a binary Excel workbook (.xlsb)', 'Save it as .xlsx.'],
  ['content.xml', 'an OpenDocument file', 'Save the sheet as .xlsx or CSV.'],
  ['word/document.xml', 'a Word document', 'Copy its table into a spreadsheet.'],
  ['ppt/presentation.xml', 'a PowerPoint presentation', 'Copy its table into a spreadsheet.'],
  ['index/document.iwa', 'a Numbers file', 'Export it as Excel or CSV.'],
] as const;

async function readStyles(parts: WorkbookPackage, path: string): Promise<NumberStyle[]> {
  const codes = new Map<string | undefined, string | undefined>();
  const ids: string[] = [];
  let list = '';
  await parts.read(path, MOST_MEGABYTES.styles, {
    open(name, { numFmtId = '0', formatCode }): void {
      if (/^(numFmts|cellXfs|cellStyleXfs|dxfs)$/.test(name)) list = name;
      else if (name === 'numFmt' && list === 'numFmts') codes.set(numFmtId, formatCode);
      else if (name === 'xf' && list === 'cellXfs') ids.push(numFmtId);
    },
  });
  const styles = new Map(
    [...new Set(ids)].map((id) => [id, numberStyle(Number(id), codes.get(id))]),
  );
  return ids.map((id) => styles.get(id) ?? 'number');
}

async function readStrings(parts: WorkbookPackage, path: string): Promise<string[]> {
  const strings: string[] = [];
  const collector = new StringCollector();
  await parts.read(path, MOST_MEGABYTES.strings, {
    open: (name) => collector.open(name),
    text: (text) => collector.add(text),
    close(name): void {
      collector.close(name);
      if (name === 'si') strings.push(collector.take());
    },
  });
  return strings;
}

export async function readWorkbook(parts: WorkbookPackage, file: string): Promise<Workbook> {
  const main = (await parts.relationships('')).find(({ type }) => type === 'officeDocument');
  const [, what = main ? undefined : 'a zip archive, not a workbook', fix = 'Unpack it first.'] =
    OTHER_PACKAGES.find(([part]) => parts.has(part)) ?? [];
  if (what || !main) throw new DocentError('wrong-format', `${file} is ${what}.`, fix);
  const related = await parts.relationships(main.path);
  const sheetPaths = new Map(
    related.filter(({ type }) => type === 'worksheet').map(({ id, path }) => [id, path]),
  );
  const sheets: SheetEntry[] = [];
  let dateSystem: DateSystem = 1900;
  await parts.read(main.path, MOST_MEGABYTES.workbook, {
    open(element, attributes): void {
      const { name = '', state = 'visible', date1904 = '' } = attributes;
      if (element === 'workbookPr' && /^(1|true)$/.test(date1904)) dateSystem = 1904;
      if (element !== 'sheet') return;
      const [, id = ''] = Object.entries(attributes).find(([key]) => key.endsWith(':id')) ?? [];
      const path = sheetPaths.get(id);
      if (path) sheets.push({ name, path, isHidden: state !== 'visible' });
    },
  });
  const [styles, strings] = ['styles', 'sharedStrings'].map(
    (wanted) => related.find(({ type, path }) => type === wanted && parts.has(path))?.path,
  );
  return {
    sheets,
    dateSystem,
    styles: styles ? await readStyles(parts, styles) : [],
    strings: strings ? await readStrings(parts, strings) : [],
  };
}
