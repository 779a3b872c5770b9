import { type ReactNode, useCallback, useState } from 'react';
import type { AccountGrants, ServerAccount, Target } from '../../../../core/contract';
import { call } from '../../../state/api';
import { useConnection } from '../../../state/connections';
import { logged } from '../../../state/log';
import { useLoaded } from '../../../state/use-request';
import { Field, TextInput } from '../../../ui/Controls';
import { Notice } from '../../../ui/Feedback';
import { showToast } from '../../../ui/overlays';
import { ActionDialog } from '../../../widgets/ActionDialog';
import { TargetLine } from '../../../widgets/ConnectionMarks';
import { PrivilegeRows, RoleRows } from './GrantRows';
import { describeResource, roleText } from './wording';

interface AccountDialogProps {
  readonly place: Target;
  readonly kind: 'user' | 'role';
  /** Absent for a new one. */
  readonly account: ServerAccount | undefined;
  readonly databases: readonly string[];
  readonly onClose: () => void;
}

const NO_GRANTS: AccountGrants = { roles: [], privileges: [] };

const listGrants = ({ roles, privileges }: AccountGrants): string[] => [
  ...roles.map(roleText),
  ...privileges.flatMap((privilege) =>
    privilege.actions.map(
      (action) =>
        `${action} on ${describeResource(privilege).replace(/^(Every|The)/, (word) => word.toLowerCase())}`,
    ),
  ),
];

function describeChange(before: AccountGrants, after: AccountGrants): string {
  const sentence = (verb: string, own: AccountGrants, other: AccountGrants): string => {
    const others = new Set(listGrants(other));
    const only = listGrants(own).filter((grant) => !others.has(grant));
    return only.length > 0 ? `${verb} ${only.join(', ')}. ` : '';
  };
  return sentence('It gains', after, before) + sentence('It loses', before, after);
}

export function AccountDialog({
  place,
  kind,
  account,
  databases,
  onClose,
}: AccountDialogProps): ReactNode {
  const { connectionId, database } = place;
  const before = account && { roles: account.roles, privileges: account.privileges };
  const [name, setName] = useState(account?.name ?? '');
  const [password, setPassword] = useState('');
  const [repeated, setRepeated] = useState('');
  const [typedGrants, setGrants] = useState(before ?? NO_GRANTS);
  const grants = {
    roles: typedGrants.roles,
    privileges: typedGrants.privileges.map((privilege) => ({
      ...privilege,
      actions: privilege.actions.filter(Boolean),
    })),
  };
  const production = useConnection(connectionId)?.production;
  const { value: knownRoles = [] } = useLoaded(
    useCallback(
      async () =>
        (
          await call('accounts/list', { connectionId, database, kind: 'role' }).catch(
            logged('list the roles'),
          )
        )?.map((role) => role.name),
      [connectionId, database],
    ),
  );
  const hasPassword = kind === 'user' && database !== '$external';
  const isComplete =
    grants.roles.every(({ role, db }) => role && db) &&
    grants.privileges.every(({ actions }) => actions.length > 0);
  return (
    <ActionDialog
      title={
        account ? `Change the ${kind} ${account.name} of ${database}` : `New ${kind} in ${database}`
      }
      action={account ? 'Change' : 'Create'}
      width={600}
      danger={production}
      ready={
        name.trim() !== '' &&
        isComplete &&
        password === repeated &&
        (!hasPassword || account !== undefined || password !== '')
      }
      mustType={production && name.trim() ? (account?.name ?? name.trim()) : undefined}
      onClose={() => onClose()}
      run={async (typed) => {
        const saved = account?.name ?? name.trim();
        await call('accounts/save', {
          connectionId,
          database,
          kind,
          name: saved,
          grants,
          before,
          password: password || undefined,
          typed,
        });
        showToast({
          tone: 'success',
          message: `${account ? 'Changed' : 'Created'} the ${kind} ${saved} of ${database}.`,
        });
      }}
    >
      <TargetLine target={place} />
      {!account && (
        <Field label="Name">
          <TextInput mono value={name} onChange={setName} />
        </Field>
      )}
      {hasPassword && (
        <div className="row" style={{ alignItems: 'flex-start', gap: 12 }}>
          <Field
            className="grow"
            label={account ? 'New password' : 'Password'}
            help={account ? 'Leave it empty to keep the present one.' : 'Docent does not keep it.'}
          >
            <TextInput type="password" value={password} onChange={setPassword} />
          </Field>
          <Field
            className="grow"
            label="Repeat it"
            help={repeated !== '' && repeated !== password && 'The two differ.'}
          >
            <TextInput type="password" value={repeated} onChange={setRepeated} />
          </Field>
        </div>
      )}
      <RoleRows
        roles={typedGrants.roles}
        known={knownRoles}
        databases={databases}
        database={database}
        onChange={(roles) => setGrants({ ...typedGrants, roles })}
      />
      {kind === 'role' && (
        <PrivilegeRows
          privileges={typedGrants.privileges}
          database={database}
          onChange={(privileges) => setGrants({ ...typedGrants, privileges })}
        />
      )}
      <Notice tone="warning">{`${isComplete ? describeChange(before ?? NO_GRANTS, grants) : ''}Changes to users and roles have no undo.`}</Notice>
    </ActionDialog>
  );
}
