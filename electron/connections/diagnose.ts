import type { ServerDescription, TopologyDescription } from 'mongodb';
import {
  hostAddress,
  KERBEROS,
  readMechanism,
  readUriOption,
  type UriParts,
  usesTls,
} from '../../core/connections';
import type { Remedy } from '../../core/contract';
import { DocentError, errorMessage } from '../../core/errors';
import { SERVER_CODES } from '../../core/server-codes';
import { hasServerCode } from './errors';
import { describeCauses, failed, networkFailure, noAnswer } from './failure';
import { kerberosFailure } from './logins/kerberos';
import { describeRefusal } from './logins/refusals';
import type { Tunnel } from './ssh/tunnel';

/** What is known about a connection that does not work. */
export interface ConnectionEvidence {
  readonly parts: UriParts;
  readonly tunnel?: Tunnel;
  topology?: TopologyDescription;
  /** The first server that answered. The driver forgets one that goes by another name. */
  answered?: { readonly address: string; readonly setName?: string; readonly starting: boolean };
}

const TLS_FAILURES: readonly (readonly [trace: RegExp, what: string, hint: string])[] = [
  [
    /ERR_TLS_CERT_ALTNAME_INVALID/,
    'has a certificate for another name',
    'Connect by a name that its certificate lists.',
  ],
  [
    /CERT_HAS_EXPIRED|CERT_NOT_YET_VALID|CERT_REVOKED/,
    'has a certificate that is out of date',
    "Check this computer's clock. If it is right, the server needs a new certificate.",
  ],
  [
    /SELF_SIGNED|UNABLE_TO_(VERIFY|GET_ISSUER)|CERT_UNTRUSTED|CERT_SIGNATURE/,
    'has a certificate from an authority that is not trusted',
    "Choose that authority's CA file under TLS.",
  ],
  [
    /before secure TLS|WRONG_VERSION_NUMBER/,
    'did not start TLS',
    'The server may have TLS off, or a firewall may not admit your address.',
  ],
];

export const knownServers = ({ topology }: ConnectionEvidence): ServerDescription[] => [
  ...(topology?.servers.values() ?? []),
];

const VERSIONS_BY_WIRE: Readonly<Record<string, string>> = {
  5: '3.4',
  6: '3.6',
  7: '4.0',
  8: '4.2',
};

/** Undefined unless the driver refused the server for its age. */
function tooOld(error: unknown): DocentError | undefined {
  const [, address, wire = ''] =
    /Server at (\S+) reports (?:maximum )?wire version (\d+)/.exec(describeCauses(error)) ?? [];
  if (!address) return undefined;
  return new DocentError(
    'server-too-old',
    `${address} is too old: it answers as MongoDB ${VERSIONS_BY_WIRE[wire] ?? '3.2 or older'}.`,
    'The oldest version that works is 4.4. Upgrade the server, or on DocumentDB and Cosmos DB choose version 5.0 or later.',
  );
}

/** Why one server cannot be talked to. */
function serverFailure(evidence: ConnectionEvidence, address: string, error: unknown): DocentError {
  const { parts, tunnel } = evidence;
  const proxy = readUriOption(parts, 'proxyHost');
  const known =
    tooOld(error) ??
    tunnel?.failureFor(address) ??
    networkFailure(error, proxy ? `the proxy ${proxy}` : address);
  if (known) return known;
  if (!error) return noAnswer(address);
  const trace = describeCauses(error);
  if (/socks/i.test(trace)) {
    const hint = 'Check the proxy options, and that the proxy can reach the server.';
    return failed('tcp', `the proxy did not connect to ${address}: ${errorMessage(error)}`, hint);
  }
  const [, what, hint] = TLS_FAILURES.find(([pattern]) => pattern.test(trace)) ?? [];
  if (what && hint) return failed('tls', `${address} ${what}.`, hint);
  if (!/closed|ECONNRESET|EPIPE|ERR_SSL/.test(trace)) {
    const said = `${address} did not answer as MongoDB does: ${errorMessage(error)}`;
    return failed('tcp', said, 'Check the port.');
  }
  if (!usesTls(parts)) {
    const fix = { label: 'Turn on TLS', options: { tls: 'true', ssl: '' } };
    const likely = 'It most likely requires TLS. Otherwise, check the port.';
    return failed('tls', `${address} hung up on a connection without TLS.`, likely, { fix });
  }
  return failed(
    'tls',
    `${address} hung up during the handshake.`,
    readUriOption(parts, 'tlsCertificateKeyFile')
      ? 'It may not trust your client certificate, or not admit your address.'
      : 'It may require a client certificate, which you can choose under TLS, or not admit your address.',
  );
}

