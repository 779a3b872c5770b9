import { DocentError } from '../errors';

// Both runtimes provide these, but core is compiled without the types of either.
declare function atob(text: string): string;
declare function btoa(text: string): string;
declare const crypto: { getRandomValues(bytes: Uint8Array): Uint8Array };

let hexPairs: string[] | undefined;

export function bytesToHex(bytes: Uint8Array, start = 0, end = bytes.length): string {
  hexPairs ??= Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));
  let hex = '';
  for (let at = start; at < end; at++) hex += hexPairs[bytes[at] ?? 0];
  return hex;
}

export function hexToBytes(hex: string): Uint8Array {
  if (hex.length % 2 !== 0 || /[^0-9a-f]/i.test(hex)) {
    throw new DocentError('bad-value', 'Hexadecimal data needs pairs of the digits 0-9 and a-f.');
  }
  const digit = (at: number): number => (hex.charCodeAt(at) & 15) + (hex.charCodeAt(at) >> 6) * 9;
  const bytes = new Uint8Array(hex.length / 2);
  for (let at = 0; at < bytes.length; at++) bytes[at] = digit(at * 2) * 16 + digit(at * 2 + 1);
  return bytes;
}

export function bytesToBase64(bytes: Uint8Array): string {
  let latin1 = '';
  for (let at = 0; at < bytes.length; at += 8192) {
    latin1 += Reflect.apply(String.fromCharCode, null, bytes.subarray(at, at + 8192));
  }
  return btoa(latin1);
}

export function base64ToBytes(base64: string): Uint8Array {
  let latin1: string;
  try {
    latin1 = atob(base64);
  } catch {
    throw new DocentError('bad-value', 'This is not valid Base64.');
  }
  const bytes = new Uint8Array(latin1.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = latin1.charCodeAt(at);
  return bytes;
}

export function bytesEqual(a: Uint8Array, b: Uint8Array): boolean {
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}

/** Always makes a copy. `slice` does not when it is given a Node Buffer. */
export function copyBytes(bytes: Uint8Array, start = 0, end = bytes.length): Uint8Array {
  return new Uint8Array(bytes.subarray(start, end));
}

export function randomBytes(length: number): Uint8Array {
  return crypto.getRandomValues(new Uint8Array(length));
}

export function readInt32(bytes: Uint8Array, at: number): number {
  return (
    (bytes[at] ?? 0) |
    ((bytes[at + 1] ?? 0) << 8) |
    ((bytes[at + 2] ?? 0) << 16) |
    ((bytes[at + 3] ?? 0) << 24)
  );
}
