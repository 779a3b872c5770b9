import { Braces, ChevronDown, Group as GroupIcon } from 'lucide-react';
import { memo, type ReactNode, useMemo, useRef } from 'react';
import {
  changeGroup,
  type FieldScope,
  type FilterRow,
  GROUP_MODES,
  type Group,
  newConditionIn,
  newGroup,
  newRawRow,
} from '../../../core/filter';
import { useSettings } from '../../state/settings';
import { openMenu } from '../../ui/overlays';
import { ConditionRow, type ConditionTreeProps } from './ConditionRow';
import { changeAndFocusRow } from './focus';
import { AddButtons, BuilderHeader, RowList, RowProblem, TruncatedRows } from './parts';
import { RawClause } from './RawClause';
import { RowFrame } from './RowFrame';
import styles from './Rows.module.css';
import { type TreeActions, treeActions } from './tree-actions';
import { useStableEdit } from './use-builder-state';

/** The conditions on a document or on an array's element. It stands inside a `BuilderRoot`. */
export function ConditionTree({ group, scope, onChange }: ConditionTreeProps): ReactNode {
  const edit = useStableEdit(group, onChange);
  const latest = useRef(group);
  latest.current = group;
  const isRelative = scope.element !== undefined;
  const actions = useMemo(
    () => treeActions(edit, () => latest.current, isRelative),
    [edit, isRelative],
  );
  const shared = { group, scope, actions };
  return (
    <RowList>
      <BuilderHeader inner={isRelative}>
        <GroupHeader {...shared} />
      </BuilderHeader>
      <RowProblem id={group.id} />
      <GroupRows {...shared} />
    </RowList>
  );
}

interface GroupProps {
  readonly group: Group;
  readonly scope: FieldScope;
  readonly actions: TreeActions;
}

const MODES = Object.keys(GROUP_MODES) as readonly Group['mode'][];

function ModeButton({ group, actions }: Omit<GroupProps, 'scope'>): ReactNode {
  const { label, name } = GROUP_MODES[group.mode];
  const entries = MODES.map((mode) => ({
    label: GROUP_MODES[mode].label,
    keys: GROUP_MODES[mode].name,
    checked: mode === group.mode,
    run: () => actions.edit((root) => changeGroup(root, group.id, (now) => ({ ...now, mode }))),
  }));
  return (
    <button
      type="button"
      aria-haspopup="menu"
      className={styles.mode}
      onClick={({ currentTarget }) => openMenu(currentTarget, entries)}
    >
      {label} <code>{name}</code>
      <ChevronDown />
    </button>
  );
}

function GroupHeader({ group, scope, actions }: GroupProps): ReactNode {
  const add = (row: FilterRow): void =>
    changeAndFocusRow(
      () =>
        actions.edit((root) =>
          changeGroup(root, group.id, (now) => ({ ...now, rows: [...now.rows, row] })),
        ),
      row,
    );
  const condition = (): FilterRow => newConditionIn(scope, useSettings.getState());
  const otherMode = group.mode === 'all' ? 'any' : 'all';
  return (
    <>
      <ModeButton group={group} actions={actions} />
      <AddButtons
        additions={[
          { label: 'Condition', run: () => add(condition()) },
          { label: 'Group', icon: GroupIcon, run: () => add(newGroup([condition()], otherMode)) },
          { label: 'Raw clause', icon: Braces, run: () => add(newRawRow()) },
        ]}
      />
    </>
  );
}

const GroupRows = ({ group, ...rest }: GroupProps): ReactNode => (
  <TruncatedRows rows={group.rows}>
    {(row) => <Row key={row.id} row={row} {...rest} />}
  </TruncatedRows>
);

const Row = memo(function Row({
  row,
  ...rest
}: { readonly row: FilterRow } & Omit<GroupProps, 'group'>): ReactNode {
  const { actions, scope } = rest;
  if (row.kind === 'condition')
    return <ConditionRow row={row} ElementConditions={ConditionTree} {...rest} />;
  if (row.kind === 'raw') {
    return (
      <RawClause
        row={row}
        actions={actions}
        fields={scope.fields}
        kind="query"
        placeholder='{ $expr: { $gt: ["$spent", "$budget"] } }'
      />
    );
  }
  return (
    <RowFrame row={row} label="Group" actions={actions} below={<GroupRows group={row} {...rest} />}>
      <GroupHeader group={row} {...rest} />
    </RowFrame>
  );
});
