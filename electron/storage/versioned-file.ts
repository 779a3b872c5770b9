import { mkdir, readFile, realpath, rm, writeFile } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { z } from 'zod';
import type { ErrorInfo } from '../../core/contract';
import { DocentError, messageOf, reportedElsewhere } from '../../core/errors';
import { logged } from './log';
import { renameWithRetries } from './rename';

export interface FileFormat<Data> {
  readonly version: number;
  readonly schema: z.ZodType<Data>;
}

export interface Loaded<Data> {
  readonly data?: Data;
  readonly problem?: ErrorInfo;
  /** The file is there but is not ours to replace: it is newer, or could not be read. */
  readonly locked?: true;
}

const envelope = z.object({ formatVersion: z.number().int(), data: z.unknown() });

export function errorCode(error: unknown): unknown {
  return error instanceof Error && 'code' in error ? error.code : undefined;
}

/** Never throws, and never destroys a file that it cannot read. */
export async function readVersioned<Data>(
  path: string,
  format: FileFormat<Data>,
): Promise<Loaded<Data>> {
  try {
    const text = await readFile(path, 'utf8');
    try {
      return interpret(path, text, format);
    } catch (error) {
      logged('read a stored file')(error);
      return { problem: await setAside(path) };
    }
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return {};
    logged('read a stored file')(error);
    const message = `${basename(path)} could not be read: ${messageOf(error)}`;
    const hint = 'It was left as it is. Check its permissions, then restart Docent.';
    return { locked: true, problem: { code: 'file-unreadable', message, hint } };
  }
}

function interpret<Data>(path: string, text: string, format: FileFormat<Data>): Loaded<Data> {
  // Windows editors add a byte-order mark to files that people fix by hand.
  const { formatVersion, data } = envelope.parse(JSON.parse(text.replace(/^\uFEFF/, '')));
  if (formatVersion <= format.version) return { data: format.schema.parse(data) };
  const message = `${basename(path)} was written by a newer version of Docent.`;
  const hint = 'It was left as it is, and changes to it are not kept. Update Docent to use it.';
  return { locked: true, problem: { code: 'file-newer', message, hint } };
}

async function setAside(path: string): Promise<ErrorInfo> {
  const kept = `${path}.damaged-${Date.now()}`;
  await renameWithRetries(path, kept);
  return {
    code: 'file-damaged',
    message: `${basename(path)} is damaged, so Docent started without it.`,
    hint: `The damaged file was kept as ${kept}.`,
  };
}

export const isDiskFull = (error: unknown): boolean =>
  ['ENOSPC', 'EDQUOT', 'EFBIG'].includes(String(errorCode(error)));

export function writeVersioned(path: string, version: number, data: unknown): Promise<void> {
  return replaceFile(path, JSON.stringify({ formatVersion: version, data }));
}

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
      `${basename(path)} could not be saved: ${full ? 'the disk is full.' : messageOf(error)}`,
      `The earlier file is intact. ${full ? 'Free some space' : 'Check the folder'} and try again.`,
    );
  } finally {
    if (lastWrites.get(path) === writing) lastWrites.delete(path);
  }
}

/** Not write-file-atomic, which takes the short write of a filling disk for a whole one. */
async function writeAndRename(path: string, text: string): Promise<void> {
  await mkdir(dirname(path), { recursive: true, mode: 0o700 });
  const real =
    (await realpath(path).catch((error: unknown) =>
      errorCode(error) === 'ENOENT' ? undefined : logged('follow a link')(error),
    )) ?? path;
  // One fixed name, so that killed runs leave no growing pile.
  const partial = `${real}.partial`;
  try {
    await writeFile(partial, text, { mode: 0o600, flush: true });
    await renameWithRetries(partial, real);
  } catch (error) {
    await rm(partial, { force: true });
    throw error;
  }
}
