import { isUtf8 } from 'node:buffer';
import { TYPE_CODES } from '../../../../core/bson';
import { readInt32 } from '../../../../core/bson/bytes';

const DEEPEST = 100;
/** Up to here, comparing each name with all before it beats a set. */
const FEW_FIELDS = 48;
const hashes = new Int32Array(DEEPEST * FEW_FIELDS);

/** By the type's code. Zero for a type whose size varies, or that needs the full check. */
const FIXED_SIZES = new Uint8Array(256);
const SIZES = { boolean: 1, int32: 4, int64: 8, timestamp: 8, objectId: 12, decimal128: 16 };
for (const [type, size] of Object.entries(SIZES))
  FIXED_SIZES[TYPE_CODES[type as keyof typeof SIZES]] = size;

function isText(bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) {
    if ((bytes[at] ?? 0) > 127) return isUtf8(bytes.subarray(at, end));
  }
  return true;
}

/** The offset after the value, which may be past its parent's end. -1 if it needs the full check. */
function passValue(
  bytes: Uint8Array,
  type: number,
  at: number,
  last: number,
  depth: number,
): number {
  const fixed = FIXED_SIZES[type] ?? 0;
  if (fixed > 0) return at + fixed;
  if (type === TYPE_CODES.null) return at;
  // The top bits reveal a possible NaN, or a date too large for a JavaScript number.
  const top = bytes[at + 7] ?? 0;
  if (type === TYPE_CODES.double) return (top & 0x7f) === 0x7f ? -1 : at + 8;
  if (type === TYPE_CODES.date)
    return top === bytes[at + 6] && (top === 0 || top === 0xff) ? at + 8 : -1;
  const size = readInt32(bytes, at);
  if (size < 0 || size > last - at) return -1;
  if (type === TYPE_CODES.binary) return at + size + 5;
  if (type === TYPE_CODES.string) {
    const end = at + size + 4;
    return size > 0 && bytes[end - 1] === 0 && isText(bytes, at + 4, end) ? end : -1;
  }
  const isContainer = type === TYPE_CODES.document || type === TYPE_CODES.array;
  return isContainer && size >= 5 && childrenPass(bytes, at, at + size, depth + 1) ? at + size : -1;
}

function childrenPass(bytes: Uint8Array, start: number, end: number, depth: number): boolean {
  const last = end - 1;
  if (depth >= DEEPEST || bytes[last] !== 0) return false;
  const base = depth * FEW_FIELDS;
  let many: Set<number> | undefined;
  for (let at = start + 4, count = 0; at < last; count++) {
    const type = bytes[at++] ?? 0;
    const name = at;
    let hash = 0;
    let bits = 0;
    for (let byte = bytes[at++] ?? 0; byte !== 0; byte = bytes[at++] ?? 0) {
      hash = (Math.imul(hash, 131) + byte) | 0;
      bits |= byte;
    }
    if (bits > 127 && !isText(bytes, name, at)) return false;
    if (count < FEW_FIELDS) {
      for (let other = base; other < base + count; other++)
        if (hashes[other] === hash) return false;
      hashes[base + count] = hash;
    } else {
      many ??= new Set(hashes.subarray(base, base + FEW_FIELDS));
      if (many.add(hash).size === count) return false;
    }
    at = passValue(bytes, type, at, last, depth);
    if (at < 0 || at > last) return false;
  }
  return true;
}

/**
 * True when the document is sure to be valid and to repeat no name, which is found without decoding
 * it. False only means that it needs the full check.
 */
export const passesQuickCheck = (document: Uint8Array): boolean =>
  childrenPass(document, 0, document.length, 0);
