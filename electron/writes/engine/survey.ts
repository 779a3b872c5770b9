import { type RawValue, rawDocument, TYPE_CODES } from '../../../core/bson';
import { readInt32 } from '../../../core/bson/bytes';
import { typeAt, valueEnd, zeroAfter } from '../../../core/bson/layout';

/** What decides how a value can be sent, found without decoding it. */
export interface ValueSurvey {
  /** Of documents and arrays inside each other. 0 for any other value. */
  levels: number;
  hasDollarName: boolean;
  hasRepeatedName: boolean;
}

const DOLLAR = 0x24;

function walk(bytes: Buffer, start: number, end: number, level: number, found: ValueSurvey): void {
  found.levels = Math.max(found.levels, level);
  const names = new Set<string>();
  for (let at = start + 4; at < end - 1; ) {
    const type = typeAt(bytes, at);
    const value = zeroAfter(bytes, at + 1, end - 1) + 1;
    const count = names.size;
    if (names.add(bytes.toString('latin1', at + 1, value)).size === count) {
      found.hasRepeatedName = true;
    }
    if (bytes[at + 1] === DOLLAR) found.hasDollarName = true;
    at = valueEnd(type, bytes, value, end - 1);
    if (type === 'document' || type === 'array') walk(bytes, value, at, level + 1, found);
  }
}

export const asBuffer = (bytes: Uint8Array): Buffer =>
  Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

export function surveyValue({ type, bytes, start, end }: RawValue): ValueSurvey {
  const found = { levels: 0, hasDollarName: false, hasRepeatedName: false };
  if (type === 'document' || type === 'array') walk(asBuffer(bytes), start, end, 1, found);
  return found;
}

export const surveyDocument = (bytes: Uint8Array): ValueSurvey => surveyValue(rawDocument(bytes));

/** The offset of the first top-level field that passes the test, or -1. */
export function findField(bytes: Uint8Array, test: (at: number, value: number) => boolean): number {
  const last = bytes.length - 1;
  for (let at = 4; at < last; ) {
    const value = zeroAfter(bytes, at + 1, last) + 1;
    if (test(at, value)) return at;
    at = valueEnd(typeAt(bytes, at), bytes, value, last);
  }
  return -1;
}

/** An insert or a replacement turns a top-level Timestamp(0, 0), unless it is the `_id`, into the time. */
export const hasEmptyTimestamp = (bytes: Uint8Array): boolean =>
  findField(
    bytes,
    (at, value) =>
      at > 4 &&
      bytes[at] === TYPE_CODES.timestamp &&
      (readInt32(bytes, value) | readInt32(bytes, value + 4)) === 0,
  ) > 0;

const NEGATIVE_ZERO = Buffer.from('0000000000000080', 'hex');

/** Whether a server that only imitates MongoDB may store other bytes. A false alarm costs one read. */
export const mayBeNormalised = (bytes: Uint8Array): boolean =>
  hasEmptyTimestamp(bytes) || asBuffer(bytes).includes(NEGATIVE_ZERO);
