import { rethrowUnless } from '../errors';
import { hasInvalidBytes, markInvalidByte, splitAtInvalidBytes } from './invalid-bytes';

interface Decoder {
  decode(bytes: Uint8Array): string;
}
interface Encoder {
  encodeInto(text: string, into: Uint8Array): { written: number };
}
declare const TextDecoder: new (label: string, options: object) => Decoder;
declare const TextEncoder: new () => Encoder;

let strict: Decoder | undefined;
let lenient: Decoder | undefined;
let encoder: Encoder | undefined;

/** Below this length a loop beats the call into the native codec. */
const SHORT = 24;

function shortAscii(bytes: Uint8Array, start: number, end: number): string | undefined {
  if (end - start > SHORT) return undefined;
  const codes: number[] = new Array(end - start);
  for (let at = start; at < end; at++) {
    const byte = bytes[at] ?? 0;
    if (byte > 127) return undefined;
    codes[at - start] = byte;
  }
  return String.fromCharCode(...codes);
}

/** Gives undefined for invalid UTF-8. A leading byte order mark is data, and stays. */
export function readUtf8(bytes: Uint8Array, start: number, end: number): string | undefined {
  strict ??= new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
  try {
    return shortAscii(bytes, start, end) ?? strict.decode(bytes.subarray(start, end));
  } catch (error) {
    rethrowUnless(error, TypeError);
    return undefined;
  }
}

/** Only for runs that are known to be valid, because it would replace invalid bytes. */
function showUtf8(bytes: Uint8Array, start: number, end: number): string {
  lenient ??= new TextDecoder('utf-8', { ignoreBOM: true });
  return shortAscii(bytes, start, end) ?? lenient.decode(bytes.subarray(start, end));
}

/** The length of the well-formed sequence at `at`, by table 3-7 of the Unicode standard, or 0. */
function sequenceLength(bytes: Uint8Array, at: number, end: number): number {
  const first = bytes[at] ?? 0;
  if (first < 0x80) return 1;
  const length = first < 0xe0 ? 2 : first < 0xf0 ? 3 : 4;
  if (first < 0xc2 || first > 0xf4 || at + length > end) return 0;
  const second = bytes[at + 1] ?? 0;
  if (second < (first === 0xe0 ? 0xa0 : first === 0xf0 ? 0x90 : 0x80)) return 0;
  if (second > (first === 0xed ? 0x9f : first === 0xf4 ? 0x8f : 0xbf)) return 0;
  for (let next = 2; next < length; next++) if (((bytes[at + next] ?? 0) & 0xc0) !== 0x80) return 0;
  return length;
}

/** Loses nothing: each invalid byte becomes a mark, which `writeUtf8` turns back into the byte. */
export function readStoredUtf8(bytes: Uint8Array, start: number, end: number): string {
  const valid = readUtf8(bytes, start, end);
  if (valid !== undefined) return valid;
  const parts: string[] = [];
  let runStart = start;
  for (let at = start; at < end; ) {
    const length = sequenceLength(bytes, at, end);
    if (length === 0) {
      parts.push(showUtf8(bytes, runStart, at), markInvalidByte(bytes[at] ?? 0));
      runStart = at + 1;
    }
    at += length || 1;
  }
  return parts.join('') + showUtf8(bytes, runStart, end);
}

/** Returns the offset just after the written text. */
export function writeUtf8(text: string, bytes: Uint8Array, start: number): number {
  if (text.length <= SHORT) {
    let at = 0;
    for (; at < text.length && text.charCodeAt(at) < 128; at++) {
      bytes[start + at] = text.charCodeAt(at);
    }
    if (at === text.length) return start + at;
  }
  if (hasInvalidBytes(text)) {
    let at = start;
    for (const part of splitAtInvalidBytes(text)) {
      if (typeof part === 'number') bytes[at++] = part;
      else at = writeUtf8(part, bytes, at);
    }
    return at;
  }
  encoder ??= new TextEncoder();
  return start + encoder.encodeInto(text, bytes.subarray(start)).written;
}

export function utf8Length(text: string): number {
  let length = text.length;
  if (length > SHORT && !/[\u0080-\uffff]/.test(text)) return length;
  if (hasInvalidBytes(text)) {
    return splitAtInvalidBytes(text).reduce<number>(
      (sum, part) => sum + (typeof part === 'number' ? 1 : utf8Length(part)),
      0,
    );
  }
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code >= 0x80) length += code < 0x800 || (code & 0xf800) === 0xd800 ? 1 : 2;
  }
  return length;
}

/** Half a surrogate pair has no UTF-8 form, so it cannot be stored. */
export function hasLoneSurrogate(text: string): boolean {
  if (!/\p{Surrogate}/u.test(text)) return false;
  return splitAtInvalidBytes(text).some(
    (part) => typeof part === 'string' && /\p{Surrogate}/u.test(part),
  );
}
