import type { FilterRow } from '../filter';
import type { UpdateChange, UpdateModel } from './model';

/** How much of a filter or an update has no visual form. A pipeline counts as one row. */
export function countRawRows(model: FilterRow | UpdateModel | UpdateChange): number {
  if (model.kind === 'raw') return 1;
  if (model.kind === 'condition' || model.kind === 'change') {
    return model.where ? countRawRows(model.where) : 0;
  }
  if (model.kind === 'update' && model.pipeline !== undefined) return 1;
  const filters = model.kind === 'update' ? model.elementFilters.map(({ where }) => where) : [];
  return [...model.rows, ...filters].reduce((sum, row) => sum + countRawRows(row), 0);
}
