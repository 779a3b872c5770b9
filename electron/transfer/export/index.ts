import { open, rm } from 'node:fs/promises';
import type { Collection } from 'mongodb';
import { decode, doc, rawDocument, rawGet } from '../../../core/bson';
import type { ExportOptions, ExportOutcome, Source } from '../../../core/contract';
import { DEFAULT_DISPLAY, previewRaw } from '../../../core/display';
import { DocentError } from '../../../core/errors';
import {
  CsvTable,
  checkDatePattern,
  isIndented,
  jsonFrame,
  jsonText,
} from '../../../core/transfer';
import type { Destination } from '../chosen-files';
import { type Batches, readSource } from '../cursor';
import { BsonToJson } from '../json/from-bson';
import { TextBuffer } from '../json/text-buffer';
import { type JobContext, meter } from '../meter';
import { bsonRecords } from '../read/bson-records';
import { fileError } from '../read/file';
import { ByteWindow } from '../read/window';
import { metadataPath, metadataText, structureOf } from '../structure';
import { OutputFile } from './output-file';

export interface ExportJob {
  readonly rows: Source['rows'];
  readonly options: ExportOptions;
  readonly to: Destination;
  readonly expected?: number;
}

const WRITE_BYTES = 1024 * 1024;

function failedAt(document: Uint8Array, error: unknown): unknown {
  if (!(error instanceof DocentError)) return error;
  const id = rawGet(rawDocument(document), ['_id']);
  const which = id ? `The document with _id ${previewRaw(id, DEFAULT_DISPLAY, 80)}` : 'A document';
  const isInvalid = error.code === 'invalid-bson';
  const reason = isInvalid ? 'It holds text that is not UTF-8.' : error.message;
  const hint = isInvalid ? 'Export as BSON, which keeps every byte.' : error.hint;
  return new DocentError(error.code, `${which} cannot be exported. ${reason}`, hint);
}

class Export {
  documents = 0;

  constructor(
    private readonly job: ExportJob,
    private readonly context: JobContext,
    private readonly file: OutputFile,
  ) {}

  /** Has `write` put each document into the buffer, and sends that to the file. */
  async #each(
    batches: Batches,
    buffer: TextBuffer,
    write: (document: Uint8Array) => void,
    message?: string,
  ): Promise<void> {
    const report = meter(this.context, { message });
    const total = this.documents || this.job.expected;
    this.documents = 0;
    for await (const batch of batches) {
      for (const document of batch) {
        try {
          write(document);
        } catch (error) {
          throw failedAt(document, error);
        }
        this.documents++;
        if (buffer.length >= WRITE_BYTES) await this.file.write(buffer.take());
      }
      this.context.signal.throwIfAborted();
      report(this.documents, total);
    }
  }

  async bson(batches: Batches): Promise<void> {
    const buffer = new TextBuffer();
    await this.#each(batches, buffer, (document) => buffer.bytes(document));
    await this.file.write(buffer.take());
  }

  async json(batches: Batches): Promise<void> {
    const { options } = this.job;
    const { first, between, last, none } = jsonFrame(options);
    const buffer = new BsonToJson(options.flavour === 'relaxed');
    const isFast = options.flavour !== 'plain' && !isIndented(options);
    await this.#each(batches, buffer, (document) => {
      buffer.ascii(this.documents === 0 ? first : between);
      if (isFast) buffer.document(document);
      else buffer.append(jsonText(decode(document), options));
    });
    buffer.append(this.documents === 0 ? none : last);
    await this.file.write(buffer.take());
  }

  /** The query runs once: a second run could bring a column that the first did not. */
  async csv(batches: Batches): Promise<void> {
    const { options, to } = this.job;
    const table = new CsvTable(options);
    const fail = (error: unknown): never => {
      throw fileError(error, 'written', to.path);
    };
    const spool = await open(to.spool, 'wx+', 0o600).catch(fail);
    async function* spooling(): AsyncGenerator<readonly Uint8Array[]> {
      for await (const batch of batches) {
        await spool.appendFile(Buffer.concat(batch)).catch(fail);
        yield batch;
      }
    }
    async function* spooled(): AsyncGenerator<Uint8Array[]> {
      const chunks = spool
        .createReadStream({ start: 0, highWaterMark: WRITE_BYTES })
        [Symbol.asyncIterator]();
      for await (const records of bsonRecords(new ByteWindow(chunks), true)) {
        yield records.flatMap((record) => ('bytes' in record ? record.bytes : []));
      }
    }
    try {
      const buffer = new TextBuffer();
      await this.#each(
        spooling(),
        buffer,
        (bytes) => table.learn(decode(bytes)),
        'finding the columns',
      );
      buffer.append((options.byteOrderMark ? '\ufeff' : '') + table.header());
      await this.#each(spooled(), buffer, (bytes) => buffer.append(table.rows(decode(bytes))));
      await this.file.write(buffer.take());
    } finally {
      await spool.close();
      await rm(to.spool, { force: true });
    }
  }
}

const WRITERS = { array: 'json', lines: 'json', csv: 'csv', bson: 'bson' } as const;

export async function exportTo(
  collection: Collection,
  job: ExportJob,
  context: JobContext,
): Promise<ExportOutcome> {
  const { rows, options, to } = job;
  if (options.format === 'csv' || options.flavour === 'plain')
    checkDatePattern(options.datePattern);
  let documents = 0;
  const bytes = await OutputFile.write(to, async (file) => {
    const run = new Export(job, context, file);
    await readSource(collection, rows, context.signal, (batches) =>
      run[WRITERS[options.format]](batches),
    );
    documents = run.documents;
    if (options.format !== 'bson') return;
    // A pipeline's results need not fit the indexes and the validator of its input.
    const structure =
      'stages' in rows ? { options: doc({}), indexes: [] } : await structureOf(collection);
    await file.drained;
    await OutputFile.write({ path: metadataPath(to.path), partial: to.spool }, (metadata) =>
      metadata.write(Buffer.from(metadataText(structure, collection.collectionName))),
    );
  });
  return { documents, bytes };
}
