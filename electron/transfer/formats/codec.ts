/** What the code of each file format has to offer. */

import type { FileColumn, Question, ReadChoices } from '../../../core/contract';
import type { CollectionStructure } from '../../reads/structure';
import type { DocumentBatches } from '../collection-source';
import type { ByteWindow, FileRecord } from '../files/byte-window';
import type { OutputPaths } from '../files/chosen-files';
import type { ExportOutput } from './export-output';

/** The start of a file. For a text format it has been converted to UTF-8. */
export interface FileHead {
  readonly name: string;
  readonly bytes: Buffer;
  /** The file ends here. */
  readonly whole: boolean;
}

/** Turns one file into records, and tells what it has detected about that file. */
export interface FormatReader {
  readonly settled?: ReadChoices;
  readonly columns?: readonly FileColumn[];
  readonly questions?: readonly Question[];
  /** What the user should know about the records read so far. */
  notes?(): string[];
  records(window: ByteWindow): AsyncGenerator<FileRecord[]>;
}

/** A format with several exports tells them apart by `output.options.format`. */
export interface FormatCodec {
  /** Whether a file looks like this format, by its name or its first bytes. */
  recognises(head: FileHead): boolean;
  openReader(head: FileHead, choices: ReadChoices): FormatReader | Promise<FormatReader>;
  write(batches: DocumentBatches, output: ExportOutput): Promise<void>;
  /** For a format that keeps a collection's indexes and options in a second file. */
  readonly metadata?: {
    exists(dataPath: string): Promise<boolean>;
    read(dataPath: string): Promise<CollectionStructure | undefined>;
    write(
      to: OutputPaths,
      structure: CollectionStructure,
      collectionName: string,
    ): Promise<unknown>;
  };
}
