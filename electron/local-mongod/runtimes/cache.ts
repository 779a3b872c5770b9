import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readdir, rm } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { renameWithRetries } from '../../storage/rename';
import { isRunning } from './processes';

const PARTIAL = /^\.partial-(\d+)-/;

/** Where fetched binaries live, shared by every checkout and installed copy of one user. */
export function cacheDirectory(): string {
  const { DOCENT_CACHE, LOCALAPPDATA, XDG_CACHE_HOME } = process.env;
  if (DOCENT_CACHE) return resolve(DOCENT_CACHE);
  if (process.platform === 'darwin') return join(homedir(), 'Library', 'Caches', 'docent-runtimes');
  if (process.platform === 'win32') return join(LOCALAPPDATA || homedir(), 'docent-runtimes');
  return join(XDG_CACHE_HOME || join(homedir(), '.cache'), 'docent-runtimes');
}

/**
 * Makes `target` appear whole or not at all. `fill` writes into `content`, and may keep its
 * downloads in `scratch`. Of several processes that race, the first to finish wins.
 */
export async function installAtomically(
  target: string,
  fill: (content: string, scratch: string) => Promise<void>,
): Promise<void> {
  const parent = dirname(target);
  await mkdir(parent, { recursive: true });
  await removeAbandoned(parent);
  const scratch = await mkdtemp(join(parent, `.partial-${process.pid}-`));
  try {
    const content = join(scratch, 'content');
    await mkdir(content);
    await fill(content, scratch);
    await renameWithRetries(content, target).catch(async (error: unknown) => {
      if (!existsSync(target)) throw error;
      const [mine, theirs] = await Promise.all([readdir(content), readdir(target)]);
      if (mine.every((name) => theirs.includes(name))) return;
      // Something, such as a cache cleaner, has taken files out of the copy that is there.
      await renameWithRetries(target, join(scratch, 'damaged'));
      await renameWithRetries(content, target);
    });
  } finally {
    await rm(scratch, { recursive: true, force: true, maxRetries: 5 });
  }
}

async function removeAbandoned(parent: string): Promise<void> {
  for (const name of await readdir(parent)) {
    const owner = PARTIAL.exec(name)?.[1];
    if (owner && !isRunning(Number(owner))) {
      await rm(join(parent, name), { recursive: true, force: true, maxRetries: 5 });
    }
  }
}
