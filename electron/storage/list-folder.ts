import { readdir } from 'node:fs/promises';
import { systemErrorCode } from './file-errors';

/** A folder that does not exist counts as empty. */
export function listFolder(directory: string): Promise<string[]> {
  return readdir(directory).catch((error: unknown) => {
    if (systemErrorCode(error) === 'ENOENT') return [];
    throw error;
  });
}
