import { open, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { listFolder } from '../list-folder';
import { logged } from '../log';

/** Documents whose summary is lost or unreadable must not stay on the disk for ever. */
export async function removeStrays(
  directory: string,
  isKnown: (id: string) => boolean,
  writtenBefore: number,
): Promise<void> {
  for (const name of await listFolder(directory)) {
    if (isKnown(name.split('.', 1).join(''))) continue;
    const path = join(directory, name);
    const file = await stat(path).catch(logged('look at a stray undo file'));
    if (file?.isFile() && file.mtimeMs < writtenBefore) await rm(path, { force: true });
  }
}

/** Makes new file names survive a power cut. Windows cannot do this, and does not need it. */
export async function syncFolder(path: string): Promise<void> {
  if (process.platform === 'win32') return;
  const folder = await open(path, 'r').catch(logged('open the undo folder'));
  await folder?.sync().catch(logged('sync the undo folder'));
  await folder?.close();
}
