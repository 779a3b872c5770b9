import { z } from 'zod';
import type { BsonType, Path } from '../bson';
import { UUID_ORDERS } from '../bson/uuid';
import type { ExportOptions, LoadOptions } from '../transfer/defaults';
import { EXPORT_FORMATS, FILE_FORMATS } from '../transfer/formats';
import {
  COLUMN_TYPES,
  type ColumnType,
  DATE_ORDERS,
  DECIMAL_MARKS,
  EMPTY_CELLS,
  ENCODINGS,
  JSON_FLAVOURS,
  LOAD_MODES,
  SEPARATORS,
} from '../transfer/options';
import type { TypeChange } from '../transfer/type-changes';
import { findSchema, type Receipt } from './documents';
import {
  bytes,
  type FieldSchemas,
  identifier,
  objectName,
  onCollection,
  onDatabase,
  request,
} from './request';
import type { ErrorInfo } from './transport';
import { type DocumentChange, typedName, type UndoForecast } from './writes';

export const keySchema = <Key extends string>(
  table: Readonly<Record<Key, unknown>>,
): z.ZodType<Key, Key> => z.enum(Object.keys(table) as [Key, ...Key[]]);

const count = z.number().int().nonnegative();

/** A file that the user picked or dropped. Only main knows its path. */
export interface ChosenFile {
  readonly token: string;
  readonly name: string;
  readonly size: number;
}

const sourceSchema = onCollection.extend({
  rows: z.union([
    z.object({ query: findSchema }),
    z.object({ stages: bytes, options: bytes.optional() }),
    z.object({ documents: bytes }),
  ]),
});

/** The documents that an export or a copy reads. */
export type Source = z.infer<typeof sourceSchema>;

const exportOptionsSchema = z.object({
  format: keySchema(EXPORT_FORMATS),
  flavour: keySchema(JSON_FLAVOURS),
  indented: z.boolean(),
  datePattern: z.string().max(100),
  timeZone: z.string(),
  uuidOrder: z.enum(UUID_ORDERS),
  separator: keySchema(SEPARATORS),
  decimalMark: keySchema(DECIMAL_MARKS),
  byteOrderMark: z.boolean(),
  arraysInOneCell: z.boolean(),
  rowPer: z.array(z.string()).optional(),
} satisfies FieldSchemas<ExportOptions>);

export interface ExportOutcome {
  readonly documents: number;
  readonly bytes: number;
}

/** How an export would start. The dialog draws each kind, whatever format it comes from. */
export type ExportPreview =
  | { readonly kind: 'code' | 'text'; readonly text: string }
  | {
      readonly kind: 'cells';
      readonly headings: readonly string[];
      readonly rows: readonly (readonly { readonly text: string; readonly type: BsonType }[])[];
    }
  | { readonly kind: 'files'; readonly title: string; readonly detail: string };

const readChoicesSchema = z
  .object({
    format: keySchema(FILE_FORMATS),
    encoding: keySchema(ENCODINGS),
    separator: keySchema(SEPARATORS),
    /** 0 when there is no header. */
    headerLine: count,
    decimalMark: keySchema(DECIMAL_MARKS),
    dateOrder: keySchema(DATE_ORDERS),
    /** The time zone of dates that do not name one. */
    timeZone: z.string(),
    emptyCells: keySchema(EMPTY_CELLS),
    flatNames: z.boolean(),
    /** Whether a row of units or totals is imported like any other. */
    keepsSummaries: z.boolean(),
    /** Whether a quote in a table is a character like any other. */
    plainQuotes: z.boolean(),
    /** Whether every value of an XML file stays a string. */
    keepsText: z.boolean(),
    /** The `id` of one of the file's parts. */
    part: z.string(),
    /** Of a script that computes data, the documents that it spells out are imported all the same. */
    skipsComputed: z.boolean(),
    /** By the column's position. */
    types: z.record(z.string(), keySchema(COLUMN_TYPES)),
  })
  .partial();

/** How to read a file. What is left out is detected. */
export type ReadChoices = z.infer<typeof readChoicesSchema>;

export interface QuestionAnswer {
  readonly label: string;
  /** Its `types` add to those that were chosen before. */
  readonly choices: ReadChoices;
}

/** Something that the file does not settle. Nothing is imported until it is chosen. */
export interface Question {
  readonly about:
    | 'encoding'
    | 'decimalMark'
    | 'dateOrder'
    | 'serialDates'
    | 'list'
    | 'headerLine'
    | 'part'
    | 'computed';
  readonly answers: readonly QuestionAnswer[];
  readonly message: string;
  /** The position of the column whose type is asked for. */
  readonly column?: number;
}

/** One set of records in a file: a sheet, a collection, an XML element or a list in a document. */
export interface FilePart {
  readonly id: string;
  readonly label: string;
  /** A name for the collection that it goes into. */
  readonly collection?: string;
}

export interface FileParts {
  /** What the dialog calls the choice, such as Sheet. */
  readonly label: string;
  readonly all: readonly FilePart[];
}

export interface FileColumn {
  readonly name: string;
  readonly path: Path;
  readonly type: ColumnType;
}

export interface Rejection {
  /** In a .bson file or a copy, the document's number. */
  readonly line: number;
  readonly reason: string;
  readonly record: string;
}

