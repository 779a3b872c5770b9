import { reportedElsewhere } from '../../core/errors';
import { logged } from '../storage/log';
import { chooseMongod, type StartOptions } from './choose-mongod';
import { readRecordedVersion, recordVersion } from './marker';
import { findMongod, releaseSeries } from './runtimes/find-mongod';
import { dropPreviews, type RunningMongod, startServer, stopServer } from './server';

/** The app's own mongod, which serves the sample database and update previews. */
export class PrivateMongod {
  readonly #directory: string;
  #server: RunningMongod | undefined;
  #queue: Promise<unknown> = Promise.resolve();
  #stopping = new AbortController();

  constructor(options: { directory: string }) {
    this.#directory = options.directory;
  }

  /** Whether `start` has a binary without downloading one. */
  async isAvailable(): Promise<boolean> {
    if (this.#server?.child.isAlive()) return true;
    try {
      return (await findMongod(await readRecordedVersion(this.#directory))) !== undefined;
    } catch (error) {
      logged('look for mongod')(error);
      return false;
    }
  }

  /** Starts it unless it runs. The URI holds a password, and changes with every real start. */
  start(options: StartOptions = {}): Promise<{ uri: string; version: string }> {
    const signals = [this.#stopping.signal, ...(options.signal ? [options.signal] : [])];
    const signal = AbortSignal.any(signals);
    return this.#inTurn(async () => {
      signal.throwIfAborted();
      if (!this.#server?.child.isAlive()) this.#server = await this.#launch(options, signal);
      return { uri: this.#server.uri, version: this.#server.version };
    });
  }

  /** Stops it, and cancels any start or download that is under way. */
  stop(): Promise<void> {
    this.#stopping.abort();
    this.#stopping = new AbortController();
    return this.#inTurn(async () => {
      if (this.#server) await stopServer(this.#server);
      this.#server = undefined;
    });
  }

  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#queue.then(work);
    this.#queue = result.catch(reportedElsewhere);
    return result;
  }

  async #launch(options: StartOptions, signal: AbortSignal): Promise<RunningMongod> {
    const recorded = await readRecordedVersion(this.#directory);
    const binary = await chooseMongod(recorded, { ...options, signal });
    const aside =
      recorded && releaseSeries(recorded) !== releaseSeries(binary.version)
        ? `. The data of MongoDB ${recorded} stays in ${this.#directory}`
        : '';
    options.onProgress?.(`Starting MongoDB ${binary.version}${aside}`);
    const server = await startServer(this.#directory, binary, signal);
    try {
      if (binary.version !== recorded) await recordVersion(this.#directory, binary.version);
      await dropPreviews(server);
      return server;
    } catch (error) {
      await server.child.stop();
      throw error;
    }
  }
}
