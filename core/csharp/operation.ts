import type { BsonArray, BsonDocument, BsonValue } from '../bson';
import { type Arguments, entryOf } from './arguments';
import { combined, definitionOf } from './definitions';
import type { Given } from './meaning';
import { fieldOf } from './members';
import { filterOf } from './predicates';
import type { Reader } from './reader';
import { allOfFilters, single } from './rendering';

/** What the code would send. */
export interface Operation {
  method?: 'find' | 'updateOne' | 'updateMany' | 'findOneAndUpdate' | 'deleteOne' | 'deleteMany';
  filter?: BsonDocument;
  update?: BsonDocument | BsonArray;
  arrayFilters?: BsonDocument[];
  upsert?: boolean;
  returnDocument?: 'before' | 'after';
  sort?: BsonDocument;
  projection?: BsonDocument;
  collation?: BsonDocument;
  hint?: BsonValue;
  skip?: number;
  limit?: number;
  maxTimeMS?: number;
}

export function updateOf(reader: Reader, given: Given): BsonDocument | BsonArray {
  const { meaning } = given;
  if (meaning.kind === 'definition' && meaning.of === 'Update') return meaning.value;
  return meaning.kind === 'list'
    ? stagesOf(reader, given)
    : reader.orUnfilled(() => reader.documentOf(given, 'An update'));
}

export const stagesOf = (reader: Reader, given: Given): BsonArray => ({
  type: 'array',
  items: reader.itemsOf(given).map((stage) => reader.documentOf(stage, 'A stage')),
});

export const arrayFiltersOf = (reader: Reader, given: Given): BsonDocument[] =>
  reader
    .itemsOf(given)
    .map((item) =>
      item.meaning.kind === 'arrayFilter'
        ? item.meaning.value
        : reader.orUnfilled(() => reader.documentOf(item, 'An array filter')),
    );

type Setting = (reader: Reader, given: Given) => Operation;

function truthOf(reader: Reader, given: Given): boolean {
  const value = reader.value(given);
  return value.type === 'boolean' ? value.value : reader.wrong(given, 'true or false');
}

const SETTINGS = {
  ArrayFilters: (reader, given) => ({ arrayFilters: arrayFiltersOf(reader, given) }),
  IsUpsert: (reader, given) => ({ upsert: truthOf(reader, given) }),
  ReturnDocument: (reader, given) => ({
    returnDocument: reader.textOf(given) === 'after' ? 'after' : 'before',
  }),
  Sort: (reader, given) => ({ sort: definitionOf(reader, given, 'Sort') }),
  Projection: (reader, given) => ({ projection: definitionOf(reader, given, 'Projection') }),
  Collation: (reader, given) => ({ collation: reader.documentOf(given) }),
  Hint: (reader, given) => ({ hint: reader.value(given) }),
  Skip: (reader, given) => ({ skip: reader.numberOf(given) }),
  Limit: (reader, given) => ({ limit: reader.numberOf(given) }),
  MaxTime: (reader, given) => ({ maxTimeMS: reader.numberOf(given) }),
} satisfies Record<string, Setting>;

export function optionsOf(reader: Reader, given: Given): Operation {
  if (given.meaning.kind !== 'object') return reader.wrong(given, 'An options object');
  const settings = given.meaning.members.map(
    ([name, member]) =>
      entryOf<Setting>(SETTINGS, name)?.(reader, member) ??
      reader.fail(`The option ${name} is not supported.`, member),
  );
  return Object.assign({}, ...settings);
}

const STARTS: Readonly<Record<string, Operation['method']>> = {
  Find: 'find',
  Where: 'find',
  CountDocuments: 'find',
  UpdateOne: 'updateOne',
  UpdateMany: 'updateMany',
  FindOneAndUpdate: 'findOneAndUpdate',
  DeleteOne: 'deleteOne',
  DeleteMany: 'deleteMany',
};

const plainName = (name: string): string => name.replace(/(Async|Sync)$/, '');

export const startsOperation = (name: string): boolean =>
  entryOf(STARTS, plainName(name)) !== undefined;

export function startOperation(args: Arguments): Operation {
  const { reader } = args;
  const method = entryOf(STARTS, plainName(args.callee));
  const filter = filterOf(reader, args.next('filter'), '');
  const update = /update/i.test(method ?? '')
    ? { update: updateOf(reader, args.next('update')) }
    : {};
  const options = args.optional('options');
  return { method, filter, ...update, ...(options && optionsOf(reader, options)) };
}

const sorting =
  (direction: number) =>
  (args: Arguments, { sort }: Operation): Operation => ({
    sort: combined(args.reader, 'Sort', [
      ...(sort ? [sort] : []),
      single(fieldOf(args.reader, args.next('field'), '', true), {
        type: 'int32',
        value: direction,
      }),
    ]),
  });
const setting =
  (read: Setting) =>
  (args: Arguments): Operation =>
    read(args.reader, args.next('value'));

const LINKS: Readonly<Record<string, (args: Arguments, operation: Operation) => Operation>> = {
  ...Object.fromEntries(
    ['ToList', 'ToArray', 'ToCursor', 'ToEnumerable', 'GetAwaiter', 'GetResult'].map((name) => [
      name,
      () => ({}),
    ]),
  ),
  ...Object.fromEntries(['First', 'FirstOrDefault'].map((name) => [name, () => ({ limit: 1 })])),
  ...Object.fromEntries(['Single', 'SingleOrDefault'].map((name) => [name, () => ({ limit: 2 })])),
  ...Object.fromEntries(
    ['SortBy', 'ThenBy', 'OrderBy'].flatMap((name) => [
      [name, sorting(1)],
      [`${name}Descending`, sorting(-1)],
    ]),
  ),
  Sort: setting(SETTINGS.Sort),
  Project: setting(SETTINGS.Projection),
  Skip: setting(SETTINGS.Skip),
  Limit: setting(SETTINGS.Limit),
  Take: setting(SETTINGS.Limit),
  Where: (args, { filter }) => ({
    filter: allOfFilters([
      ...(filter ? [filter] : []),
      filterOf(args.reader, args.next('predicate'), ''),
    ]),
  }),
};

/** What a later call of the chain adds. Undefined for one that is not supported. */
export const continueOperation = (args: Arguments, operation: Operation): Operation | undefined =>
  entryOf(LINKS, plainName(args.callee))?.(args, operation);
