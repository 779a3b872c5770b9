import { type BsonDocument, type BsonValue, bsonDocument } from '../bson';
import type { DisplaySettings } from '../display';
import { DocentError } from '../errors';
import { RowWriter, refuseUnfinished } from '../filter/to-bson';
import { compileQuery, EMPTY_QUERY, problemIn, type TextProblem } from '../query';
import { decodeFindQuery } from '../query/find-query';
import type { QueryText } from '../query/text';
import { parseDocument, printForInput } from '../syntax';
import type { UpdateCommand } from './command';
import { sortKeys } from './from-bson';
import type { SortKey } from './model';
import {
  isEmptyUpdate,
  parseArrayFilters,
  parseUpdate,
  printUpdateText,
  type UpdateText,
} from './sync';
import { writeSort } from './to-bson';

export interface UpdateOptions {
  readonly method: UpdateCommand['method'];
  readonly upsert: boolean;
  readonly sort: readonly SortKey[];
  readonly returnDocument: 'before' | 'after';
  readonly writeConcern: string;
}

export const DEFAULT_UPDATE_OPTIONS: UpdateOptions = {
  method: 'updateMany',
  upsert: false,
  sort: [],
  returnDocument: 'after',
  writeConcern: '',
};

/** Everything that the user enters for an update. It shares three parts with the tab's query. */
export type UpdateForm = UpdateText &
  UpdateOptions &
  Pick<QueryText, 'filter' | 'collation' | 'hint'>;

export const UPDATE_LABELS = {
  filter: 'Filter',
  update: 'Update',
  arrayFilters: 'Element conditions',
  sort: 'Sort',
  writeConcern: 'Write concern',
  collation: 'Collation',
  hint: 'Hint',
} as const;

export type UpdatePart = keyof typeof UPDATE_LABELS;

export interface CompiledUpdate {
  /** Absent while any part has a problem, or nothing is to change. */
  readonly command?: UpdateCommand;
  /** The parts that could be read, with empty ones in place of the others. For previews only. */
  readonly partial: UpdateCommand;
  readonly problems: Partial<Record<UpdatePart, TextProblem>>;
  readonly notes: readonly string[];
}

function sortDocument(keys: readonly SortKey[]): BsonDocument | undefined {
  const writer = new RowWriter();
  const sort = writeSort(writer, 'sort', keys);
  refuseUnfinished(writer.problems);
  if (sort.type !== 'document') throw new DocentError('bad-sort', 'Choose a field to sort by.');
  return keys.length > 0 ? sort : undefined;
}

export function compileUpdate(form: UpdateForm): CompiledUpdate {
  const { method, upsert, collation, hint } = form;
  const shared = compileQuery({ ...EMPTY_QUERY, filter: form.filter });
  const options = compileQuery({ ...EMPTY_QUERY, collation, hint });
  const problems: CompiledUpdate['problems'] = { ...shared.problems, ...options.problems };
  const read = <Value>(part: UpdatePart, parse: (text: string) => Value): Value | undefined => {
    const text = part === 'sort' ? '' : form[part];
    try {
      return parse(text);
    } catch (error) {
      problems[part] = problemIn(text, error);
      return undefined;
    }
  };
  const update = read('update', parseUpdate) ?? bsonDocument();
  const arrayFilters = read('arrayFilters', (text) => {
    const filters = parseArrayFilters(text);
    if (update.type === 'document' || filters.length === 0) return filters;
    throw new DocentError('not-an-update', 'A pipeline takes none. Use $filter or $map in it.');
  });
  const finds = method === 'findOneAndUpdate';
  const given = options.query && decodeFindQuery(options.query);
  const partial: UpdateCommand = {
    method,
    filter: shared.filter ?? bsonDocument(),
    update,
    arrayFilters: arrayFilters ?? [],
    upsert,
    sort: finds ? read('sort', () => sortDocument(form.sort)) : undefined,
    returnDocument: finds ? form.returnDocument : undefined,
    collation: given?.collation,
    hint: given?.hint,
    writeConcern: read('writeConcern', (text) => (text.trim() ? parseDocument(text) : undefined)),
  };
  const ready = Object.keys(problems).length === 0 && !isEmptyUpdate(update);
  return { command: ready ? partial : undefined, partial, problems, notes: shared.notes };
}

/** The form that compiles to this command. */
export function commandToForm(command: UpdateCommand, settings: DisplaySettings): UpdateForm {
  const isGiven = (value?: BsonValue): value is BsonValue =>
    value !== undefined && !(value.type === 'document' && value.fields.length === 0);
  const line = (value?: BsonValue): string =>
    isGiven(value) ? printForInput(value, settings) : '';
  const sort = isGiven(command.sort) ? sortKeys(command.sort) : [];
  if (!sort) throw new DocentError('bad-sort', 'An update sorts by fields, each with 1 or -1.');
  return {
    ...printUpdateText(command, settings),
    method: command.method,
    upsert: command.upsert,
    sort,
    returnDocument: command.returnDocument ?? DEFAULT_UPDATE_OPTIONS.returnDocument,
    filter: line(command.filter),
    collation: line(command.collation),
    hint: line(command.hint),
    writeConcern: line(command.writeConcern),
  };
}
