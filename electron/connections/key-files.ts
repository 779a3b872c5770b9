import { readFile, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { createSecureContext } from 'node:tls';
import type { MongoClientOptions } from 'mongodb';
import { readUriOption, type UriParts } from '../../core/connections';
import { systemErrorCode } from '../storage/file-errors';
import { logged } from '../storage/log';
import { failed } from './failure';

const LARGEST_BYTES = 4 * 1024 * 1024;
const CERTIFICATE = /-----BEGIN (TRUSTED )?CERTIFICATE-----/;

export const expandHome = (path: string): string => path.replace(/^~(?=[\\/])/, homedir);

export async function readKeyFile(
  step: 'tls' | 'ssh',
  what: string,
  path: string,
): Promise<string> {
  const full = expandHome(path);
  let reason = 'is not a certificate or key file';
  try {
    const found = await stat(full);
    if (found.isFile() && found.size <= LARGEST_BYTES) return await readFile(full, 'utf8');
  } catch (error) {
    reason = systemErrorCode(error) === 'ENOENT' ? 'does not exist' : 'cannot be read';
  }
  throw failed(step, `the ${what} ${path} ${reason}.`, 'Edit the connection and choose it again.');
}

/** The files' contents, checked. The driver would report a bad file as an unreachable server. */
export async function readTlsFiles(parts: UriParts): Promise<MongoClientOptions> {
  const read = async (option: string, what: string): Promise<string | undefined> => {
    const path = readUriOption(parts, option);
    return path ? readKeyFile('tls', what, path) : undefined;
  };
  const ca = await read('tlsCAFile', 'CA file');
  const crl = await read('tlsCRLFile', 'revocation list');
  const pair = await read('tlsCertificateKeyFile', 'client certificate');
  if (ca !== undefined && !CERTIFICATE.test(ca)) {
    const hint = 'It must be a PEM file, with a line that says BEGIN CERTIFICATE.';
    throw failed('tls', 'the CA file holds no certificate.', hint);
  }
  if (pair !== undefined) {
    checkPair(
      pair,
      readUriOption(parts, 'tlsCertificateKeyFilePassword') || readUriOption(parts, 'passphrase'),
    );
  }
  return { ...(ca && { ca }), ...(crl && { crl }), ...(pair && { cert: pair, key: pair }) };
}

function checkPair(pem: string, passphrase: string): void {
  const complete = CERTIFICATE.test(pem) && pem.includes('PRIVATE KEY-----');
  try {
    if (complete) return void createSecureContext({ cert: pem, key: pem, passphrase });
  } catch (error) {
    logged('load a client certificate')(error);
    if (pem.includes('ENCRYPTED')) {
      throw failed(
        'tls',
        `the client certificate ${passphrase ? 'does not open with this' : 'needs its'} passphrase.`,
        'Type the passphrase of its private key.',
        { secret: 'tlsCertificateKeyFilePassword' },
      );
    }
  }
  throw failed(
    'tls',
    'the client certificate file does not hold a certificate with its private key.',
    'It must be one PEM file with both. Convert a .pfx or .p12 file with openssl pkcs12.',
  );
}
