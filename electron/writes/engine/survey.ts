import { type RawValue, rawChildren, rawDocument, TYPE_CODES } from '../../../core/bson';
import { readInt32 } from '../../../core/bson/bytes';
import { typeAt, valueEnd, zeroAfter } from '../../../core/bson/layout';

/** What decides how a value can be sent, found without decoding it. */
export interface ValueSurvey {
  /** Of documents and arrays inside each other. 0 for any other value. */
  levels: number;
  hasDollarName: boolean;
  hasRepeatedName: boolean;
  /**
   * An expression would not give the same bytes back. It cuts a DBPointer short at a zero, and names
   * an array's items anew.
   */
  isChangedByExpression: boolean;
}

const DOLLAR = 0x24;
const ZERO = 0x30;
const FEW_NAMES = 24;

/** Equal names have equal hashes, so only a document with two equal hashes needs a closer look. */
function repeatsName(bytes: Uint8Array, start: number, end: number, hashes: number[]): boolean {
  const isSuspect =
    hashes.length > FEW_NAMES
      ? new Set(hashes).size < hashes.length
      : hashes.some((hash, at) => hashes.indexOf(hash) < at);
  if (!isSuspect) return false;
  const names = rawChildren({ type: 'document', bytes, start, end }).map(({ name }) => name);
  return new Set(names).size < names.length;
}

function isNamedByIndex(bytes: Uint8Array, start: number, end: number, index: number): boolean {
  let rest = index;
  for (let at = end - 1; at >= start; at--, rest = Math.floor(rest / 10)) {
    if (bytes[at] !== ZERO + (rest % 10) || (rest === 0 && at < end - 1)) return false;
  }
  return rest === 0 && end > start;
}

function walk({ type: own, bytes, start, end }: RawValue, level: number, found: ValueSurvey): void {
  found.levels = Math.max(found.levels, level);
  const hashes: number[] = [];
  for (let at = start + 4; at < end - 1; ) {
    const type = typeAt(bytes, at);
    const value = zeroAfter(bytes, at + 1, end - 1) + 1;
    found.isChangedByExpression ||=
      type === 'dbPointer' ||
      (own === 'array' && !isNamedByIndex(bytes, at + 1, value - 1, hashes.length));
    let hash = 0;
    for (let letter = at + 1; letter < value; letter++)
      hash = (Math.imul(hash, 131) + (bytes[letter] ?? 0)) & 0x3fff_ffff;
    hashes.push(hash);
    if (bytes[at + 1] === DOLLAR) found.hasDollarName = true;
    at = valueEnd(type, bytes, value, end - 1);
    if (type === 'document' || type === 'array')
      walk({ type, bytes, start: value, end: at }, level + 1, found);
  }
  found.hasRepeatedName ||= repeatsName(bytes, start, end, hashes);
}

export const asBuffer = (bytes: Uint8Array): Buffer =>
  Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

export function surveyValue(raw: RawValue): ValueSurvey {
  const found = {
    levels: 0,
    hasDollarName: false,
    hasRepeatedName: false,
    isChangedByExpression: raw.type === 'dbPointer',
  };
  if (raw.type === 'document' || raw.type === 'array') walk(raw, 1, found);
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
