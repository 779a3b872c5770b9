import { decodeIfValid } from '../../../../core/bson';
import { BUCKETS_PREFIX } from '../../../reads/time-series';
import { TextBuffer } from '../../files/text-buffer';
import type { FormatCodec, FormatReader } from '../codec';
import { dumpedName, metadataBeside, readMetadataFile, writeMetadata } from './metadata';
import { bsonRecords } from './records';

export const bsonCodec: FormatCodec = {
  recognises({ name, bytes }): boolean {
    if (/\.bson(\.gz)?$/i.test(name)) return true;
    const size = bytes.length < 5 ? 0 : bytes.readInt32LE(0);
    return (
      size >= 5 && size <= bytes.length && decodeIfValid(bytes.subarray(0, size)) !== undefined
    );
  },
  openReader({ name, input }): FormatReader {
    const metadata = metadataBeside(input.path);
    const collection = dumpedName(name);
    return {
      records: bsonRecords,
      readStructure: metadata === undefined ? undefined : () => readMetadataFile(metadata),
      ...(name.startsWith(BUCKETS_PREFIX) && {
        holdsBuckets: true,
        parts: { label: 'Time series', all: [{ id: collection, label: collection, collection }] },
        settled: { part: collection },
      }),
    };
  },
  exporter: {
    async write(batches, output): Promise<void> {
      const buffer = new TextBuffer();
      await output.writeEach(batches, buffer, (document) => buffer.bytes(document));
      await output.file.write(buffer.take());
    },
    preview: (_documents, _options, { database, collection }) => ({
      kind: 'files',
      title: `${collection}.bson and ${collection}.metadata.json`,
      detail: `In a folder named ${database}, mongorestore reads them as a dump.`,
    }),
    writeMetadata,
  },
};
