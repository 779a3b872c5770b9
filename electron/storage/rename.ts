import { rename } from 'node:fs/promises';
import { setTimeout as delay } from 'node:timers/promises';
import { rethrowUnless } from '../../core/errors';

/** About eight seconds in all, which a scan of a large download can take. */
const PAUSES_MS = [10, 30, 100, 300, 600, 1000, 2000, 2000, 2000];
/** On other systems these errors rarely go away by themselves, so there are fewer tries. */
const PAUSES_OFF_WINDOWS = 4;

/** Windows refuses to rename a file while an antivirus or an indexer reads it, so this tries again. */
export async function renameWithRetries(from: string, to: string): Promise<void> {
  const pauses = process.platform === 'win32' ? PAUSES_MS : PAUSES_MS.slice(0, PAUSES_OFF_WINDOWS);
  for (const pause of pauses) {
    try {
      return await rename(from, to);
    } catch (error) {
      rethrowUnless(error, 'EPERM', 'EACCES', 'EBUSY');
    }
    await delay(pause);
  }
  await rename(from, to);
}
