import { ConnectionString } from 'mongodb-connection-string-url';
import { DocentError, messageOf } from '../../core/errors';

export type Secrets = Readonly<Record<string, string>>;

/** The system keyring. `seal` gives undefined where there is none. */
export interface Keyring {
  seal(text: string): string | undefined;
  unseal(sealed: string): string | undefined;
}

// Mechanism properties count as one secret, since they may hold a session token.
const SECRET_OPTIONS = [
  'tlsCertificateKeyFilePassword',
  'proxyPassword',
  'authMechanismProperties',
];

export function parseUri(uri: string): ConnectionString {
  try {
    return new ConnectionString(uri.trim());
  } catch (error) {
    // The parser's messages can quote the text, and a malformed string hides where its password is.
    const reason = /scheme|srv URI/.test(messageOf(error))
      ? messageOf(error)
      : 'Its user, password or hosts are malformed';
    throw new DocentError(
      'bad-connection-string',
      `This is not a connection string. ${reason}.`,
      'It looks like mongodb://user:password@host:27017/database. In a user name or password, percent-encode : / ? # [ ] @ and %.',
    );
  }
}

export function splitSecrets(uri: string): { uri: string; secrets: Secrets } {
  const url = parseUri(uri);
  const secrets: Record<string, string> = {};
  if (url.password) secrets.password = decodeURIComponent(url.password);
  url.password = '';
  for (const option of SECRET_OPTIONS) {
    const value = url.searchParams.get(option);
    if (value === null) continue;
    secrets[option] = value;
    url.searchParams.delete(option);
  }
  return { uri: url.toString(), secrets };
}

export function joinSecrets(uri: string, secrets: Secrets): string {
  const url = parseUri(uri);
  if (secrets.password !== undefined && url.username) {
    url.password = encodeURIComponent(secrets.password);
  }
  for (const option of SECRET_OPTIONS) {
    const value = secrets[option];
    if (value !== undefined) url.searchParams.set(option, value);
  }
  return url.toString();
}

/** Whether the string names a user who logs in with a password. */
export function needsPassword(uri: string): boolean {
  const url = parseUri(uri);
  const mechanism = url.searchParams.get('authMechanism') ?? '';
  return url.username !== '' && !/X509|GSSAPI|OIDC/i.test(mechanism);
}
