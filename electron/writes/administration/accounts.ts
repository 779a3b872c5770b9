/** Changes to users and roles. They have no undo, because the journal must never hold a password. */
import { isDeepStrictEqual } from 'node:util';
import type { Db } from 'mongodb';
import type { RequestInput, ServerAccount } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { isMissingRight } from '../../connections/errors';
import { listAccounts } from '../../reads/server/accounts';
import { namingRight } from '../../reads/server/needed-right';
import { listGrantSteps, sendSteps } from './grant-steps';
import { sendChange } from './send-change';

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

const findAccount = async (
  db: Db,
  kind: 'user' | 'role',
  name: string,
): Promise<ServerAccount | undefined> =>
  (await listAccounts(db, kind)).find((account) => account.name === name);

export async function saveAccount(
  db: Db,
  { kind, name, grants, before, password }: RequestInput<'accounts/save'>,
): Promise<void> {
  // What is unchanged is not sent, since replacing roles needs more rights than setting a password.
  const parts = (
    kind === 'user' ? (['roles'] as const) : (['roles', 'privileges'] as const)
  ).filter((part) => !isDeepStrictEqual(grants[part], before?.[part]));
  const holds = (account: ServerAccount | undefined, expected: typeof grants): boolean =>
    parts.every((part) => isDeepStrictEqual(unordered(account?.[part]), unordered(expected[part])));
  const replacesGrants = before !== undefined && parts.length > 0;
  const pwd = kind === 'user' ? password : undefined;
  if (replacesGrants && !holds(await findAccount(db, kind, name), before))
    throw new DocentError(
      'changed-since',
      `Someone else changed or dropped the ${kind} ${name}, so nothing was written.`,
      'Refresh the list, and make your change again.',
    );
  if (parts.length === 0 && !pwd) return;
  const head = { [`${before ? 'update' : 'create'}${NOUNS[kind]}`]: name };
  const login = pwd && { pwd, ...(before && (await keptMechanisms(db, name))) };
  const command = {
    ...head,
    ...Object.fromEntries(parts.map((part) => [part, grants[part]])),
    ...login,
  };
  let wentInSteps = false;
  const sendInSteps = (error: unknown): Promise<void> => {
    if (!replacesGrants || !isMissingRight(error)) throw error;
    wentInSteps = true;
    const steps = listGrantSteps(NOUNS[kind], name, before, grants);
    return sendSteps(db, login ? [{ ...head, ...login }, ...steps] : steps);
  };
  const [rights, place] = replacesGrants
    ? ['grantRole or revokeRole', 'a database that the change names']
    : [before ? 'changePassword' : `create${NOUNS[kind]} or grantRole`, db.databaseName];
  const send = (): Promise<unknown> =>
    db
      .command(command)
      .catch(sendInSteps)
      .catch(namingRight(rights, place, 'userAdminAnyDatabase'))
      .catch((error: unknown) => {
        // Some servers quote the refused command.
        if (pwd && error instanceof Error)
          error.message = error.message.replaceAll(`"${pwd}"`, '"…"');
        throw error;
      });
  await sendChange(send, async () => {
    const now = await findAccount(db, kind, name);
    if (!now) return `the ${kind} ${name} does not exist`;
    if (!holds(now, grants)) {
      const part = `. Part of the change may have been made${pwd ? ', such as the new password' : ''}`;
      return `the ${kind} ${name} does not have the rights that you chose${wentInSteps ? part : ''}`;
    }
    // The password is never set after the grants, so new grants prove the new password too.
    return (
      replacesGrants ||
      !pwd ||
      `the user ${name} exists, but not whether it has the new password. Set that again`
    );
  });
}

export function dropAccount(db: Db, kind: 'user' | 'role', name: string): Promise<void> {
  const action = `drop${NOUNS[kind]}`;
  return sendChange(
    () => db.command({ [action]: name }).catch(namingRight(action, db.databaseName, 'userAdmin')),
    async () => !(await findAccount(db, kind, name)) || `the ${kind} ${name} still exists`,
  );
}
