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
import { checkedOutcome, isUnknownOutcome, unknownOutcome, writeConcernWarning } from './failures';

export interface Intent extends StepHeader {
  /** Empty for an action, which has one fate of its own. */
  readonly changes: readonly IntendedChange[];
}

export interface Step {
  /** More than one where a single command changes several collections. */
  readonly intents: readonly Intent[];
  readonly client: MongoClient;
  readonly session: ClientSession;
  /** Makes the fates of what it sends `unknown` first, and then what the reply says. */
  send(): Promise<void>;
  /** Settles by reading what the fates left unknown. Gives its finding, for the user. */
  learn(): Promise<string>;
  /** As they stand, for all the intents in order. */
  fates(): readonly ChangeFate[];
  /** Something may still be running, so what was not found written may yet be. */
  doubt(): void;
}

export interface WriteSetting {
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
  unmetConcern: unknown;
  /** The command's own write concern, which goes before the connection's. */
  ownConcern: Document | undefined;
  /** Some change may or may not have happened. */
  hasUnknown = false;
  readonly signal: AbortSignal;

  private constructor(
    private readonly setting: WriteSetting,
    private readonly journal: JournalWriter | undefined,
  ) {
    this.signal = setting.signal;
  }

  static async run<Result>(
    setting: WriteSetting,
    work: (write: Write) => Promise<Result>,
  ): Promise<Result> {
    const journal = setting.slot && (await JournalWriter.open(setting.slot, setting.command));
    try {
      return await work(new Write(setting, journal));
    } finally {
      await journal?.close();
    }
  }

  /** For taking back a part of this write, which neither Stop nor the journal must hinder. */
  static unrecorded(): Write {
    return new Write({ signal: new AbortController().signal }, undefined);
  }

  get isRecorded(): boolean {
    return this.journal !== undefined;
  }

  get warning(): ErrorInfo | undefined {
    return this.unmetConcern ? writeConcernWarning(this.unmetConcern) : undefined;
  }

  /** Never `w: 0`, which would hide the result. One wait for a concern that cannot be met is enough. */
  concernFor({ writeConcern }: Pick<Collection, 'writeConcern'>): Document | undefined {
    if (this.unmetConcern) return { w: 1 };
    const concern: Document | undefined =
      this.ownConcern ?? (writeConcern && WriteConcern.apply({}, writeConcern).writeConcern);
    return concern?.w === 0 ? { ...concern, w: 1 } : concern;
  }

  /** Stop kills the session on the primary, which is where writes run. */
  inSession<Result>(
    { client }: Collection['db'],
    work: (session: ClientSession) => Promise<Result>,
    { graceMs }: Pick<StopOptions, 'graceMs'> = {},
  ): Promise<Result> {
    const { onKillRefused } = this.setting;
    const options = { readPreference: 'primary', graceMs, onKillRefused } as const;
    return stoppable(client, this.signal, ({ session }) => work(session), options);
  }

  /** For an intent whose outcome is settled by a later step. Gives the way to record that outcome. */
  async intend({ changes, ...header }: Intent): Promise<(fates: readonly ChangeFate[]) => unknown> {
    return (await this.journal?.intend(header, changes)) ?? (() => undefined);
  }

  /** Never throws. Gives the error that ended the step, if any; the fates tell how far it came. */
  async step(step: Step): Promise<unknown> {
    const conclusions: Awaited<ReturnType<Write['intend']>>[] = [];
    let error: unknown;
    try {
      for (const intent of step.intents) conclusions.push(await this.intend(intent));
      this.signal.throwIfAborted();
      await step.send();
    } catch (cause) {
      error = isOpen(step) ? await this.#settle(step, cause) : cause;
    }
    this.hasUnknown ||= isOpen(step);
    const fates = step.fates();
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

  async #settle(step: Step, cause: unknown): Promise<unknown> {
    const { client, session } = step;
    const isLost = isUnknownOutcome(cause);
    const isQuiet = !isLost || (await endWritesOfSession(client, session));
    const finding = await step.learn().catch(logged('read back a write'));
    if (finding !== undefined && !isQuiet) step.doubt();
    if (finding === undefined || (!isQuiet && isOpen(step))) return unknownOutcome(cause);
    return isLost ? checkedOutcome(cause, finding) : cause;
  }
}

const isOpen = (step: Step): boolean => step.fates().some(({ fate }) => fate === 'unknown');
