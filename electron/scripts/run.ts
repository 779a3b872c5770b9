/** One run of a script: it serves the sandbox's commands in turn, and keeps it within its limits. */
import { randomUUID } from 'node:crypto';
import { type Db, type MongoClient, MongoServerError } from 'mongodb';
import {
  type BsonDocument,
  bsonInt32,
  decodeStored,
  doc,
  getAt,
  setAt,
  splitDocuments,
} from '../../core/bson';
import type { ScriptEffect, ScriptNews, ScriptOutcome } from '../../core/contract';
import {
  type FromSandbox,
  type SandboxCommand,
  sandboxMessageSchema,
} from '../../core/contract/sandbox';
import { DocentError } from '../../core/errors';
import { commandName, isRead, refuseForbidden } from '../../core/scripts/commands';
import { TRANSACTION_REFUSAL } from '../../core/scripts/refusals';
import { findTransaction, spellShellCommands } from '../../core/scripts/source';
import { findUpdateUse } from '../../core/scripts/unseen-updates';
import { describeEnding, isUnknownOutcome } from '../writes/engine/failures';
import { encodeReply, refusalFields } from '../writes/script/operation';
import { type GateSetup, WriteGate } from './gate';
import { asGridSource } from './grid-source';
import { OutputBuffer } from './output';
import { ScriptReads } from './reads';
import type { ScriptShell } from './shells';

/** A script that waits answers Stop at once. One that computes never does, and its process is ended. */
const STOP_GRACE_MS = 600;
const MEMORY = { bytes: 1.5 * 1024 ** 3, checkMs: 250 };
/** Commands that the script has sent without waiting for their replies. */
const MOST_QUEUED = { commands: 200_000, bytes: 256 * 1024 * 1024 };
const LONGEST_MESSAGE = 10_000;

export interface RunSetup extends Omit<GateSetup, 'ask' | 'openWrite'> {
  readonly client: MongoClient;
  readonly database: string;
  readonly text: string;
  isProduction(): boolean;
  openWrite(
    first: Parameters<GateSetup['openWrite']>[0],
    signal: AbortSignal,
  ): ReturnType<GateSetup['openWrite']>;
  send(news: Omit<ScriptNews, 'scriptId'>): void;
}

const limitError = (what: string): DocentError =>
  new DocentError(
    'script-limit',
    `${what}, so it was ended.`,
    'Work through a cursor, a document at a time.',
  );

export class ScriptRun {
  /** Aborts for the user's Stop, and for whatever else ends the run early. */
  readonly #ending = new AbortController();
  readonly #output: OutputBuffer;
  readonly #gate: WriteGate;
  readonly #reads: ScriptReads;
  readonly #queued = { commands: 0, bytes: 0 };
  #queue: Promise<void> = Promise.resolve();
  #result: Partial<ScriptOutcome> = {};
  #lastDatabase: Db | undefined;
  #killTimer: NodeJS.Timeout | undefined;

