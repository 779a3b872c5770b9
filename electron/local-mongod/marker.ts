import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { DocentError } from '../../core/errors';
import { systemErrorCode } from '../storage/file-errors';
import { logged } from '../storage/log';
import { replaceFile } from '../storage/replace-file';

const FORMAT = 1;
const FILE = 'mongod.json';

/** The mongod version that last served this folder. A missing or damaged marker names none. */
export async function readRecordedVersion(directory: string): Promise<string | undefined> {
  const file = join(directory, FILE);
  const marker: { format?: unknown; mongodVersion?: unknown } | undefined = await readFile(file)
    .then((bytes) => JSON.parse(bytes.toString()))
    .catch((error: unknown) =>
      systemErrorCode(error) === 'ENOENT' ? undefined : logged('read the sample marker')(error),
    );
  if (typeof marker?.format === 'number' && marker.format > FORMAT) {
    throw new DocentError(
      'sample-too-new',
      `${file} was written by a newer version of Docent.`,
      `Update Docent, or delete ${directory} to start a new sample database.`,
    );
  }
  const version = marker?.mongodVersion;
  return typeof version === 'string' && /^\d+\.\d+\.\d+$/.test(version) ? version : undefined;
}

export function recordVersion(directory: string, mongodVersion: string): Promise<void> {
  const text = `${JSON.stringify({ format: FORMAT, mongodVersion })}\n`;
  return replaceFile(join(directory, FILE), text);
}
