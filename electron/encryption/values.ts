import { rawChildren, rawDocument, TYPE_CODES } from '../../core/bson';
import { DocentError } from '../../core/errors';
import { ENCRYPTED_HEADER_BYTES, ENCRYPTION_ALGORITHMS } from '../../core/meanings/meaning';
import { seal, unseal } from './cipher';
import type { DataKeyFinder } from './key-vault';

const TYPE_AT = ENCRYPTED_HEADER_BYTES - 1;
const LAST_QUERYABLE_KIND = 18;

async function open(
  findKey: DataKeyFinder,
  value: Uint8Array,
): Promise<{ key: Uint8Array; header: Uint8Array; plain: Buffer }> {
  const [kind = 0] = value;
  if (kind > ENCRYPTION_ALGORITHMS.random && kind <= LAST_QUERYABLE_KIND)
    throw new DocentError(
      'wrong-format',
      'This value was made by Queryable Encryption, which Docent does not decrypt.',
    );
  if (kind === 0 || kind > LAST_QUERYABLE_KIND || value.length < ENCRYPTED_HEADER_BYTES)
    throw new DocentError(
      'wrong-format',
      'This value is marked as encrypted, but is not in a form that drivers write.',
    );
  const header = Uint8Array.from(value.subarray(0, ENCRYPTED_HEADER_BYTES));
  const key = await findKey(header.slice(1, TYPE_AT));
  const plain = unseal(key, header, value.subarray(ENCRYPTED_HEADER_BYTES));
  if (plain) return { key, header, plain };
  throw new DocentError(
    'wrong-format',
    'This value was damaged or changed after it was encrypted.',
  );
}

/** Gives a document whose one field is the value. */
export async function decryptValue(findKey: DataKeyFinder, value: Uint8Array): Promise<Uint8Array> {
  const { header, plain } = await open(findKey, value);
  // Not a Buffer: a small one shares its memory with others, keys among them, and IPC would send it all.
  const document = new Uint8Array(plain.length + 7);
  new DataView(document.buffer).setInt32(0, document.length, true);
  document.set(header.subarray(TYPE_AT), 4);
  document.set(plain, 6);
  return document;
}

/** `like` is opened first, so that only a key and an algorithm that are really in use are used. */
export async function encryptValue(
  findKey: DataKeyFinder,
  document: Uint8Array,
  like: Uint8Array,
): Promise<Uint8Array> {
  const { key, header } = await open(findKey, like);
  const [field] = rawChildren(rawDocument(document), 1);
  if (!field || TYPE_CODES[field.type] !== header[TYPE_AT])
    throw new DocentError('wrong-type', 'An encrypted value keeps its type.');
  const sealed = seal(
    key,
    header,
    document.subarray(field.start, field.end),
    header[0] === ENCRYPTION_ALGORITHMS.deterministic,
  );
  return new Uint8Array(Buffer.concat([header, sealed]));
}
