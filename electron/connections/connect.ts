import type { MongoClient, MongoClientOptions } from 'mongodb';
import {
  type ConnectionRoute,
  readUriOption,
  type Secrets,
  usesTls,
  withSecrets,
} from '../../core/connections';
import type { ErrorInfo, ServerInfo } from '../../core/contract';
import type { DocentError } from '../../core/errors';
import { logged } from '../storage/log';
import { type ConnectionEvidence, diagnose, isHopeless, knownServers } from './diagnose';
import { driverUri } from './driver-uri';
import { watchHealth, watchLogin } from './health';
import { readTlsFiles } from './key-files';
import { startLogin } from './logins';
import { createTicket } from './logins/ticket';
import type { LoginContext } from './logins/types';
import { type ClientRecipe, createClient, type FetchCredentials } from './recipe';
import type { HostKeys } from './ssh/host-keys';
import type { Tunnel } from './ssh/tunnel';

export interface OpenConnection {
  readonly client: MongoClient;
  readonly recipe: ClientRecipe;
  /** Gives the credentials of the recipe's login, to this process and to the transfer process. */
  readonly fetchCredentials: FetchCredentials;
  readonly server: ServerInfo;
  close(): Promise<void>;
}

export interface RouteWithSecrets extends ConnectionRoute {
  readonly secrets: Secrets;
}

export interface ConnectContext extends Pick<LoginContext, 'ask' | 'openBrowser'> {
  readonly hostKeys: HostKeys;
  readonly signal: AbortSignal;
  /** Gets undefined when the server is back. */
  onLost?(lost: ErrorInfo | undefined): void;
  /** The connection cannot come back without the user. */
  onBroken?(error: DocentError): void;
}

/** Defaults, which the same option in the connection string overrides. */
const DEFAULT_OPTIONS = {
  appName: 'Docent',
  // The driver's default of 30 seconds would make the app seem to hang.
  serverSelectionTimeoutMS: 8000,
  connectTimeoutMS: 8000,
} satisfies MongoClientOptions;

export async function connect(
  to: RouteWithSecrets,
  context: ConnectContext,
): Promise<OpenConnection> {
  const { signal, onLost } = context;
  signal.throwIfAborted();
  const parts = withSecrets(to.parts, to.secrets);
  const defaults = Object.entries(DEFAULT_OPTIONS).filter(([name]) => !readUriOption(parts, name));
  const tls = usesTls(parts) ? { tls: true, ...(await readTlsFiles(parts)) } : {};
  const closed = new AbortController();
  let tunnel: Tunnel | undefined;
  let client: MongoClient | undefined;
  const close = async (): Promise<void> => {
    closed.abort();
    // The client ends its sessions through the tunnel.
    await client?.close().catch(logged('close a connection'));
    tunnel?.close();
  };
  let isOpen = false;
  try {
    const fetchCredentials = await startLogin(
      { parts, ssh: to.ssh },
      {
        ...context,
        signal: closed.signal,
        // While connecting, the failure is thrown instead.
        onRefused: (error) => isOpen && context.onBroken?.(error),
      },
    );
    if (to.ssh) {
      const timeoutMs =
        Number(readUriOption(parts, 'connectTimeoutMS')) || DEFAULT_OPTIONS.connectTimeoutMS;
      const { Tunnel } = await import('./ssh/tunnel');
      tunnel = await Tunnel.open({ ...context, ssh: to.ssh, secrets: to.secrets, timeoutMs });
    }
    const options = { ...Object.fromEntries(defaults), ...tls, ...tunnel?.proxy };
    const recipe = { uri: driverUri(parts), options, login: createTicket(parts) };
    client = createClient(recipe, fetchCredentials);
    const evidence: ConnectionEvidence = { parts, tunnel };
    const server = await reach(client, evidence, signal);
    if (onLost) watchHealth(client, evidence, closed.signal, onLost);
    // Tokens and temporary keys expire, and are renewed without the user.
    if (context.onBroken && !recipe.login) watchLogin(client, evidence, context.onBroken);
    isOpen = true;
    return { client, recipe, fetchCredentials, server, close };
  } catch (error) {
    void close();
    throw signal.aborted ? signal.reason : error;
  }
}

/** Gives up as soon as the outcome is clear, where the driver would wait out its time limit. */
function reach(
  client: MongoClient,
  evidence: ConnectionEvidence,
  signal: AbortSignal,
): Promise<ServerInfo> {
  signal.throwIfAborted();
  return new Promise((resolve, reject) => {
    let settled = false;
    const giveUp = (error?: unknown): void => {
      if (!settled) reject(diagnose(error, evidence));
      settled = true;
    };
    const stop = (): void => giveUp(signal.reason);
    signal.addEventListener('abort', stop);
    client.on('serverHeartbeatSucceeded', ({ connectionId: address, reply }) => {
      evidence.answered ??= {
        address,
        setName: reply.setName,
        starting: reply.isreplicaset === true,
      };
    });
    client.on('topologyDescriptionChanged', ({ newDescription }) => {
      evidence.topology = newDescription;
      if (isHopeless(evidence)) giveUp();
    });
    client
      .connect()
      .then(async () => {
        // A client that is closed during its SRV lookup still connects afterwards.
        if (settled) return client.close();
        resolve(await describeServer(client, evidence));
        settled = true;
      })
      .catch(giveUp)
      .finally(() => signal.removeEventListener('abort', stop));
  });
}

async function describeServer(
  client: MongoClient,
  evidence: ConnectionEvidence,
): Promise<ServerInfo> {
  const servers = knownServers(evidence);
  const build = await client
    .db('admin')
    .command({ buildInfo: 1 }, { readPreference: 'nearest' })
    .catch(logged('read the server version'));
  const version: unknown = build?.version;
  const sharded = servers.some(({ type }) => type === 'Mongos' || type === 'LoadBalancer');
  const replicated = servers.some(({ setName }) => setName) ? 'replicaSet' : 'standalone';
  return {
    version: typeof version === 'string' ? version : undefined,
    product: build?.ferretdb || build?.ferretdbVersion ? 'FerretDB' : undefined,
    topology: sharded ? 'sharded' : replicated,
  };
}
