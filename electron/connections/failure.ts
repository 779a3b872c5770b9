import type { Remedy } from '../../core/contract';
import { DocentError } from '../../core/errors';

const STEPS = {
  dns: 'DNS lookup failed',
  tcp: 'TCP connection failed',
  ssh: 'SSH tunnel failed',
  tls: 'TLS failed',
  login: 'Login failed',
  rights: 'Rights check failed',
  discovery: 'Replica set discovery failed',
} as const;

/** Names the step of connecting that failed, in its code and in its first words. */
export const failed = (
  step: keyof typeof STEPS,
  what: string,
  hint: string,
  remedy?: Remedy,
): DocentError => new DocentError(`${step}-failed`, `${STEPS[step]}: ${what}`, hint, remedy);

/** The codes and messages of an error and all its causes. The driver wraps what Node reports. */
export function describeCauses(error: unknown): string {
  if (!(error instanceof Error)) return '';
  const causes = error instanceof AggregateError ? error.errors : [error.cause];
  return ['code' in error ? error.code : '', error.message, ...causes.map(describeCauses)].join(
    ' ',
  );
}

/** Failures to reach any kind of host. Undefined when the error is of another kind. */
export function networkFailure(error: unknown, address: string): DocentError | undefined {
  const trace = describeCauses(error);
  if (/\b(ENOTFOUND|EAI_\w+)\b/.test(trace)) {
    return failed(
      'dns',
      `no address was found for ${address.replace(/:\d+$/, '')}.`,
      'Check the spelling. A private name may need your VPN, or an SSH tunnel.',
    );
  }
  if (/\b(ECONNREFUSED|ENOENT)\b/.test(trace)) {
    const hint = 'Check that the server is running and that the port is right.';
    return failed('tcp', `nothing listens at ${address}.`, hint);
  }
  if (/\b(ETIMEDOUT|EHOSTUNREACH|ENETUNREACH|EADDRNOTAVAIL)\b|timed out/i.test(trace)) {
    return noAnswer(address);
  }
  return undefined;
}

export const noAnswer = (address: string): DocentError =>
  failed(
    'tcp',
    `${address} does not answer.`,
    "Check the port, your VPN, the firewall, and the server's list of allowed addresses.",
  );
