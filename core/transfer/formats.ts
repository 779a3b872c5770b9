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
  /**
   * The groups of settings that the dialog offers. `dates` includes the `zone`, and with `flavour`,
   * plain JSON adds `dates`.
   */
  readonly settings: readonly ('flavour' | 'indented' | 'dates' | 'zone' | 'rows' | 'separators')[];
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
  /** For the dialog that opens a file, and for a file whose content does not show its format. */
  readonly extensions: readonly string[];
  /** A text format has an encoding, and its records are found by line. */
  readonly isText: boolean;
  /** The groups of settings that the import dialog offers. A `table` has a header and typed columns. */
  readonly settings: readonly ('table' | 'separators' | 'text')[];
  readonly exports: Readonly<Record<string, ExportFormatSpec>>;
}

const FIRST_DOCUMENTS = 'The preview shows the first documents.';
const ALL_COLUMNS = 'The file gets the columns of all documents, not just of these.';

/** Detection asks the formats in this order. */
export const FILE_FORMATS = {
  json: {
    label: 'JSON or shell',
    mentions: ['JSON'],
    extensions: ['json', 'jsonl', 'ndjson', 'geojson', 'js', 'mjs', 'cjs', 'mongodb'],
    isText: true,
    settings: [],
    exports: {
      array: {
        label: 'JSON',
        extension: 'json',
        settings: ['flavour', 'indented'],
        footnote: FIRST_DOCUMENTS,
      },
      lines: {
        label: 'JSON Lines',
        extension: 'jsonl',
        settings: ['flavour'],
        footnote: FIRST_DOCUMENTS,
      },
    },
  },
  xml: {
    label: 'XML',
    mentions: ['XML'],
    extensions: ['xml'],
    isText: true,
    settings: ['text'],
    exports: {},
  },
  csv: {
    label: 'CSV or TSV',
    mentions: ['CSV', 'TSV'],
    extensions: ['csv', 'tsv', 'tab'],
    isText: true,
    settings: ['table', 'separators'],
    exports: {
      csv: {
        label: 'CSV',
        extension: 'csv',
        settings: ['dates', 'rows', 'separators'],
        footnote: ALL_COLUMNS,
        fidelity: {
          isExact: false,
          text: 'Loses types, which an import has to guess again. Text that could run as a formula gets an apostrophe.',
        },
      },
      mongoimport: {
        label: 'mongoimport',
        extension: 'csv',
        settings: [],
        footnote: 'CSV for --columnsHaveTypes --ignoreBlanks --useArrayIndexFields',
        fidelity: {
          isExact: false,
          text: 'The header states the types, but ObjectIds become strings and nulls are left out. Text is written as it is, so a spreadsheet could run it as a formula.',
        },
      },
    },
  },
  xlsx: {
    label: 'Excel workbook',
    mentions: ['.xlsx'],
    extensions: ['xlsx', 'xlsm'],
    isText: false,
    settings: ['table'],
    exports: {
      xlsx: {
        label: 'Excel',
        extension: 'xlsx',
        settings: ['zone', 'rows'],
        footnote: ALL_COLUMNS,
        fidelity: {
          isExact: false,
          text: 'Keeps text, numbers, dates and Booleans apart. Ids, and numbers that Excel would round, become text. Nulls become empty cells.',
        },
      },
    },
  },
  archive: {
    label: 'mongodump archive',
    mentions: ['.archive'],
    extensions: ['archive', 'agz'],
    isText: false,
    settings: [],
    exports: {},
  },
  bson: {
    label: 'BSON',
    mentions: ['.bson'],
    extensions: ['bson'],
    isText: false,
    settings: [],
    exports: {
      bson: {
        label: 'BSON',
        extension: 'bson',
        settings: [],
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
  'txt',
  'gz',
];

/** What the number of a rejected record counts. */
export const recordUnit = (format: FileFormat | undefined): 'Line' | 'Document' =>
  format === 'bson' || format === 'archive' ? 'Document' : 'Line';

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

export const importSettings = (format: FileFormat | undefined): FileFormatSpec['settings'] =>
  format ? FILE_FORMATS[format].settings : [];