/** True once every server has been tried and waiting for an election would not help. */
export function isHopeless(evidence: ConnectionEvidence): boolean {
  const servers = knownServers(evidence);
  if (servers.some(({ type, error }) => type === 'Unknown' && !error)) return false;
  if (servers.length === 0) return evidence.answered !== undefined;
  const direct = evidence.topology?.type === 'Single';
  return servers.every(({ type }) => type === 'Unknown' || (type === 'RSGhost' && !direct));
}

function discoveryFailure(evidence: ConnectionEvidence): DocentError {
  const { parts, answered } = evidence;
  const servers = knownServers(evidence);
  const broken = servers.find(({ error }) => error) ?? servers[0];
  if (!answered)
    return serverFailure(evidence, broken?.address ?? parts.hosts.join(), broken?.error);
  const wanted = readUriOption(parts, 'replicaSet');
  if (wanted && !answered.starting && answered.setName !== wanted) {
    const { address, setName } = answered;
    return failed(
      'discovery',
      `${address} belongs to ${setName ?? 'no replica set'}, not to ${wanted}.`,
      'Check that this is the server you mean.',
      {
        fix: {
          label: setName ? `Use ${setName}` : 'Connect anyway',
          options: { replicaSet: setName ?? '' },
        },
      },
    );
  }
  const options = { directConnection: 'true', replicaSet: '' };
  const host = parts.hosts.find((seed) => hostAddress(seed) === answered.address);
  const direct: Remedy = parts.srv ? {} : { fix: { label: 'Connect directly', options, host } };
  if (servers.some(({ type }) => type === 'RSSecondary')) {
    const fix = { label: 'Read from a secondary', options: { readPreference: 'primaryPreferred' } };
    const hint =
      'It may be electing one, or have lost its majority. A secondary can still be read.';
    return failed('discovery', 'no primary can be reached.', hint, { fix });
  }
  if (broken?.type !== 'Unknown') {
    const hint =
      'The set may be starting, or not be initiated. A direct connection reaches it as it is.';
    return failed('discovery', `${answered.address} is not an active member.`, hint, direct);
  }
  const { code, message, hint } = serverFailure(evidence, broken.address, broken.error);
  if (broken.address === answered.address) return new DocentError(code, message, hint);
  const advertised = `${answered.address} answered, but its replica set advertises ${broken.address}.`;
  const way = direct.fix ? 'A direct connection uses only the host that you gave.' : hint;
  return new DocentError(code, message, `${advertised} ${way}`, direct);
}

const isMechanismUnavailable = (error: unknown): boolean =>
  hasServerCode(error, SERVER_CODES.MechanismUnavailable) ||
  /^Unsupported mechanism/.test(errorMessage(error));

function loginFailure(error: unknown, parts: UriParts): DocentError {
  const mechanism = readMechanism(parts);
  if (isMechanismUnavailable(error)) {
    const hint = 'Choose another method under Login.';
    return failed('login', `the server does not offer ${mechanism || 'SCRAM'} here.`, hint);
  }
  return describeRefusal(parts);
}

/** Turns what the driver threw while connecting into the step that failed and its likely fix. */
export function diagnose(thrown: unknown, evidence: ConnectionEvidence): unknown {
  const { parts, topology } = evidence;
  // A refused login marks its server as unknown before the driver throws.
  const error =
    thrown ??
    knownServers(evidence)
      .map((server) => server.error)
      .find((cause) => /^Mongo(Server|AWS)Error$/.test(cause?.name ?? ''));
  if (error instanceof DocentError) return error;
  // The driver wraps what the source of AWS credentials throws.
  if (error instanceof Error && error.cause instanceof DocentError) return error.cause;
  const known =
    tooOld(error) ??
    (readMechanism(parts) === KERBEROS && evidence.answered && kerberosFailure(error, parts));
  if (known) return known;
  if (
    hasServerCode(error, SERVER_CODES.AuthenticationFailed, SERVER_CODES.UserNotFound) ||
    isMechanismUnavailable(error)
  ) {
    return loginFailure(error, parts);
  }
  if (parts.srv && !topology) {
    const what = /\bquery(Srv|Txt)\b/.test(describeCauses(error))
      ? `no SRV record was found for ${parts.hosts.join()}.`
      : errorMessage(error);
    const hint =
      'Check the spelling. Some networks block SRV lookups: then list the hosts instead.';
    return failed('dns', what, hint);
  }
  const name = error instanceof Error ? error.name : '';
  if (name.startsWith('MongoNetwork')) return serverFailure(evidence, parts.hosts.join(), error);
  return error === undefined || name === 'MongoServerSelectionError'
    ? discoveryFailure(evidence)
    : error;
}
