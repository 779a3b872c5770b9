import {
  AWS,
  KERBEROS,
  OIDC,
  readMechanism,
  readProperty,
  readUriOption,
  type UriParts,
  X509,
} from '../../../core/connections';
import type { DocentError } from '../../../core/errors';
import { failed } from '../failure';

function awsRefusal(parts: UriParts): DocentError {
  const hint =
    'Check that they have not expired, and that $external has a user for their IAM user or role.';
  if (parts.username) {
    const what = `the server refused the AWS keys of ${parts.username}.`;
    return failed('login', what, hint, { secret: 'password' });
  }
  const profile = readProperty(parts, 'AWS_PROFILE');
  const source = profile ? `the profile ${profile}` : 'the default chain';
  return failed('login', `the server refused the AWS credentials of ${source}.`, hint);
}

function passwordRefusal(parts: UriParts): DocentError {
  const isLdap = readMechanism(parts) === 'PLAIN';
  const stated = readUriOption(parts, 'authSource');
  const source = isLdap ? '$external' : stated || (parts.srv ? '' : parts.database);
  const guessed = !stated && !isLdap && source && source !== 'admin';
  const fix = { label: 'Look in admin', options: { authSource: 'admin' } };
  return failed(
    'login',
    `the server refused ${parts.username} with this password.`,
    `Check both, and that the user is defined in the database ${source || 'admin'}.`,
    { secret: 'password', ...(guessed && { fix }) },
  );
}

const REFUSALS: Readonly<Record<string, (parts: UriParts) => DocentError>> = {
  [AWS]: awsRefusal,
  [X509]: () =>
    failed(
      'login',
      'the server did not accept the client certificate as a user.',
      "The server needs a user in $external that is named as the certificate's subject.",
    ),
  [KERBEROS]: ({ username }) =>
    failed(
      'login',
      `the server did not accept your Kerberos ticket for ${username}.`,
      'Check that klist shows this principal, and that $external has a user of that name.',
    ),
  [OIDC]: () =>
    failed(
      'login',
      "the server did not accept the identity provider's token.",
      'Check that your account or group has a role there. Some providers need "Send the ID token".',
    ),
};

/** What it means, for each method, that the server answers "authentication failed". */
export const describeRefusal = (parts: UriParts): DocentError =>
  (REFUSALS[readMechanism(parts)] ?? passwordRefusal)(parts);
