import { Plus, RefreshCw, Users } from 'lucide-react';
import { type ReactNode, useCallback, useState } from 'react';
import type { ServerAccount, Tab, Target } from '../../../../core/contract';
import { call } from '../../../state/api';
import { scopeKey, useListings } from '../../../state/catalog';
import { useCommand } from '../../../state/commands';
import { useConnection } from '../../../state/connections';
import { useLoaded } from '../../../state/use-request';
import { setTabText } from '../../../state/workspace';
import { Button, IconButton } from '../../../ui/Button';
import { Segmented, Select } from '../../../ui/Controls';
import { type DataColumn, DataTable, LinkCell } from '../../../ui/DataTable';
import { Badge, EmptyState, ErrorState, Notice } from '../../../ui/Feedback';
import { openDialog, showToast } from '../../../ui/overlays';
import table from '../../../ui/Table.module.css';
import { TargetLine } from '../../../widgets/ConnectionMarks';
import { confirmAction } from '../../../widgets/confirm';
import { DetailsBelow } from '../../../widgets/DetailsBelow';
import { AccountDialog } from './AccountDialog';
import { describeResource, roleText } from './wording';

type AccountKind = 'user' | 'role';

const DATABASE = 'accounts.database';
const KINDS = [
  { value: 'user', label: 'Users' },
  { value: 'role', label: 'Roles' },
] as const;

const askToDrop = (place: Target, kind: AccountKind, name: string): Promise<boolean> =>
  confirmAction({
    title: `Drop the ${kind} ${name} of ${place.database}?`,
    action: 'Drop',
    danger: true,
    mustType: name,
    children: (
      <>
        <TargetLine target={place} />
        <Notice tone="danger">
          {kind === 'user'
            ? 'Every program that logs in as this user loses its access, including Docent if it does.'
            : 'Every user and role that has this role loses its rights.'}{' '}
          There is no undo.
        </Notice>
      </>
    ),
    run: async (typed) => {
      await call('accounts/drop', { ...place, kind, name, typed });
      showToast({ tone: 'success', message: `Dropped the ${kind} ${name} of ${place.database}.` });
    },
  });

export function AccountsSection({ tab: { id, target, texts } }: { readonly tab: Tab }): ReactNode {
  const { connectionId } = target;
  const database = texts[DATABASE] ?? 'admin';
  const place = { ...target, database };
  const [kind, setKind] = useState<AccountKind>('user');
  const [chosenName, setChosenName] = useState<string>();
  const readOnly = useConnection(connectionId)?.readOnly;
  const listed = useListings((listings) => listings[scopeKey({ connectionId })]?.entries);
  const { value: withAccounts = [] } = useLoaded(
    useCallback(() => call('accounts/databases', { connectionId }), [connectionId]),
  );
  const named = [...(listed?.map(({ name }) => name) ?? []), ...withAccounts, database];
  const databases = [...new Set(['admin', ...named, '$external'])];
  const { value, error, reload } = useLoaded(
    useCallback(
      async () => ({
        kind,
        database,
        accounts: await call('accounts/list', { connectionId, database, kind }),
      }),
      [connectionId, database, kind],
    ),
  );
  useCommand('refresh', reload);
  const accounts =
    value?.kind === kind && value.database === database
      ? value.accounts.toSorted((a, b) => Number(a.isBuiltIn) - Number(b.isBuiltIn))
      : undefined;
  const chosen = accounts?.find(({ name }) => name === chosenName);
  const edit = (account?: ServerAccount): void =>
    void openDialog((close) => (
      <AccountDialog
        place={place}
        kind={kind}
        account={account}
        databases={databases}
        onClose={close}
      />
    )).then(reload);
  const locked = readOnly ? 'This connection is read-only.' : undefined;
  const columns: DataColumn<ServerAccount>[] = [
    {
      title: 'Name',
      width: 240,
      sortBy: ({ name }) => name,
      cell: ({ name }) => <LinkCell onClick={() => setChosenName(name)}>{name}</LinkCell>,
    },
    {
      title: kind === 'user' ? 'Roles' : 'Inherits',
      cell: ({ roles, isBuiltIn }) =>
        isBuiltIn ? <Badge>Built in</Badge> : roles.map(roleText).join(', '),
    },
  ];
  const tools = chosen && !chosen.isBuiltIn && (
    <>
      <Button small disabled={readOnly} title={locked} onClick={() => edit(chosen)}>
        Change…
      </Button>
      <Button
        small
        disabled={readOnly}
        title={locked}
        onClick={() => askToDrop(place, kind, chosen.name).then(reload)}
      >
        Drop…
      </Button>
    </>
  );
  const content = (): ReactNode => {
    if (error) return <ErrorState error={error} />;
    if (!accounts) return <EmptyState title="Asking the server" />;
    if (accounts.length === 0)
      return (
        <EmptyState
          icon={Users}
          title={`No ${kind}s are defined in ${database}`}
          detail="A user belongs to the database that it logs in against, which is often admin."
        />
      );
    return (
      <DetailsBelow
        title={`Effective rights of ${chosenName}`}
        details={chosen && <Rights account={chosen} />}
        tools={tools}
        onClose={() => setChosenName(undefined)}
      >
        <DataTable
          label={kind === 'user' ? 'Users' : 'Roles'}
          rows={accounts}
          columns={columns}
          rowKey={({ name }) => name}
          currentKey={chosenName}
          onRowClick={({ name }) => setChosenName(name)}
        />
      </DetailsBelow>
    );
  };
  return (
    <div className="pane">
      <div className="toolbar">
        <Segmented label="Show" value={kind} options={KINDS} onChange={setKind} />
        <span className="caption">defined in</span>
        <Select
          small
          aria-label="Database"
          value={database}
          options={databases.map((name) => ({ value: name, label: name }))}
          onChange={(name) => setTabText(id, DATABASE, name)}
        />
        <span className="grow" />
        <Button small icon={Plus} disabled={readOnly} title={locked} onClick={() => edit()}>
          New {kind}…
        </Button>
        <IconButton small icon={RefreshCw} label="Refresh" keys="F5" onClick={reload} />
      </div>
      {content()}
    </div>
  );
}

function Rights({ account: { effective } }: { readonly account: ServerAccount }): ReactNode {
  if (effective.length === 0) return <EmptyState icon={Users} title="It has no rights" />;
  return (
    <div className="scroll selectable" tabIndex={0}>
      <table aria-label="Effective rights" className={table.table}>
        <tbody>
          {effective.map((privilege) => (
            <tr key={JSON.stringify(privilege.resource)}>
              <th scope="row" style={{ width: 240, verticalAlign: 'top' }}>
                {describeResource(privilege)}
              </th>
              <td className="muted">{privilege.actions.join(', ')}</td>
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
