import { type FileHandle, open, rm } from 'node:fs/promises';
import { reportedElsewhere } from '../../../core/errors';
import { logged } from '../../storage/log';
import { renameWithRetries } from '../../storage/rename';
import type { OutputPaths } from './chosen-files';
import { fileError } from './input-file';

/** Flushing at intervals keeps the final flush short. */
const FLUSH_BYTES = 8 * 1024 * 1024;

/**
 * Writes in the background. Each `write` waits only for the previous one, so the caller can prepare
 * the next.
 */
export class OutputFile {
  size = 0;
  #writing: Promise<void> = Promise.resolve();
  #flushing: Promise<void> | undefined;
  #flushed = 0;
  #flushError: unknown;

  private constructor(
    private readonly handle: FileHandle,
    private readonly path: string,
  ) {}

  /** The file gets its name only once `fill` has succeeded and all of it is on the disk. */
  static async write(
    { path, partial }: Omit<OutputPaths, 'spool'>,
    fill: (file: OutputFile) => Promise<void>,
  ): Promise<number> {
    const fail = (error: unknown): never => {
      throw fileError(error, 'written', path);
    };
    const file = new OutputFile(await open(partial, 'wx').catch(fail), path);
    try {
      await fill(file);
      await file.#writing;
      await file.#flushing;
      if (file.#flushError) fail(file.#flushError);
      await file.handle.datasync().catch(fail);
      await file.handle.close().catch(fail);
      await renameWithRetries(partial, path).catch(fail);
      return file.size;
    } finally {
      await file.handle.close().catch(logged('close an exported file'));
      await rm(partial, { force: true });
    }
  }

  /** Resolves when every earlier write is done. */
  get drained(): Promise<void> {
    return this.#writing;
  }

  async write(bytes: Uint8Array): Promise<void> {
    await this.#writing;
    this.size += bytes.length;
    this.#writing = this.#append(bytes);
    // The next write, or the end, reports it.
    this.#writing.catch(reportedElsewhere);
  }

  async #append(bytes: Uint8Array): Promise<void> {
    try {
      for (let at = 0; at < bytes.length; ) at += (await this.handle.write(bytes, at)).bytesWritten;
    } catch (error) {
      throw fileError(error, 'written', this.path);
    }
    if (this.#flushing || this.size - this.#flushed < FLUSH_BYTES) return;
    this.#flushed = this.size;
    this.#flushing = this.handle.datasync().then(
      () => {
        this.#flushing = undefined;
      },
      (error: unknown) => {
        this.#flushError = error;
      },
    );
  }
}
