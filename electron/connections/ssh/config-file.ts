import { readdir, readFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join, parse, resolve } from 'node:path';
import SSHConfig from 'ssh-config';
import { rethrowUnless } from '../../../core/errors';
import { failed } from '../failure';
import { expandHome } from '../key-files';
import { matchesWildcards } from './known-hosts';

/** By lower-case name. A setting that takes one value has a list of one. */
export type HostSettings = Readonly<Record<string, readonly string[] | undefined>>;

const DEEPEST_INCLUDE = 16;
const DIRECTIVE = /^\s*(\w+)[\s=]+(.*)$/;
/** The parser knows these two only in this spelling when it evaluates Match. */
const SPELLINGS: Readonly<Record<string, string>> = { hostname: 'HostName', user: 'User' };

const sshFolder = (): string => join(homedir(), '.ssh');

const splitWords = (text: string): string[] =>
  Array.from(
    text.replace(/(^|\s)#.*/, '').matchAll(/"([^"]*)"|\S+/g),
    (word) => word[1] ?? word[0],
  );

async function readLines(path: string): Promise<string[]> {
  try {
    return (await readFile(path, 'utf8')).replace(/^\uFEFF/, '').split(/\r\n?|\n/);
  } catch (error) {
    rethrowUnless(error, 'ENOENT', 'ENOTDIR', 'EISDIR', 'EACCES', 'EPERM');
    if (!/EACCES|EPERM/.test(String(error))) return [];
    throw failed('ssh', `${path} cannot be read.`, 'Check its permissions.');
  }
}

async function findFiles(pattern: string): Promise<string[]> {
  const full = resolve(sshFolder(), expandHome(pattern));
  const { root } = parse(full);
  let paths = [root];
  for (const part of full.slice(root.length).split(/[\\/]/)) {
    const inside = async (folder: string): Promise<string[]> => {
      if (!/[*?]/.test(part)) return [join(folder, part)];
      const names = await readdir(folder).catch((error: unknown) =>
        rethrowUnless(error, 'ENOENT', 'ENOTDIR', 'EACCES'),
      );
      return (names ?? [])
        .filter((name) => matchesWildcards(part, name) && !name.startsWith('.'))
        .sort()
        .map((name) => join(folder, name));
    };
    paths = (await Promise.all(paths.map(inside))).flat();
  }
  return paths;
}

function compute(lines: readonly string[], host: string): HostSettings {
  // Reading the file runs no command, so a `Match exec` never applies.
  const options = { ignoreCase: true, matchExec: false };
  const settings = SSHConfig.parse(`${lines.join('\n')}\n`).compute(host, options);
  return Object.fromEntries(
    Object.entries(settings).map(([name, value]) => [name, [value].flat()]),
  );
}

/** The file's lines with each Include written out, if it applies to `host` or no host is given. */
async function flatten(host: string | undefined): Promise<string[]> {
  const lines: string[] = [];
  const appliesHere = (): boolean =>
    host === undefined || compute([...lines, 'Probe yes'], host).probe !== undefined;
  const add = async (path: string, depth: number): Promise<void> => {
    if (depth > DEEPEST_INCLUDE)
      throw failed('ssh', `${path} includes itself.`, 'Check its Include lines.');
    let section = 'Match all';
    for (const line of await readLines(path)) {
      const [, name = '', value = ''] = DIRECTIVE.exec(line) ?? [];
      const key = name.toLowerCase();
      if (key === 'host' || key === 'match') section = line;
      // The parser would start a program to canonicalize a name.
      if (!key || !value.trim() || key === 'canonicalizehostname') continue;
      if (key !== 'include') lines.push(`${SPELLINGS[key] ?? name} ${value}`);
      else if (appliesHere()) {
        for (const file of (await Promise.all(splitWords(value).map(findFiles))).flat()) {
          await add(file, depth + 1);
          lines.push(section);
        }
      }
    }
  };
  await add(join(sshFolder(), 'config'), 0);
  return lines;
}

export const readHostSettings = async (host: string): Promise<HostSettings> =>
  compute(await flatten(host), host);

/** The hosts that ~/.ssh/config names without a wildcard. */
export async function listConfiguredHosts(): Promise<string[]> {
  const names = (await flatten(undefined)).flatMap((line) =>
    splitWords(/^\s*host[\s=]+(.*)/i.exec(line)?.[1] ?? ''),
  );
  return [...new Set(names.filter((name) => !/[*?!]/.test(name)))].sort();
}
