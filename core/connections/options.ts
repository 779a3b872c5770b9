import type { OptionsFix } from '../errors';
import type { SshSettings } from './ssh-settings';
import type { UriParts } from './uri';

export const sameName = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

/** Empty when it is not set. Names ignore case, as they do for the driver. */
export const readUriOption = ({ options }: UriParts, name: string): string =>
  options.find(([other]) => sameName(other, name))?.[1] ?? '';

/** An empty value removes the option. One that is there keeps its place. */
export function withOptions(parts: UriParts, changes: Readonly<Record<string, string>>): UriParts {
  let { options } = parts;
  for (const [name, value] of Object.entries(changes)) {
    const index = options.findIndex(([other]) => sameName(other, name));
    const others = options.filter(([other]) => !sameName(other, name));
    options =
      value === '' ? others : others.toSpliced(index < 0 ? others.length : index, 0, [name, value]);
  }
  return { ...parts, options };
}

export const TLS_FILES = ['tlsCAFile', 'tlsCertificateKeyFile', 'tlsCRLFile'] as const;

/** Naming a certificate turns TLS on here, although the driver would connect without it. */
export function usesTls(parts: UriParts): boolean {
  const stated = readUriOption(parts, 'tls') || readUriOption(parts, 'ssl');
  if (stated) return stated === 'true';
  return parts.srv || TLS_FILES.some((name) => readUriOption(parts, name));
}

export const readMechanism = (parts: UriParts): string =>
  readUriOption(parts, 'authMechanism').toUpperCase();

export const needsPassword = (parts: UriParts): boolean =>
  parts.username !== '' && !/X509|GSSAPI|OIDC/.test(readMechanism(parts));

export const applyFix = (parts: UriParts, { options, host }: OptionsFix): UriParts =>
  withOptions(host ? { ...parts, hosts: [host] } : parts, options);

/** The address as the driver spells it: in lower case, and with a port. */
export const hostAddress = (host: string): string =>
  (/:\d+$/.test(host) ? host : `${host}:27017`).toLowerCase();

/** The name under which an SSH host's key is known. */
export const sshAddress = ({ host, port }: Pick<SshSettings, 'host' | 'port'>): string =>
  `${host.toLowerCase()}:${port}`;
