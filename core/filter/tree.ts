import { type FilterRow, type Group, newRowId } from './model';

/**
 * The edits in this file do not enter `$elemMatch`, because the conditions on an element are a tree
 * of their own.
 */
export function replaceRow(
  group: Group,
  id: string,
  replace: (row: FilterRow) => readonly FilterRow[],
): Group {
  const rows = group.rows.flatMap((row) => {
    if (row.id === id) return replace(row);
    return row.kind === 'group' ? replaceRow(row, id, replace) : row;
  });
  // Untouched groups keep their identity, so that they are not drawn again.
  const same = rows.length === group.rows.length && rows.every((row, at) => row === group.rows[at]);
  return same ? group : { ...group, rows };
}

export function changeGroup(root: Group, id: string, change: (group: Group) => Group): Group {
  if (root.id === id) return change(root);
  return replaceRow(root, id, (row) => [row.kind === 'group' ? change(row) : row]);
}

export const groupsIn = (row: FilterRow): Group[] =>
  row.kind === 'group' ? [row, ...row.rows.flatMap(groupsIn)] : [];

export const findParentGroup = (root: Group, id: string): Group | undefined =>
  groupsIn(root).find(({ rows }) => rows.some((row) => row.id === id));

/** Puts the row at `index` of a group, counted without the row. A group cannot enter itself. */
export function moveRow(root: Group, id: string, groupId: string, index: number): Group {
  const row = findParentGroup(root, id)?.rows.find((other) => other.id === id);
  const without = replaceRow(root, id, () => []);
  if (!row || !groupsIn(without).some((group) => group.id === groupId)) return root;
  return changeGroup(without, groupId, (group) => ({
    ...group,
    rows: group.rows.toSpliced(index, 0, row),
  }));
}

/** Moves a row one line up or down, which may take it into or out of a group. */
export function stepRow(root: Group, id: string, step: 1 | -1): Group {
  const parent = findParentGroup(root, id);
  if (!parent) return root;
  const at = parent.rows.findIndex((row) => row.id === id);
  const next = parent.rows[at + step];
  if (next?.kind === 'group') return moveRow(root, id, next.id, step > 0 ? 0 : next.rows.length);
  if (next) return moveRow(root, id, parent.id, at + step);
  return moveBeside(root, id, parent.id, step > 0 ? 'after' : 'before');
}

export function moveBeside(
  root: Group,
  id: string,
  otherId: string,
  side: 'before' | 'after',
): Group {
  const parent = findParentGroup(root, otherId);
  if (!parent || id === otherId) return root;
  const at = parent.rows.filter((row) => row.id !== id).findIndex((row) => row.id === otherId);
  return moveRow(root, id, parent.id, side === 'after' ? at + 1 : at);
}

/** A deep copy in which every row has a new id. */
export const duplicateRow = <Row extends { readonly id: string }>(row: Row): Row =>
  JSON.parse(JSON.stringify(row), (key, value) => (key === 'id' ? newRowId() : value));
