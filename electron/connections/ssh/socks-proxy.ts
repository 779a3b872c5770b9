import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { logged } from '../../storage/log';

export interface SocksProxy {
  /** As the driver names them. */
  readonly options: {
    readonly proxyHost: string;
    readonly proxyPort: number;
    readonly proxyUsername: string;
    readonly proxyPassword: string;
  };
  close(): void;
}

type Dial = (host: string, port: number) => Promise<Duplex>;

const SOCKS_5 = 5;
const BY_PASSWORD = 2;
const NO_METHOD = 0xff;
const CONNECT = 1;
const IPV4 = 1;
const IPV6 = 4;
const SUCCEEDED = 0;
const UNREACHABLE = 4;
const HANDSHAKE_LIMIT_MS = 10_000;

/**
 * A SOCKS5 server (RFC 1928 and 1929) on loopback. Every program on this computer can reach its
 * port, so it needs a password that only this run knows.
 */
export async function startSocksProxy(dial: Dial): Promise<SocksProxy> {
  const password = randomBytes(24).toString('hex');
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    const drop = (): void => void socket.destroy();
    sockets.add(socket);
    socket.on('error', drop).on('close', () => sockets.delete(socket));
    socket.setTimeout(HANDSHAKE_LIMIT_MS, drop);
    serve(socket, Buffer.from(password), dial).catch((error: unknown) => {
      logged('serve the tunnel')(error);
      drop();
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { address, port } = server.address() as AddressInfo;
  return {
    options: {
      proxyHost: address,
      proxyPort: port,
      proxyUsername: 'docent',
      proxyPassword: password,
    },
    close: () => {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}

async function take(socket: Socket, length: number): Promise<Buffer> {
  if (length === 0) return Buffer.alloc(0);
  return new Promise((resolve, reject) => {
    const attempt = (): void => {
      const bytes: Buffer | null = socket.read(length);
      if (!bytes && !socket.destroyed) return;
      socket.off('readable', attempt).off('close', attempt);
      if (bytes?.length === length) resolve(bytes);
      else reject(new Error('The client hung up.'));
    };
    socket.on('readable', attempt).on('close', attempt);
    attempt();
  });
}

const takeByte = async (socket: Socket): Promise<number> => (await take(socket, 1)).readUInt8();
const takeCounted = async (socket: Socket): Promise<Buffer> => take(socket, await takeByte(socket));

async function takeHost(socket: Socket, kind: number | undefined): Promise<string> {
  if (kind === IPV4) return (await take(socket, 4)).join('.');
  if (kind !== IPV6) return (await takeCounted(socket)).toString();
  const groups = (await take(socket, 16)).toString('hex').replace(/.{4}(?!$)/g, '$&:');
  return new URL(`socks://[${groups}]`).hostname.slice(1, -1);
}

async function serve(socket: Socket, password: Buffer, dial: Dial): Promise<unknown> {
  if ((await takeByte(socket)) !== SOCKS_5 || !(await takeCounted(socket)).includes(BY_PASSWORD)) {
    return socket.end(Buffer.of(SOCKS_5, NO_METHOD));
  }
  socket.write(Buffer.of(SOCKS_5, BY_PASSWORD));
  const version = await takeByte(socket);
  // The user name adds nothing to a random password.
  await takeCounted(socket);
  const given = await takeCounted(socket);
  if (given.length !== password.length || !timingSafeEqual(given, password)) {
    return socket.end(Buffer.of(version, 1));
  }
  socket.write(Buffer.of(version, SUCCEEDED));

  const [, command, , kind] = await take(socket, 4);
  const host = await takeHost(socket, kind);
  const port = (await take(socket, 2)).readUInt16BE();
  socket.setTimeout(0);
  const reply = (code: number): Buffer => Buffer.of(SOCKS_5, code, 0, IPV4, 0, 0, 0, 0, 0, 0);
  const remote =
    command === CONNECT
      ? await dial(host, port).catch(logged('dial through the tunnel'))
      : undefined;
  if (!remote) return socket.end(reply(UNREACHABLE));
  remote.on('error', () => socket.destroy()).on('close', () => socket.destroySoon());
  if (socket.destroyed) return remote.destroy();
  socket.on('close', () => remote.destroy()).write(reply(SUCCEEDED));
  return socket.pipe(remote).pipe(socket);
}