export interface ImportPreview {
  /** The choices, with what was detected filled in. */
  readonly settled: ReadChoices;
  readonly gzipped: boolean;
  readonly columns: readonly FileColumn[];
  readonly questions: readonly Question[];
  /** Another likely way to read the file. It need not be answered. */
  readonly suggestion?: Question;
  readonly parts?: FileParts;
  /** The file could run in a script's tab instead. */
  readonly isScript?: boolean;
  readonly notes: readonly string[];
  /** The first few, concatenated. */
  readonly documents: Uint8Array;
  readonly rejections: readonly Rejection[];
  /** The count and the size cover the whole file. They are estimates unless `complete` is true. */
  readonly count: number;
  readonly bytes: number;
  readonly complete: boolean;
  /** It comes with a collection's indexes and options, as a dump does. */
  readonly hasMetadata: boolean;
}

export interface LoadPlan extends UndoForecast {
  readonly exists: boolean;
  readonly empty: boolean;
}

const loadOptionsSchema = z.object({
  mode: keySchema(LOAD_MODES),
  key: z.array(z.string().min(1)).min(1),
  stopsAtError: z.boolean(),
  withStructure: z.boolean(),
} satisfies FieldSchemas<LoadOptions>);

/** What the first records of an import or a copy would do to the stored documents. */
export interface LoadEffect {
  readonly inserted: number;
  readonly updated: number;
  readonly skipped: number;
  readonly rejected: number;
  /** No record follows those that were counted. */
  readonly complete: boolean;
  readonly typeChanges: readonly TypeChange[];
  /** The first few updates. Those that change a type come first. */
  readonly changes: readonly DocumentChange[];
}

export interface LoadOutcome extends Receipt {
  readonly inserted: number;
  readonly updated: number;
  /** Records that were skipped because they exist already, or equal what is stored. */
  readonly skipped: number;
  readonly rejected: number;
  /** The first few hundred. */
  readonly rejections: readonly Rejection[];
  /** For `transfer/save-report`, which writes them all. */
  readonly reportId?: string;
  readonly notes: readonly string[];
  readonly stopped?: boolean;
  readonly failure?: ErrorInfo;
}

export interface StoredFile {
  /** A document that holds its `_id`. */
  readonly key: Uint8Array;
  readonly name: string;
  readonly size: number;
  readonly uploadedAt?: bigint;
  /** The rest of its entry, as shell text. */
  readonly details: string;
}

/** The connection is the destination's, so that is the one whose read-only mark counts. */
const onLoad = onCollection.extend({
  options: loadOptionsSchema,
  typed: typedName,
  expected: count.optional(),
  /** The user was told that there is no undo. Otherwise nothing is written unjournaled. */
  withoutUndo: z.boolean().optional(),
});

const onBucket = onDatabase.extend({ bucket: objectName });

export const transferRequests = {
  /** Empty when the user cancels. */
  'files/choose': request<ChosenFile[]>()(
    'local',
    z.object({ for: z.enum(['import', 'upload', 'archive', 'folder']) }),
  ),
  'files/choose-new': request<ChosenFile | undefined>()('local', z.object({ name: z.string() })),
  'files/reveal': request()('local', z.object({ file: identifier })),
  /** The text of a script that was chosen for import. */
  'files/read-script': request<string>()(
    'local',
    z.object({ file: identifier, encoding: keySchema(ENCODINGS) }),
  ),
  /** The first few documents, concatenated. */
  'transfer/sample': request<Uint8Array>()('read', sourceSchema),
  /** `documents` come from `transfer/sample`. */
  'transfer/preview-export': request<ExportPreview>()(
    'local',
    onCollection.extend({ documents: bytes, options: exportOptionsSchema }),
  ),
  'transfer/export': request<ExportOutcome>()(
    'read',
    sourceSchema.extend({
      file: identifier,
      options: exportOptionsSchema,
      expected: count.optional(),
    }),
  ),
  'transfer/preview': request<ImportPreview>()(
    'local',
    z.object({ file: identifier, choices: readChoicesSchema }),
  ),
  /** `bytes` estimates the journal's share. */
  'transfer/plan': request<LoadPlan>()('read', onCollection.extend({ bytes: z.number() })),
  'transfer/effect': request<LoadEffect>()(
    'read',
    onCollection.extend({
      options: loadOptionsSchema,
      from: z.union([z.object({ file: identifier, choices: readChoicesSchema }), sourceSchema]),
    }),
  ),
  /** Stopping it gives an outcome too, as does stopping a copy. */
  'transfer/import': request<LoadOutcome>()(
    'write',
    onLoad.extend({ file: identifier, choices: readChoicesSchema }),
  ),
  'transfer/copy': request<LoadOutcome>()('write', onLoad.extend({ source: sourceSchema })),
  'transfer/save-report': request()('local', z.object({ reportId: identifier, file: identifier })),
  'gridfs/buckets': request<string[]>()('read', onDatabase),
  'gridfs/list': request<{ files: StoredFile[]; more: boolean }>()(
    'read',
    onBucket.extend({ search: z.string().max(1000), skip: count }),
  ),
  /** The start of a file. */
  'gridfs/read': request<Uint8Array>()(
    'read',
    onBucket.extend({ key: bytes, length: count.max(32 * 1024 * 1024) }),
  ),
  'gridfs/download': request()('read', onBucket.extend({ key: bytes, file: identifier })),
  /** These two have undo, unless the file is larger than the journal holds. */
  'gridfs/upload': request<Receipt>()(
    'write',
    onBucket.extend({ file: identifier, typed: typedName }),
  ),
  'gridfs/delete': request<Receipt>()('write', onBucket.extend({ key: bytes, typed: typedName })),
};
