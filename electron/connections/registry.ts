import type { Collection, MongoClient } from 'mongodb';
import { readUri, secretsIn } from '../../core/connections';
import type { ConnectionState, ConnectionSummary, ErrorInfo, Target } from '../../core/contract';
import { SAMPLE_CONNECTION_ID } from '../../core/contract/sample';
import { DocentError, reportedElsewhere } from '../../core/errors';
import type { PrivateMongod } from '../local-mongod/private-mongod';
import { ensureSample } from '../sample';
import { logged } from '../storage/log';
import { type ConnectContext, connect, type OpenConnection } from './connect';
import { describeError } from './errors';
import { noCredentials } from './logins';
import type { ClientRecipe, FetchCredentials } from './recipe';
import type { SavedConnections } from './saved';

interface Attempt {
  readonly opened: Promise<OpenConnection>;
  readonly controller: AbortController;
}

const needsUser = ({ code, secret }: ErrorInfo): boolean =>
  secret !== undefined || /login-(failed|cancelled)$/.test(code);

/** Owns the driver's clients. A connection opens when it is first needed. */
export class ConnectionRegistry {
  private readonly attempts = new Map<string, Attempt>();
  private readonly logins = new Map<string, FetchCredentials>();
  private readonly states = new Map<string, ConnectionState>();

  constructor(
    readonly saved: SavedConnections,
    readonly surroundings: Pick<ConnectContext, 'hostKeys' | 'ask' | 'openBrowser'>,
    private readonly mongod: PrivateMongod,
    private readonly onChange: (summaries: readonly ConnectionSummary[]) => void,
  ) {}

  summaries(): ConnectionSummary[] {
    return this.saved.list().map(({ id }) => this.summarize(id));
  }

  summarize(id: string): ConnectionSummary {
    const connection = this.saved.get(id);
    return {
      ...connection.profile,
      id: connection.id,
      kind: connection.id === SAMPLE_CONNECTION_ID ? 'sample' : 'server',
      uri: connection.uri,
      ssh: connection.ssh,
      secretNames: connection.secretNames,
      missingSecrets: this.saved.missingSecrets(connection),
      state: this.states.get(connection.id) ?? { status: 'closed' },
    };
  }

  announce(): void {
    this.onChange(this.summaries());
  }

  open(id: string, allowDownload = false): Promise<OpenConnection> {
    const running = this.attempts.get(id);
    if (running) return running.opened;
    const controller = new AbortController();
    const opened = this.establish(id, allowDownload, controller.signal);
    this.attempts.set(id, { opened, controller });
    this.setState(id, { status: 'connecting' });
    opened.then(
      ({ server }) => controller.signal.aborted || this.setState(id, { status: 'open', server }),
      (error: unknown) => controller.signal.aborted || this.fail(id, error),
    );
    return opened;
  }

  async client(id: string): Promise<MongoClient> {
    return (await this.use(id)).client;
  }

  /** For the transfer process. It must survive a structured clone, and is valid while open. */
  async recipe(id: string): Promise<ClientRecipe> {
    return (await this.use(id)).recipe;
  }

  /** For the clients that the transfer process makes from a recipe. */
  readonly fetchCredentials: FetchCredentials = (request) =>
    (this.logins.get(request.loginId) ?? noCredentials)(request);

  async collection({ connectionId, database, collection }: Target): Promise<Collection> {
    return (await this.client(connectionId)).db(database).collection(collection);
  }

  async close(id: string): Promise<void> {
    const attempt = this.attempts.get(id);
    this.attempts.delete(id);
    this.setState(id, { status: 'closed' });
    attempt?.controller.abort();
    const connection = await attempt?.opened.catch(reportedElsewhere);
    await connection?.close();
  }

  async closeAll(): Promise<void> {
    await Promise.all(
      [...this.attempts.keys()].map((id) => this.close(id).catch(logged('close a connection'))),
    );
  }

  /** Only the user tries a refused login again, since servers lock accounts and logins may ask. */
  private async use(id: string): Promise<OpenConnection> {
    this.refuseWithoutLogin(id);
    return this.open(id).catch((error: unknown) => {
      this.refuseWithoutLogin(id);
      throw error;
    });
  }

  /** The view that made the request has no field for a password, so the hint says where one is. */
  private refuseWithoutLogin(id: string): void {
    const state = this.states.get(id);
    if (state?.status !== 'failed' || !needsUser(state.error)) return;
    const { code, message, secret } = state.error;
    const hint = `To log in, click ${this.saved.get(id).profile.name} in the sidebar.`;
    throw new DocentError(code, message, secret ? hint : state.error.hint, { secret });
  }

  private async establish(
    id: string,
    allowDownload: boolean,
    signal: AbortSignal,
  ): Promise<OpenConnection> {
    const context: ConnectContext = {
      ...this.surroundings,
      signal,
      onLost: (lost) => signal.aborted || this.amend(id, { lost }),
      onBroken: (error) => {
        if (signal.aborted) return;
        void this.close(id);
        this.fail(id, error);
      },
    };
    if (id !== SAMPLE_CONNECTION_ID) {
      const opened = await connect(this.saved.savedRoute(id), context);
      const loginId = opened.recipe.login?.id;
      if (loginId && !signal.aborted) {
        this.logins.set(loginId, opened.fetchCredentials);
        signal.addEventListener('abort', () => this.logins.delete(loginId));
      }
      return opened;
    }
    // The private mongod does not restart by itself, and would get another port, so losing it ends
    // the connection.
    context.onLost = (lost) => {
      const hint = 'Try again to start it. Its data is kept.';
      if (lost)
        context.onBroken?.(new DocentError(lost.code, 'The sample database stopped.', hint));
    };
    const onProgress = (message: string): void =>
      this.setState(id, { status: 'connecting', message });
    const { uri } = await this.mongod.start({ allowDownload, signal, onProgress });
    const parts = readUri(uri);
    const connection = await connect({ parts, secrets: secretsIn(parts) }, context);
    try {
      // An interrupted fill resumes when the sample next opens.
      (await ensureSample(connection.client)).complete.catch(reportedElsewhere);
    } catch (error) {
      await connection.close();
      throw error;
    }
    return connection;
  }

  private fail(id: string, cause: unknown): void {
    const error = describeError(cause, 'connect');
    this.attempts.delete(id);
    this.setState(id, { status: 'failed', error });
  }

  private amend(id: string, change: { lost?: ErrorInfo }): void {
    const state = this.states.get(id);
    if (state?.status === 'open') this.setState(id, { ...state, ...change });
  }

  private setState(id: string, state: ConnectionState): void {
    this.states.set(id, state);
    this.announce();
  }
}
