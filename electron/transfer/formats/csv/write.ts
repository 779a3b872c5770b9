import { open, rm } from 'node:fs/promises';
import { decode } from '../../../../core/bson';
import { CsvTable } from '../../../../core/transfer';
import type { DocumentBatches } from '../../collection-source';
import { ByteWindow } from '../../files/byte-window';
import { fileError } from '../../files/input-file';
import { TextBuffer } from '../../files/text-buffer';
import { bsonRecords } from '../bson/records';
import { type ExportOutput, WRITE_BYTES } from '../export-output';

/**
 * The header needs the columns of all documents, so they are read twice. The second pass reads a
 * temporary file, since running the query again could bring a column that the first run did not.
 */
export async function writeCsv(batches: DocumentBatches, output: ExportOutput): Promise<void> {
  const { options, to } = output;
  const table = new CsvTable(options);
  const fail = (error: unknown): never => {
    throw fileError(error, 'written', to.path);
  };
  const spool = await open(to.spool, 'wx+', 0o600).catch(fail);
  async function* firstPass(): AsyncGenerator<readonly Uint8Array[]> {
    for await (const batch of batches) {
      await spool.appendFile(Buffer.concat(batch)).catch(fail);
      yield batch;
    }
  }
  async function* secondPass(): AsyncGenerator<Uint8Array[]> {
    const chunks = spool
      .createReadStream({ start: 0, highWaterMark: WRITE_BYTES })
      [Symbol.asyncIterator]();
    for await (const records of bsonRecords(new ByteWindow(chunks), true)) {
      yield records.flatMap((record) => ('bytes' in record ? record.bytes : []));
    }
  }
  try {
    const buffer = new TextBuffer();
    await output.writeEach(
      firstPass(),
      buffer,
      (bytes) => table.learn(decode(bytes)),
      'finding the columns',
    );
    buffer.append((options.byteOrderMark ? '\ufeff' : '') + table.header());
    await output.writeEach(secondPass(), buffer, (bytes) =>
      buffer.append(table.rows(decode(bytes))),
    );
    await output.file.write(buffer.take());
  } finally {
    await spool.close();
    await rm(to.spool, { force: true });
  }
}
