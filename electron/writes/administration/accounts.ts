/** Changes to users and roles. They have no undo, because the journal must never hold a password. */
import { isDeepStrictEqual } from 'node:util';
import type { Db } from 'mongodb';
import type { RequestInput } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { isMissingRight } from '../../connections/errors';
import { listAccounts } from '../../reads/server/accounts';
import { namingRight } from '../../reads/server/needed-right';

const NOUNS = { user: 'User', role: 'Role' } as const;

/** The server lists roles and privileges in no fixed order. */
function unordered(value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => JSON.stringify(unordered(item))).sort();
  return typeof value === 'object' && value !== null
    ? unordered(
        Object.entries(value).map(([name, part]) => `${name}:${JSON.stringify(unordered(part))}`),
      )
    : value;
}

/** A new password alone would give the user every mechanism, the weaker SCRAM-SHA-1 included. */
async function keptMechanisms(db: Db, name: string): Promise<{ mechanisms?: string[] }> {
  const reply = await db.command({ usersInfo: name }).catch((error: unknown) => {
    if (!isMissingRight(error)) throw error;
  });
  const mechanisms: string[] | undefined = reply?.users[0]?.mechanisms;
  return mechanisms?.length === 1 ? { mechanisms } : {};
}

export async function saveAccount(
  db: Db,
  { kind, name, grants, before, password }: RequestInput<'accounts/save'>,
): Promise<void> {
  // What is unchanged is not sent, since replacing roles needs more rights than setting a password.
  const parts = (
    kind === 'user' ? (['roles'] as const) : (['roles', 'privileges'] as const)
  ).filter((part) => !isDeepStrictEqual(grants[part], before?.[part]));
  if (before && parts.length > 0) {
    const now = (await listAccounts(db, kind)).find((account) => account.name === name);
    if (parts.some((part) => !isDeepStrictEqual(unordered(now?.[part]), unordered(before[part]))))
      throw new DocentError(
        'changed-since',
        `Someone else changed or dropped the ${kind} ${name}, so nothing was written.`,
        'Refresh the list, and make your change again.',
      );
  }
  if (parts.length === 0 && !password) return;
  const command = {
    [`${before ? 'update' : 'create'}${NOUNS[kind]}`]: name,
    ...Object.fromEntries(parts.map((part) => [part, grants[part]])),
    ...(kind === 'user' && password && { pwd: password }),
    ...(kind === 'user' && password && before && (await keptMechanisms(db, name))),
  };
  const rights = before
    ? parts.length > 0
      ? 'grantRole or revokeRole'
      : 'changePassword'
    : `create${NOUNS[kind]} or grantRole`;
  await db
    .command(command)
    .catch(
      namingRight(
        rights,
        before && parts.length > 0 ? 'every database' : db.databaseName,
        'userAdminAnyDatabase',
      ),
    )
    .catch((error: unknown) => {
      // Some servers quote the refused command.
      if (password && error instanceof Error)
        error.message = error.message.replaceAll(`"${password}"`, '"…"');
      throw error;
    });
}

export async function dropAccount(db: Db, kind: 'user' | 'role', name: string): Promise<void> {
  await db
    .command({ [`drop${NOUNS[kind]}`]: name })
    .catch(namingRight(`drop${NOUNS[kind]}`, db.databaseName, 'userAdmin'));
}
