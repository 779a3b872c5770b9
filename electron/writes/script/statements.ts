/** Reads the statements of `update`, `delete` and `findAndModify`. */
import { type BsonDocument, type BsonValue, doc } from '../../../core/bson';
import type { WriteCommand } from '../../../core/writes';
import { CommandFields, UnrecordableCommand } from './operation';

export interface ScriptStatement<Command extends WriteCommand = WriteCommand> {
  /** A delete of one document is a `deleteMany` here too, without `isMany`. */
  readonly command: Command;
  readonly isMany: boolean;
  readonly sort?: BsonDocument;
  /** For `findAndModify`: the projection of its result, and which version that is. */
  readonly fields?: BsonDocument;
  readonly returnsNew?: boolean;
}

export const isReplacement = (command: WriteCommand): boolean =>
  command.method !== 'deleteMany' &&
  command.update.type === 'document' &&
  !command.update.fields[0]?.name.startsWith('$');

const PLAIN_ID_TYPES = new Set([
  'objectId',
  'int32',
  'int64',
  'double',
  'string',
  'binary',
  'date',
]);

/** The `_id` of a command that finds its document by that alone. */
export function onlyId({ filter, collation, hint }: WriteCommand): BsonValue | undefined {
  const [condition, another] = filter.fields;
  const isById = condition?.name === '_id' && PLAIN_ID_TYPES.has(condition.value.type);
  return isById && !another && !collation && !hint ? condition.value : undefined;
}

const unlessEmpty = (document: BsonDocument | undefined): BsonDocument | undefined =>
  document?.fields.length ? document : undefined;

const invalid = (): UnrecordableCommand =>
  new UnrecordableCommand(
    'Docent does not understand this command, and the server is likely to refuse it.',
  );

function readStatement(
  fields: CommandFields,
  filter: BsonDocument,
  updateName: string | undefined,
  isMany: boolean,
): ScriptStatement {
  const sort = unlessEmpty(fields.optional('sort'));
  const shared = { filter, collation: fields.optional('collation'), hint: fields.value('hint') };
  if (isMany && sort) throw invalid();
  if (!updateName) return { command: { ...shared, method: 'deleteMany' }, isMany, sort };
  const update = fields.value(updateName);
  if (update?.type !== 'document' && update?.type !== 'array') throw invalid();
  const command: WriteCommand = {
    ...shared,
    method: isMany ? 'updateMany' : 'findOneAndUpdate',
    update,
    arrayFilters: fields.list('arrayFilters'),
    upsert: fields.flag('upsert') ?? false,
    sort,
  };
  if (isMany && isReplacement(command)) throw invalid();
  return { command, isMany, sort };
}

export function readUpdate(statement: BsonDocument): ScriptStatement {
  const fields = new CommandFields(statement);
  fields.expect('q', 'u', 'multi', 'upsert', 'arrayFilters', 'collation', 'hint', 'sort');
  return readStatement(fields, fields.required('q'), 'u', fields.flag('multi') ?? false);
}

export function readDelete(statement: BsonDocument): ScriptStatement {
  const fields = new CommandFields(statement);
  fields.expect('q', 'limit', 'collation', 'hint');
  const isOne = fields.flag('limit');
  if (isOne === undefined) throw invalid();
  return readStatement(fields, fields.required('q'), undefined, !isOne);
}

export function readFindAndModify(fields: CommandFields): ScriptStatement {
  fields.expectOptions(
    ...['query', 'sort', 'remove', 'update', 'new', 'fields', 'upsert', 'arrayFilters'],
    ...['collation', 'hint', 'bypassDocumentValidation'],
  );
  const removes = fields.flag('remove');
  const returnsNew = fields.flag('new') ?? false;
  if (removes && (fields.value('update') || returnsNew || fields.flag('upsert'))) throw invalid();
  return {
    ...readStatement(
      fields,
      fields.optional('query') ?? doc({}),
      removes ? undefined : 'update',
      false,
    ),
    fields: unlessEmpty(fields.optional('fields')),
    returnsNew,
  };
}
