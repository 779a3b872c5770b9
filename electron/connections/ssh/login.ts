import { Client, type ConnectConfig, utils } from 'ssh2';
import { type Secrets, sshAddress } from '../../../core/connections';
import type { SshSettings } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { failed, networkFailure } from '../failure';
import { readKeyFile } from '../key-files';
import type { HostKeys } from './host-keys';

export interface SshLogin {
  readonly ssh: SshSettings;
  readonly secrets: Secrets;
  readonly hostKeys: HostKeys;
  readonly timeoutMs: number;
}

const KEEP_ALIVE_MS = 5000;
const WINDOWS_AGENT = '\\\\.\\pipe\\openssh-ssh-agent';

const noAgent = (): DocentError =>
  failed('ssh', 'no SSH agent answers.', 'Start ssh-agent before Docent, or choose a key file.');

export async function credentialsOf({ ssh, secrets }: SshLogin): Promise<ConnectConfig> {
  if (ssh.method === 'password') return { password: secrets.sshPassword, tryKeyboard: true };
  if (ssh.method === 'agent') {
    const agent = process.env.SSH_AUTH_SOCK || (process.platform === 'win32' && WINDOWS_AGENT);
    if (!agent) throw noAgent();
    return { agent };
  }
  const privateKey = await readKeyFile('ssh', 'key file', ssh.keyFile);
  const passphrase = secrets.sshPassphrase;
  const parsed = utils.parseKey(privateKey, passphrase);
  if (!(parsed instanceof Error) && parsed.isPrivateKey()) return { privateKey, passphrase };
  if (parsed instanceof Error && /passphrase/i.test(parsed.message)) {
    const what = `the key ${passphrase ? 'does not open with this' : 'needs its'} passphrase.`;
    throw failed('ssh', what, `Type the passphrase of ${ssh.keyFile}.`, {
      secret: 'sshPassphrase',
    });
  }
  const hint = 'Choose the private key, not the .pub file, in OpenSSH format.';
  throw failed('ssh', `${ssh.keyFile} holds no private key that Docent can read.`, hint);
}

const REFUSAL_HINTS: Record<SshSettings['method'], string> = {
  password: 'Check the SSH user and password, and that the host allows passwords.',
  key: "Check the SSH user, and that the key is in that user's authorized_keys.",
  agent: 'Check the SSH user, and that ssh-add -l lists the right key.',
};

function describe(error: Error & { level?: string }, ssh: SshSettings): DocentError {
  const address = sshAddress(ssh);
  if (error.level === 'agent') return noAgent();
  if (error.level === 'client-authentication') {
    return new DocentError(
      'ssh-login-failed',
      `SSH login failed: ${address} refused ${ssh.username}.`,
      REFUSAL_HINTS[ssh.method],
      ssh.method === 'password' ? { secret: 'sshPassword' } : undefined,
    );
  }
  const network = networkFailure(error, address);
  const what = network?.message.replace(/^.*?: /, '') ?? `${address}: ${error.message}.`;
  return failed('ssh', what, network?.hint ?? 'Check that an SSH server listens on that port.');
}

/** The host's key is checked before any login is sent. `signal` also ends the open session. */
export function logIn(
  { ssh, secrets, hostKeys, timeoutMs }: SshLogin,
  credentials: ConnectConfig,
  signal: AbortSignal,
): Promise<Client> {
  signal.throwIfAborted();
  return new Promise((resolve, reject) => {
    const client = new Client();
    const end = (): void => void client.destroy();
    let objection: DocentError | undefined;
    const fail = (error: Error): void => {
      reject(objection ?? describe(error, ssh));
      end();
    };
    signal.addEventListener('abort', end);
    client
      .on('ready', () => resolve(client.setNoDelay(true)))
      .on('error', fail)
      .on('close', () => {
        signal.removeEventListener('abort', end);
        fail(new Error('the host hung up'));
      })
      // Many hosts ask for the password this way. Other questions get no answer.
      .on('keyboard-interactive', (_name, _instructions, _language, prompts, answer) =>
        answer(
          prompts.map(({ prompt }) => (/password/i.test(prompt) && secrets.sshPassword) || ''),
        ),
      )
      .connect({
        host: ssh.host,
        port: ssh.port,
        username: ssh.username,
        ...credentials,
        readyTimeout: timeoutMs,
        keepaliveInterval: KEEP_ALIVE_MS,
        hostVerifier: (key: Buffer) => {
          objection = hostKeys.objection(sshAddress(ssh), key);
          return objection === undefined;
        },
      });
  });
}
