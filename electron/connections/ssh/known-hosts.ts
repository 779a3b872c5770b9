import { createHmac } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { rethrowUnless } from '../../../core/errors';

/** A line of a known_hosts file that is about the host in question. */
export interface KnownHostEntry {
  readonly algorithm: string;
  /** In SSH's wire format. */
  readonly key: Buffer;
  readonly revoked: boolean;
  /** The file and the line. */
  readonly place: string;
}

export function matchesWildcards(pattern: string, text: string): boolean {
  const literal = pattern.replace(/[\\^$.+()[\]{}|]/g, '\\$&');
  return new RegExp(`^${literal.replace(/\*+/g, '.*').replaceAll('?', '.')}$`).test(text);
}

function namesHost(patterns: string, name: string): boolean {
  const [, salt, hash] = /^\|1\|(.+)\|(.+)$/.exec(patterns) ?? [];
  if (salt)
    return createHmac('sha1', Buffer.from(salt, 'base64')).update(name).digest('base64') === hash;
  const matching = patterns
    .toLowerCase()
    .split(',')
    .filter((pattern) => matchesWildcards(pattern.replace(/^!/, ''), name));
  return matching.length > 0 && !matching.some((pattern) => pattern.startsWith('!'));
}

/** Reads the format of sshd(8). It skips certificate authorities, which ssh2 cannot check. */
export async function readKnownHosts(
  files: readonly string[],
  { host, port }: { readonly host: string; readonly port: number },
): Promise<KnownHostEntry[]> {
  const name = (port === 22 ? host : `[${host}]:${port}`).toLowerCase();
  const entries: KnownHostEntry[] = [];
  for (const file of files) {
    const text = await readFile(file, 'utf8').catch((error: unknown) =>
      rethrowUnless(error, 'ENOENT', 'ENOTDIR', 'EISDIR', 'EACCES', 'EPERM'),
    );
    for (const [index, line] of (text ?? '').split(/\r\n?|\n/).entries()) {
      const words = line.trim().split(/\s+/);
      const revoked = words[0] === '@revoked';
      const [patterns = '', algorithm = '', encoded = ''] = words.slice(revoked ? 1 : 0);
      if (/^[#@]/.test(patterns)) continue;
      const key = Buffer.from(encoded, 'base64');
      const isKey = algorithm !== '' && key.indexOf(algorithm) === 4;
      // A revoked key is refused under every name.
      if (isKey && (revoked || namesHost(patterns, name)))
        entries.push({ algorithm, key, revoked, place: `${file}, line ${index + 1}` });
    }
  }
  return entries;
}
