/**
 * Replacing an account's grants takes the right to revoke on every database. The administrator of
 * one database has to grant and revoke just the difference, which takes several commands.
 */
import { isDeepStrictEqual } from 'node:util';
import type { Db, Document } from 'mongodb';
import type { AccountGrants } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { describeError } from '../../connections/errors';
import { isUnknownOutcome, isWriteConcernError } from '../engine/failures';

function subtractGrants(own: AccountGrants, other: AccountGrants): AccountGrants {
  const otherActions = (resource: unknown): string[] =>
    other.privileges.flatMap((one) =>
      isDeepStrictEqual(one.resource, resource) ? one.actions : [],
    );
  return {
    roles: own.roles.filter((role) => !other.roles.some((one) => isDeepStrictEqual(one, role))),
    privileges: own.privileges
      .map(({ resource, actions }) => ({
        resource,
        actions: actions.filter((action) => !otherActions(resource).includes(action)),
      }))
      .filter(({ actions }) => actions.length > 0),
  };
}

/** Grants come first, so that a program never lacks a right that it has before and after. */
export function listGrantSteps(
  noun: 'User' | 'Role',
  name: string,
  before: AccountGrants,
  after: AccountGrants,
): Document[] {
  const steps = (verb: string, way: string, { roles, privileges }: AccountGrants): Document[] => [
    ...(roles.length > 0 ? [{ [`${verb}Roles${way}${noun}`]: name, roles }] : []),
    ...(privileges.length > 0 ? [{ [`${verb}Privileges${way}${noun}`]: name, privileges }] : []),
  ];
  return [
    ...steps('grant', 'To', subtractGrants(after, before)),
    ...steps('revoke', 'From', subtractGrants(before, after)),
  ];
}

export async function sendSteps(db: Db, steps: readonly Document[]): Promise<void> {
  let unconfirmed: unknown;
  for (const [done, step] of steps.entries()) {
    await db.command(step).catch((error: unknown) => {
      // Such a step was made, and the user will be told that the whole change was.
      if (isWriteConcernError(error)) {
        unconfirmed = error;
        return;
      }
      if (done === 0 || isUnknownOutcome(error)) throw error;
      const password = steps[0]?.pwd ? ' The new password is in force.' : '';
      throw new DocentError(
        'server-error',
        `Only part of the change was made.${password} ${describeError(error).message}`,
        'Close this dialog to see which rights the account has now.',
      );
    });
  }
  if (unconfirmed) throw unconfirmed;
}
