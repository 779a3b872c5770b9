import { randomUUID } from 'node:crypto';
import { rm, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import type { ChosenFile } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { systemErrorCode } from '../../storage/file-errors';
import { logged } from '../../storage/log';

type FileUse = 'read' | 'write' | 'reveal';

/**
 * The main process names the temporary files, so that it can remove them if the transfer process
 * dies.
 */
export interface OutputPaths {
  readonly path: string;
  /** A file, or the folder of a backup. */
  readonly partial: string;
  /** A second temporary file, for a CSV export's documents or a dump's metadata. */
  readonly spool: string;
}

/** The files that the user picked or dropped. The page knows them by token, and can name no other. */
export class ChosenFiles {
  readonly #files = new Map<string, { path: string; use: FileUse }>();

  async admit(path: string, use: FileUse): Promise<ChosenFile> {
    const token = randomUUID();
    this.#files.set(token, { path, use });
    const size =
      (
        await stat(path).catch((error: unknown) =>
          systemErrorCode(error) === 'ENOENT' ? undefined : logged('measure a file')(error),
        )
      )?.size ?? 0;
    return { token, name: basename(path), size };
  }

  pathFor(token: string, use: FileUse): string {
    const file = this.#files.get(token);
    if (file?.use === use) return file.path;
    throw new DocentError('unknown-file', 'This file was not chosen for that.', 'Choose it again.');
  }

  /** The user agreed to one write. Afterwards the token can only reveal the file in its folder. */
  async write<Result>(token: string, work: (to: OutputPaths) => Promise<Result>): Promise<Result> {
    const path = this.pathFor(token, 'write');
    this.#files.set(token, { path, use: 'reveal' });
    const stem = `${path}.${token.slice(0, 8)}`;
    const to = { path, partial: `${stem}.part`, spool: `${stem}.tmp` };
    try {
      return await work(to);
    } finally {
      for (const leftover of [to.partial, to.spool]) {
        await rm(leftover, { force: true, recursive: true }).catch(logged('remove a partial file'));
      }
    }
  }
}
