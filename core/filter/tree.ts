import { type FilterRow, type Group, newRowId } from './model';

/** These edits stay within one scope: the conditions on an element are a tree of their own. */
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

export const parentOf = (root: Group, id: string): Group | undefined =>
  groupsIn(root).find(({ rows }) => rows.some((row) => row.id === id));

/** Puts the row at `index` of a group, counted without the row. A group cannot enter itself. */
export function moveRow(root: Group, id: string, groupId: string, index: number): Group {
  const row = parentOf(root, id)?.rows.find((other) => other.id === id);
  const without = replaceRow(root, id, () => []);
  if (!row || !groupsIn(without).some((group) => group.id === groupId)) return root;
  return changeGroup(without, groupId, (group) => ({
    ...group,
    rows: group.rows.toSpliced(index, 0, row),
  }));
}

/** A deep copy in which every row has a new id. */
export const duplicateRow = <Row extends { readonly id: string }>(row: Row): Row =>
  JSON.parse(JSON.stringify(row), (key, value) => (key === 'id' ? newRowId() : value));

const contentOf = (row: object): string =>
  JSON.stringify(row, (key, value) => (key === 'id' ? undefined : value));

/** Rows read anew from text, with the earlier ones that text cannot hold or did not change. */
export function carryOver<Row extends { readonly id: string; readonly off?: boolean }>(
  earlier: readonly Row[],
  rows: readonly Row[],
  off: readonly Row[] = earlier.filter((row) => row.off),
): Row[] {
  const on = earlier.filter((row) => !row.off);
  const kept = rows.map((row, at) => {
    const before = on[at];
    return before && contentOf(before) === contentOf(row) ? before : row;
  });
  return [...kept, ...off];
}

/** The outermost rows that are switched off, at any depth of groups. */
export const rowsSwitchedOff = (group: Group): FilterRow[] =>
  group.rows.flatMap((row) => (row.off ? [row] : row.kind === 'group' ? rowsSwitchedOff(row) : []));
