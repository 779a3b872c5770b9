import { randomUUID } from 'node:crypto';
import { AWS, OIDC, readMechanism, type UriParts } from '../../../core/connections';
import type { LoginTicket } from '../recipe';

/** As the driver names a host: in lower case, with no port and no brackets. */
export const hostNames = ({ hosts }: UriParts): string[] =>
  hosts.map((host) => host.toLowerCase().replace(/:\d+$|[[\]]/g, ''));

/** Undefined for the logins that the driver does by itself. */
export function createTicket(parts: UriParts): LoginTicket | undefined {
  const mechanism = readMechanism(parts);
  const id = randomUUID();
  if (mechanism === AWS) return { id, kind: 'aws' };
  if (mechanism !== OIDC) return undefined;
  // An SRV record names hosts in its parent domain, or below itself if its name is short.
  const domain = (name: string): string =>
    name.split('.').length > 2 ? name.slice(name.indexOf('.') + 1) : name;
  const allowedHosts = hostNames(parts).map((name) => (parts.srv ? `*.${domain(name)}` : name));
  return { id, kind: 'oidc', allowedHosts };
}
