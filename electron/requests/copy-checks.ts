import type { Target } from '../../core/contract';
import { DocentError } from '../../core/errors';
import { describeCollections } from '../reads/description';
import { logged } from '../storage/log';
import type { Services } from './types';
import { describeServer } from './writing';

/** Without a collection, the whole database. */
type CopyEnd = Omit<Target, 'collection'> & Partial<Target>;

/**
 * Names the server's process and the collections there. UUIDs alone would not do, since a server
 * that was started on a snapshot of another has the same ones. Undefined if the server does not say.
 */
async function readIdentity(
  { connections }: Services,
  { connectionId, database, collection }: CopyEnd,
): Promise<string | undefined> {
  const db = (await connections.client(connectionId)).db(database);
  const hello = await db
    .command({ hello: 1 }, { readPreference: 'primaryPreferred' })
    .catch(logged('ask a server who it is'));
  const processId: unknown = hello?.topologyVersion?.processId;
  if (!processId) return undefined;
  const listed = await describeCollections(db, collection ? { name: collection } : {});
  return [processId, ...(listed ?? []).map(({ uuid }) => uuid).sort()].join();
}

/** Two connections can reach one server under different names, such as localhost and 127.0.0.1. */
export async function refuseCopyIntoItself(
  services: Services,
  from: CopyEnd,
  to: CopyEnd,
): Promise<void> {
  if (from.database !== to.database || from.collection !== to.collection) return;
  if (describeServer(services, from.connectionId) !== describeServer(services, to.connectionId)) {
    const identity = await readIdentity(services, from);
    if (identity === undefined || identity !== (await readIdentity(services, to))) return;
  }
  throw new DocentError(
    'same-collection',
    `A ${from.collection === undefined ? 'database' : 'collection'} cannot be copied into itself.`,
    from.connectionId === to.connectionId
      ? 'Choose another name.'
      : 'Both connections lead to the same server. Choose another name.',
  );
}
