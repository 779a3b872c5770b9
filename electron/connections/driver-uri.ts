import { MongoClient } from 'mongodb';
import {
  mechanismOf,
  optionOf,
  type Route,
  requiredSecrets,
  secretsIn,
  type UriParts,
  withOptions,
  withSecrets,
  writeUri,
} from '../../core/connections';
import { DocentError, messageOf } from '../../core/errors';

const UNSUPPORTED_LOGINS: Readonly<Record<string, string>> = {
  GSSAPI: 'Kerberos',
  'MONGODB-AWS': 'AWS IAM',
  'MONGODB-OIDC': 'OpenID Connect',
};

/** Leaves out what strings from applications often carry, and what this driver cannot use. */
function forDriver(parts: UriParts): UriParts {
  const compressors = optionOf(parts, 'compressors').includes('zlib') ? 'zlib' : '';
  return withOptions(parts, { uuidRepresentation: '', compressors });
}

export const driverUri = (parts: UriParts): string => writeUri(forDriver(parts));

/**
 * Refuses what could never connect. It runs before a string is stored too, since an option that
 * the driver does not know may hold a secret that Docent does not know either.
 */
export function checkRoute(route: Route): void {
  const login = UNSUPPORTED_LOGINS[mechanismOf(route.parts)];
  if (login) {
    const hint = 'Use a password (SCRAM or LDAP), or an X.509 certificate.';
    throw new DocentError('login-unsupported', `Docent cannot log in with ${login}.`, hint);
  }
  if (route.ssh && optionOf(route.parts, 'proxyHost')) {
    const message = 'A connection can use an SSH tunnel or a SOCKS proxy, but not both.';
    throw new DocentError('bad-connection-string', message, 'Remove the proxy options.');
  }
  const standIns = Object.fromEntries(requiredSecrets(route).map((name) => [name, 'x']));
  const parts = forDriver(withSecrets(route.parts, { ...standIns, ...secretsIn(route.parts) }));
  try {
    // Making a client only reads its options.
    new MongoClient(writeUri(parts));
  } catch (error) {
    throw refusal(messageOf(error), parts);
  }
}

function refusal(message: string, { options }: UriParts): DocentError {
  const positions = /unsupported options, at position: (.*)/.exec(message)?.[1]?.split(',') ?? [];
  const names = positions.flatMap((position) => options[Number(position) - 1]?.[0] ?? []);
  if (names.length === 0) {
    return new DocentError(
      'bad-connection-string',
      `The driver refuses these settings: ${message}`,
    );
  }
  const fix = {
    label: names.length === 1 ? 'Remove the option' : 'Remove the options',
    options: Object.fromEntries(names.map((name) => [name, ''])),
  };
  const hint = 'It may be misspelt, or belong to another driver or tool.';
  const unknown = `The driver does not know ${names.join(', ')}.`;
  return new DocentError('bad-connection-string', unknown, hint, { fix });
}
