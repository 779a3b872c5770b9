import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import ssh2 from 'ssh2';

const { AgentProtocol, Server, utils } = ssh2;
const METHODS = ['password', 'publickey'];
const BY_CODE = ['keyboard-interactive'];

function newKey(passphrase?: string) {
  const lock = passphrase ? { passphrase, cipher: 'aes256-ctr', rounds: 1 } : {};
  for (;;) {
    const pair = utils.generateKeyPairSync('ed25519', lock);
    const parsed = utils.parseKey(pair.private, passphrase);
    // The generator now and then drops a leading zero byte, and cannot read that key itself.
    if (!(parsed instanceof Error)) return { ...pair, parsed };
  }
}

export type TestSshServer = Awaited<ReturnType<typeof startSshServer>>;

/**
 * An SSH host on loopback, with an agent. It lets in `tunnel`, by the password or by a key that is
 * locked with it, and forwards to the given ports of this computer only.
 */
export async function startSshServer(password: string, ports: number[]) {
  const folder = mkdtempSync(join(tmpdir(), 'docent-ssh-'));
  const userKey = newKey(password);
  let hostKey = newKey();
  const sockets = new Set<Socket>();

  const serve = (client) => {
    let needsCode = false;
    client.on('error', () => undefined);
    client.on('authentication', (login) => {
      if (needsCode) {
        if (login.method !== 'keyboard-interactive') return login.reject(BY_CODE);
        return login.prompt([{ prompt: 'Verification code: ', echo: false }], ([code]) =>
          code === host.code ? login.accept() : login.reject(BY_CODE),
        );
      }
      if (!METHODS.includes(login.method)) return login.reject(METHODS);
      host.logins.push(login.method);
      const byKey =
        login.method === 'publickey' &&
        login.key.data.equals(userKey.parsed.getPublicSSH()) &&
        (!login.signature || userKey.parsed.verify(login.blob, login.signature) === true);
      const valid = byKey || (login.method === 'password' && login.password === host.password);
      if (!valid || login.username !== 'tunnel') return login.reject(METHODS);
      needsCode = host.code !== '' && (login.method === 'password' || Boolean(login.signature));
      return needsCode ? login.reject(BY_CODE, true) : login.accept();
    });
    client.on('tcpip', (accept, reject, { destIP, destPort }) => {
      const local = destIP === 'localhost' || destIP === '127.0.0.1';
      if (!local || !ports.includes(destPort)) return reject();
      host.forwarded.add(`${destIP}:${destPort}`);
      const socket = connect({ port: destPort, host: '127.0.0.1', noDelay: true });
      socket.once('error', reject).once('connect', () => {
        const channel = accept();
        if (!channel) return void socket.destroy();
        socket.off('error', reject).on('error', () => channel.close());
        channel
          .on('close', () => socket.destroy())
          .pipe(socket)
          .pipe(channel);
      });
    });
  };
  const listener = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.on('close', () => sockets.delete(socket)));
    new Server({ hostKeys: [hostKey.private] }, serve).injectSocket(socket);
  });
  const agent = createServer((socket) => {
    const protocol = new AgentProtocol(false);
    protocol.on('identities', (request) => protocol.getIdentitiesReply(request, [userKey.parsed]));
    protocol.on('sign', (request, _key, data) =>
      protocol.signReply(request, userKey.parsed.sign(data)),
    );
    socket
      .on('error', () => undefined)
      .pipe(protocol)
      .pipe(socket);
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  await once(agent.listen(join(folder, 'agent')), 'listening');
  const { port } = listener.address();
  writeFileSync(join(folder, 'key'), userKey.private);
  writeFileSync(join(folder, 'key.pub'), userKey.public);

  const host = {
    port,
    address: `127.0.0.1:${port}`,
    password,
    /** When set, the host asks for it after the password or the key. */
    code: '',
    publicKey: () => hostKey.public.split(' ').slice(0, 2).join(' '),
    keyFile: join(folder, 'key'),
    agentSocket: join(folder, 'agent'),
    /** The method of every login that was sent. */
    logins: [] as string[],
    forwarded: new Set<string>(),
    sessions: () => sockets.size,
    fingerprint: () =>
      `SHA256:${createHash('sha256').update(hostKey.parsed.getPublicSSH()).digest('base64').replace('=', '')}`,
    settings: (method: 'password' | 'key' | 'agent') => ({
      host: '127.0.0.1',
      port,
      username: 'tunnel',
      method,
      keyFile: method === 'key' ? host.keyFile : '',
    }),
    changeKey() {
      hostKey = newKey();
    },
    /** Cuts every session, and takes no new one until `up`. */
    down() {
      listener.close();
      for (const socket of sockets) socket.destroy();
    },
    up: () => once(listener.listen(port, '127.0.0.1'), 'listening'),
    stop() {
      host.down();
      agent.close();
      rmSync(folder, { recursive: true, force: true });
    },
  };
  return host;
}
