/** AEAD_AES_256_CBC_HMAC_SHA_512, as MongoDB's client-side field level encryption uses it. */
import {
  createCipheriv,
  createDecipheriv,
  createHmac,
  randomBytes,
  timingSafeEqual,
} from 'node:crypto';

/** A key for the signature, one for the cipher, and one for deterministic initial vectors. */
export const KEY_BYTES = 96;
const PART_BYTES = 32;
const BLOCK_BYTES = 16;

const keyPart = (key: Uint8Array, index: number): Uint8Array =>
  key.subarray(index * PART_BYTES, (index + 1) * PART_BYTES);

const hmac = (key: Uint8Array, ...parts: Uint8Array[]): Buffer =>
  createHmac('sha512', key).update(Buffer.concat(parts)).digest();

function bitLength({ length }: Uint8Array): Buffer {
  const bits = Buffer.alloc(8);
  bits.writeBigUInt64BE(BigInt(length * 8));
  return bits;
}

const signature = (key: Uint8Array, header: Uint8Array, body: Uint8Array): Buffer =>
  hmac(keyPart(key, 0), header, body, bitLength(header)).subarray(0, PART_BYTES);

/** Undefined when the key is another, or the bytes were changed. */
export function unseal(
  key: Uint8Array,
  header: Uint8Array,
  sealed: Uint8Array,
): Buffer | undefined {
  if (sealed.length < 2 * BLOCK_BYTES + PART_BYTES) return undefined;
  const body = sealed.subarray(0, -PART_BYTES);
  if (!timingSafeEqual(signature(key, header, body), sealed.subarray(-PART_BYTES)))
    return undefined;
  const decipher = createDecipheriv('aes-256-cbc', keyPart(key, 1), body.subarray(0, BLOCK_BYTES));
  return Buffer.concat([decipher.update(body.subarray(BLOCK_BYTES)), decipher.final()]);
}

export function seal(
  key: Uint8Array,
  header: Uint8Array,
  plain: Uint8Array,
  isDeterministic: boolean,
): Buffer {
  const vector = isDeterministic
    ? hmac(keyPart(key, 2), header, bitLength(header), plain).subarray(0, BLOCK_BYTES)
    : randomBytes(BLOCK_BYTES);
  const cipher = createCipheriv('aes-256-cbc', keyPart(key, 1), vector);
  const body = Buffer.concat([vector, cipher.update(plain), cipher.final()]);
  return Buffer.concat([body, signature(key, header, body)]);
}
