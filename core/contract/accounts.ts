import { z } from 'zod';
import { objectName, onConnection, onDatabase, request } from './request';
import { typedName } from './writes';

const roleNameSchema = z.object({ role: z.string().min(1), db: z.string().min(1) });

const privilegeSchema = z.object({
  /** As the server writes it, such as `{ db, collection }` or `{ cluster: true }`. */
  resource: z.record(z.string(), z.union([z.string(), z.boolean()])),
  actions: z.array(z.string()),
});

const grantsSchema = z.object({
  roles: z.array(roleNameSchema),
  privileges: z.array(privilegeSchema),
});

export type RoleName = z.infer<typeof roleNameSchema>;
export type GrantedPrivilege = z.infer<typeof privilegeSchema>;
/** What a user or a role was given. A user has privileges only through roles. */
export type AccountGrants = z.infer<typeof grantsSchema>;

/** A user or a role. It holds no password and no hash. */
export interface ServerAccount extends AccountGrants {
  readonly name: string;
  readonly isBuiltIn: boolean;
  /** Its own privileges, and those of all its roles. */
  readonly effective: readonly GrantedPrivilege[];
}

const onAccounts = onDatabase.extend({ kind: z.enum(['user', 'role']) });
const onAccount = onAccounts.extend({ name: objectName, typed: typedName });

export const accountRequests = {
  /** The databases in which accounts are defined, as far as the user may see that. */
  'accounts/databases': request<string[]>()('read', onConnection),
  'accounts/list': request<ServerAccount[]>()('read', onAccounts),
  /** Without `before` it creates the account. With it, nothing is written if the grants have changed since. */
  'accounts/save': request()(
    'write',
    onAccount.extend({
      grants: grantsSchema,
      before: grantsSchema.optional(),
      password: z.string().min(1).optional(),
    }),
  ),
  'accounts/drop': request()('write', onAccount),
};
