import { type FileHandle, open } from 'node:fs/promises';
import { DocentError, messageOf } from '../../../core/errors';
import { isDiskFull } from '../versioned-file';
import { FILE_HEADER, FRAME_KINDS, frame } from './frames';

type Documents = readonly Uint8Array[];

/** Documents that are written together. Recording again replaces what was recorded before. */
export interface JournalBatch {
  /** What is stored now and, if known, what will be. On disk when the promise resolves. */
  record(before: Documents, after?: Documents): Promise<void>;
  /** What the write left. A document of `before` that is missing here was deleted. */
  confirm(after: Documents): Promise<void>;
}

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
    `The undo journal could not be written: ${full ? 'the disk is full.' : messageOf(error)}`,
    'Docent stopped before writing anything that it could not undo. Free some space or clear the undo history, then try again.',
  );
}

/** Appends to one entry's file. It shares no state with `Journal`, so any process can use it. */
export class JournalWriter {
  #size = 0;
  #batches = 0;

  private constructor(
    private readonly file: FileHandle,
    private readonly maxBytes: number,
  ) {}

  static async open({ path, maxBytes }: JournalSlot, command?: Uint8Array): Promise<JournalWriter> {
    let writer: JournalWriter | undefined;
    try {
      writer = new JournalWriter(await open(path, 'w', 0o600), maxBytes);
      const frames = command ? [frame(FRAME_KINDS.command, 0, [command])] : [];
      await writer.#append([FILE_HEADER, ...frames]);
      return writer;
    } catch (error) {
      await writer?.file.close();
      throw journalError(error);
    }
  }

  batch(): JournalBatch {
    const number = this.#batches++;
    return {
      record: async (before, after) => {
        const frames = [frame(FRAME_KINDS.before, number, before)];
        if (after) frames.push(frame(FRAME_KINDS.after, number, after));
        if (frames.reduce((size, { length }) => size + length, this.#size) > this.maxBytes) {
          throw new DocentError(
            'journal-full',
            'This write has outgrown the undo journal.',
            'Docent stopped before writing anything that it could not undo. Write the rest with a narrower filter.',
          );
        }
        await this.#append(frames, true);
      },
      // The next record, or the close, takes it to the disk.
      confirm: (after) => this.#append([frame(FRAME_KINDS.after, number, after)]),
    };
  }

  async close(): Promise<void> {
    // The writes are over, and a lost confirmation is worked out again by the undo.
    await this.file.datasync().catch(() => undefined);
    await this.file.close();
  }

  async #append(frames: readonly Buffer[], durable = false): Promise<void> {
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
      await this.file.truncate(this.#size).catch(() => undefined);
      throw journalError(error);
    }
  }
}
