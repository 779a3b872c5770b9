import { execFileSync } from 'node:child_process';
import { createHmac, randomBytes } from 'node:crypto';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort } from '../../../electron/local-mongod/runtimes/processes';
import { startDaemon } from './daemon';

export function makeKey(path: string, type: string, passphrase = '') {
  const size = type === 'rsa' ? ['-b', '2048'] : [];
  execFileSync('ssh-keygen', ['-q', '-a', '1', '-t', type, ...size, '-N', passphrase, '-f', path]);
  return readFileSync(`${path}.pub`, 'utf8').trim();
}

/** RFC 4226. */
function oneTimeCode(secret: Buffer, counter: number) {
  const digest = createHmac('sha1', secret)
    .update(Buffer.of(0, 0, 0, 0, 0, 0, 0, counter))
    .digest();
  return String((digest.readUInt32BE(digest[19] & 15) & 0x7fffffff) % 1e6).padStart(6, '0');
}

/**
 * A real sshd on loopback, which runs no command and forwards to one port only. pam_wrapper gives it
 * PAM settings of its own, so the system's stay as they are.
 */
export async function startOpenSsh(options: {
  user: string;
  keys: string[];
  forwardsTo: number;
  wantsCode?: boolean;
}) {
  const folder = mkdtempSync(join(tmpdir(), 'docent-sshd-'));
  const file = (name: string) => join(folder, name);
  const port = await freePort();
  const secret = randomBytes(20);
  const hostKeys = Object.fromEntries(
    ['ed25519', 'ecdsa', 'rsa'].map((type) => [type, makeKey(file(type), type)]),
  );
  mkdirSync(file('pam'));
  writeFileSync(
    file('pam/sshd'),
    `auth required pam_oath.so usersfile=${file('codes')} window=5\naccount required pam_permit.so\nsession required pam_permit.so\n`,
  );
  writeFileSync(file('codes'), `HOTP ${options.user} - ${secret.toString('hex')}\n`, {
    mode: 0o600,
  });
  writeFileSync(file('authorized'), options.keys.join('\n'));
  const settings = [
    `ListenAddress 127.0.0.1:${port}`,
    ...Object.keys(hostKeys).map((type) => `HostKey ${file(type)}`),
    `AuthorizedKeysFile ${file('authorized')}`,
    `AuthenticationMethods publickey${options.wantsCode ? ',keyboard-interactive' : ''}`,
    `PermitOpen 127.0.0.1:${options.forwardsTo}`,
    'AllowTcpForwarding local',
    'ForceCommand /bin/false',
    'PermitRootLogin yes',
    'PasswordAuthentication no',
    'PidFile none',
    'StrictModes no',
    'UsePAM yes',
  ];
  writeFileSync(file('config'), settings.join('\n'));
  // As root, sshd needs the empty folder that its service would have made.
  if (process.getuid() === 0) mkdirSync('/run/sshd', { recursive: true, mode: 0o755 });
  const env = {
    LD_PRELOAD: 'libpam_wrapper.so',
    PAM_WRAPPER: '1',
    PAM_WRAPPER_SERVICE_DIR: file('pam'),
  };
  const daemon = await startDaemon(
    '/usr/sbin/sshd',
    ['-D', '-e', '-f', file('config')],
    /Server listening/,
    { env },
  );
  let counter = 0;
  return {
    port,
    log: daemon.output,
    /** A line of known_hosts for its key of this type. */
    knownAs: (type: string, name = `[127.0.0.1]:${port}`) => `${name} ${hostKeys[type]}\n`,
    nextCode: () => oneTimeCode(secret, counter++),
    async stop() {
      await daemon.stop();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
