import { existsSync, realpathSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { mkdir, realpath, rm, writeFile } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { DocentError, errorMessage, reportedElsewhere } from '../../core/errors';
import { isDiskFull, systemErrorCode } from './file-errors';
import { logged } from './log';
import { renameWithRetries } from './rename';

const lastWrites = new Map<string, Promise<void>>();

/** Replaces the file in one step, readable by its owner only. Writes to one path keep their order. */
export async function replaceFile(path: string, text: string): Promise<void> {
  const write = (): Promise<void> => writeAndRename(path, text);
  const writing = lastWrites.get(path)?.catch(reportedElsewhere).then(write) ?? write();
  lastWrites.set(path, writing);
  try {
    await writing;
  } catch (error) {
    logged('write a stored file')(error);
    const full = isDiskFull(error);
    throw new DocentError(
      full ? 'disk-full' : 'file-unwritable',
      `${basename(path)} could not be saved: ${full ? 'the disk is full.' : errorMessage(error)}`,
      `The earlier file is intact. ${full ? 'Free some space' : 'Check the folder'} and try again.`,
    );
  } finally {
    if (lastWrites.get(path) === writing) lastWrites.delete(path);
  }
}

const FILE_OPTIONS = { mode: 0o600, flush: true };

/** The name is fixed, so that runs that were killed leave at most one such file behind. */
const partialPath = (path: string): string => `${path}.partial`;

async function writeAndRename(path: string, text: string): Promise<void> {
  await mkdir(dirname(path), { recursive: true, mode: 0o700 });
  const real =
    (await realpath(path).catch((error: unknown) =>
      systemErrorCode(error) === 'ENOENT' ? undefined : logged('follow a link')(error),
    )) ?? path;
  const partial = partialPath(real);
  try {
    await writeFile(partial, text, FILE_OPTIONS);
    await renameWithRetries(partial, real);
  } catch (error) {
    await rm(partial, { force: true });
    throw error;
  }
}

/** The same steps for a window that is closing, when nothing asynchronous would finish. */
export function replaceFileSync(path: string, text: string): void {
  const real = existsSync(path) ? realpathSync(path) : path;
  const partial = partialPath(real);
  try {
    writeFileSync(partial, text, FILE_OPTIONS);
    renameSync(partial, real);
  } catch (error) {
    rmSync(partial, { force: true });
    throw error;
  }
}
