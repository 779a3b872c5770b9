import { setTimeout } from 'node:timers';
import { Collection, ShellInstanceState } from '@mongosh/shell-api';
import { ShellEvaluator } from '@mongosh/shell-evaluator';
import { type AbstractCursor, BSON, Long, MongoServerError } from 'mongodb';
import type { ToSandbox } from '../core/contract/sandbox';
import { Channel, type SandboxPort } from './channel';
import { createClient, type SendCommand } from './client';
import { formatResult, formatThrown } from './format';
import { prepareGlobals } from './globals';
import { type AsyncRewriter, LineFinder } from './lines';
import { createProvider } from './provider';
import { describeResult } from './result';
import { type ShellCollection, UpdateQueue } from './update-queue';

/** The shell's own wrappers take many frames before the script's. */
const STACK_FRAMES = 40;
const SETTLE_MS = 5;
/** Finding a command's line takes a stack trace, which would slow a long loop down. */
const WITH_LINES = {
  commands: 200,
  skipped: new Set(['find', 'getMore']),
  inLoops: new Set(['insert', 'update', 'delete', 'findAndModify']),
};
const NO_ROWS = BSON.serialize({ ok: 1, cursor: { id: Long.ZERO, ns: 'a.b', firstBatch: [] } });

// biome-ignore lint/security/noGlobalEval: running the user's script is what this sandbox is for
const evaluate: (code: string) => unknown = eval;

/** mongosh's rewriter awaits a promise that has this mark. */
const AWAITED = Symbol.for('@@mongosh.syntheticPromise');
const UNCATCHABLE: unique symbol = Symbol.for('@@mongosh.uncatchable');

/** Thrown by quit(). mongosh's rewriter lets no `catch` of the script have it. */
class Quit extends Error {
  readonly [UNCATCHABLE] = true;

  constructor(readonly exitCode = 0) {
    super(`The script quit with the code ${exitCode}.`);
  }
}

const unavailable = (name: string) => (): never => {
  throw new Error(`Scripts have no ${name}(), since they cannot reach files or Node's modules.`);
};

/** One mongosh, whose variables last from run to run. */
export class Shell {
  readonly #channel: Channel;
  readonly #state: ShellInstanceState;
  readonly #evaluator: ShellEvaluator<{ value: unknown }>;
  readonly #lines: LineFinder;
  readonly #cancelTimers: () => void;
  /** Only in a run that cannot tell whether its updates are sent together. */
  #updates: UpdateQueue | undefined;
  #linesLeft = 0;
  #lastTracedCall: Error | undefined;
  /** Ends the present run early. Absent between runs. */
  #interrupt: ((error?: unknown) => void) | undefined;
  /** Set while the script's last value is being offered to the grid. */
  #offer: { isTaken: boolean } | undefined;

