/** The main process behind a relay, a database that it writes to, and a twin for the bare commands. */
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Db, type Document, MongoClient } from 'mongodb';
import { startTestBackend, type TestBackend } from '../backend';
import { runCommands, startSandbox } from '../scripts';
import { startWorker } from '../transfer';
import { startWireRelay, type WireRelay } from '../wire-relay';
import { createCollection, type DrawnCollection } from './data';
import type { FaultInjector } from './faults';
import type { Scenario, Stage } from './scenarios';
import { readState } from './state';

export class World {
  backend: TestBackend;
  connectionId = '';
  injector: FaultInjector | undefined;
  #chosenPath = '';
  #frozen: string | undefined;
  /** The structure that each database had when it was last filled, so that it can be used again. */
  readonly #filled = new Map<string, { drawn: DrawnCollection; structure: string }>();
  readonly #files = mkdtempSync(join(tmpdir(), 'docent-model-'));

  private constructor(
    readonly witness: MongoClient,
    private readonly relay: WireRelay,
  ) {}

  /** Docent goes to `port`, which can be an imitation in front of the server at `directPort`. */
  static async start(port: number, directPort = port) {
    const witness = await MongoClient.connect(
      `mongodb://127.0.0.1:${directPort}/?directConnection=true`,
      {
        retryWrites: false,
      },
    );
    const relay = await startWireRelay(port);
    const world = new World(witness, relay);
    relay.hooks = { onCommand: (command) => world.injector?.onCommand(command) };
    await world.#startBackend();
    world.connectionId = await world.backend.connect(`${relay.uri}&minHeartbeatFrequencyMS=5`);
    return world;
  }

  async #startBackend(directory?: string) {
    const desktop = { startWorker, startSandbox, chooseFiles: async () => [this.#chosenPath] };
    this.backend = await startTestBackend({ directory, desktop });
  }

  get db() {
    return this.witness.db('model');
  }

  get twin() {
    return this.witness.db('twin');
  }

  async fill(db: Db, drawn: DrawnCollection, scenario: Scenario) {
    const last = this.#filled.get(db.databaseName);
    const structure = async () =>
      JSON.stringify(Object.entries((await readState(db)).structure).sort());
    const listed = await db.listCollections().toArray();
    for (const { name, type } of listed) if (type === 'view') await db.dropCollection(name);
    const names = listed.flatMap(({ name, type }) =>
      type === 'view' || name === 'system.views' ? [] : name,
    );
    for (const name of names) await db.collection(name).deleteMany({});
    const isReused = last?.drawn === drawn && last.structure === (await structure());
    if (!isReused) {
      for (const name of names) await db.dropCollection(name);
      await createCollection(db, 'c', drawn);
    }
    await db.collection('c').insertMany(drawn.documents);
    if (scenario.source) await db.collection('source').insertMany(scenario.source);
    await scenario.prepare?.(db);
    if (!isReused) this.#filled.set(db.databaseName, { drawn, structure: await structure() });
  }

  stage(signal: AbortSignal): Stage {
    const { backend } = this;
    return {
      target: { connectionId: this.connectionId, database: 'model', collection: 'c' },
      call: (name, input) =>
        backend.call(name as never, input as never, { signal }) as Promise<Document>,
      script: (commands) =>
        runCommands(backend, { connectionId: this.connectionId, database: 'model' }, commands, {
          signal,
        }),
      chooseFile: async (name, content) => {
        this.#chosenPath = join(this.#files, name);
        writeFileSync(this.#chosenPath, content);
        return (await backend.call('files/choose', { for: 'import' }))[0].token;
      },
    };
  }

  freezeFolder() {
    this.#frozen = mkdtempSync(join(tmpdir(), 'docent-killed-'));
    const filter = (path: string) => !/sample$|\.partial$/.test(path);
    cpSync(this.backend.directory, this.#frozen, { recursive: true, filter });
  }

  /** The server would roll an abandoned transaction back by itself, but only after a minute. */
  async endTransactions() {
    await this.witness
      .db('admin')
      .command({ killAllSessions: [] })
      .catch((error) => {
        // The command can end its own session, and a server without sessions does not know it.
        if (![11601, 59].includes(error.code)) throw error;
      });
  }

  /** Starts the app again on what was on the disk when it was killed. */
  async restart() {
    await this.backend.stop();
    this.injector = undefined;
    await this.endTransactions();
    await this.#startBackend(this.#frozen);
  }

  async stop() {
    this.injector = undefined;
    await this.backend.stop();
    await this.witness.close();
    this.relay.stop();
    rmSync(this.#files, { recursive: true, force: true });
  }
}
