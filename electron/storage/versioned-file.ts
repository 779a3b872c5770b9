import { readFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { z } from 'zod';
import type { ErrorInfo } from '../../core/contract';
import { errorMessage } from '../../core/errors';
import { systemErrorCode } from './file-errors';
import { logged } from './log';
import { renameWithRetries } from './rename';
import { replaceFile } from './replace-file';

export interface StoredFileFormat<Data> {
  readonly version: number;
  readonly schema: z.ZodType<Data>;
}

export interface StoredFileContent<Data> {
  readonly data?: Data;
  readonly problem?: ErrorInfo;
  /** The file is there but is not ours to replace: it is newer, or could not be read. */
  readonly locked?: true;
}

const envelope = z.object({ formatVersion: z.number().int(), data: z.unknown() });

/** Never throws, and never destroys a file that it cannot read. */
export async function readVersioned<Data>(
  path: string,
  format: StoredFileFormat<Data>,
): Promise<StoredFileContent<Data>> {
  try {
    const text = await readFile(path, 'utf8');
    try {
      return interpret(path, text, format);
    } catch (error) {
      logged('read a stored file')(error);
      return { problem: await setAside(path) };
    }
  } catch (error) {
    if (systemErrorCode(error) === 'ENOENT') return {};
    logged('read a stored file')(error);
    const message = `${basename(path)} could not be read: ${errorMessage(error)}`;
    const hint = 'It was left as it is. Check its permissions, then restart Docent.';
    return { locked: true, problem: { code: 'file-unreadable', message, hint } };
  }
}

function interpret<Data>(
  path: string,
  text: string,
  format: StoredFileFormat<Data>,
): StoredFileContent<Data> {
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

export function writeVersioned(path: string, version: number, data: unknown): Promise<void> {
  return replaceFile(path, JSON.stringify({ formatVersion: version, data }));
}
