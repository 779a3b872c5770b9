import type { Duplex } from 'node:stream';
import { type AuthHandlerMiddleware, Client, type ServerHostKeyAlgorithm } from 'ssh2';
import { sshAddress } from '../../../core/connections';
import type { DocentError } from '../../../core/errors';
import { failed, networkFailure } from '../failure';
import type { AskUser } from '../questions';
import { Authentication, type AuthenticationContext } from './authentication';
import { keyAddress, type SshHop } from './hops';
import type { HostKeys } from './host-keys';
import { readKnownHosts } from './known-hosts';

export interface SshLogin extends Pick<AuthenticationContext, 'secrets' | 'unlockedKeys'> {
  readonly hostKeys: HostKeys;
  readonly ask: AskUser;
  readonly timeoutMs: number;
}

const KEEP_ALIVE_MS = 5000;

const HOST_KEY_ALGORITHMS: readonly ServerHostKeyAlgorithm[] = [
  'ssh-ed25519',
  'ecdsa-sha2-nistp256',
  'ecdsa-sha2-nistp384',
  'ecdsa-sha2-nistp521',
  'rsa-sha2-512',
  'rsa-sha2-256',
  'ssh-rsa',
];

/** A host has keys of several kinds, and must be asked for one of a kind that is known. */
function preferKinds(kinds: readonly (string | undefined)[]): ServerHostKeyAlgorithm[] {
  const preferred = kinds.flatMap((kind) =>
    HOST_KEY_ALGORITHMS.filter((name) => name.replace(/^rsa-.*/, 'ssh-rsa') === kind),
  );
  return [...new Set([...preferred, ...HOST_KEY_ALGORITHMS])];
}

function describe(error: Error, hop: SshHop): DocentError {
  const address = sshAddress(hop);
  const network = networkFailure(error, address);
  const what = network?.message.replace(/^.*?: /, '') ?? `${address}: ${error.message}.`;
  return failed('ssh', what, network?.hint ?? 'Check that an SSH server listens on that port.');
}

/**
 * The host's key is checked before any login is sent. `signal` also ends the open session.
 * `sock` leads to the host through the one before it.
 */
export async function logIn(
  hop: SshHop,
  { hostKeys, ask, timeoutMs, secrets, unlockedKeys }: SshLogin,
  signal: AbortSignal,
  sock?: Duplex,
): Promise<Client> {
  const client = new Client();
  const ended = new AbortController();
  const fail = (error: unknown): void => ended.abort(error);
  let timer: NodeJS.Timeout | undefined;
  const startTimer = (): void => {
    timer = setTimeout(() => fail(describe(new Error('timed out'), hop)), timeoutMs).unref();
  };
  const authentication = await Authentication.prepare(hop, {
    secrets,
    unlockedKeys,
    fail,
    // The time limit is for the host, not for the user.
    ask: (question) => {
      clearTimeout(timer);
      return ask(question, ended.signal).finally(startTimer);
    },
  });
  const entries = await readKnownHosts(hop.knownHostsFiles, hop.knownAs);
  const address = keyAddress(hop);
  const kinds = entries.filter(({ revoked }) => !revoked).map(({ algorithm }) => algorithm);
  const authHandler: AuthHandlerMiddleware = (offered, partial, next) =>
    void authentication
      .next(offered, partial)
      .then((method) => (method ? next(method) : fail(authentication.refusal())))
      .catch(fail);

  signal.throwIfAborted();
  return new Promise((resolve, reject) => {
    const stop = (): void => fail(signal.reason);
    signal.addEventListener('abort', stop);
    ended.signal.addEventListener('abort', () => {
      clearTimeout(timer);
      signal.removeEventListener('abort', stop);
      reject(ended.signal.reason);
      client.destroy();
    });
    startTimer();
    client
      .on('ready', () => {
        clearTimeout(timer);
        resolve(client.setNoDelay(true));
      })
      .on('error', (error) => {
        // When the agent will not sign with one key, ssh2 goes on to the next.
        if (error.level === 'agent') return;
        const refused = /too many authentication failures/i.test(error.message);
        fail(refused ? authentication.refusal() : describe(error, hop));
      })
      .on('close', () => fail(describe(new Error('the host hung up'), hop)))
      .connect({
        host: hop.host,
        port: hop.port,
        username: hop.username,
        sock,
        authHandler,
        readyTimeout: 0,
        keepaliveInterval: KEEP_ALIVE_MS,
        algorithms: { serverHostKey: preferKinds([hostKeys.get(address)?.algorithm, ...kinds]) },
        hostVerifier: (key: Buffer) => {
          const objection = hostKeys.objection(address, key, entries);
          if (objection) fail(objection);
          return objection === undefined;
        },
      });
  });
}
