import {
  AWS,
  type ConnectionRoute,
  KERBEROS,
  OIDC,
  readMechanism,
} from '../../../core/connections';
import { DocentError } from '../../../core/errors';
import type { FetchCredentials } from '../recipe';
import { requireKerberos } from './kerberos';
import type { LoginContext } from './types';

export const noCredentials: FetchCredentials = async () => {
  throw new DocentError('login-needed', 'The connection was closed.', 'Connect again.');
};

/** Loads what the login needs, and gives the source of its credentials. `route` holds its secrets. */
export async function startLogin(
  route: ConnectionRoute,
  context: LoginContext,
): Promise<FetchCredentials> {
  const mechanism = readMechanism(route.parts);
  if (mechanism === AWS) return (await import('./aws')).startAwsLogin(route.parts, context);
  if (mechanism === OIDC) return (await import('./oidc')).startOidcLogin(route, context);
  if (mechanism === KERBEROS) await requireKerberos();
  return noCredentials;
}
