import { createDecipheriv, pbkdf2 } from 'node:crypto';
import { promisify } from 'node:util';
import { logged } from '../../storage/log';

const HEADER_BYTES = 50;

/** Compass writes a version of two bytes, then the salt, the nonce and the tag, of 16 each. */
export function isCompassCipherText(base64: string): boolean {
  const bytes = Buffer.from(base64, 'base64');
  return bytes.length > HEADER_BYTES && bytes.readUInt16BE() === 1;
}

/** The function that it gives answers undefined for a wrong passphrase or damaged text. */
export function compassDecrypter(
  passphrase: string,
): (base64: string) => Promise<string | undefined> {
  // Deriving a key is slow on purpose, and the entries of one file mostly share their salt.
  const keys = new Map<string, Promise<Buffer>>();
  return async (base64) => {
    const bytes = Buffer.from(base64, 'base64');
    const salt = bytes.subarray(2, 18);
    const key =
      keys.get(salt.toString('hex')) ?? promisify(pbkdf2)(passphrase, salt, 100_000, 32, 'sha512');
    keys.set(salt.toString('hex'), key);
    const decipher = createDecipheriv('aes-256-gcm', await key, bytes.subarray(18, 34));
    decipher.setAuthTag(bytes.subarray(34, HEADER_BYTES));
    try {
      const start = decipher.update(bytes.subarray(HEADER_BYTES));
      return Buffer.concat([start, decipher.final()]).toString();
    } catch (error) {
      return logged('decrypt a Compass file')(error);
    }
  };
}
