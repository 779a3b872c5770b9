import type { BsonDocument, BsonValue } from '../../../core/bson';
import type { ExportOptions } from '../../../core/contract';
import { CsvTable, checkDatePattern, jsonFrame, jsonText } from '../../../core/transfer';
import type { Tone } from '../../ui/Feedback';

export const EXTENSIONS = { array: 'json', lines: 'jsonl', csv: 'csv', bson: 'bson' } as const;

const LONGEST_LINE = 400;

const FIDELITY = {
  canonical: ['success', 'Keeps every type. An import gives the same documents back.'],
  bson: [
    'success',
    'Keeps every byte, with the indexes and options in a metadata file, as mongodump does.',
  ],
  relaxed: [
    'warning',
    'Loses types: a small Int64 comes back as an Int32, and other tools may round a large one.',
  ],
  plain: [
    'warning',
    'Loses types: ids, dates and binary data become strings, and all numbers look alike.',
  ],
  csv: [
    'warning',
    'Loses types, which an import has to guess again. Text that could run as a formula gets an apostrophe.',
  ],
} as const;

export const fidelityOf = ({ format, flavour }: ExportOptions): readonly [Tone, string] =>
  FIDELITY[format === 'csv' || format === 'bson' ? format : flavour];

export const spellsDates = ({ format, flavour }: ExportOptions): boolean =>
  format === 'csv' || (format !== 'bson' && flavour === 'plain');

function startOfFile(documents: readonly BsonDocument[], options: ExportOptions): string {
  if (options.format === 'csv') {
    const table = new CsvTable(options);
    for (const document of documents) table.learn(document);
    return table.header() + documents.map((document) => table.rows(document)).join('');
  }
  const { first, between, last, none } = jsonFrame(options);
  const texts = documents.map((document) => jsonText(document, options));
  return texts.length === 0 ? none : first + texts.join(between) + last;
}

/** Throws where the export would. */
export function previewText(documents: readonly BsonDocument[], options: ExportOptions): string {
  if (spellsDates(options)) checkDatePattern(options.datePattern);
  const lines = startOfFile(documents, options).trimEnd().split(/\r?\n/, 200);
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