  constructor(port: SandboxPort) {
    Error.stackTraceLimit = STACK_FRAMES;
    this.#channel = new Channel(port, (order) =>
      order.type === 'run' ? void this.#run(order) : this.#interrupt?.(),
    );
    const provider = createProvider(createClient(this.#send), 'test');
    // As for a file in mongosh, print() cuts documents off at a depth, and printjson() does not.
    this.#state = new ShellInstanceState(provider as never, undefined, { deepInspect: false });
    this.#state.messageBus.on(
      'mongosh:api-call',
      (call: { class: string; method: string; callDepth: number }) => {
        const isTraced =
          call.class === 'Database' || call.method === 'find' || call.method === 'aggregate';
        if (isTraced && call.callDepth === 0) this.#lastTracedCall = new Error();
      },
    );
    this.#state.setPreFetchCollectionAndDatabaseNames(false);
    this.#state.setEvaluationListener({
      onPrint: async (values, type) => {
        const text = values.map((value) => formatResult(value, type)).join(' ');
        if (this.#updates?.isIdle === false) await this.#flush();
        this.#channel.send({ type: 'print', text });
      },
      onExit: (code) => Promise.reject(new Quit(code)),
    });
    this.#queueUpdates();
    this.#cancelTimers = prepareGlobals();
    this.#state.setCtx(globalThis);
    Object.assign(globalThis, { require: unavailable('require'), load: unavailable('load') });
    this.#evaluator = new ShellEvaluator(this.#state, (value) => ({ value }));
    this.#lines = new LineFinder(Reflect.get(this.#evaluator, 'asyncWriter') as AsyncRewriter);
  }

  /** The stack of a method of `db`, or of the cursor that a script ends with, has no frame of the script. */
  #findLine(stack: unknown): number | undefined {
    return this.#lines.find(stack) ?? this.#lines.find(this.#lastTracedCall?.stack);
  }

  #queueUpdates(): void {
    const { prototype } = Collection;
    const atOnce = prototype.updateOne;
    const queue = (): UpdateQueue | undefined => this.#updates;
    const flush = (): Promise<void> => this.#flush();
    function updateOne(this: ShellCollection, ...values: unknown[]): unknown {
      const updates = queue();
      const wasIdle = updates?.isIdle;
      if (!updates?.add(this, values)) return Reflect.apply(atOnce, this, values);
      // The timer fires only if the script waits for something else, such as sleep().
      if (wasIdle) setTimeout(flush);
      return updates.isFull ? Object.assign(flush(), { [AWAITED]: true }) : undefined;
    }
    Object.assign(prototype, {
      updateOne: Object.assign(updateOne, { help: Reflect.get(atOnce, 'help') }),
    });
  }

  /** A rejected update ends the run, as it would have when it was called. This then never resolves. */
  async #flush(): Promise<void> {
    await this.#updates?.flush().catch((error: unknown) => new Promise(() => this.fail(error)));
  }

  /** For an error that nothing awaited, such as one in an async callback. */
  readonly fail = (error: unknown): void => this.#interrupt?.(error);

  readonly #send: SendCommand = async (command, body) => {
    const [name = ''] = Object.keys(body);
    const offer = this.#offer;
    const isSkipped =
      WITH_LINES.skipped.has(name) || (WITH_LINES.inLoops.has(name) && this.#linesLeft-- <= 0);
    const line = isSkipped ? undefined : this.#findLine(new Error().stack);
    if (this.#updates?.isIdle === false) await this.#flush();
    const { reply, isRoutine } = await this.#channel.ask({
      ...command,
      line,
      isResult: offer !== undefined,
    });
    if (isRoutine && name === 'update' && !body.writeConcern)
      this.#updates?.open(command.database, body.update);
    if (offer && !reply) offer.isTaken = true;
    return reply ?? NO_ROWS;
  };

  /** A copy is offered, so that a cursor in a variable can still be read by a later run. */
  readonly #offerCursor = async (cursor: AbstractCursor): Promise<boolean> => {
    const offer = { isTaken: false };
    this.#offer = offer;
    const copy = cursor.clone();
    await copy.hasNext().finally(() => {
      this.#offer = undefined;
    });
    await copy.close();
    return offer.isTaken;
  };

  async #evaluate(text: string): Promise<void> {
    const { value } = await this.#evaluator
      .customEval(async (code) => evaluate(this.#lines.label(code)), text, globalThis, '')
      .finally(() => this.#flush());
    await this.#settle();
    const result = await describeResult(value, this.#offerCursor);
    if (result) this.#channel.send(result);
  }

  /** Waits for calls that the script started and did not await. */
  async #settle(): Promise<void> {
    do await new Promise((resolve) => setTimeout(resolve, SETTLE_MS));
    while (!this.#channel.isIdle);
  }

  async #run({
    text,
    database,
    isDry,
    isBlind,
  }: Extract<ToSandbox, { type: 'run' }>): Promise<void> {
    this.#linesLeft = isDry ? Number.POSITIVE_INFINITY : WITH_LINES.commands;
    if (isBlind)
      this.#updates = new UpdateQueue(
        async (command) => (await this.#channel.ask(command)).reply ?? NO_ROWS,
      );
    const state = this.#state;
    state.interrupted.reset();
    // A stopped run may have left it waiting for a reply that never comes.
    Reflect.set(state, 'connectionInfoCache', {});
    if (state.currentDb.getName() !== database) state.shellApi.use(database);
    const thrown = await new Promise<unknown>((resolve) => {
      this.#interrupt = resolve;
      this.#evaluate(text).then(resolve, (error: unknown) => resolve(error ?? String(error)));
    });
    this.#interrupt = undefined;
    this.#offer = undefined;
    this.#cancelTimers();
    this.#updates = undefined;
    this.#channel.abandon();
    await state.interrupted.set();
    await this.#settle();
    const { stack, loc } = Object(thrown);
    const hasFailed = thrown instanceof Quit ? thrown.exitCode !== 0 : thrown !== undefined;
    const error = hasFailed
      ? {
          message: formatThrown(thrown),
          line:
            loc?.line ??
            (thrown instanceof MongoServerError ? this.#findLine(stack) : this.#lines.find(stack)),
        }
      : undefined;
    this.#channel.send({ type: 'ended', database: state.currentDb._name, error });
  }
}
