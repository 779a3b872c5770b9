/** What the code of each file format has to offer. */

import type { BsonDocument } from '../../../core/bson';
import type {
  ExportOptions,
  ExportPreview,
  FileColumn,
  FileParts,
  Question,
  ReadChoices,
  Target,
} from '../../../core/contract';
import type { CollectionStructure } from '../../reads/structure';
import type { DocumentBatches } from '../collection-source';
import type { ByteWindow, FileRecord } from '../files/byte-window';
import type { OutputPaths } from '../files/chosen-files';
import type { InputFile } from '../files/input-file';
import type { ExportOutput } from './export-output';

/** The start of a file. For a text format it has been converted to UTF-8. */
export interface FileHead {
  readonly name: string;
  readonly bytes: Buffer;
  /** The file ends here. */
  readonly whole: boolean;
}

export interface OpenedFile extends FileHead {
  readonly input: InputFile;
  readonly signal: AbortSignal;
  /**
   * Goes through the file before its records are read, for what its start does not show. The result
   * is kept under `name` while the file stays the same.
   */
  survey<Result>(name: string, run: (window: ByteWindow) => Promise<Result>): Promise<Result>;
}

/** What a reader has found out about one file. */
export interface FileFindings {
  readonly settled?: ReadChoices;
  readonly columns?: readonly FileColumn[];
  readonly questions?: readonly Question[];
  readonly suggestion?: Question;
  readonly parts?: FileParts;
  readonly isScript?: boolean;
  /** The number of records, where a survey has counted them. */
  readonly total?: number;
  /** For a file that comes with its collection's indexes and options. */
  readStructure?(): Promise<CollectionStructure>;
  /** The records are the buckets in which a time series stores its measurements. */
  readonly holdsBuckets?: boolean;
}

/** Turns one file into records. */
export interface FormatReader extends FileFindings {
  /** What the user should know about the records read so far. */
  notes?(): string[];
  records(window: ByteWindow): AsyncGenerator<FileRecord[]>;
  /** For a reader that does not take its bytes from the window: how far it has come, from 0 to 1. */
  fraction?(): number;
}

/** A format with several exports tells them apart by `options.format`. */
export interface FormatExporter {
  write(batches: DocumentBatches, output: ExportOutput): Promise<void>;
  /** How the file would start. Throws where the export would. */
  preview(
    documents: readonly BsonDocument[],
    options: ExportOptions,
    from: Omit<Target, 'connectionId'>,
  ): ExportPreview;
  /** For a format that keeps a collection's indexes and options in a second file. */
  writeMetadata?(to: OutputPaths, structure: CollectionStructure, name: string): Promise<unknown>;
}

export interface FormatCodec {
  /** Whether a file's first bytes show that it has this format. */
  recognises(head: FileHead): boolean | Promise<boolean>;
  openReader(file: OpenedFile, choices: ReadChoices): FormatReader | Promise<FormatReader>;
  /** Absent for a format that is only read. */
  readonly exporter?: FormatExporter;
}
