import { DocentError } from '../../core/errors';
import { findMongod, type MongodBinary } from './runtimes/find-mongod';
import { waitForPrefetch } from './runtimes/prefetch';
import type { FetchOptions } from './runtimes/sources';

export interface StartOptions extends FetchOptions {
  allowDownload?: boolean | undefined;
}

/**
 * The mongod for data that the version `recorded` made. Another release series is used only if that
 * one is not available.
 */
export async function chooseMongod(
  recorded: string | undefined,
  options: StartOptions,
): Promise<MongodBinary> {
  await waitForPrefetch(options);
  const found = await findMongod(recorded);
  if (found) return found;
  if (!options.allowDownload) {
    throw new DocentError(
      'mongod-missing',
      recorded
        ? `The sample database was made by MongoDB ${recorded}, which is no longer on this computer.`
        : 'The sample database and update previews need mongod, which is not on this computer.',
      'Let Docent download MongoDB Community Server, or set DOCENT_MONGOD to a mongod you have.',
    );
  }
  try {
    const { fetchMongod } = await import('./runtimes/fetch-mongod');
    return await fetchMongod(options, recorded);
  } catch (error) {
    options.signal?.throwIfAborted();
    const other = await findMongod();
    if (other) return other;
    throw error;
  }
}
