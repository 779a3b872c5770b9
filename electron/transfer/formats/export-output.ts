import { rawDocument, rawGet } from '../../../core/bson';
import type { ExportOptions } from '../../../core/contract';
import { DEFAULT_DISPLAY, previewRaw } from '../../../core/display';
import { DocentError } from '../../../core/errors';
import type { DocumentBatches } from '../collection-source';
import type { OutputPaths } from '../files/chosen-files';
import type { OutputFile } from '../files/output-file';
import type { TextBuffer } from '../files/text-buffer';
import { type JobContext, progressMeter } from '../meter';

export const WRITE_BYTES = 1024 * 1024;

function withDocumentNamed(document: Uint8Array, error: unknown): unknown {
  if (!(error instanceof DocentError)) return error;
  const id = rawGet(rawDocument(document), ['_id']);
  const which = id ? `The document with _id ${previewRaw(id, DEFAULT_DISPLAY, 80)}` : 'A document';
  const isInvalid = error.code === 'invalid-bson';
  const reason = isInvalid ? 'It holds text that is not UTF-8.' : error.message;
  const hint = isInvalid ? 'Export as BSON, which keeps every byte.' : error.hint;
  return new DocentError(error.code, `${which} cannot be exported. ${reason}`, hint);
}

/** The file of a running export. It counts the documents, reports progress and obeys Stop. */
export class ExportOutput {
  /** How many documents the current pass has written. */
  documents = 0;
  readonly options: ExportOptions;
  readonly to: OutputPaths;
  readonly #expected: number | undefined;

  constructor(
    job: { readonly options: ExportOptions; readonly to: OutputPaths; readonly expected?: number },
    private readonly context: JobContext,
    readonly file: OutputFile,
  ) {
    this.options = job.options;
    this.to = job.to;
    this.#expected = job.expected;
  }

  /** Calls `write` to put each document into the buffer, and empties the buffer when it is full. */
  async writeEach(...work: Parameters<ExportOutput['fillEach']>): Promise<void> {
    for await (const bytes of this.fillEach(...work)) await this.file.write(bytes);
  }

  /** For a format that packs its bytes first. Each buffer must be used up before the next but one. */
  async *fillEach(
    batches: DocumentBatches,
    buffer: TextBuffer,
    write: (document: Uint8Array) => void,
    message?: string,
  ): AsyncGenerator<Buffer> {
    const report = progressMeter(this.context, { message });
    // A second pass knows the exact total from the first.
    const total = this.documents || this.#expected;
    this.documents = 0;
    for await (const batch of batches) {
      for (const document of batch) {
        try {
          write(document);
        } catch (error) {
          throw withDocumentNamed(document, error);
        }
        this.documents++;
        if (buffer.length >= WRITE_BYTES) yield buffer.take();
      }
      this.context.signal.throwIfAborted();
      report(this.documents, total);
    }
  }
}
