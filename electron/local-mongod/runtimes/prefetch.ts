import { existsSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { isRunning } from './processes';
import type { FetchOptions } from './sources';

/** Names a file that exists for as long as the launcher fetches mongod beside the open window. */
export const PREFETCH_VARIABLE = 'DOCENT_PREFETCH_MARKER';

const POLL_MS = 200;
const launcherId = process.ppid;

/** Waits for that fetch, so that the user is not asked about a download that is under way. */
export async function waitForPrefetch({ onProgress, signal }: FetchOptions): Promise<void> {
  const marker = process.env[PREFETCH_VARIABLE];
  while (marker && existsSync(marker) && isRunning(launcherId)) {
    onProgress?.('Downloading MongoDB');
    await delay(POLL_MS, undefined, { signal });
  }
}
