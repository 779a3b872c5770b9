import { Brackets } from 'lucide-react';
import { isIndexStep, joinPath, splitPath } from '../../../core/bson';
import { duplicateRow } from '../../../core/filter';
import { type UpdateModel, type UpdateRow, withRows } from '../../../core/update';
import type { MenuEntry } from '../../ui/overlays';
import type { BuilderRowActions } from '../../widgets/builder/RowFrame';

export interface ChangeActions extends BuilderRowActions<UpdateRow> {
  edit(change: (model: UpdateModel) => UpdateModel): void;
}

export const withRow = (model: UpdateModel, row: UpdateRow, ...rows: UpdateRow[]): UpdateModel =>
  withRows(
    model,
    model.rows.flatMap((other) => (other.id === row.id ? rows : other)),
  );

export function changeActions(edit: ChangeActions['edit']): ChangeActions {
  const replace = (row: UpdateRow, ...rows: UpdateRow[]): void =>
    edit((model) => withRow(model, row, ...rows));
  /** `place` is given the rows without the one that moves, and where that one was. */
  const move = (id: string, place: (others: UpdateRow[], from: number) => number): void =>
    edit((model) => {
      const from = model.rows.findIndex((row) => row.id === id);
      const others = [...model.rows];
      const moved = others.splice(from, 1);
      return { ...model, rows: others.toSpliced(Math.max(0, place(others, from)), 0, ...moved) };
    });
  // Any part of the path can be treated as an array, because the sampled documents may not show it
  // as one.
  const menu = (row: UpdateRow): MenuEntry[] => {
    if (row.kind === 'raw' || row.path === '') return [];
    const segments = splitPath(row.path);
    const items = segments.flatMap((_, at) => {
      const next = segments[at + 1] ?? '';
      if (next.startsWith('$') || isIndexStep(next)) return [];
      const path = joinPath(segments.toSpliced(at + 1, 0, '$[]'));
      const run = (): void => replace(row, { ...row, path });
      return { label: joinPath(segments.slice(0, at + 1)), run };
    });
    return ['separator', { label: 'Go into the array at', icon: Brackets, items }];
  };
  return {
    edit,
    replace,
    menu,
    duplicate: (row) => replace(row, row, duplicateRow(row)),
    step: (row, step) => move(row.id, (_, from) => from + step),
    drop: (id, on, side) =>
      move(id, (others, from) =>
        id === on.id
          ? from
          : others.findIndex((row) => row.id === on.id) + Number(side === 'after'),
      ),
  };
}
