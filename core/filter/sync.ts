import { bsonDocument } from '../bson';
import type { DisplaySettings } from '../display';
import { parseDocument, printForInput } from '../syntax';
import { filterFromBson } from './from-bson';
import { printSketch } from './holes';
import { type BaseRow, type FilterModel, type FilterRow, type Group, newGroup } from './model';
import { isOn, RowWriter, sketchFilter } from './to-bson';

/**
 * The filter on one line. It is empty for no conditions, and has gaps while rows are unfinished.
 */
export function filterText(model: FilterModel, { uuidOrder }: DisplaySettings): string {
  const { sketch, problems } = sketchFilter(model);
  const finished = problems.size === 0;
  if (finished && sketch.fields.length === 0) return '';
  return printSketch(sketch, finished, { indent: 0, uuidOrder, keepsRelative: true });
}

/** Matches the rows that are read from edited text to the rows that the builder already has. */
export interface RowMatcher<Row> {
  isOn(row: Row): boolean;
  /** Equal for rows that write the same. Undefined for a row that is unfinished. */
  meaning(row: Row): string | undefined;
  /**
   * If `row` is an edit of `earlier`, returns it with what text cannot hold, such as the earlier
   * id.
   */
  edited(earlier: Row, row: Row): Row | undefined;
  /** The parts to keep of a row that is gone from the text, such as its switched-off children. */
  remains(row: Row): readonly Row[];
}

/**
 * Merges rows read from text with the earlier rows. Unchanged rows keep their identity, and
 * switched-off rows are kept.
 */
export function carryOver<Row extends BaseRow>(
  earlier: readonly Row[],
  rows: readonly Row[],
  like: RowMatcher<Row>,
): Row[] {
  const left = new Map(earlier.filter(like.isOn).map((row) => [row, like.meaning(row)]));
  const take = (use: (before: Row, meaning?: string) => Row | undefined): Row | undefined => {
    for (const [before, meaning] of left) {
      const used = use(before, meaning);
      if (used && left.delete(before)) return used;
    }
    return undefined;
  };
  const unchanged = rows.map((row) => {
    const wanted = like.meaning(row);
    return wanted && take((before, meaning) => (meaning === wanted ? before : undefined));
  });
  const kept = rows.map(
    (row, at) => unchanged[at] || take((before) => like.edited(before, row)) || row,
  );
  for (const [at, row] of earlier.entries()) if (!like.isOn(row)) kept.splice(at, 0, row);
  return [...kept, ...[...left.keys()].flatMap(like.remains)];
}

const rowsSwitchedOff = (row: FilterRow): FilterRow[] =>
  row.off ? [row] : row.kind === 'group' ? row.rows.flatMap(rowsSwitchedOff) : [];

const FILTER_ROWS: RowMatcher<FilterRow> = {
  isOn,
  meaning(row): string | undefined {
    const writer = new RowWriter();
    const written = writer.filter(newGroup([row]), 'top', 'row');
    return writer.problems.size === 0 ? printForInput(written, {}) : undefined;
  },
  edited(earlier, row): FilterRow | undefined {
    if (earlier.kind === 'group' && row.kind === 'group') return carryOverGroup(earlier, row);
    if (earlier.kind !== 'condition' || row.kind !== 'condition') return undefined;
    if (earlier.field !== row.field) return undefined;
    const where = earlier.where && row.where ? carryOverGroup(earlier.where, row.where) : row.where;
    return { ...row, id: earlier.id, where };
  },
  remains: rowsSwitchedOff,
};

export const carryOverGroup = (earlier: Group, group: Group): Group => ({
  ...group,
  id: earlier.id,
  rows: carryOver(earlier.rows, group.rows, FILTER_ROWS),
});

/** The rows for a text that was typed. Throws when it does not parse. */
export function rereadFilter(
  text: string,
  earlier: FilterModel,
  settings: DisplaySettings,
): FilterModel {
  const model = filterFromBson(text.trim() === '' ? bsonDocument() : parseDocument(text), settings);
  // A lone group is read as the root, but may have been built inside it.
  const nested = model.mode !== 'all' && earlier.mode === 'all' && earlier.rows.length > 0;
  return carryOverGroup(earlier, nested ? newGroup([model]) : model);
}
