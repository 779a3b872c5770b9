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
  } catch {
    return undefined;
  }
}

/** For display only: invalid bytes become replacement characters. */
export function showUtf8(bytes: Uint8Array, start: number, end: number): string {
  lenient ??= new TextDecoder('utf-8', { ignoreBOM: true });
  return shortAscii(bytes, start, end) ?? lenient.decode(bytes.subarray(start, end));
}

/** Gives the offset after the text. */
export function writeUtf8(text: string, bytes: Uint8Array, start: number): number {
  if (text.length <= SHORT) {
    let at = 0;
    for (; at < text.length && text.charCodeAt(at) < 128; at++) {
      bytes[start + at] = text.charCodeAt(at);
    }
    if (at === text.length) return start + at;
  }
  encoder ??= new TextEncoder();
  return start + encoder.encodeInto(text, bytes.subarray(start)).written;
}

export function utf8Length(text: string): number {
  let length = text.length;
  if (length > SHORT && !/[\u0080-\uffff]/.test(text)) return length;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code >= 0x80) length += code < 0x800 || (code & 0xf800) === 0xd800 ? 1 : 2;
  }
  return length;
}

/** Half a surrogate pair has no UTF-8 form, so it cannot be stored. */
export function hasLoneSurrogate(text: string): boolean {
  return /\p{Surrogate}/u.test(text);
}
