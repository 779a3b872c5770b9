import type { FileColumn, Question, ReadChoices } from '../../../core/contract';
import type { Structure } from '../../reads/structure';
import type { Batches } from '../collection-source';
import type { ByteWindow, Parsed } from '../files/byte-window';
import type { Destination } from '../files/chosen-files';
import type { ExportOutput } from './export-output';
/** What the code of each file format has to offer. */

/** The start of a file. For a text format it has been converted to UTF-8. */
export interface Head {
  readonly name: string;
  readonly bytes: Buffer;
  /** The file ends here. */
  readonly whole: boolean;
}

/** Turns one file into records, and tells what it has detected about that file. */
export interface Reader {
  readonly settled?: ReadChoices;
  readonly columns?: readonly FileColumn[];
  readonly questions?: readonly Question[];
  /** What the user should know about the records read so far. */
  notes?(): string[];
  records(window: ByteWindow): AsyncGenerator<Parsed[]>;
}

/** A format with several exports tells them apart by `output.options.format`. */
export interface FormatCodec {
  /** Whether a file looks like this format, by its name or its first bytes. */
  recognises(head: Head): boolean;
  openReader(head: Head, choices: ReadChoices): Reader | Promise<Reader>;
  write(batches: Batches, output: ExportOutput): Promise<void>;
  /** For a format that keeps a collection's indexes and options in a second file. */
  readonly metadata?: {
    exists(dataPath: string): Promise<boolean>;
    read(dataPath: string): Promise<Structure | undefined>;
    write(to: Destination, structure: Structure, collectionName: string): Promise<unknown>;
  };
}
