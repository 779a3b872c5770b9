import { ftruncateSync, writeSync } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { DocentError, errorMessage, reportedElsewhere } from '../../../core/errors';
import { isDiskFull } from '../file-errors';
import { logged } from '../log';
import { commandFrame, intentFrames, JOURNAL_VERSION, outcomeFrames } from './format2';
import { type FrameParts, fileHeader, frame, frameLength } from './frames';
import type { ChangeFate, IntendedChange, StepHeader } from './steps';

/** Records what became of each change of a step, in the order of its intent. */
export type ConcludeStep = (fates: readonly ChangeFate[]) => Promise<void>;

/** Plain data, so that main can hand it to a utility process. */
export interface JournalSlot {
  readonly path: string;
  readonly maxBytes: number;
}

export function journalError(error: unknown): DocentError {
  if (error instanceof DocentError) return error;
  const full = isDiskFull(error);
  return new DocentError(
    full ? 'disk-full' : 'journal-unwritable',
    `The undo journal could not be written: ${full ? 'the disk is full.' : errorMessage(error)}`,
    'Docent stopped before writing anything that it could not undo. Free some space or clear the undo history, then try again.',
  );
}

/**
 * A script's loop would spend most of its time waiting for the disk. After its first steps, a step
 * of one document is handed to the system, which survives a killed app, and is synced shortly after.
 */
const LOOPS = { syncedSteps: 100, syncDelayMs: 100 };

/** Appends to one entry's file. It shares no state with `Journal`, so any process can use it. */
export class JournalWriter {
  #size = 0;
  #steps = 0;
  #laterSync: NodeJS.Timeout | undefined;
  /** Settles when the appends so far have ended. Undefined while none runs. */
  #appending: Promise<unknown> | undefined;
  /** Used for one frame after another, since new megabytes for each keep the collector busy. */
  #scratch = Buffer.alloc(0);

  private constructor(
    private readonly file: FileHandle,
    private readonly maxBytes: number,
  ) {}

  static async open({ path, maxBytes }: JournalSlot, command?: Uint8Array): Promise<JournalWriter> {
    let writer: JournalWriter | undefined;
    try {
      writer = new JournalWriter(await open(path, 'w', 0o600), maxBytes);
      await writer.#writeAtEnd([fileHeader(JOURNAL_VERSION)], false);
      if (command) await writer.#append([commandFrame(command)]);
      return writer;
    } catch (error) {
      await writer?.file.close();
      throw journalError(error);
    }
  }

  /** The bytes that may still be recorded. */
  get room(): number {
    return this.maxBytes - this.#size;
  }

  /** The intent is on the disk when the promise resolves, except in a script's long loop. */
  async intend(header: StepHeader, changes: readonly IntendedChange[]): Promise<ConcludeStep> {
    const step = this.#steps++;
    const frames = intentFrames(step, header, changes);
    const size = frames.reduce((sum, { parts }) => sum + frameLength(parts), this.#size);
    if (changes.length > 0 && size > this.maxBytes) {
      throw new DocentError(
        'journal-full',
        'This write has outgrown the undo journal.',
        'Docent stopped before writing anything that it could not undo. Write the rest with a narrower filter.',
      );
    }
    if (header.part !== undefined && changes.length === 1 && step >= LOOPS.syncedSteps) {
      await this.#appendAtOnce(frames);
      this.#syncSoon();
      return (fates) => this.#appendAtOnce(outcomeFrames(step, fates));
    }
    // A collection's contents need no sync of their own, because the action that follows them syncs
    // the file.
    await this.#append(frames, header.source !== 'contents');
    // The outcome is not synced here. The next intent, or closing the file, does that.
    return (fates) => this.#append(outcomeFrames(step, fates));
  }

  /** For a few bytes, waiting for Node's thread pool takes longer than the write itself. */
  async #appendAtOnce(frames: readonly FrameParts[]): Promise<void> {
    if (this.#appending) return this.#append(frames);
    const bytes = Buffer.concat(frames.map(({ kind, step, parts }) => frame(kind, step, parts)));
    try {
      for (let sent = 0; sent < bytes.length; )
        sent += writeSync(this.file.fd, bytes, sent, bytes.length - sent, this.#size + sent);
      this.#size += bytes.length;
    } catch (error) {
      ftruncateSync(this.file.fd, this.#size);
      throw journalError(error);
    }
  }

  #syncSoon(): void {
    this.#laterSync ??= setTimeout(() => {
      this.#laterSync = undefined;
      this.file.datasync().catch(logged('sync the undo journal'));
    }, LOOPS.syncDelayMs);
  }

  async close(): Promise<void> {
    clearTimeout(this.#laterSync);
    // The writes are over, and an outcome that is lost only makes the undo more careful.
    await this.file.datasync().catch(logged('sync the undo journal'));
    await this.file.close();
  }

  /** Two steps can be under way at once, so their frames take turns. */
  #append(frames: readonly FrameParts[], durable = false): Promise<void> {
    const write = (): Promise<void> => this.#writeAtEnd(this.#pack(frames), durable);
    const appended = this.#appending?.then(write) ?? write();
    const ended = appended.catch(reportedElsewhere).finally(() => {
      if (this.#appending === ended) this.#appending = undefined;
    });
    this.#appending = ended;
    return appended;
  }

  /** Each frame must be used up before the next is asked for. */
  *#pack(frames: readonly FrameParts[]): Generator<Buffer> {
    for (const { kind, step, parts } of frames) {
      const length = frameLength(parts);
      if (length > this.#scratch.length) this.#scratch = Buffer.allocUnsafe(length + (length >> 2));
      yield frame(kind, step, parts, this.#scratch.subarray(0, length));
    }
  }

  async #writeAtEnd(frames: Iterable<Buffer>, durable: boolean): Promise<void> {
    let at = this.#size;
    try {
      for (const bytes of frames) {
        for (let sent = 0; sent < bytes.length; ) {
          sent += (await this.file.write(bytes, sent, bytes.length - sent, at + sent)).bytesWritten;
        }
        at += bytes.length;
      }
      if (durable) await this.file.datasync();
      this.#size = at;
    } catch (error) {
      // Half a frame would hide any frame that follows it.
      await this.file.truncate(this.#size).catch(logged('cut back the undo journal'));
      throw journalError(error);
    }
  }
}
