/** Keys are read for one request and never leave this process. No message holds a part of one. */
import { readFile, stat } from 'node:fs/promises';
import { Binary, type Collection } from 'mongodb';
import { binaryToUuid, decodeStored, getAt, getField } from '../../core/bson';
import { DocentError, errorMessage } from '../../core/errors';
import { readAll } from '../reads/raw';
import { KEY_BYTES, unseal } from './cipher';

const LARGEST_KEY_FILE = 1024;
const PROVIDERS: Readonly<Record<string, string>> = {
  aws: 'AWS KMS',
  azure: 'Azure Key Vault',
  gcp: 'Google Cloud KMS',
  kmip: 'a KMIP server',
};

async function readSmallFile(path: string): Promise<Buffer> {
  try {
    const file = await stat(path);
    return file.isFile() && file.size <= LARGEST_KEY_FILE ? await readFile(path) : Buffer.alloc(0);
  } catch (error) {
    throw new DocentError(
      'file-unreadable',
      `The master key could not be read. ${errorMessage(error)}`,
    );
  }
}

/** The file holds the key's bytes, or those in Base64 or hex. */
async function readMasterKey(path: string): Promise<Buffer> {
  const content = await readSmallFile(path);
  if (content.length === KEY_BYTES) return content;
  // Editors on Windows add a byte order mark, or write UTF-16.
  const text = content.toString('latin1').replace(/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)|[\s\0]/g, '');
  if (/^[\da-f]{192}$/i.test(text)) return Buffer.from(text, 'hex');
  if (/^[\w+/-]{128}$/.test(text)) return Buffer.from(text, 'base64');
  throw new DocentError(
    'wrong-format',
    `${path} is not a local master key.`,
    `The file must hold ${KEY_BYTES} bytes: as they are, in Base64 or in hex.`,
  );
}

async function readDataKey(vault: Collection, masterKey: Buffer, id: Uint8Array): Promise<Buffer> {
  const name = `data key ${binaryToUuid({ type: 'binary', subtype: 4, bytes: id }, 'unspecified')}`;
  const [found] = await readAll(vault, { filter: { _id: new Binary(id, Binary.SUBTYPE_UUID) } });
  if (!found) throw new DocentError('no-key', `The key vault ${vault.namespace} has no ${name}.`);
  const document = decodeStored(found);
  const provider = getAt(document, ['masterKey', 'provider']);
  // A provider may have a name of its own, as in "local:eu".
  const [kind = ''] = provider?.type === 'string' ? provider.value.split(':') : ['local'];
  if (kind !== 'local')
    throw new DocentError(
      'no-key',
      `The ${name} is kept by ${Object.hasOwn(PROVIDERS, kind) ? PROVIDERS[kind] : kind}. Docent decrypts only with a local master key.`,
    );
  const material = getField(document, 'keyMaterial');
  const key =
    material?.type === 'binary' ? unseal(masterKey, new Uint8Array(), material.bytes) : undefined;
  if (key?.length === KEY_BYTES) return key;
  throw new DocentError('no-key', `This master key does not open the ${name}.`);
}

export type DataKeyFinder = (id: Uint8Array) => Promise<Uint8Array>;

export async function openKeyVault(vault: Collection, keyFile: string): Promise<DataKeyFinder> {
  const masterKey = await readMasterKey(keyFile);
  const keys = new Map<string, Promise<Buffer>>();
  return (id) => {
    const key = keys.get(id.join()) ?? readDataKey(vault, masterKey, id);
    keys.set(id.join(), key);
    return key;
  };
}
