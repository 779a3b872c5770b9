import type { Db, Document, MongoClient } from 'mongodb';
import type { RoleName, ServerAccount } from '../../../core/contract';
import { isMissingRight } from '../../connections/errors';
import { MONITORED, namingRight } from './needed-right';

/** Copies only the named parts, so that no credential can reach the window. */
const toAccount = (info: Document): ServerAccount => ({
  name: info.user ?? info.role,
  isBuiltIn: info.isBuiltin === true,
  roles: (info.roles ?? []).map(({ role, db }: RoleName) => ({ role, db })),
  privileges: info.privileges ?? [],
  effective: info.inheritedPrivileges ?? [],
});

async function readUsers(db: Db): Promise<Document[]> {
  const { users } = await db.command({ usersInfo: 1 }, MONITORED);
  // The server gives privileges only for users that are asked for by name.
  const names = users.map(({ user }: Document) => user);
  return names.length === 0
    ? []
    : (await db.command({ usersInfo: names, showPrivileges: true }, MONITORED)).users;
}

export async function listAccounts(db: Db, kind: 'user' | 'role'): Promise<ServerAccount[]> {
  const infos: Promise<Document[]> =
    kind === 'user'
      ? readUsers(db)
      : db
          .command({ rolesInfo: 1, showPrivileges: true, showBuiltinRoles: true }, MONITORED)
          .then(({ roles }) => roles);
  return (
    await infos.catch(
      namingRight(kind === 'user' ? 'viewUser' : 'viewRole', db.databaseName, 'userAdmin'),
    )
  ).map(toAccount);
}

/** The server does not list a database without collections, although accounts can be defined in it. */
export async function listAccountDatabases(client: MongoClient): Promise<string[]> {
  const admin = client.db('admin');
  const names = await Promise.all(
    ['system.users', 'system.roles'].map((name) =>
      admin
        .collection(name)
        .distinct('db', {}, MONITORED)
        .catch((error: unknown) => {
          if (!isMissingRight(error)) throw error;
          return [];
        }),
    ),
  );
  return [...new Set<string>(names.flat())].sort();
}
