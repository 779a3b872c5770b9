import { concatDocuments } from '../../../core/bson';
import type { ImportPreview, ReadChoices, Rejection } from '../../../core/contract';
import { describeError } from '../../connections/errors';
import { isRejection, TOO_LARGE } from '../files/byte-window';
import { openFileSource } from './file-source';

const SHOWN = { documents: 50, bytes: 1024 * 1024, rejections: 20, characters: 300 };
/** The preview reads this much, and estimates the file's totals from it. */
const READ = { records: 5000, bytes: 1024 * 1024 };
/** When all of the file has arrived it reads on to the end, unless the documents grow past this. */
const MOST_BYTES = 64 * 1024 * 1024;

export async function previewFile(
  path: string,
  choices: ReadChoices,
  signal?: AbortSignal,
): Promise<ImportPreview> {
  const source = await openFileSource(path, choices, signal);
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
        (source.fraction() === 1 && bytes < MOST_BYTES) ||
        !(enough || rejections.at(-1)?.reason.startsWith(TOO_LARGE));
      if (!complete) break;
    }
  } catch (error) {
    if (count === 0 || signal?.aborted) throw error;
    problems.push(describeError(error).message);
  }
  const share = source.total ? count / source.total : source.fraction();
  const scale = complete ? 1 : 1 / (share || 1);
  const { settled, gzipped, columns = [], questions, suggestion, parts, isScript } = source;
  return {
    settled,
    gzipped,
    columns,
    questions,
    suggestion,
    parts,
    isScript,
    notes: [...problems, ...source.notes()],
    documents: concatDocuments(documents),
    rejections: rejections.slice(0, SHOWN.rejections),
    count: Math.round(count * scale),
    bytes: Math.round(bytes * scale),
    complete,
    hasMetadata: source.readStructure !== undefined,
  };
}
