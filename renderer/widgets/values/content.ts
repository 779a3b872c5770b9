import { bytesToHex } from '../../../core/bson';

/**
 * Images are recognised by their first bytes, since a stored name or content type may be missing or
 * wrong.
 */
const IMAGES: readonly (readonly [RegExp, string])[] = [
  [/^89504e47/, 'image/png'],
  [/^ffd8ff/, 'image/jpeg'],
  [/^47494638/, 'image/gif'],
  [/^52494646.{8}57454250/, 'image/webp'],
  [/^.{8}6674797061766966/, 'image/avif'],
  [/^424d.{8}00000000/, 'image/bmp'],
];

export function imageType(start: Uint8Array): string | undefined {
  const hex = bytesToHex(start.subarray(0, 16));
  // In an img element, an SVG runs no script and loads nothing.
  const isSvg = /^\s*(<[?!][^>]*>\s*)*<svg[\s>]/.test(decodeText(start.subarray(0, 1000)) ?? '');
  return isSvg ? 'image/svg+xml' : IMAGES.find(([pattern]) => pattern.test(hex))?.[1];
}

/** Undefined for anything but text. The bytes may end in the middle of a character. */
export function decodeText(start: Uint8Array): string | undefined {
  const wide = { fffe: 'utf-16le', feff: 'utf-16be' }[bytesToHex(start.subarray(0, 2))];
  const text = new TextDecoder(wide ?? 'utf-8').decode(start, { stream: true });
  const odd = text.replace(/[^\p{Cc}\ufffd]|\s/gu, '').length;
  return text.includes('\0') || odd > text.length / 10 ? undefined : text;
}
