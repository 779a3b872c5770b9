import { homedir, userInfo } from 'node:os';
import { sshAddress } from '../../../core/connections';
import type { SshSettings } from '../../../core/contract';
import { failed } from '../failure';
import { expandHome } from '../key-files';
import { type HostSettings, readHostSettings } from './config-file';

/** One SSH host on the way to the server. */
export interface SshHop extends SshSettings {
  /** The name and port under which its key is known. HostKeyAlias changes them. */
  readonly knownAs: { readonly host: string; readonly port: number };
  readonly knownHostsFiles: readonly string[];
  readonly identityFiles: readonly string[];
  readonly identitiesOnly: boolean;
  readonly agent: string | undefined;
}

interface Stop {
  readonly name: string;
  readonly user?: string;
  readonly port?: string;
}

const MOST_HOPS = 10;
const WINDOWS_AGENT = '\\\\.\\pipe\\openssh-ssh-agent';
const IDENTITY_FILES = ['~/.ssh/id_rsa', '~/.ssh/id_ecdsa', '~/.ssh/id_ed25519'];
const USER_KNOWN_HOSTS = ['~/.ssh/known_hosts', '~/.ssh/known_hosts2'];
const SYSTEM_KNOWN_HOSTS =
  process.platform === 'win32'
    ? [`${process.env.ProgramData}\\ssh\\ssh_known_hosts`]
    : ['/etc/ssh/ssh_known_hosts'];

const JUMP = /^(?:ssh:\/\/)?(?:(.+)@)?(?:\[(.+)\]|([^:@\s]+))(?::(\d+))?$/;
/** How a jump host was written before ProxyJump existed. */
const JUMP_COMMANDS = [
  /^ssh(?:\.exe)? (?:-q )?-W "?\[?%h\]?:%p"? (?:-q )?([^-\s]\S*)$/,
  /^ssh(?:\.exe)? (?:-q )?([^-\s]\S*) (?:-q )?-W "?\[?%h\]?:%p"?$/,
];

function findAgent(setting = 'SSH_AUTH_SOCK'): string | undefined {
  if (setting === 'none') return undefined;
  const variable = setting === 'SSH_AUTH_SOCK' ? setting : /^\$\{?(\w+)\}?$/.exec(setting)?.[1];
  if (!variable) return setting;
  return process.env[variable] || (process.platform === 'win32' ? WINDOWS_AGENT : undefined);
}

function describeHop({ name, ...given }: Stop, settings: HostSettings): SshHop {
  const host = settings.hostname?.[0]?.replaceAll('%h', name) ?? name;
  const portText = given.port ?? settings.port?.[0] ?? '22';
  const port = Number(portText);
  if (!Number.isInteger(port) || port < 1 || port > 65_535)
    throw failed('ssh', `${name} has the port ${portText}.`, 'Correct it in ~/.ssh/config.');
  const username = given.user || settings.user?.[0] || userInfo().username;
  const tokens: Readonly<Record<string, () => string>> = {
    '%': () => '%',
    d: homedir,
    h: () => host,
    n: () => name,
    p: () => portText,
    r: () => username,
    u: () => userInfo().username,
  };
  const expand = (path: string): string =>
    expandHome(path.replace(/%(.)/g, (token, letter: string) => tokens[letter]?.() ?? token));
  const alias = settings.hostkeyalias?.[0];
  const agent = findAgent(settings.identityagent?.[0]);
  return {
    host,
    port,
    username,
    method: 'config',
    keyFile: '',
    knownAs: alias ? { host: alias, port: 22 } : { host, port },
    knownHostsFiles: [
      ...(settings.userknownhostsfile ?? USER_KNOWN_HOSTS),
      ...(settings.globalknownhostsfile ?? SYSTEM_KNOWN_HOSTS),
    ].map(expand),
    identityFiles: (settings.identityfile ?? IDENTITY_FILES).map(expand),
    identitiesOnly: settings.identitiesonly?.[0]?.toLowerCase() === 'yes',
    agent: agent && expand(agent),
  };
}

function readJumps(name: string, settings: HostSettings): Stop[] {
  // Of the two settings, the one that comes first wins.
  const first = Object.keys(settings).find((key) => key === 'proxyjump' || key === 'proxycommand');
  const text = (first && settings[first]?.join(' ').trim()) || 'none';
  if (text === 'none') return [];
  const jumps =
    first === 'proxyjump' ? text : JUMP_COMMANDS.map((form) => form.exec(text)?.[1]).find(Boolean);
  if (!jumps) {
    const hint = 'Use ProxyJump, or forward a port with ssh yourself and connect to that port.';
    throw failed('ssh', `${name} needs a ProxyCommand, which Docent does not run.`, hint);
  }
  return jumps.split(',').map((jump) => {
    const [, user, address, host = address, port] = JUMP.exec(jump.trim()) ?? [];
    if (host) return { name: host, user, port };
    const hint = 'Write it as user@host:port in ~/.ssh/config.';
    throw failed('ssh', `the jump host "${jump}" of ${name} cannot be read.`, hint);
  });
}

async function follow(stop: Stop, depth: number): Promise<SshHop[]> {
  if (depth > MOST_HOPS) {
    const hint = `Give ${stop.name} "ProxyJump none" in ~/.ssh/config.`;
    throw failed('ssh', `the jump hosts of ${stop.name} lead in a circle.`, hint);
  }
  const settings = await readHostSettings(stop.name);
  const [first, ...others] = readJumps(stop.name, settings);
  // As in OpenSSH, only the first jump host may have jump hosts of its own.
  const hops = first ? await follow(first, depth + 1) : [];
  for (const other of others) hops.push(describeHop(other, await readHostSettings(other.name)));
  return [...hops, describeHop(stop, settings)];
}

/** The hosts to pass through, in order. Only the method `config` reads ~/.ssh/config. */
export async function resolveHops(ssh: SshSettings): Promise<SshHop[]> {
  const stop = { name: ssh.host, user: ssh.username };
  if (ssh.method === 'config') return follow(stop, 0);
  return [{ ...describeHop({ ...stop, port: String(ssh.port) }, {}), ...ssh }];
}

export const keyAddress = ({ knownAs }: SshHop): string => sshAddress(knownAs);
