import {
  ArrowDown,
  ArrowLeft,
  ArrowRight,
  ArrowUp,
  EyeOff,
  FoldHorizontal,
  Pin,
  PinOff,
  UnfoldHorizontal,
} from 'lucide-react';
import { formatPath, toDottedPath } from '../../../core/bson';
import type { ColumnLayout } from '../../../core/contract';
import type { MenuEntry } from '../../ui/overlays';
import { columnKey, isContainer, MIN_COLUMN_WIDTH, type ResultColumn } from './columns';

export type ColumnSortDirection = 1 | -1;

/** The columns on screen, and the ways to change them. */
export interface ColumnControls {
  readonly columns: readonly ResultColumn[];
  readonly layout: ColumnLayout;
  readonly onLayout: (layout: ColumnLayout) => void;
  readonly sort?: ReadonlyMap<string, ColumnSortDirection | undefined>;
  /** Without a direction, stops sorting by the field. `add` keeps the other sort keys. */
  readonly onSort?: (
    field: string,
    direction: ColumnSortDirection | undefined,
    add: boolean,
  ) => void;
  /** What the owner of the rows adds to a column's menu. */
  readonly moreEntries?: (column: ResultColumn) => MenuEntry[];
}

const WIDTH_STEP = 60;

export function toggleColumn(
  { layout, onLayout }: Pick<ColumnControls, 'layout' | 'onLayout'>,
  list: 'hidden' | 'pinned' | 'expanded',
  key: string,
): void {
  const keys = layout[list];
  onLayout({
    ...layout,
    [list]: keys.includes(key) ? keys.filter((other) => other !== key) : [...keys, key],
  });
}

export function resizeColumn(
  { layout, onLayout }: ColumnControls,
  key: string,
  width: number,
): void {
  onLayout({
    ...layout,
    widths: { ...layout.widths, [key]: Math.max(MIN_COLUMN_WIDTH, Math.round(width)) },
  });
}

export function moveColumn(
  { columns, layout, onLayout }: ColumnControls,
  key: string,
  to: number,
): void {
  const keys = columns.map((column) => column.key);
  if (!keys.includes(key)) return;
  onLayout({ ...layout, order: keys.filter((other) => other !== key).toSpliced(to, 0, key) });
}

export const columnSortDirection = (
  { sort }: ColumnControls,
  { path }: ResultColumn,
): ColumnSortDirection | undefined => sort?.get(toDottedPath(path) ?? '');

export function sortBy(
  controls: ColumnControls,
  { path }: ResultColumn,
  direction: ColumnSortDirection | undefined,
  add = false,
): void {
  const field = toDottedPath(path);
  if (field !== undefined) controls.onSort?.(field, direction, add);
}

export function columnMenu(controls: ColumnControls, column: ResultColumn): MenuEntry[] {
  const { key, path, pinned, types, width } = column;
  const index = controls.columns.indexOf(column);
  const sorted = columnSortDirection(controls, column);
  const unsortable = !controls.onSort || toDottedPath(path) === undefined;
  const expanded = controls.layout.expanded.includes(key);
  const parent = path.slice(0, -1);
  return [
    {
      label: 'Sort ascending',
      icon: ArrowUp,
      checked: sorted === 1,
      disabled: unsortable,
      run: () => sortBy(controls, column, sorted === 1 ? undefined : 1),
    },
    {
      label: 'Sort descending',
      icon: ArrowDown,
      checked: sorted === -1,
      disabled: unsortable,
      run: () => sortBy(controls, column, sorted === -1 ? undefined : -1),
    },
    'separator',
    ...(controls.moreEntries?.(column) ?? []),
    'separator',
    types.some(isContainer) &&
      !expanded && {
        label: 'Expand into columns',
        icon: UnfoldHorizontal,
        run: () => toggleColumn(controls, 'expanded', key),
      },
    parent.length > 0 && {
      label: `Collapse ${formatPath(parent)}`,
      icon: FoldHorizontal,
      run: () => toggleColumn(controls, 'expanded', columnKey(parent)),
    },
    {
      label: pinned ? 'Unpin' : 'Pin to the left',
      icon: pinned ? PinOff : Pin,
      run: () => toggleColumn(controls, 'pinned', key),
    },
    {
      label: 'Hide',
      icon: EyeOff,
      disabled: controls.columns.length === 1,
      run: () => toggleColumn(controls, 'hidden', key),
    },
    'separator',
    {
      label: 'Move left',
      icon: ArrowLeft,
      disabled: index === 0,
      run: () => moveColumn(controls, key, index - 1),
    },
    {
      label: 'Move right',
      icon: ArrowRight,
      disabled: index === controls.columns.length - 1,
      run: () => moveColumn(controls, key, index + 1),
    },
    { label: 'Wider', run: () => resizeColumn(controls, key, width + WIDTH_STEP) },
    { label: 'Narrower', run: () => resizeColumn(controls, key, width - WIDTH_STEP) },
  ];
}
