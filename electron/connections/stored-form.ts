import { isDeepStrictEqual } from 'node:util';
import {
  type ConnectionRoute,
  pickSecrets,
  readUri,
  requiredSecrets,
  SECRET_NAMES,
  type SecretName,
  type Secrets,
  secretsIn,
  withSecrets,
  writeUri,
} from '../../core/connections';
import type { Candidate, Profile } from '../../core/contract';
import type { StoredConnection } from '../storage';
import { checkRoute } from './driver-uri';

/**
 * Checks what the user entered, and separates the secrets from what may be stored in plain text.
 */
export function readCandidate({ uri, ssh, secrets = {} }: Candidate): {
  route: ConnectionRoute;
  typed: Secrets;
} {
  const parts = readUri(uri);
  const typed = { ...secretsIn(parts), ...pickSecrets(secrets, SECRET_NAMES) };
  checkRoute({ parts: withSecrets(parts, typed), ssh });
  return { route: { parts: withSecrets(parts, {}), ssh }, typed };
}

export const readRoute = ({ uri, ssh }: StoredConnection): ConnectionRoute => ({
  parts: readUri(uri),
  ssh,
});

export const sameRoute = (a: StoredConnection, b: StoredConnection): boolean =>
  isDeepStrictEqual(readRoute(a), readRoute(b));

export function describeConnection(
  id: string,
  route: ConnectionRoute,
  given: readonly SecretName[],
  profile: Profile,
): StoredConnection {
  const { parts, ssh } = route;
  const name = profile.name.trim() || (ssh?.host ?? parts.hosts.join(', ')).slice(0, 200);
  const secretNames = SECRET_NAMES.filter((one) =>
    [...requiredSecrets(route), ...given].includes(one),
  );
  return { id, uri: writeUri(parts), ssh, secretNames, profile: { ...profile, name } };
}
