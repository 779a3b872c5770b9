import { decodeIfValid } from '../../../../core/bson';
import { TextBuffer } from '../../files/text-buffer';
import type { FormatCodec } from '../codec';
import { metadataBeside, readMetadata, writeMetadata } from './metadata';
import { bsonRecords } from './records';

export const bsonCodec: FormatCodec = {
  recognises({ name, bytes }): boolean {
    if (/\.bson(\.gz)?$/i.test(name)) return true;
    const size = bytes.length < 5 ? 0 : bytes.readInt32LE(0);
    return (
      size >= 5 && size <= bytes.length && decodeIfValid(bytes.subarray(0, size)) !== undefined
    );
  },
  openReader: () => ({ records: bsonRecords }),
  async write(batches, output): Promise<void> {
    const buffer = new TextBuffer();
    await output.writeEach(batches, buffer, (document) => buffer.bytes(document));
    await output.file.write(buffer.take());
  },
  metadata: {
    exists: async (dataPath) => (await metadataBeside(dataPath)) !== undefined,
    read: readMetadata,
    write: writeMetadata,
  },
};
