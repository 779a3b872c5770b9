import {
  type BsonDocument,
  type BsonValue,
  bsonArray,
  bsonBoolean,
  bsonDocument,
  bsonString,
} from '../bson';
import { DocentError } from '../errors';
import { numberIn } from '../filter/codecs';
import { type PrintOptions, printValue, type ShellCommand } from '../syntax';
import type { UpdateCommand } from './command';

/** A document of the entries that have a value. */
export const givenEntries = (
  entries: Readonly<Record<string, BsonValue | false | undefined>>,
): BsonDocument =>
  bsonDocument(
    Object.entries(entries).flatMap(([name, value]) => (value ? [[name, value] as const] : [])),
  );

/** `db.parts`, or `db.getCollection("…")` for a name that the shell would misread. */
export function shellCollection(collection: string): string {
  const taken =
    /^(_|get|set|create|drop|run|admin|print|list|current|kill|server|to[A-Z])|^(auth|stats|version|help|aggregate|watch|hello|logout|constructor)$/;
  const plain = /^[A-Za-z]\w*$/.test(collection) && !taken.test(collection);
  return plain
    ? `db.${collection}`
    : `db.getCollection(${printValue(bsonString(collection), 'shell')})`;
}

const SHORT_ARGUMENT = 44;

/** `(a, b)` on one line when that is short, and otherwise an argument to a line. */
export function shellArguments(values: readonly BsonValue[], options: PrintOptions = {}): string {
  const lines = values.map((value) => printValue(value, 'shell', { ...options, indent: 0 }));
  if (lines.join().length <= SHORT_ARGUMENT) return `(${lines.join(', ')})`;
  const parts = values.map((value, at) => {
    const line = lines[at] ?? '';
    return line.length <= SHORT_ARGUMENT ? line : printValue(value, 'shell', options);
  });
  return parts.length === 1
    ? `(${parts[0]})`
    : `(\n  ${parts.join(',\n').replaceAll('\n', '\n  ')}\n)`;
}

const sharedOptions = ({
  arrayFilters,
  upsert,
  collation,
  hint,
}: UpdateCommand): Record<string, BsonValue | false | undefined> => ({
  arrayFilters: arrayFilters.length > 0 && bsonArray(arrayFilters),
  upsert: upsert && bsonBoolean(true),
  collation,
  hint,
});

export function printUpdateCommand(
  command: UpdateCommand,
  collection: string,
  options: PrintOptions = {},
): string {
  const { method, filter, update, sort, returnDocument, writeConcern } = command;
  const finds = method === 'findOneAndUpdate';
  const given = givenEntries({
    ...sharedOptions(command),
    sort: finds && sort,
    returnDocument: finds && returnDocument && bsonString(returnDocument),
    writeConcern,
  });
  const values = given.fields.length > 0 ? [filter, update, given] : [filter, update];
  return `${shellCollection(collection)}.${method}${shellArguments(values, options)}`;
}

/** The database command that the call stands for. */
export function updateCommandDocument(command: UpdateCommand, collection: string): BsonDocument {
  const { method, filter, update, sort, returnDocument, writeConcern } = command;
  const name = bsonString(collection);
  const shared = sharedOptions(command);
  if (method === 'findOneAndUpdate') {
    const returnsNew = bsonBoolean(returnDocument === 'after');
    return givenEntries({
      findAndModify: name,
      query: filter,
      update,
      sort,
      new: returnsNew,
      ...shared,
      writeConcern,
    });
  }
  const statement = givenEntries({
    q: filter,
    u: update,
    multi: bsonBoolean(method === 'updateMany'),
    ...shared,
  });
  return givenEntries({ update: name, updates: bsonArray([statement]), writeConcern });
}

const refusal = (message: string, hint?: string): DocentError =>
  new DocentError('not-an-update', message, hint);

function documentIn(value: BsonValue | undefined, what: string): BsonDocument | undefined {
  if (value === undefined || value.type === 'document') return value;
  throw refusal(`${what} must be a document.`);
}

