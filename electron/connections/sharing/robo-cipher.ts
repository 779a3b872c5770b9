import { readFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { inflateSync } from 'node:zlib';
import { rethrowUnless } from '../../../core/errors';

const VERSION = 3;
const COMPRESSED = 1;
const CHECKSUMMED = 2;

/** Robo 3T keeps one key for all its versions, in the folder above their settings. */
export async function readRoboKey(settingsPath: string): Promise<Buffer | undefined> {
  for (const place of ['.', '..']) {
    const text = await readFile(join(dirname(settingsPath), place, 'robo3t.key'), 'utf8').catch(
      (error: unknown) => rethrowUnless(error, 'ENOENT', 'EISDIR', 'EACCES', 'EPERM'),
    );
    if (!text || !/^\d{1,19}$/.test(text.trim())) continue;
    const key = Buffer.alloc(8);
    key.writeBigUInt64LE(BigInt(text.trim()));
    return key;
  }
  return undefined;
}

/** CRC-16/X-25. */
export function checksum(bytes: Uint8Array): number {
  let sum = 0xffff;
  for (const byte of bytes) {
    sum ^= byte;
    for (let bit = 0; bit < 8; bit++) sum = (sum >>> 1) ^ (sum & 1 ? 0x8408 : 0);
  }
  return sum ^ 0xffff;
}

/**
 * After a version and flags, each byte is combined with the key and the byte before it. That hides
 * one random byte, a checksum and the text. Undefined when the key does not fit.
 */
export function decryptRobo(base64: string, key: Buffer): string | undefined {
  const [version, flags = 0, ...hidden] = Buffer.from(base64, 'base64');
  if (version !== VERSION || !(flags & CHECKSUMMED) || hidden.length < 3) return undefined;
  const plain = Buffer.from(
    hidden.map((byte, at) => byte ^ (hidden[at - 1] ?? 0) ^ key.readUInt8(at % key.length)),
  );
  const content = plain.subarray(3);
  if (plain.readUInt16BE(1) !== checksum(content)) return undefined;
  // Compressed text starts with its length, in four bytes.
  const limit = { maxOutputLength: 65_536 };
  return (flags & COMPRESSED ? inflateSync(content.subarray(4), limit) : content).toString();
}
