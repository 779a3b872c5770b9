import { setTimeout as delay } from 'node:timers/promises';
import type { MongoClient } from 'mongodb';
import type { ErrorInfo } from '../../core/contract';
import { DocentError } from '../../core/errors';
import { SERVER_CODES } from '../../core/server-codes';
import { logged } from '../storage/log';
import { type ConnectionEvidence, knownServers } from './diagnose';
import { hasServerCode } from './errors';
import { describeRefusal } from './logins/refusals';

/** One dropped socket marks a server as unknown for a moment, which is not worth telling. */
const GRACE_MS = 700;
const RETRY_MS = 500;

function findConnectionLoss(
  client: MongoClient,
  evidence: ConnectionEvidence,
): ErrorInfo | undefined {
  const servers = knownServers(evidence);
  const answering = servers.filter(({ type }) => type !== 'Unknown');
  if (answering.length === 0) {
    const address = servers[0]?.address ?? '';
    const cause = evidence.tunnel?.failureFor(address);
    return {
      code: 'server-lost',
      message: `The connection was lost. ${cause?.message ?? 'The server does not answer.'}`,
      hint: 'Docent keeps trying. Your tabs and drafts are safe.',
    };
  }
  const leaderless = evidence.topology?.type === 'ReplicaSetNoPrimary';
  if (!leaderless || client.readPreference.mode !== 'primary') return undefined;
  return {
    code: 'no-primary',
    message: 'The replica set has no primary.',
    hint: 'It may be electing one. Docent follows as soon as it has.',
  };
}

/** Reports when the server is lost, and undefined when it is back, until `signal` aborts. */
export function watchHealth(
  client: MongoClient,
  evidence: ConnectionEvidence,
  signal: AbortSignal,
  report: (lost: ErrorInfo | undefined) => void,
): void {
  let watching = false;
  const watch = async (): Promise<void> => {
    let told: ErrorInfo | undefined;
    let asking: Promise<unknown> | undefined;
    await delay(GRACE_MS, undefined, { signal, ref: false });
    for (;;) {
      const trouble = findConnectionLoss(client, evidence);
      if (trouble?.message !== told?.message) report(trouble);
      told = trouble;
      if (!trouble) return;
      // While a command waits, the driver looks twice a second and not every ten.
      const done = (): undefined => (asking = undefined);
      asking ??= client
        .db('admin')
        .command({ ping: 1 }, { signal })
        .catch(logged('reach a lost server'))
        .then(done);
      await delay(RETRY_MS, undefined, { signal, ref: false });
    }
  };
  client.on('topologyDescriptionChanged', () => {
    if (watching || !findConnectionLoss(client, evidence)) return;
    watching = true;
    const done = (): boolean => (watching = false);
    void watch().catch(logged('watch a lost server')).then(done);
  });
}

/**
 * Reports when the server refuses a login that it once took, as after a change of the password. The
 * driver takes such a server for lost, and trying it again and again could lock the account.
 */
export function watchLogin(
  client: MongoClient,
  evidence: ConnectionEvidence,
  report: (refusal: DocentError) => void,
): void {
  client.on('topologyDescriptionChanged', () => {
    const isRefused = knownServers(evidence).some(({ error }) =>
      hasServerCode(error, SERVER_CODES.AuthenticationFailed),
    );
    if (!isRefused || !findConnectionLoss(client, evidence)) return;
    // The settings have worked, so the fixes for a first login would only spoil them.
    const { code, message, remedy } = describeRefusal(evidence.parts);
    const hint = 'The login worked before, so the user may have been changed or dropped.';
    report(new DocentError(code, message, hint, { secret: remedy?.secret }));
  });
}
