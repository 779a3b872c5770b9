import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import dns from 'node:dns';
import { readdirSync, readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { join } from 'node:path';
import type { Keyring } from '../../electron/connections/saved';

/** Part of every secret in these tests. It is the same when percent-encoded. */
export const MARKER = 'Marker7f3Qz';
/** Every character that a connection string gives a meaning to. */
export const AWKWARD_PASSWORD = 'x#y@z/1%:';

/** Encrypts as a system keyring does, with a key that is not in the data folder. */
export function testKeyring(): Keyring {
  const [key, iv] = [randomBytes(32), randomBytes(16)];
  return {
    seal: (text) => createCipheriv('aes-256-ctr', key, iv).update(text).toString('base64'),
    unseal: (sealed) =>
      createDecipheriv('aes-256-ctr', key, iv).update(sealed, 'base64').toString(),
  };
}

/** The files under a folder that hold the marker, in any usual encoding. */
export function filesWithMarker(folder: string) {
  const inBase64 = [0, 1, 2].map((shift) => btoa(' '.repeat(shift) + MARKER).slice(4, -4));
  const forms = [MARKER, ...inBase64].map((form) => Buffer.from(form));
  forms.push(Buffer.from(MARKER, 'utf16le'));
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))
    .filter((path) => forms.some((form) => readFileSync(path).includes(form)));
}

/**
 * Answers this process's name lookups from a table, so that none reaches a network. The `known`
 * names are loopback. Returns the function that ends it.
 */
export function replaceResolver(known: string[], srv: Record<string, object[]> = {}) {
  const real = { lookup: dns.lookup, resolve: dns.promises.resolve };
  const unknown = (call: string, name: string) =>
    Object.assign(new Error(`${call} ENOTFOUND ${name}`), { code: 'ENOTFOUND' });
  dns.lookup = (name, ...rest) => {
    if (isIP(name) || known.includes(name))
      return real.lookup(isIP(name) ? name : '127.0.0.1', ...rest);
    process.nextTick(rest.at(-1), unknown('getaddrinfo', name));
  };
  dns.promises.resolve = async (name, type) =>
    (type === 'SRV' && srv[name]) ||
    Promise.reject(unknown(type === 'SRV' ? 'querySrv' : 'queryTxt', name));
  return () => {
    dns.lookup = real.lookup;
    dns.promises.resolve = real.resolve;
  };
}
