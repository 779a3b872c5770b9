import { Ban, Braces, FolderInput, Group as GroupIcon, Rows3, Ungroup } from 'lucide-react';
import {
  duplicateRow,
  type FilterRow,
  filterText,
  findParentGroup,
  GROUP_MODES,
  type Group,
  groupsIn,
  moveBeside,
  moveRow,
  newGroup,
  newRawRow,
  replaceRow,
  rereadFilter,
  sketchFilter,
  stepRow,
} from '../../../core/filter';
import { useSettings } from '../../state/settings';
import type { MenuEntry } from '../../ui/overlays';
import { changeAndFocus } from './focus';
import type { BuilderRowActions } from './RowFrame';

export interface TreeActions extends BuilderRowActions<FilterRow> {
  edit(change: (root: Group) => Group): void;
}

const FIELDS_NAMED = 3;

function describeGroup({ mode, rows }: Group): string {
  const fields = rows.flatMap((row) => (row.kind === 'condition' && row.field) || []);
  return `${GROUP_MODES[mode].label} ${fields.slice(0, FIELDS_NAMED).join(', ')}`.trim();
}

/**
 * Converts a row of controls to a raw clause, or the reverse. Undefined if that is not possible.
 */
function convertRow(row: FilterRow): readonly FilterRow[] | undefined {
  const alone = newGroup([{ ...row, off: false }]);
  if (sketchFilter(alone).problems.size > 0) return undefined;
  const settings = useSettings.getState();
  const text = filterText(alone, settings);
  if (row.kind !== 'raw') return [{ ...newRawRow(text), off: row.off }];
  const group = rereadFilter(text, newGroup(), settings);
  const only = group.mode === 'all' && group.rows.length <= 1 ? group.rows[0] : group;
  return only && only.kind !== 'raw' ? [{ ...only, off: row.off }] : undefined;
}

/** `isRelative` is set for conditions on an array's element, which a raw clause cannot express. */
export function treeActions(
  edit: TreeActions['edit'],
  latest: () => Group,
  isRelative: boolean,
): TreeActions {
  const replace = (row: FilterRow, ...rows: FilterRow[]): void =>
    edit((root) => replaceRow(root, row.id, () => rows));
  const menu = (row: FilterRow): MenuEntry[] => {
    const root = latest();
    const excluded = [findParentGroup(root, row.id), ...groupsIn(row)];
    const targets = groupsIn(root).filter((group) => !excluded.includes(group));
    const moveTo = ({ id, rows }: Group): void =>
      changeAndFocus(() => edit((now) => moveRow(now, row.id, id, rows.length)), row.id, 'handle');
    const wrap = (mode: Group['mode']): void =>
      changeAndFocus(() => replace(row, newGroup([row], mode)), row.id, 'handle');
    const other = isRelative ? undefined : convertRow(row);
    return [
      targets.length > 0 && {
        label: 'Move to',
        icon: FolderInput,
        items: targets.map((group) => ({
          label: group === root ? 'The top level' : describeGroup(group),
          run: () => moveTo(group),
        })),
      },
      'separator',
      { label: 'Put in a group', icon: GroupIcon, run: () => wrap('any') },
      row.kind !== 'condition' && { label: 'Negate', icon: Ban, run: () => wrap('none') },
      row.kind === 'group' && {
        label: 'Ungroup',
        icon: Ungroup,
        run: () =>
          replace(row, ...row.rows.map((inner) => ({ ...inner, off: row.off || inner.off }))),
      },
      !isRelative && {
        label: row.kind === 'raw' ? 'Edit with controls' : 'Edit as text',
        icon: row.kind === 'raw' ? Rows3 : Braces,
        disabled: !other,
        run: () => other && replace(row, ...other),
      },
    ];
  };
  return {
    edit,
    replace,
    menu,
    duplicate: (row) => replace(row, row, duplicateRow(row)),
    step: (row, step) => edit((root) => stepRow(root, row.id, step)),
    drop: (id, on, side) =>
      edit((root) =>
        on.kind === 'group' && side === 'after'
          ? moveRow(root, id, on.id, 0)
          : moveBeside(root, id, on.id, side),
      ),
  };
}
