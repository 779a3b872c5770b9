import { isDeepStrictEqual } from 'node:util';
import type { CollectionRename, Target } from '../../core/contract';
import { describeCollection } from '../reads/description';
import { logged } from '../storage/log';
import { moveSavedWork } from '../storage/saved-work';
import type { Services } from './types';

/**
 * Moves saved work after the renames of one write, and gives those that tabs should follow too.
 * Work stays with a name that is in use again, as when a migration puts a new collection in the
 * place of the old one.
 */
export async function followRenames(
  { connections, storage }: Services,
  renames: readonly CollectionRename[],
): Promise<CollectionRename[]> {
  const kindAt = async (target: Target): Promise<string> =>
    (await describeCollection(await connections.collection(target))).kind;
  const isMove = async ({ from, to }: CollectionRename): Promise<boolean> =>
    /^(missing|hidden)$/.test(await kindAt(from)) && (await kindAt(to)) !== 'missing';
  const followed: CollectionRename[] = [];
  for (const [at, { from, to: next }] of renames.entries()) {
    const to = renames
      .slice(at + 1)
      .reduce((name, later) => (isDeepStrictEqual(name, later.from) ? later.to : name), next);
    if (!(await isMove({ from, to }).catch(logged('follow a rename')))) continue;
    await moveSavedWork(storage, from, to);
    followed.push({ from, to });
  }
  return followed;
}
