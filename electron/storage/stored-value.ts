import type { ErrorInfo } from '../../core/contract';
import { readVersioned, type StoredFileFormat, writeVersioned } from './versioned-file';

/** One value, held in memory and mirrored to a versioned file. */
export class StoredValue<Data> {
  private constructor(
    private readonly path: string,
    private readonly version: number,
    private data: Data,
    private readonly locked: boolean,
    readonly problem: ErrorInfo | undefined,
  ) {}

  static async open<Data>(
    path: string,
    format: StoredFileFormat<Data>,
    initial: Data,
  ): Promise<StoredValue<Data>> {
    const { data, locked, problem } = await readVersioned(path, format);
    return new StoredValue(path, format.version, data ?? initial, locked ?? false, problem);
  }

  get value(): Data {
    return this.data;
  }

  /** The value holds for this run even if the write fails, and the next write carries it. */
  async set(data: Data): Promise<void> {
    this.data = data;
    if (!this.locked) await writeVersioned(this.path, this.version, data);
  }

  /**
   * Like `set`, but a failed write restores the old value, since the user is told that the change
   * failed.
   */
  async setOrKeep(data: Data): Promise<void> {
    const before = this.data;
    try {
      await this.set(data);
    } catch (error) {
      if (this.data === data) this.data = before;
      throw error;
    }
  }
}
