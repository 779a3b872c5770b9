import { readFile } from 'node:fs/promises';
import { type BaseAgent, createAgent, type ParsedKey, utils } from 'ssh2';
import { rethrowUnless } from '../../../core/errors';
import { logged } from '../../storage/log';
import { failed } from '../failure';
import { readKeyFile } from '../key-files';
import type { SshHop } from './hops';

const PASSPHRASE_TRIES = 3;

const isLocked = (parsed: ParsedKey | Error): boolean =>
  parsed instanceof Error && /passphrase/i.test(parsed.message);

const asPrivateKey = (parsed: ParsedKey | Error): ParsedKey | undefined =>
  parsed instanceof Error || !parsed.isPrivateKey() ? undefined : parsed;

const readIfThere = (path: string): Promise<string | undefined> =>
  readFile(path, 'utf8').catch((error: unknown) =>
    rethrowUnless(error, 'ENOENT', 'ENOTDIR', 'EISDIR', 'EACCES'),
  );

/** The key that the connection names, with its saved passphrase. */
export async function readChosenKey(keyFile: string, passphrase?: string): Promise<ParsedKey> {
  const parsed = utils.parseKey(await readKeyFile('ssh', 'key file', keyFile), passphrase);
  const key = asPrivateKey(parsed);
  if (key) return key;
  if (isLocked(parsed)) {
    const what = `the key ${passphrase ? 'does not open with this' : 'needs its'} passphrase.`;
    throw failed('ssh', what, `Type the passphrase of ${keyFile}.`, { secret: 'sshPassphrase' });
  }
  const hint = 'Choose the private key, not the .pub file, in OpenSSH format.';
  throw failed('ssh', `${keyFile} holds no private key that Docent can read.`, hint);
}

/** A key from ~/.ssh/config. As in OpenSSH, an empty passphrase skips it. */
export async function unlockIdentity(
  path: string,
  askPassphrase: (again: boolean) => Promise<string>,
): Promise<ParsedKey | undefined> {
  const text = await readIfThere(path);
  if (!text) return undefined;
  let parsed = utils.parseKey(text);
  if (!isLocked(parsed)) return asPrivateKey(parsed);
  for (let tries = 0; parsed instanceof Error && tries < PASSPHRASE_TRIES; tries++) {
    const passphrase = await askPassphrase(tries > 0);
    if (!passphrase) break;
    parsed = utils.parseKey(text, passphrase);
  }
  return asPrivateKey(parsed);
}

async function readPublicKeys(paths: readonly string[]): Promise<Buffer[]> {
  const texts = await Promise.all(paths.flatMap((path) => [path, `${path}.pub`]).map(readIfThere));
  return texts.flatMap((text) => {
    const parsed = utils.parseKey(text ?? '');
    return parsed instanceof Error ? [] : [parsed.getPublicSSH()];
  });
}

function offerOneKey(path: string, key: ParsedKey, onSign: () => void): BaseAgent {
  const agent = createAgent(path);
  const sign = agent.sign.bind(agent) as (...args: unknown[]) => boolean;
  agent.getIdentities = (callback) => callback(undefined, [key]);
  agent.sign = (...args: unknown[]) => {
    onSign();
    return sign(...args);
  };
  return agent;
}

/**
 * One agent for each key that the host's settings allow, or undefined if none answers. Given them
 * all, ssh2 would go on offering keys to a host that has taken one and now wants a code.
 */
export async function splitAgent(
  hop: SshHop,
  onSign: () => void,
): Promise<BaseAgent[] | undefined> {
  const path = hop.agent;
  if (!path) return undefined;
  const agent = createAgent(path);
  const keys = await new Promise<ParsedKey[]>((resolve, reject) =>
    agent.getIdentities((error, all) => (error ? reject(error) : resolve(all as ParsedKey[]))),
  ).catch(logged('ask the SSH agent'));
  if (!keys) return undefined;
  const named = hop.method === 'config' ? await readPublicKeys(hop.identityFiles) : [];
  const isNamed = (key: ParsedKey): boolean => named.some((one) => one.equals(key.getPublicSSH()));
  // A host allows few tries, so the keys that are named for it go first.
  const others = hop.identitiesOnly ? [] : keys.filter((key) => !isNamed(key));
  return [...keys.filter(isNamed), ...others].map((key) => offerOneKey(path, key, onSign));
}
