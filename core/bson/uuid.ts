import { DocentError } from '../errors';
import { bytesToHex, hexToBytes, randomBytes } from './bytes';
import type { BsonOf, BsonValue } from './value';

export const UUID_ORDERS = ['unspecified', 'csharp', 'java', 'python'] as const;

/** The byte order of binary subtype 3, which each legacy driver chose for itself. */
export type UuidOrder = (typeof UUID_ORDERS)[number];

/**
 * For each position, the index of the byte that goes there. Applying a reordering twice undoes it.
 */
const REORDERINGS: Partial<Record<UuidOrder | 'standard', readonly number[]>> = {
  csharp: [3, 2, 1, 0, 5, 4, 7, 6, 8, 9, 10, 11, 12, 13, 14, 15],
  java: [7, 6, 5, 4, 3, 2, 1, 0, 15, 14, 13, 12, 11, 10, 9, 8],
};

function reorder(bytes: Uint8Array, order: UuidOrder | 'standard'): Uint8Array {
  const sources = REORDERINGS[order];
  return sources ? bytes.map((_, at) => bytes[sources[at] ?? at] ?? 0) : bytes;
}

export function isUuidText(text: string): boolean {
  return /^\{?([0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}|[0-9a-f]{32})\}?$/i.test(text);
}

/** `standard` gives subtype 4, and every other order subtype 3. */
export function uuidToBinary(text: string, order: UuidOrder | 'standard'): BsonOf<'binary'> {
  if (!isUuidText(text)) {
    throw new DocentError('bad-value', 'A UUID is 32 hexadecimal digits, grouped 8-4-4-4-12.');
  }
  const bytes = reorder(hexToBytes(text.replace(/[-{}]/g, '')), order);
  return { type: 'binary', subtype: order === 'standard' ? 4 : 3, bytes };
}

/** Undefined for anything but a UUID, and for subtype 3 until a legacy order is chosen. */
export function binaryToUuid(value: BsonValue, order: UuidOrder | 'standard'): string | undefined {
  if (value.type !== 'binary' || value.bytes.length !== 16) return undefined;
  const legacy = value.subtype === 3 && order !== 'unspecified' && order !== 'standard';
  if (!legacy && value.subtype !== 4) return undefined;
  const hex = bytesToHex(legacy ? reorder(value.bytes, order) : value.bytes);
  return hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

export function randomUuidText(): string {
  const bytes = randomBytes(16);
  bytes[6] = ((bytes[6] ?? 0) & 0x0f) | 0x40;
  bytes[8] = ((bytes[8] ?? 0) & 0x3f) | 0x80;
  return bytesToHex(bytes);
}
