import type { Collection, Db, MongoClient, RunCommandOptions } from 'mongodb';
import { logged } from '../storage/log';
import { isMissingRight } from './errors';

interface Privilege {
  readonly resource: {
    readonly db?: string;
    readonly collection?: string;
    readonly anyResource?: boolean;
    readonly system_buckets?: string;
  };
  readonly actions: readonly string[];
}

/** What the user's roles grant. */
export async function readPrivileges(
  client: MongoClient,
  options?: RunCommandOptions,
): Promise<Privilege[]> {
  const status = await client
    .db('admin')
    .command({ connectionStatus: 1, showPrivileges: true }, options);
  return status.authInfo?.authenticatedUserPrivileges ?? [];
}

/** Empty where the server does not tell. */
const knownPrivileges = async ({ client }: Db): Promise<Privilege[]> =>
  (await readPrivileges(client, { readPreference: 'primaryPreferred' }).catch(
    logged('read the rights of the user'),
  )) ?? [];

/**
 * Those of `actions` that the user may not take on the collection. Empty where the server does not
 * tell, as without a login, or with rights that come from elsewhere.
 */
export async function missingRights(
  { db, dbName, collectionName }: Collection,
  actions: readonly string[],
): Promise<string[]> {
  const privileges = await knownPrivileges(db);
  // An empty name stands for every database, or every collection.
  const granted = privileges
    .filter(
      ({ resource }) =>
        resource.anyResource ||
        (['', dbName].includes(resource.db ?? '.') &&
          ['', collectionName].includes(resource.collection ?? '.')),
    )
    .flatMap((privilege) => privilege.actions);
  if (granted.length === 0 || granted.includes('anyAction')) return [];
  return actions.filter((action) => !granted.includes(action));
}

/** Rights on a whole database do not reach the buckets of its time series. */
export async function isBarredFromBuckets(buckets: Collection): Promise<boolean> {
  const isRefused = await buckets
    .findOne({}, { projection: { _id: 1 } })
    .then(() => false, isMissingRight);
  if (!isRefused) return false;
  // The role restore may write buckets that it may not read.
  return !(await knownPrivileges(buckets.db)).some(
    ({ resource, actions }) =>
      actions.includes('insert') &&
      (resource.system_buckets !== undefined || resource.collection === buckets.collectionName),
  );
}
