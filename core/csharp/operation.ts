import type { BsonArray, BsonDocument, BsonValue } from '../bson';
import { oneFieldDocument } from '../bson';
import { type CallArguments, lookUp } from './arguments';
import { combineDefinitions, readDefinition } from './definitions';
import type { Evaluated } from './meaning';
import { readFieldPath } from './members';
import { readFilter } from './predicates';
import type { CSharpReader } from './reader';
import { allOfFilters } from './rendering';

/** What the code would send. */
export interface CSharpOperation {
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

export function readUpdate(reader: CSharpReader, given: Evaluated): BsonDocument | BsonArray {
  const { meaning } = given;
  if (meaning.kind === 'definition' && meaning.of === 'Update') return meaning.value;
  return meaning.kind === 'list'
    ? readStages(reader, given)
    : reader.orUnfilled(() => reader.asDocument(given, 'An update'));
}

export const readStages = (reader: CSharpReader, given: Evaluated): BsonArray => ({
  type: 'array',
  items: reader.asItems(given).map((stage) => reader.asDocument(stage, 'A stage')),
});

export const readArrayFilters = (reader: CSharpReader, given: Evaluated): BsonDocument[] =>
  reader
    .asItems(given)
    .map((item) =>
      item.meaning.kind === 'arrayFilter'
        ? item.meaning.value
        : reader.orUnfilled(() => reader.asDocument(item, 'An array filter')),
    );

type Setting = (reader: CSharpReader, given: Evaluated) => CSharpOperation;

function readBoolean(reader: CSharpReader, given: Evaluated): boolean {
  const value = reader.value(given);
  return value.type === 'boolean' ? value.value : reader.wrong(given, 'true or false');
}

const SETTINGS = {
  ArrayFilters: (reader, given) => ({ arrayFilters: readArrayFilters(reader, given) }),
  IsUpsert: (reader, given) => ({ upsert: readBoolean(reader, given) }),
  ReturnDocument: (reader, given) => ({
    returnDocument: reader.asText(given) === 'after' ? 'after' : 'before',
  }),
  Sort: (reader, given) => ({ sort: readDefinition(reader, given, 'Sort') }),
  Projection: (reader, given) => ({ projection: readDefinition(reader, given, 'Projection') }),
  Collation: (reader, given) => ({ collation: reader.asDocument(given) }),
  Hint: (reader, given) => ({ hint: reader.value(given) }),
  Skip: (reader, given) => ({ skip: reader.asNumber(given) }),
  Limit: (reader, given) => ({ limit: reader.asNumber(given) }),
  MaxTime: (reader, given) => ({ maxTimeMS: reader.asNumber(given) }),
} satisfies Record<string, Setting>;

export function readOptions(reader: CSharpReader, given: Evaluated): CSharpOperation {
  if (given.meaning.kind !== 'object') return reader.wrong(given, 'An options object');
  const settings = given.meaning.members.map(
    ([name, member]) =>
      lookUp<Setting>(SETTINGS, name)?.(reader, member) ??
      reader.fail(`The option ${name} is not supported.`, member),
  );
  return Object.assign({}, ...settings);
}

const STARTS: Readonly<Record<string, CSharpOperation['method']>> = {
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
  lookUp(STARTS, plainName(name)) !== undefined;

export function startOperation(args: CallArguments): CSharpOperation {
  const { reader } = args;
  const method = lookUp(STARTS, plainName(args.callee));
  const filter = readFilter(reader, args.next('filter'), '');
  const update = /update/i.test(method ?? '')
    ? { update: readUpdate(reader, args.next('update')) }
    : {};
  const options = args.optional('options');
  return { method, filter, ...update, ...(options && readOptions(reader, options)) };
}

const sorting =
  (direction: number) =>
  (args: CallArguments, { sort }: CSharpOperation): CSharpOperation => ({
    sort: combineDefinitions(args.reader, 'Sort', [
      ...(sort ? [sort] : []),
      oneFieldDocument(readFieldPath(args.reader, args.next('field'), '', true), {
        type: 'int32',
        value: direction,
      }),
    ]),
  });
const setting =
  (read: Setting) =>
  (args: CallArguments): CSharpOperation =>
    read(args.reader, args.next('value'));

const LINKS: Readonly<
  Record<string, (args: CallArguments, operation: CSharpOperation) => CSharpOperation>
> = {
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
      readFilter(args.reader, args.next('predicate'), ''),
    ]),
  }),
};

/** What a later call of the chain adds. Undefined for one that is not supported. */
export const continueOperation = (
  args: CallArguments,
  operation: CSharpOperation,
): CSharpOperation | undefined => lookUp(LINKS, plainName(args.callee))?.(args, operation);
