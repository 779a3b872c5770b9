import type { Duplex } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import type { Client, ParsedKey } from 'ssh2';
import type { SshSettings } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { failed } from '../failure';
import { resolveHops, type SshHop } from './hops';
import { logIn, type SshLogin } from './login';
import { type SocksProxy, startSocksProxy } from './socks-proxy';

interface TunnelOptions extends Omit<SshLogin, 'unlockedKeys'> {
  readonly ssh: SshSettings;
  /** Stops the opening. */
  readonly signal: AbortSignal;
  onBroken?(error: DocentError): void;
}

/** Hosts ban addresses that connect too often, so attempts are spaced out. */
const REDIAL_MS = 2000;
const PROHIBITED = 1;

const joinAddress = (host: string, port: number): string =>
  `${host.includes(':') ? `[${host}]` : host}:${port}`;

function openChannel(client: Client, from: string, host: string, port: number): Promise<Duplex> {
  return new Promise((resolve, reject) => {
    client.forwardOut('127.0.0.1', 0, host, port, (error, channel) => {
      if (!error) return resolve(channel);
      const hint =
        'reason' in error && error.reason === PROHIBITED
          ? 'It does not allow forwarding there. Ask for AllowTcpForwarding or PermitOpen.'
          : 'Give the host and port as the SSH host sees them, and check that the server is running.';
      reject(failed('ssh', `${from} cannot reach ${joinAddress(host, port)}.`, hint));
    });
  });
}

/**
 * An SSH session behind a SOCKS proxy. Unlike a forwarded port, that reaches every member of a
 * replica set under its own name. A dropped session is dialled again behind the same proxy.
 */
export class Tunnel {
  private readonly closed = new AbortController();
  private readonly refusals = new Map<string, DocentError>();
  private readonly unlockedKeys = new Map<string, ParsedKey>();
  private socks: SocksProxy | undefined;
  private session: Promise<Client> | undefined;
  private failure: DocentError | undefined;

  private constructor(
    private readonly options: TunnelOptions,
    private readonly hops: readonly SshHop[],
  ) {}

  static async open(options: TunnelOptions): Promise<Tunnel> {
    const { signal } = options;
    const tunnel = new Tunnel(options, await resolveHops(options.ssh));
    const close = (): void => tunnel.close();
    signal.throwIfAborted();
    signal.addEventListener('abort', close);
    try {
      tunnel.session = tunnel.dial();
      await tunnel.session;
      tunnel.socks = await startSocksProxy((host, port) => tunnel.forward(host, port));
      return tunnel;
    } catch (error) {
      close();
      throw error;
    } finally {
      signal.removeEventListener('abort', close);
    }
  }

  get proxy(): SocksProxy['options'] | undefined {
    return this.socks?.options;
  }

  /** Why the tunnel does not lead to that server, if the fault is the tunnel's. */
  failureFor(address: string): DocentError | undefined {
    return this.failure ?? this.refusals.get(address);
  }

  close(): void {
    this.closed.abort();
    this.socks?.close();
  }

  private async dial(): Promise<Client> {
    const client = await this.passThrough(this.hops.length - 1);
    this.failure = undefined;
    client.once('close', () => {
      this.session = undefined;
      this.failure = failed('ssh', `${this.options.ssh.host} hung up.`, 'Check the network.');
    });
    return client;
  }

  /** Logs in to that host, through all before it. Their sessions end with its own. */
  private async passThrough(index: number): Promise<Client> {
    const hop = this.hops[index] as SshHop;
    const previous = this.hops[index - 1];
    const login = { ...this.options, unlockedKeys: this.unlockedKeys };
    if (!previous) return logIn(hop, login, this.closed.signal);
    const jump = await this.passThrough(index - 1);
    try {
      const channel = await openChannel(jump, previous.host, hop.host, hop.port);
      const client = await logIn(hop, login, this.closed.signal, channel);
      return client.once('close', () => jump.destroy());
    } catch (error) {
      jump.destroy();
      throw error;
    }
  }

  private async redial(): Promise<Client> {
    try {
      return await this.dial();
    } catch (error) {
      if (!(error instanceof DocentError)) throw error;
      this.failure = error;
      // A refused login or another host key stays refused, so it is not tried again.
      if (error.code !== 'ssh-failed') this.options.onBroken?.(error);
      else void delay(REDIAL_MS, undefined, { ref: false }).then(() => (this.session = undefined));
      throw error;
    }
  }

  private async forward(host: string, port: number): Promise<Duplex> {
    this.session ??= this.redial();
    const client = await this.session;
    const address = joinAddress(host, port);
    try {
      const channel = await openChannel(client, this.options.ssh.host, host, port);
      this.refusals.delete(address);
      return channel;
    } catch (error) {
      if (error instanceof DocentError) this.refusals.set(address, error);
      throw error;
    }
  }
}
