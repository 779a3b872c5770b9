import { DocentError } from '../../../../core/errors';
import type { FileRecord } from '../../files/byte-window';
import { dumpType } from '../bson/metadata';
import { validateRecord } from '../bson/records';
import type { FormatCodec, FormatReader } from '../codec';
import { askWhichCollection, findChosenPart } from '../parts';
import { ARCHIVE_MARK, readArchive, readPrelude } from './layout';

/** One collection of an archive. A restore takes them all. */
export const archiveCodec: FormatCodec = {
  recognises: ({ bytes }) => bytes.subarray(0, 4).equals(ARCHIVE_MARK),
  async openReader(file, choices): Promise<FormatReader> {
    const parts = (await file.survey('prelude', readPrelude))
      .filter(({ database, structure }) => database !== '' && dumpType(structure) !== 'view')
      .map((dumped) => {
        const id = `${dumped.database}.${dumped.name}`;
        return { id, label: id, collection: dumped.name, dumped };
      });
    const part = findChosenPart(parts, choices.part) ?? parts[0];
    if (!part) throw new DocentError('empty-file', `${file.name} holds no collection.`);
    const { dumped } = part;
    const all = parts.map(({ id, label, collection }) => ({ id, label, collection }));
    return {
      settled: { part: part.id },
      parts: { label: 'Collection in the file', all },
      questions: askWhichCollection(
        all,
        choices.part,
        "To take them all, use Restore in a database's menu.",
      ),
      holdsBuckets: dumpType(dumped.structure) === 'timeseries',
      readStructure: async () => dumped.structure,
      async *records(window): AsyncGenerator<FileRecord[]> {
        let line = 0;
        for await (const { documents } of readArchive(window, [dumped]))
          yield documents.map((bytes) => validateRecord(bytes, ++line));
      },
    };
  },
};
