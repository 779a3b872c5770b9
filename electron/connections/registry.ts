import type { Collection, MongoClient } from 'mongodb';
import type { ConnectionState, ConnectionSummary, Target } from '../../core/contract';
import { SAMPLE_CONNECTION_ID } from '../../core/contract/sample';
import { describeError } from '../mongo/errors';
import { ensureSample, type PrivateMongod } from '../sample';
import { type ClientRecipe, connect, type OpenConnection } from './connect';
import type { SavedConnections } from './saved';

interface Attempt {
  readonly opened: Promise<OpenConnection>;
  readonly controller: AbortController;
}

/** Owns the driver's clients. A connection opens when it is first needed. */
export class ConnectionRegistry {
  private readonly attempts = new Map<string, Attempt>();
  private readonly states = new Map<string, ConnectionState>();

  constructor(
    readonly saved: SavedConnections,
    private readonly mongod: PrivateMongod,
    private readonly onChange: (summaries: readonly ConnectionSummary[]) => void,
  ) {}

  summaries(): ConnectionSummary[] {
    return this.saved.list().map((connection) => ({
      ...connection.profile,
      id: connection.id,
      kind: connection.id === SAMPLE_CONNECTION_ID ? 'sample' : 'server',
      uri: connection.uri,
      secretNames: connection.secretNames,
      missingSecrets: this.saved.missingSecrets(connection),
      state: this.states.get(connection.id) ?? { status: 'closed' },
    }));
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
    return (await this.open(id)).client;
  }

  /** For the transfer process. It must survive a structured clone, and is valid while open. */
  async recipe(id: string): Promise<ClientRecipe> {
    return (await this.open(id)).recipe;
  }

  async collection({ connectionId, database, collection }: Target): Promise<Collection> {
    return (await this.client(connectionId)).db(database).collection(collection);
  }

  async close(id: string): Promise<void> {
    const attempt = this.attempts.get(id);
    this.attempts.delete(id);
    this.setState(id, { status: 'closed' });
    attempt?.controller.abort();
    const connection = await attempt?.opened.catch(() => undefined);
    await connection?.client.close();
  }

  async closeAll(): Promise<void> {
    await Promise.allSettled([...this.attempts.keys()].map((id) => this.close(id)));
  }

  private async establish(
    id: string,
    allowDownload: boolean,
    signal: AbortSignal,
  ): Promise<OpenConnection> {
    if (id !== SAMPLE_CONNECTION_ID) return connect(this.saved.uriOf(id), signal);
    const onProgress = (message: string): void =>
      this.setState(id, { status: 'connecting', message });
    const { uri } = await this.mongod.start({ allowDownload, signal, onProgress });
    const connection = await connect(uri, signal);
    try {
      // An interrupted fill resumes when the sample next opens.
      (await ensureSample(connection.client)).complete.catch(() => undefined);
    } catch (error) {
      await connection.client.close();
      throw error;
    }
    return connection;
  }

  private fail(id: string, cause: unknown): void {
    const error = describeError(cause);
    this.attempts.delete(id);
    if (error.code === 'login-failed') this.saved.forgetSecrets(id);
    this.setState(id, { status: 'failed', error });
  }

  private setState(id: string, state: ConnectionState): void {
    this.states.set(id, state);
    this.announce();
  }
}
