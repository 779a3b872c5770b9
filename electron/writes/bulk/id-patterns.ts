/**
 * Under a command's own collation, the server cannot look text up in a plain `_id` index, and reads
 * the whole index for each statement. A pattern ignores the collation, so it can use the index, and it
 * tells "a" from "A".
 */
import { readUtf8 } from '../../../core/bson/utf8';
import { rawId } from '../engine/identity';
import { EncodedValue } from '../engine/raw-bson';

/** The server tries a statement's patterns on a document one after another. */
export const PATTERNS_PER_STATEMENT = 16;
const LONGEST_ID = 1000;

/** Undefined for an `_id` that is not text, or that no pattern can hold. */
export function idAsText(document: Uint8Array): string | undefined {
  const { type, bytes, start, end } = rawId(document);
  if (type !== 'string' || end - start > LONGEST_ID) return undefined;
  const text = readUtf8(bytes, start + 4, end - 1);
  return text?.includes('\0') ? undefined : text;
}

export function idPattern(document: Uint8Array): EncodedValue | undefined {
  const escaped = idAsText(document)?.replace(/[!-/:-@[-`{-~]/g, '\\$&');
  if (escaped === undefined) return undefined;
  const bytes = Buffer.from(`^${escaped}\\z\0\0`);
  return new EncodedValue({ type: 'regex', bytes, start: 0, end: bytes.length });
}
