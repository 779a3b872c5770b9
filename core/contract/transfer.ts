import { z } from 'zod';
import type { Path } from '../bson';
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
import { typedName, type UndoForecast } from './writes';

const keySchema = <Key extends string>(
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
    /** By the column's position. */
    types: z.record(z.string(), keySchema(COLUMN_TYPES)),
  })
  .partial();

/** How to read a file. What is left out is detected. */
export type ReadChoices = z.infer<typeof readChoicesSchema>;

/** Something that the file does not settle. Nothing is imported until it is chosen. */
export interface Question {
  readonly about: 'encoding' | 'decimalMark' | 'dateOrder' | 'serialDates';
  readonly message: string;
  /** The position of the column whose type is asked for. */
  readonly column?: number;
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
  readonly notes: readonly string[];
  /** The first few, concatenated. */
  readonly documents: Uint8Array;
  readonly rejections: readonly Rejection[];
  /** The count and the size cover the whole file. They are estimates unless `complete` is true. */
  readonly count: number;
  readonly bytes: number;
  readonly complete: boolean;
  /** A mongodump metadata file lies beside it. */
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
  'files/choose': request<ChosenFile[]>()('local', z.object({ for: z.enum(['import', 'upload']) })),
  'files/choose-new': request<ChosenFile | undefined>()('local', z.object({ name: z.string() })),
  'files/reveal': request()('local', z.object({ file: identifier })),
  /** The first few documents, concatenated. */
  'transfer/sample': request<Uint8Array>()('read', sourceSchema),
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
