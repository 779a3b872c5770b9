import { open, rm } from 'node:fs/promises';
import { type BsonDocument, decode } from '../../../../core/bson';
import type { DocumentBatches } from '../../collection-source';
import { ByteWindow } from '../../files/byte-window';
import { fileError } from '../../files/input-file';
import { TextBuffer } from '../../files/text-buffer';
import { storedDocuments } from '../bson/records';
import { type ExportOutput, WRITE_BYTES } from '../export-output';

/**
 * A table's header needs the columns of all documents, so they are read twice. The second pass
 * reads a temporary file, since running the query again could bring a column that the first run did
 * not.
 */
export async function exportInTwoPasses(
  batches: DocumentBatches,
  output: ExportOutput,
  learn: (document: BsonDocument) => void,
  write: (again: DocumentBatches) => Promise<void>,
): Promise<void> {
  const { to } = output;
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
  try {
    const learnFrom = (bytes: Uint8Array): void => learn(decode(bytes));
    await output.writeEach(firstPass(), new TextBuffer(), learnFrom, 'finding the columns');
    const chunks = spool.createReadStream({ start: 0, highWaterMark: WRITE_BYTES });
    await write(storedDocuments(new ByteWindow(chunks[Symbol.asyncIterator]())));
  } finally {
    await spool.close();
    await rm(to.spool, { force: true });
  }
}
