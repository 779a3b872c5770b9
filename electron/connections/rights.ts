import type { Collection } from 'mongodb';
import { logged } from '../storage/log';

interface Privilege {
  readonly resource: {
    readonly db?: string;
    readonly collection?: string;
    readonly anyResource?: boolean;
  };
  readonly actions: readonly string[];
}

/**
 * Those of `actions` that the user may not take on the collection. Empty where the server does not
 * tell, as without a login, or with rights that come from elsewhere.
 */
export async function missingRights(
  { db, dbName, collectionName }: Collection,
  actions: readonly string[],
): Promise<string[]> {
  const status = await db.client
    .db('admin')
    .command({ connectionStatus: 1, showPrivileges: true }, { readPreference: 'primaryPreferred' })
    .catch(logged('read the rights of the user'));
  const privileges: Privilege[] = status?.authInfo?.authenticatedUserPrivileges ?? [];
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
