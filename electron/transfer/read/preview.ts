import { concatDocuments } from '../../../core/bson';
import type { ImportPreview, ReadChoices, Rejection } from '../../../core/contract';
import { describeError } from '../../connections/errors';
import { isRejection, TOO_LARGE } from '../files/byte-window';
import { metadataCodec, openFileSource } from './file-source';

const SHOWN = { documents: 50, bytes: 1024 * 1024, rejections: 20, characters: 300 };
/** The preview reads this much, and estimates the file's totals from it. */
const READ = { records: 5000, bytes: 1024 * 1024 };

export async function previewFile(path: string, choices: ReadChoices): Promise<ImportPreview> {
  const source = await openFileSource(path, choices);
  const documents: Uint8Array[] = [];
  const rejections: Rejection[] = [];
  const problems: string[] = [];
  let count = 0;
  let bytes = 0;
  let complete = true;
  try {
    for await (const records of source.records) {
      for (const record of records) {
        count++;
        if (isRejection(record)) {
          rejections.push({ ...record, record: record.record.slice(0, SHOWN.characters) });
          continue;
        }
        if (documents.length < SHOWN.documents && bytes < SHOWN.bytes) documents.push(record.bytes);
        bytes += record.bytes.length;
      }
      const enough = count > READ.records || bytes > READ.bytes;
      complete =
        source.fraction() === 1 || !(enough || rejections.at(-1)?.reason.startsWith(TOO_LARGE));
      if (!complete) break;
    }
  } catch (error) {
    if (count === 0) throw error;
    problems.push(describeError(error).message);
  }
  const scale = complete ? 1 : 1 / (source.fraction() || 1);
  const { settled, gzipped, columns, questions } = source;
  return {
    settled,
    gzipped,
    columns,
    questions,
    notes: [...problems, ...source.notes()],
    documents: concatDocuments(documents),
    rejections: rejections.slice(0, SHOWN.rejections),
    count: Math.round(count * scale),
    bytes: Math.round(bytes * scale),
    complete,
    hasMetadata: (await metadataCodec(source)?.exists(path)) ?? false,
  };
}
