import { Plus, X } from 'lucide-react';
import { type ReactNode, useId } from 'react';
import type { GrantedPrivilege, RoleName } from '../../../../core/contract';
import { Button, IconButton } from '../../../ui/Button';
import { TextInput } from '../../../ui/Controls';
import { describeResource } from './wording';

interface EditableRowsProps<Item> {
  readonly noun: string;
  readonly items: readonly Item[];
  readonly onChange: (items: Item[]) => void;
  /** The buttons that add a row, by their label. */
  readonly additions: Readonly<Record<string, Item>>;
  readonly children: (item: Item, change: (item: Item) => void, number: number) => ReactNode;
}

function EditableRows<Item>({
  noun,
  items,
  onChange,
  additions,
  children,
}: EditableRowsProps<Item>): ReactNode {
  return (
    <div className="stack" style={{ gap: 6 }}>
      {[...items.entries()].map(([at, item]) => (
        <div key={at} className="row">
          {children(item, (changed) => onChange(items.with(at, changed)), at + 1)}
          <IconButton
            icon={X}
            label={`Remove ${noun} ${at + 1}`}
            onClick={() => onChange(items.toSpliced(at, 1))}
          />
        </div>
      ))}
      <div className="row">
        {Object.entries(additions).map(([label, item]) => (
          <Button key={label} small icon={Plus} onClick={() => onChange([...items, item])}>
            {label}
          </Button>
        ))}
      </div>
    </div>
  );
}

interface RoleRowsProps {
  readonly roles: readonly RoleName[];
  readonly known: readonly string[];
  readonly databases: readonly string[];
  readonly database: string;
  readonly onChange: (roles: RoleName[]) => void;
}

export function RoleRows({
  roles,
  known,
  databases,
  database,
  onChange,
}: RoleRowsProps): ReactNode {
  const id = useId();
  const suggestions = (name: string, values: readonly string[]): ReactNode => (
    <datalist id={`${id}-${name}`}>
      {values.map((value) => (
        <option key={value} value={value} />
      ))}
    </datalist>
  );
  return (
    <>
      <EditableRows
        noun="role"
        items={roles}
        onChange={onChange}
        additions={{ 'Add a role': { role: 'read', db: database } }}
      >
        {(granted, change, number) => (
          <>
            <TextInput
              mono
              className="grow"
              aria-label={`Role ${number}`}
              list={`${id}-roles`}
              value={granted.role}
              onChange={(role) => change({ ...granted, role })}
            />
            <span className="caption">on</span>
            <TextInput
              mono
              className="grow"
              aria-label={`Database of role ${number}`}
              list={`${id}-databases`}
              value={granted.db}
              onChange={(db) => change({ ...granted, db })}
            />
          </>
        )}
      </EditableRows>
      {suggestions('roles', known)}
      {suggestions('databases', databases)}
    </>
  );
}

interface PrivilegeRowsProps {
  readonly privileges: readonly GrantedPrivilege[];
  readonly database: string;
  readonly onChange: (privileges: GrantedPrivilege[]) => void;
}

export function PrivilegeRows({ privileges, database, onChange }: PrivilegeRowsProps): ReactNode {
  const additions: Record<string, GrantedPrivilege> = {
    'Add rights on collections': { resource: { db: database, collection: '' }, actions: ['find'] },
  };
  // Only a role of the admin database can reach beyond its own.
  if (database === 'admin')
    additions['Add rights on the cluster'] = {
      resource: { cluster: true },
      actions: ['serverStatus'],
    };
  return (
    <EditableRows noun="rights" items={privileges} onChange={onChange} additions={additions}>
      {(privilege, change, number) => {
        const { resource, actions } = privilege;
        const part = (key: string, noun: string): ReactNode => (
          <TextInput
            mono
            style={{ width: 140 }}
            aria-label={`The ${noun} of rights ${number}`}
            placeholder={`every ${noun}`}
            value={`${resource[key]}`}
            onChange={(text) => change({ actions, resource: { ...resource, [key]: text } })}
          />
        );
        return (
          <>
            <TextInput
              mono
              className="grow"
              aria-label={`The actions of rights ${number}`}
              placeholder="find, insert, update, remove"
              value={actions.join(',')}
              onChange={(text) => change({ resource, actions: text.split(/[\s,]+/) })}
            />
            <span className="caption">on</span>
            {resource.collection === undefined ? (
              <span className="truncate" style={{ width: 286 }}>
                {describeResource(privilege)}
              </span>
            ) : (
              <>
                {part('db', 'database')}
                {part('collection', 'collection')}
              </>
            )}
          </>
        );
      }}
    </EditableRows>
  );
}
