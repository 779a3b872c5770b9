import { randomUUID } from 'node:crypto';
import { copyFile, mkdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { renameWithRetries } from '../../storage/rename';
import type { OutputPaths } from '../files/chosen-files';

/** The reports of rejected records, and the differences of comparisons. They quote the user's data, so they last for one run only. */
export class ReportFolder {
  #leftoversCleared: Promise<void> | undefined;

  constructor(private readonly directory: string) {}

  /** Names a new report. The transfer process creates the file when it rejects a record. */
  async reserve(): Promise<{ id: string; path: string }> {
    this.#leftoversCleared ??= this.clear();
    await this.#leftoversCleared;
    await mkdir(this.directory, { recursive: true, mode: 0o700 });
    const id = randomUUID();
    return { id, path: join(this.directory, id) };
  }

  async saveAs(id: string, { partial, path }: OutputPaths): Promise<void> {
    await copyFile(join(this.directory, id), partial);
    await renameWithRetries(partial, path);
  }

  clear(): Promise<void> {
    return rm(this.directory, { recursive: true, force: true });
  }
}