function flagIn(value: BsonValue | undefined, what: string): boolean {
  if (value?.type === 'boolean') return value.value;
  if (value === undefined || numberIn(value) !== undefined) return Boolean(numberIn(value));
  throw refusal(`${what} must be true or false.`);
}

export function arrayFiltersIn(value: BsonValue | undefined): BsonDocument[] {
  const items = value?.type === 'array' ? value.items : [];
  const documents = items.filter((item) => item.type === 'document');
  if (!value || (value.type === 'array' && documents.length === items.length)) return documents;
  throw refusal('Array filters are an array of documents.');
}

/** Refuses a replacement, which would drop every field that it does not name. */
export function updateIn(value: BsonValue | undefined): UpdateCommand['update'] {
  if (value?.type === 'array' && value.items.every(({ type }) => type === 'document')) return value;
  if (value?.type !== 'document')
    throw refusal('An update is a document of operators, or an array of stages.');
  const plain = value.fields.find(({ name }) => !name.startsWith('$'));
  if (!plain) return value;
  throw refusal(`${plain.name} is not an update operator. To change that field, put it in $set.`);
}

function namedArguments({ calls }: ShellCommand): Map<string, BsonValue> {
  const { method, args } = calls[0] ?? { method: '', args: [] };
  const extra = calls[1];
  if (extra) throw refusal(`${extra.method}() cannot follow an update.`);
  const [query, update, third, multi] = args;
  const positional = method === 'update' && third?.type !== 'document';
  if (args.length > (method === 'findAndModify' ? 1 : positional ? 4 : 3)) {
    throw refusal(`${method}() has too many arguments.`);
  }
  const options =
    method === 'findAndModify'
      ? query
      : positional
        ? givenEntries({ upsert: third, multi })
        : third;
  const leading = method === 'findAndModify' ? {} : { query, update };
  if (method !== 'findAndModify' && !query)
    throw refusal(`${method}() needs a filter and an update.`);
  const fields = [
    ...(documentIn(options, 'The options')?.fields ?? []),
    ...givenEntries(leading).fields,
  ];
  const named = new Map(fields.map(({ name, value }) => [name, value]));
  if (named.size < fields.length) throw refusal(`${method}() is given an option twice.`);
  return named;
}

/** Reads a pasted call. An option that Docent would not send is refused by name, never dropped. */
export function updateFromCommand(shell: ShellCommand): UpdateCommand {
  const given = namedArguments(shell);
  const take = (name: string): BsonValue | undefined => {
    const value = given.get(name);
    given.delete(name);
    return value;
  };
  const called = shell.calls[0]?.method ?? '';
  const finds = called.startsWith('find');
  const many = called === 'updateMany' || (called === 'update' && flagIn(take('multi'), 'multi'));
  const returned = finds ? take('returnDocument') : undefined;
  const version = returned?.type === 'string' ? returned.value : undefined;
  if (returned && version !== 'before' && version !== 'after')
    throw refusal('returnDocument is "before" or "after".');
  const wantsNew = finds && flagIn(take('new') ?? take('returnNewDocument'), 'new');
  const command: UpdateCommand = {
    method: finds ? 'findOneAndUpdate' : many ? 'updateMany' : 'updateOne',
    filter: documentIn(take('query'), 'The filter') ?? bsonDocument(),
    update: updateIn(take('update')),
    arrayFilters: arrayFiltersIn(take('arrayFilters')),
    upsert: flagIn(take('upsert'), 'upsert'),
    sort: finds ? documentIn(take('sort'), 'sort') : undefined,
    returnDocument: finds
      ? ((version as 'before' | 'after' | undefined) ?? (wantsNew ? 'after' : 'before'))
      : undefined,
    collation: documentIn(take('collation'), 'collation'),
    hint: take('hint'),
    writeConcern: documentIn(take('writeConcern'), 'writeConcern'),
  };
  const [unknown] = given.keys();
  if (unknown === undefined) return command;
  throw refusal(`The option ${unknown} is not supported here.`, 'Remove it and paste again.');
}
