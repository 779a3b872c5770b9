import {
  type BsonDocument,
  decode,
  formatPath,
  MAX_DOCUMENT_BYTES,
  rawDocument,
} from '../../../../core/bson';
import { findRepeatedName } from '../../../../core/edit';
import { DocentError, errorMessage } from '../../../../core/errors';
import {
  type ByteWindow,
  type FileRecord,
  type RecordScanner,
  TOO_LARGE,
} from '../../files/byte-window';
import { passesQuickCheck } from './quick-check';

/** MongoDB would store it, but reads only the first, and some updates on it crash the server. */
export function refuseRepeatedName(document: BsonDocument): void {
  const path = findRepeatedName(document);
  if (path) throw new DocentError('repeated-name', `The field ${formatPath(path)} occurs twice.`);
}

/** One malformed document would make the server refuse its whole batch. */
export function validateRecord(bytes: Buffer, line: number): FileRecord {
  try {
    rawDocument(bytes);
    if (!passesQuickCheck(bytes)) refuseRepeatedName(decode(bytes));
    return { line, bytes };
  } catch (error) {
    return { line, reason: errorMessage(error), record: bytes.toString('base64', 0, 3000) };
  }
}

function byteCountScanner(size: number): RecordScanner {
  let left = size;
  return {
    feed(_, from, to): number {
      left -= to - from;
      return left > 0 ? -1 : to + left;
    },
  };
}

/** A server can hold a document that is a little larger than the limit. */
const LARGEST_STORED = MAX_DOCUMENT_BYTES + 64 * 1024;

export const damagedAt = (window: ByteWindow, what = 'A document'): DocentError =>
  new DocentError(
    'invalid-bson',
    `${what}, at byte ${window.received - window.unread}, is damaged or cut short.`,
    'Nothing after it can be read.',
  );

/** The whole documents that come next, with a wait for at least one. Their content is not checked. */
export async function takeDocuments(window: ByteWindow, most = Infinity): Promise<Buffer[]> {
  const nextSize = (): number => (window.unread < 4 ? 0 : window.bytes.readInt32LE(window.at));
  await window.fill(4);
  const first = nextSize();
  if (first < 5 || first > LARGEST_STORED || !(await window.fill(first))) throw damagedAt(window);
  const documents: Buffer[] = [];
  for (let size = first; size >= 5 && size <= window.unread; size = nextSize()) {
    window.at += size;
    if (documents.push(window.bytes.subarray(window.at - size, window.at)) === most) break;
  }
  return documents;
}

/** Documents that came from a server, one after another. */
export async function* storedDocuments(window: ByteWindow): AsyncGenerator<Buffer[]> {
  while (await window.fill(1)) yield await takeDocuments(window);
}

/** Documents one after another, as mongodump writes them. */
export async function* bsonRecords(window: ByteWindow): AsyncGenerator<FileRecord[]> {
  for (let line = 1; !window.ended || window.unread > 0; ) {
    await window.more();
    const records: FileRecord[] = [];
    let size = window.bytes.readInt32LE(window.at);
    const fits = (): boolean => size <= MAX_DOCUMENT_BYTES;
    for (
      ;
      size >= 5 && size <= window.unread && fits();
      size = window.bytes.readInt32LE(window.at)
    ) {
      const bytes = window.bytes.subarray(window.at, window.at + size);
      records.push(validateRecord(bytes, line));
      window.at += size;
      line++;
    }
    yield records;
    const offset = window.received - window.unread;
    if (window.unread >= 4 && !fits()) {
      yield [{ line: line++, reason: TOO_LARGE, record: `${size} bytes, from byte ${offset} on` }];
      await window.skip(byteCountScanner(size));
    } else if ((window.unread >= 4 && size < 5) || (window.ended && window.unread > 0)) {
      throw damagedAt(window, `Document ${line}`);
    }
  }
}
