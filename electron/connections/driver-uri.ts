import {
  AWS,
  type ConnectionRoute,
  OIDC,
  readMechanism,
  readProperty,
  readUriOption,
  requiredSecrets,
  secretsIn,
  type UriParts,
  withOptions,
  withSecrets,
  writeUri,
} from '../../core/connections';
import { DocentError, errorMessage } from '../../core/errors';
import { noCredentials } from './logins';
import { createTicket } from './logins/ticket';
import { createClient } from './recipe';

/** Leaves out what strings from applications often carry, and what this driver cannot use. */
function forDriver(parts: UriParts): UriParts {
  const compressors = readUriOption(parts, 'compressors').includes('zlib') ? 'zlib' : '';
  const usable = withOptions(parts, { uuidRepresentation: '', compressors });
  if (readMechanism(parts) !== AWS) return usable;
  // The driver refuses AWS keys in the string, and takes them from a function instead.
  return withOptions({ ...usable, username: '', password: '' }, { authMechanismProperties: '' });
}

export const driverUri = (parts: UriParts): string => writeUri(forDriver(parts));

function checkOidc(parts: UriParts): void {
  if (readProperty(parts, 'ENVIRONMENT')) {
    const fix = { label: 'Use the browser', options: { authMechanismProperties: '' } };
    const message =
      'ENVIRONMENT asks for the identity of a cloud machine, which Docent does not use.';
    throw new DocentError('login-unsupported', message, 'It logs you in through your browser.', {
      fix,
    });
  }
  const redirect = readProperty(parts, 'OIDC_REDIRECT_URI');
  // Docent listens at this address, so it must not be open to the network.
  if (
    redirect &&
    !/^http:\/\/(localhost|127\.0\.0\.1|\[::1\])(:\d{1,5})?(\/[\w./-]*)?$/.test(redirect)
  ) {
    const hint = 'It looks like http://localhost:27097/redirect.';
    throw new DocentError(
      'bad-connection-string',
      'The redirect address must be on this computer.',
      hint,
    );
  }
}

/**
 * Refuses what could never connect. It runs before a string is stored too, since an option that
 * the driver does not know may hold a secret that Docent does not know either.
 */
export function checkRoute(route: ConnectionRoute): void {
  if (readMechanism(route.parts) === OIDC) checkOidc(route.parts);
  if (route.ssh && readUriOption(route.parts, 'proxyHost')) {
    const message = 'A connection can use an SSH tunnel or a SOCKS proxy, but not both.';
    throw new DocentError('bad-connection-string', message, 'Remove the proxy options.');
  }
  const standIns = Object.fromEntries(requiredSecrets(route).map((name) => [name, 'x']));
  const parts = forDriver(withSecrets(route.parts, { ...standIns, ...secretsIn(route.parts) }));
  try {
    // Making a client only reads its options.
    createClient({ uri: writeUri(parts), options: {}, login: createTicket(parts) }, noCredentials);
  } catch (error) {
    throw refusal(errorMessage(error), parts);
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
