/** The one protocol: record the intent, send, learn the outcome, record it. */
import type { ClientSession, Collection, Document, MongoClient } from 'mongodb';
import { WriteConcern } from 'mongodb';
import type { ErrorInfo } from '../../../core/contract';
import { endWritesOfSession, type StopOptions, stoppable } from '../../connections/sessions';
import {
  type ChangeFate,
  type IntendedChange,
  type JournalSlot,
  JournalWriter,
  type StepHeader,
} from '../../storage/journal';
import { logged } from '../../storage/log';
import {
  checkedOutcome,
  DROPPED_CONNECTION,
  isUnknownOutcome,
  unknownOutcome,
  writeConcernWarning,
} from './failures';

export interface StepIntent extends StepHeader {
  /** Empty for an action, which has one fate of its own. */
  readonly changes: readonly IntendedChange[];
}

export interface WriteStep {
  /** More than one where a single command changes several collections. */
  readonly intents: readonly StepIntent[];
  readonly client: MongoClient;
  readonly session: ClientSession;
  /** Awaited once the intents are recorded. If it gives false, the step is not sent. */
  readonly isDue?: Promise<boolean>;
  /**
   * Sends the step. It must set the fates to `unknown` before sending, and to the outcome after the
   * reply.
   */
  send(): Promise<void>;
  /**
   * Reads back the changes whose fate is unknown, and settles them. Gives a phrase that tells the
   * user what it found.
   */
  learn(): Promise<string>;
  /** The current fate of each change, for all the intents in order. */
  fates(): readonly ChangeFate[];
  /**
   * Called when the command may still be running. Changes that were found unwritten become unknown.
   */
  doubt(): void;
}

export interface WriteSetup {
  readonly signal: AbortSignal;
  /** Absent when there is no undo. */
  readonly slot?: JournalSlot;
  /** For the history, and for working out a result that was never recorded. */
  readonly command?: Uint8Array;
  /** The server would not end the work when it was stopped. */
  onKillRefused?(): void;
}

/** One user action, and so one undo entry. It can span collections. */
export class Write {
  /** The error of a write concern that was not met. */
  writeConcernError: unknown;
  /** The command's own write concern, which goes before the connection's. */
  commandWriteConcern: Document | undefined;
  /** The command skips the collection's validator. */
  bypassesValidation = false;
  /** Only in a script: what is recorded with each step, since its commands differ. */
  inScript: Pick<StepHeader, 'part' | 'command'> | undefined;
  /** Some change may or may not have happened. */
  hasUnknown = false;
  readonly signal: AbortSignal;
  /** The client through which a step has been confirmed. */
  #watched: MongoClient | undefined;
  #wasInterrupted = false;
  readonly #noteInterruption = (): void => {
    this.#wasInterrupted = true;
  };

  private constructor(
    private readonly setup: WriteSetup,
    private readonly journal: JournalWriter | undefined,
    private readonly isReported = true,
  ) {
    this.signal = setup.signal;
  }

  static async run<Result>(
    setup: WriteSetup,
    work: (write: Write) => Promise<Result>,
  ): Promise<Result> {
    const journal = setup.slot && (await JournalWriter.open(setup.slot, setup.command));
    const write = new Write(setup, journal);
    try {
      return await work(write);
    } finally {
      write.#watched?.off('connectionPoolCleared', write.#noteInterruption);
      await journal?.close();
    }
  }

  /** A write with no journal that Stop cannot end, for previews and for cleaning up. */
  static unrecorded(): Write {
    return new Write({ signal: new AbortController().signal }, undefined, false);
  }

  /** The bytes that the journal still takes. Undefined when there is no undo. */
  get room(): number | undefined {
    return this.journal?.room;
  }

  get isRecorded(): boolean {
    return this.journal !== undefined;
  }

  /** A write goes on when the server is back, and so can end well although a crash lost some of it. */
  get interruption(): ErrorInfo | undefined {
    return this.#wasInterrupted ? DROPPED_CONNECTION : undefined;
  }

  get warning(): ErrorInfo | undefined {
    return this.writeConcernError ? writeConcernWarning(this.writeConcernError) : this.interruption;
  }

  /**
   * `w: 0` becomes `w: 1`, since Docent needs the reply. After one write concern has failed, later
   * commands use `w: 1` so as not to wait again.
   */
  concernFor({ writeConcern }: Pick<Collection, 'writeConcern'>): Document | undefined {
    if (this.writeConcernError) return { w: 1 };
    const concern: Document | undefined =
      this.commandWriteConcern ??
      (writeConcern && WriteConcern.apply({}, writeConcern).writeConcern);
    return concern?.w === 0 ? { ...concern, w: 1 } : concern;
  }

  /** Stop kills the session on the primary, which is where writes run. */
  inSession<Result>(
    { client }: Collection['db'],
    work: (session: ClientSession) => Promise<Result>,
    { graceMs }: Pick<StopOptions, 'graceMs'> = {},
  ): Promise<Result> {
    const { onKillRefused } = this.setup;
    const options = { readPreference: 'primary', graceMs, onKillRefused } as const;
    return stoppable(client, this.signal, ({ session }) => work(session), options);
  }

  /** For an intent whose outcome is settled by a later step. Gives the way to record that outcome. */
  async intend({
    changes,
    ...header
  }: StepIntent): Promise<(fates: readonly ChangeFate[]) => unknown> {
    const { part, command } = this.inScript ?? {};
    const whole = { part, command: header.source === 'command' ? command : undefined, ...header };
    return (await this.journal?.intend(whole, changes)) ?? (() => undefined);
  }

  /** Never throws. Gives the error that ended the step, if any; the fates tell how far it came. */
  async step(step: WriteStep): Promise<unknown> {
    const conclusions: Awaited<ReturnType<Write['intend']>>[] = [];
    let error: unknown;
    try {
      for (const intent of step.intents) conclusions.push(await this.intend(intent));
      this.signal.throwIfAborted();
      if (!step.isDue || (await step.isDue)) {
        // Stop can come while the step waits.
        this.signal.throwIfAborted();
        await step.send();
      }
    } catch (cause) {
      error = hasUnknownFate(step) ? await this.#settle(step, cause) : cause;
    }
    this.hasUnknown ||= hasUnknownFate(step);
    const fates = step.fates();
    if (this.isReported && !this.#watched && fates.some(({ fate }) => fate === 'written'))
      this.#watched = step.client.once('connectionPoolCleared', this.#noteInterruption);
    let at = 0;
    try {
      for (const [index, conclude] of conclusions.entries()) {
        const intent = step.intents[index];
        const count = intent?.action ? 1 : (intent?.changes.length ?? 0);
        await conclude(fates.slice(at, at + count));
        at += count;
      }
    } catch (cause) {
      error ??= cause;
    }
    return error;
  }

  async #settle(step: WriteStep, cause: unknown): Promise<unknown> {
    const { client, session } = step;
    const isLost = isUnknownOutcome(cause);
    const hasEnded = !isLost || (await endWritesOfSession(client, session));
    const finding = await step.learn().catch(logged('read back a write'));
    if (finding !== undefined && !hasEnded) step.doubt();
    if (finding === undefined || (!hasEnded && hasUnknownFate(step))) return unknownOutcome(cause);
    return isLost ? checkedOutcome(cause, finding) : cause;
  }
}

const hasUnknownFate = (step: WriteStep): boolean =>
  step.fates().some(({ fate }) => fate === 'unknown');
