import type { BsonDocument, BsonValue } from '../../../core/bson';
import type { ExportOptions } from '../../../core/contract';
import {
  CsvTable,
  checkDatePattern,
  EXPORT_FORMATS,
  type ExportFormatSpec,
  jsonFrame,
  jsonText,
  spellsDates,
} from '../../../core/transfer';

const LONGEST_LINE = 400;

function tableText(documents: readonly BsonDocument[], options: ExportOptions): string {
  const table = new CsvTable(options);
  for (const document of documents) table.learn(document);
  return table.header() + documents.map((document) => table.rows(document)).join('');
}

function framedJsonText(documents: readonly BsonDocument[], options: ExportOptions): string {
  const { first, between, last, none } = jsonFrame(options);
  const texts = documents.map((document) => jsonText(document, options));
  return texts.length === 0 ? none : first + texts.join(between) + last;
}

const START_OF_FILE: Record<
  ExportFormatSpec['preview'],
  (documents: readonly BsonDocument[], options: ExportOptions) => string
> = {
  json: framedJsonText,
  table: tableText,
  dump: () => '',
};

/** Throws where the export would. */
export function previewText(documents: readonly BsonDocument[], options: ExportOptions): string {
  if (spellsDates(options)) checkDatePattern(options.datePattern);
  const text = START_OF_FILE[EXPORT_FORMATS[options.format].preview](documents, options);
  const lines = text.trimEnd().split(/\r?\n/, 200);
  return lines
    .map((line) => (line.length > LONGEST_LINE ? `${line.slice(0, LONGEST_LINE)}…` : line))
    .join('\n');
}

/** The names that lead to each array that is not inside another. */
export function arrayPaths(documents: readonly BsonDocument[]): string[][] {
  const found = new Map<string, string[]>();
  const visit = (value: BsonValue, path: string[]): void => {
    if (value.type === 'array') found.set(JSON.stringify(path), path);
    if (value.type !== 'document') return;
    for (const { name, value: child } of value.fields) visit(child, [...path, name]);
  };
  for (const document of documents) visit(document, []);
  return [...found.values()];
}
