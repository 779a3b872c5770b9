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
function validateRecord(bytes: Buffer, line: number): FileRecord {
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

/** Documents one after another, as mongodump writes them. `trusted` ones came from a server. */
export async function* bsonRecords(
  window: ByteWindow,
  trusted = false,
): AsyncGenerator<FileRecord[]> {
  for (let line = 1; !window.ended || window.unread > 0; ) {
    await window.more();
    const records: FileRecord[] = [];
    let size = window.bytes.readInt32LE(window.at);
    const fits = (): boolean => trusted || size <= MAX_DOCUMENT_BYTES;
    for (
      ;
      size >= 5 && size <= window.unread && fits();
      size = window.bytes.readInt32LE(window.at)
    ) {
      const bytes = window.bytes.subarray(window.at, window.at + size);
      records.push(trusted ? { line, bytes } : validateRecord(bytes, line));
      window.at += size;
      line++;
    }
    yield records;
    const offset = window.received - window.unread;
    if (window.unread >= 4 && !fits()) {
      yield [{ line: line++, reason: TOO_LARGE, record: `${size} bytes, from byte ${offset} on` }];
      await window.skip(byteCountScanner(size));
    } else if ((window.unread >= 4 && size < 5) || (window.ended && window.unread > 0)) {
      throw new DocentError(
        'invalid-bson',
        `Document ${line}, at byte ${offset}, is damaged or cut short.`,
        'Nothing after it can be read.',
      );
    }
  }
}
