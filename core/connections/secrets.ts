import { DocentError, type SecretName } from '../errors';
import { AWS, secretProperties, withSecretProperties } from './mechanisms';
import { hostAddress, needsPassword, readMechanism, readUriOption, withOptions } from './options';
import type { SshSettings } from './ssh-settings';
import type { UriParts } from './uri';

const SECRET_OPTIONS = [
  'tlsCertificateKeyFilePassword',
  'proxyPassword',
  'passphrase',
  'key',
  'pfx',
] as const;

export const URI_SECRETS = [
  'password',
  ...SECRET_OPTIONS,
  'authMechanismProperties',
  'awsSessionToken',
] as const;
export const SECRET_NAMES = [
  ...URI_SECRETS,
  'sshPassword',
  'sshPassphrase',
] as const satisfies readonly SecretName[];

export type { SecretName };
export type Secrets = Readonly<Partial<Record<SecretName, string>>>;

/** The servers that a connection leads to, and the SSH tunnel that it goes through. */
export interface ConnectionRoute {
  readonly parts: UriParts;
  readonly ssh?: SshSettings;
}

const LABELS: Partial<Record<SecretName, string>> = {
  password: 'Password',
  tlsCertificateKeyFilePassword: 'Certificate passphrase',
  proxyPassword: 'Proxy password',
  awsSessionToken: 'Session token',
  sshPassword: 'SSH password',
  sshPassphrase: 'Key passphrase',
};

export const secretLabel = (name: SecretName, parts?: UriParts): string =>
  name === 'password' && parts && readMechanism(parts) === AWS
    ? 'Secret access key'
    : (LABELS[name] ?? name);

export const secretNeeded = (secret: SecretName, parts: UriParts): DocentError =>
  new DocentError(
    'secret-needed',
    `${secretLabel(secret, parts)} needed.`,
    'Type it to connect. A saved one is only sent to the host that it was saved for.',
    { secret },
  );

export const namesIn = (secrets: Secrets): SecretName[] =>
  SECRET_NAMES.filter((name) => secrets[name]);

export const pickSecrets = (secrets: Secrets, names: readonly SecretName[]): Secrets =>
  Object.fromEntries(names.flatMap((name) => (secrets[name] ? [[name, secrets[name]]] : [])));

export function secretsIn(parts: UriParts): Secrets {
  const options = Object.fromEntries(
    SECRET_OPTIONS.map((name) => [name, readUriOption(parts, name)]),
  );
  return pickSecrets(
    { ...options, ...secretProperties(parts), password: parts.password },
    URI_SECRETS,
  );
}

/** Replaces every secret of the string. Those that are not given are removed. */
export function withSecrets(parts: UriParts, secrets: Secrets): UriParts {
  const options = Object.fromEntries(SECRET_OPTIONS.map((name) => [name, secrets[name] ?? '']));
  const withPassword = { ...parts, password: secrets.password ?? '' };
  return withSecretProperties(withOptions(withPassword, options), secrets);
}

/** The secrets without which connecting is certain to fail. */
export function requiredSecrets({ parts, ssh }: ConnectionRoute): SecretName[] {
  const needs: Partial<Record<SecretName, boolean>> = {
    password: needsPassword(parts),
    proxyPassword: readUriOption(parts, 'proxyUsername') !== '',
    sshPassword: ssh?.method === 'password',
  };
  return SECRET_NAMES.filter((name) => needs[name]);
}

const tunnelIdentity = ({ ssh }: ConnectionRoute): unknown[] => [
  ssh?.host.toLowerCase(),
  ssh?.port,
  ssh?.method === 'config',
];
const proxyIdentity = ({ parts }: ConnectionRoute): unknown[] =>
  ['proxyHost', 'proxyPort'].map((name) => readUriOption(parts, name));

/**
 * The tunnel counts because `localhost` behind another tunnel is another server. PLAIN counts
 * because it sends the server the password itself.
 */
const loginIdentity = (route: ConnectionRoute): unknown[] => [
  route.parts.srv,
  route.parts.username,
  readMechanism(route.parts) === 'PLAIN',
  tunnelIdentity(route),
  proxyIdentity(route),
];

/** What each secret is given to, where that is not the database server. */
const RECIPIENTS: Partial<Record<SecretName, (route: ConnectionRoute) => unknown[]>> = {
  tlsCertificateKeyFilePassword: ({ parts }) => [readUriOption(parts, 'tlsCertificateKeyFile')],
  proxyPassword: (route) => [proxyIdentity(route), readUriOption(route.parts, 'proxyUsername')],
  sshPassword: (route) => [tunnelIdentity(route), route.ssh?.username, route.ssh?.method],
  sshPassphrase: ({ ssh }) => [ssh?.keyFile, ssh?.method],
};

/** Whether a secret that was saved for one route may be used on another without being retyped. */
export function carriesOver(name: SecretName, from: ConnectionRoute, to: ConnectionRoute): boolean {
  const recipient = RECIPIENTS[name] ?? loginIdentity;
  if (JSON.stringify(recipient(from)) !== JSON.stringify(recipient(to))) return false;
  const known = from.parts.hosts.map(hostAddress);
  return name in RECIPIENTS || to.parts.hosts.every((host) => known.includes(hostAddress(host)));
}
