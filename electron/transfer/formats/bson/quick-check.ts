import { isUtf8 } from 'node:buffer';
import type { BsonType } from '../../../../core/bson';
import { typeAt, valueEnd } from '../../../../core/bson/layout';

type Check = (bytes: Uint8Array, start: number, end: number) => boolean;

const always: Check = () => true;

const isText: Check = (bytes, start, end) => {
  for (let at = start; at < end; at++) {
    if ((bytes[at] ?? 0) > 127) return isUtf8(bytes.subarray(at, end));
  }
  return true;
};

function childrenPass(bytes: Uint8Array, start: number, end: number): boolean {
  const names = new Set<number>();
  for (let at = start + 4; at < end - 1; ) {
    const type = typeAt(bytes, at++);
    const name = at;
    let hash = 0;
    for (; bytes[at]; at++) hash = (hash * 131 + (bytes[at] ?? 0)) & 0x3fff_ffff;
    if (names.has(hash) || !isText(bytes, name, at++)) return false;
    names.add(hash);
    const next = valueEnd(type, bytes, at, end - 1);
    if (!CHECKS[type]?.(bytes, at, next)) return false;
    at = next;
  }
  return true;
}

const CHECKS: Partial<Record<BsonType, Check>> = {
  document: childrenPass,
  array: childrenPass,
  string: (bytes, start, end) => isText(bytes, start + 4, end),
  // The top bits reveal a possible NaN, or a date too large for a JavaScript number.
  double: (bytes, _, end) => ((bytes[end - 1] ?? 0) & 0x7f) !== 0x7f,
  date: (bytes, _, end) =>
    bytes[end - 1] === bytes[end - 2] && (bytes[end - 1] === 0 || bytes[end - 1] === 0xff),
  int32: always,
  int64: always,
  decimal128: always,
  boolean: always,
  null: always,
  objectId: always,
  binary: always,
  timestamp: always,
};

/**
 * True when the document is sure to be valid and to repeat no name, which is found without decoding
 * it. False only means that it needs the full check.
 */
export const passesQuickCheck = (document: Uint8Array): boolean =>
  childrenPass(document, 0, document.length);