  constructor(
    private readonly shell: ScriptShell,
    private readonly setup: RunSetup,
  ) {
    const { signal } = this.#ending;
    this.#output = new OutputBuffer(setup.send);
    this.#gate = new WriteGate({
      ...setup,
      signal,
      ask: (effect) => this.#ask(effect),
      openWrite: (first) => setup.openWrite(first, signal),
    });
    // After a reconnect the old client's cursors are gone with it.
    const { cursors } = shell;
    this.#reads =
      cursors instanceof ScriptReads && cursors.client === setup.client
        ? cursors
        : new ScriptReads(setup.client);
    shell.cursors = this.#reads;
  }

  async run(): Promise<ScriptOutcome> {
    const { shell, setup } = this;
    const text = spellShellCommands(setup.text);
    const line = findTransaction(text);
    if (line)
      this.#fail(new DocentError('script-refused', TRANSACTION_REFUSAL, 'Nothing was run.'), line);
    else await this.#evaluate(text);
    this.#output.flush();
    return {
      database: setup.database,
      ...this.#result,
      ...this.#gate.outcome,
      wasReset: shell.isGone,
    };
  }

  async #evaluate(text: string): Promise<void> {
    const { shell, setup } = this;
    const use = findUpdateUse(text);
    const isBlind = use.isBlind && !shell.mayWatchUpdates;
    shell.mayWatchUpdates ||= !use.isBlind && use.hasFunctions;
    const stop = (): void => this.#end({ stopped: true });
    const watch = setInterval(() => {
      if (shell.isGone || shell.process.usedBytes() <= MEMORY.bytes) return;
      this.#fail(limitError('The script took more than 1.5 GB of memory'));
      void shell.end();
    }, MEMORY.checkMs);
    setup.signal.addEventListener('abort', stop);
    await new Promise<void>((resolve) => {
      shell.listener = {
        onMessage: (message) => this.#receive(message, resolve),
        onGone: () => {
          this.#fail(limitError("The script's process ran out of memory or was closed"));
          resolve();
        },
      };
      shell.process.send({
        type: 'run',
        text,
        database: setup.database,
        isDry: setup.isDry,
        isBlind,
      });
      if (setup.signal.aborted) stop();
    });
    clearInterval(watch);
    clearTimeout(this.#killTimer);
    // A command that the script no longer waits for must not be made, and one under way has to end.
    this.#ending.abort();
    await this.#queue;
    setup.signal.removeEventListener('abort', stop);
    shell.listener = undefined;
  }

  /** The first reason to end is the one that the user is told. */
  #end(result: Partial<ScriptOutcome>): void {
    if (this.#ending.signal.aborted) return;
    this.#result = { ...this.#result, ...result };
    this.#ending.abort();
    if (!this.shell.listener || this.shell.isGone) return;
    this.shell.process.send({ type: 'stop' });
    this.#killTimer = setTimeout(() => void this.shell.end(), STOP_GRACE_MS);
  }

  #fail(error: unknown, line?: number): void {
    const { failure } = describeEnding(error, this.#ending.signal);
    // Even after Stop, the user has to learn of a write whose outcome is not known.
    if (failure?.code === 'outcome-unknown') this.#result = { ...this.#result, failure, line };
    this.#end({ failure, line });
  }

  #receive(unchecked: unknown, onEnded: () => void): void {
    try {
      const message = sandboxMessageSchema.safeParse(unchecked).data;
      if (!message)
        throw new DocentError('script-refused', 'The script sent a request that is not valid.');
      if (message.type === 'ended') {
        this.#noteEnd(message);
        onEnded();
      } else if (!this.#ending.signal.aborted) this.#take(message);
    } catch (error) {
      this.#fail(error);
    }
  }

  #noteEnd({ database, error }: Extract<FromSandbox, { type: 'ended' }>): void {
    this.#result = { ...this.#result, database };
    if (error && !this.#ending.signal.aborted) {
      const failure = {
        code: 'script-error',
        message: error.message.slice(0, LONGEST_MESSAGE),
      } as const;
      this.#result = { ...this.#result, failure, line: error.line };
    }
    this.#ending.abort();
  }

  #take(message: Exclude<FromSandbox, { type: 'ended' }>): void {
    if (message.type === 'print') this.#output.print(message.text);
    else if (message.type === 'command') this.#enqueue(message);
    else {
      const { connectionId, database } = this.setup;
      const { documents, isCut } = message;
      splitDocuments(documents);
      this.#output.showRows({
        kind: 'rows',
        isCut,
        source: { connectionId, database, collection: 'results', rows: { documents } },
      });
    }
  }

  #enqueue(request: SandboxCommand): void {
    const queued = this.#queued;
    queued.bytes += request.command.length;
    if (++queued.commands > MOST_QUEUED.commands || queued.bytes > MOST_QUEUED.bytes) {
      throw limitError('The script sent too many commands without waiting for them');
    }
    this.#queue = this.#queue.then(async () => {
      const { signal } = this.#ending;
      try {
        if (signal.aborted) return;
        const reply = await this.#serve(request).catch((error: unknown) => {
          // The script may catch what the server refused, but not what Docent has to stop for.
          if (!(error instanceof MongoServerError) || isUnknownOutcome(error)) throw error;
          return encodeReply({ ...refusalFields(error), ok: 0 });
        });
        // A slice would send its whole buffer, which can hold the replies of other work.
        if (!signal.aborted)
          this.shell.process.send({
            type: 'reply',
            id: request.id,
            isRoutine: this.#gate.wasRoutine,
            reply: reply && new Uint8Array(reply),
          });
      } catch (error) {
        this.#fail(error, request.line);
      } finally {
        queued.commands--;
        queued.bytes -= request.command.length;
      }
    });
  }

  async #serve(request: SandboxCommand): Promise<Uint8Array | undefined> {
    const { connectionId } = this.setup;
    const { database } = request;
    if (/[.\0]/.test(database))
      throw new DocentError('script-refused', `${database} is not the name of a database.`);
    const command = decodeStored(request.command);
    refuseForbidden(command);
    if (!isRead(command)) return this.#gate.pass(this.#database(database), command, request);
    const source = request.isResult && !request.readPreference ? asGridSource(command) : undefined;
    if (!source) return this.#read(request, command);
    await this.#check(request, command, source.collection);
    this.#output.showRows({ kind: 'rows', source: { connectionId, database, ...source } });
    return undefined;
  }

  /** Making one takes long enough to matter in a loop. */
  #database(name: string): Db {
    if (this.#lastDatabase?.databaseName !== name) this.#lastDatabase = this.setup.client.db(name);
    return this.#lastDatabase;
  }

  #read(request: SandboxCommand, command: BsonDocument): Promise<Uint8Array> {
    const onKillRefused = (): void => {
      this.#result = { ...this.#result, mayStillRun: true };
    };
    return this.#reads.send(request, command, { signal: this.#ending.signal, onKillRefused });
  }

  /** Opens the cursor without reading from it, so that a mistake in it is the script's error. */
  async #check(request: SandboxCommand, command: BsonDocument, collection: string): Promise<void> {
    const path = commandName(command) === 'find' ? ['batchSize'] : ['cursor', 'batchSize'];
    const reply = await this.#read(request, setAt(command, path, bsonInt32(0)));
    const id = getAt(decodeStored(reply), ['cursor', 'id']);
    if (id?.type === 'int64' && id.value)
      await this.#read(request, doc({ killCursors: collection, cursors: [id] }));
  }

  #ask(effect: ScriptEffect): Promise<boolean> {
    const { shell } = this;
    const { signal } = this.#ending;
    signal.throwIfAborted();
    const nameToType = this.setup.isProduction()
      ? (effect.collection ?? effect.database)
      : undefined;
    const question = { id: randomUUID(), effect, nameToType };
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        shell.waiting = undefined;
        reject(signal.reason);
      };
      signal.addEventListener('abort', leave);
      shell.waiting = {
        question,
        allow(all): void {
          shell.waiting = undefined;
          signal.removeEventListener('abort', leave);
          resolve(all);
        },
      };
      this.#output.flush({ question });
    });
  }
}
