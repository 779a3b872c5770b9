import { rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DocentError, errorMessage } from '../../core/errors';
import { listMongods, MONGOD } from '../../electron/local-mongod/runtimes/find-mongod';
import { PREFETCH_VARIABLE } from '../../electron/local-mongod/runtimes/prefetch';
import { ensureMongod } from './ensure-mongod';
import { type Project, say } from './project';

const RETRY_AFTER_MS = 24 * 60 * 60 * 1000;

/** Fetches a missing mongod while `runApp` runs, and gives the fetch up when the app ends first. */
export async function withMongodPrefetch(
  { root, isCheckout }: Project,
  runApp: (env: NodeJS.ProcessEnv) => Promise<number>,
): Promise<number> {
  const failure = join(root, 'out', '.mongod-failed');
  const failedAt = statSync(failure, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  // An installed app asks its user before it fetches mongod.
  const mayFetch = isCheckout && Date.now() - failedAt > RETRY_AFTER_MS;
  if (!mayFetch || process.env[MONGOD.variable] || listMongods().length > 0) return runApp({});

  const marker = join(root, 'out', `.mongod-fetching-${process.pid}`);
  const removeMarker = (): void => rmSync(marker, { force: true });
  writeFileSync(marker, '');
  process.once('exit', removeMarker);
  const appEnded = new AbortController();
  const fetching = ensureMongod(appEnded.signal)
    .catch((error: unknown) => {
      if (appEnded.signal.aborted) return;
      writeFileSync(failure, errorMessage(error));
      say(`Warning: ${errorMessage(error)}`);
      if (error instanceof DocentError && error.hint) say(error.hint);
      say('Going on without it. Only the sample database and some update previews need mongod.');
    })
    .finally(removeMarker);
  try {
    return await runApp({ [PREFETCH_VARIABLE]: marker });
  } finally {
    appEnded.abort();
    await fetching;
  }
}
