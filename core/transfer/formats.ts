/**
 * The file formats, as the dialogs and the contract know them. The code that reads and writes each
 * is in electron/transfer/formats.
 */

import type { JSON_FLAVOURS } from './options';

type JsonFlavour = keyof typeof JSON_FLAVOURS;

/** One entry of the export dialog's list of formats. */
export interface ExportFormatSpec {
  readonly label: string;
  readonly extension: string;
  /** The groups of settings that the dialog offers. With `flavour`, plain JSON adds `dates`. */
  readonly settings: readonly ('flavour' | 'indented' | 'dates' | 'table')[];
  /** How the dialog shows the start of the file. A `dump` is only named. */
  readonly preview: 'json' | 'table' | 'dump';
  readonly footnote?: string;
  /** What survives the export. Absent where the flavour of JSON decides that. */
  readonly fidelity?: ExportFidelity;
}

export interface ExportFidelity {
  readonly isExact: boolean;
  readonly text: string;
}

export interface FileFormatSpec {
  readonly label: string;
  /** How a sentence that lists the formats names this one. */
  readonly mentions: readonly string[];
  /** For the dialog that opens a file. */
  readonly extensions: readonly string[];
  /** A text format has an encoding, and its records are found by line. */
  readonly isText: boolean;
  /** A table has a separator, a header and typed columns. */
  readonly isTable: boolean;
  readonly exports: Readonly<Record<string, ExportFormatSpec>>;
}

const FIRST_DOCUMENTS = 'The preview shows the first documents.';

export const FILE_FORMATS = {
  json: {
    label: 'JSON',
    mentions: ['JSON'],
    extensions: ['json', 'jsonl', 'ndjson', 'js'],
    isText: true,
    isTable: false,
    exports: {
      array: {
        label: 'JSON',
        extension: 'json',
        settings: ['flavour', 'indented'],
        preview: 'json',
        footnote: FIRST_DOCUMENTS,
      },
      lines: {
        label: 'JSON Lines',
        extension: 'jsonl',
        settings: ['flavour'],
        preview: 'json',
        footnote: FIRST_DOCUMENTS,
      },
    },
  },
  csv: {
    label: 'CSV or TSV',
    mentions: ['CSV', 'TSV'],
    extensions: ['csv', 'tsv', 'txt'],
    isText: true,
    isTable: true,
    exports: {
      csv: {
        label: 'CSV',
        extension: 'csv',
        settings: ['dates', 'table'],
        preview: 'table',
        footnote: 'The file gets the columns of all documents, not just of these.',
        fidelity: {
          isExact: false,
          text: 'Loses types, which an import has to guess again. Text that could run as a formula gets an apostrophe.',
        },
      },
    },
  },
  bson: {
    label: 'BSON',
    mentions: ['.bson'],
    extensions: ['bson'],
    isText: false,
    isTable: false,
    exports: {
      bson: {
        label: 'BSON',
        extension: 'bson',
        settings: [],
        preview: 'dump',
        fidelity: {
          isExact: true,
          text: 'Keeps every byte, with the indexes and options in a metadata file, as mongodump does.',
        },
      },
    },
  },
} as const satisfies Record<string, FileFormatSpec>;

export type FileFormat = keyof typeof FILE_FORMATS;
export type ExportFormat = {
  [Format in FileFormat]: keyof (typeof FILE_FORMATS)[Format]['exports'];
}[FileFormat];

export const FILE_FORMAT_NAMES = Object.keys(FILE_FORMATS) as FileFormat[];

export const EXPORT_FORMATS = Object.fromEntries(
  FILE_FORMAT_NAMES.flatMap((fileFormat) =>
    Object.entries(FILE_FORMATS[fileFormat].exports).map(([name, spec]) => [
      name,
      { ...spec, fileFormat },
    ]),
  ),
) as Readonly<Record<ExportFormat, ExportFormatSpec & { readonly fileFormat: FileFormat }>>;

function pickLabels<Name extends string>(
  table: Readonly<Record<Name, { readonly label: string }>>,
): Record<Name, string> {
  const entries = (Object.keys(table) as Name[]).map((name) => [name, table[name].label]);
  return Object.fromEntries(entries);
}

export const FILE_FORMAT_LABELS = pickLabels(FILE_FORMATS);
export const EXPORT_FORMAT_LABELS = pickLabels(EXPORT_FORMATS);

/** A file of any format can be gzipped. */
export const IMPORT_EXTENSIONS = [
  ...FILE_FORMAT_NAMES.flatMap((name) => FILE_FORMATS[name].extensions),
  'gz',
];

/** What the number of a rejected record counts. */
export const recordUnit = (format: FileFormat | undefined): 'Line' | 'Document' =>
  format && !FILE_FORMATS[format].isText ? 'Document' : 'Line';

/** The part of the export options that the functions below need. */
interface ExportChoice {
  readonly format: ExportFormat;
  readonly flavour: JsonFlavour;
  readonly separator: string;
}

/** Whether the export writes dates by the user's pattern and time zone. */
export function spellsDates({ format, flavour }: ExportChoice): boolean {
  const { settings } = EXPORT_FORMATS[format];
  return settings.includes('dates') || (settings.includes('flavour') && flavour === 'plain');
}

export function exportExtension({ format, separator }: ExportChoice): string {
  const { extension } = EXPORT_FORMATS[format];
  return extension === 'csv' && separator === '\t' ? 'tsv' : extension;
}

const FLAVOUR_FIDELITY: Readonly<Record<JsonFlavour, ExportFidelity>> = {
  canonical: { isExact: true, text: 'Keeps every type. An import gives the same documents back.' },
  relaxed: {
    isExact: false,
    text: 'Loses types: a small Int64 comes back as an Int32, and other tools may round a large one.',
  },
  plain: {
    isExact: false,
    text: 'Loses types: ids, dates and binary data become strings, and all numbers look alike.',
  },
};

export const describeFidelity = ({ format, flavour }: ExportChoice): ExportFidelity =>
  EXPORT_FORMATS[format].fidelity ?? FLAVOUR_FIDELITY[flavour];
