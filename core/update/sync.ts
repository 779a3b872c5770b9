import { type BsonDocument, type BsonValue, bsonArray, bsonDocument } from '../bson';
import type { DisplaySettings } from '../display';
import { carryOver, carryOverGroup, type RowMatcher, withGaps } from '../filter';
import { parseValue, printForInput } from '../syntax';
import type { UpdateCommand } from './command';
import { updateFromBson } from './from-bson';
import { EMPTY_UPDATE, type UpdateModel, type UpdateRow } from './model';
import { identifiersIn } from './paths';
import { arrayFiltersIn, updateIn } from './shell';
import { sketchUpdate, type UpdateParts } from './to-bson';

/** An update as it is typed. Either text may be empty. */
export interface UpdateText {
  readonly update: string;
  readonly arrayFilters: string;
}

export const isEmptyUpdate = (update: UpdateCommand['update']): boolean =>
  (update.type === 'array' ? update.items : update.fields).length === 0;

export const parseUpdate = (text: string): UpdateCommand['update'] =>
  text.trim() === '' ? bsonDocument() : updateIn(parseValue(text));

export const parseArrayFilters = (text: string): BsonDocument[] =>
  text.trim() === '' ? [] : arrayFiltersIn(parseValue(text));

export function printUpdateText(
  { update, arrayFilters }: Pick<UpdateCommand, keyof UpdateParts>,
  { uuidOrder }: DisplaySettings,
): UpdateText {
  const print = (value: BsonValue, indent: number): string =>
    withGaps(printForInput(value, { uuidOrder }, indent));
  return {
    update: isEmptyUpdate(update) ? '' : print(update, update.type === 'array' ? 2 : 0),
    arrayFilters: arrayFilters.length === 0 ? '' : print(bsonArray(arrayFilters), 0),
  };
}

/** What is still to be filled in is a gap, which does not parse. */
export const updateText = (model: UpdateModel, settings: DisplaySettings): UpdateText =>
  model.pipeline === undefined
    ? printUpdateText(sketchUpdate(model), settings)
    : { update: model.pipeline, arrayFilters: '' };

const UPDATE_ROWS: RowMatcher<UpdateRow> = {
  isOn: (row) => !row.off,
  meaning: (row) => printForInput(sketchUpdate({ ...EMPTY_UPDATE, rows: [row] }).update, {}),
  edited(earlier, row): UpdateRow | undefined {
    if (earlier.kind === 'raw' || row.kind === 'raw' || earlier.path !== row.path) return undefined;
    const where = earlier.where && row.where ? carryOverGroup(earlier.where, row.where) : row.where;
    return { ...row, id: earlier.id, where };
  },
  remains: () => [],
};

/** The rows for a text that was typed. Throws when it does not parse, unless it is a pipeline. */
export function rereadUpdate(
  text: UpdateText,
  earlier: UpdateModel,
  settings: DisplaySettings,
): UpdateModel {
  const start = text.update.trimStart();
  const staysPipeline = earlier.pipeline !== undefined && !start.startsWith('{');
  if (start.startsWith('[') || staysPipeline) return { ...earlier, pipeline: text.update };
  const update = parseUpdate(text.update);
  if (update.type === 'array') return { ...earlier, pipeline: text.update };
  const read = updateFromBson(update, parseArrayFilters(text.arrayFilters), settings);
  const rows = carryOver(earlier.rows, read.rows, UPDATE_ROWS);
  const left = new Map(earlier.elementFilters.map((filter) => [filter.name, filter]));
  const written = read.elementFilters.map(({ name, where }) => {
    const before = left.get(name)?.where;
    left.delete(name);
    return { name, where: before ? carryOverGroup(before, where) : where };
  });
  const usedWhere = (off: boolean): string[] =>
    rows.filter((row) => Boolean(row.off) === off).flatMap(identifiersIn);
  // The conditions of rows that are switched off are not in the text.
  const resting = [...left.values()].filter(
    ({ name }) => usedWhere(true).includes(name) && !usedWhere(false).includes(name),
  );
  return { kind: 'update', rows, elementFilters: [...written, ...resting] };
}
