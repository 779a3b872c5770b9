import {
  type BsonDocument,
  type BsonValue,
  bsonArray,
  bsonBoolean,
  bsonDocument,
  bsonString,
  decode,
  encode,
  getField,
} from '../bson';
import { DocentError } from '../errors';
import type { UpdateCommand } from '../update/command';

export interface DeleteCommand extends Pick<UpdateCommand, 'filter' | 'collation' | 'hint'> {
  readonly method: 'deleteMany';
  readonly writeConcern?: BsonDocument;
}

/** A write that finds its documents by a filter. */
export type WriteCommand = UpdateCommand | DeleteCommand;

type Part = WriteCommand[keyof WriteCommand] | boolean | readonly BsonDocument[];

function partToBson(part: NonNullable<Part>): BsonValue {
  if (typeof part === 'string') return bsonString(part);
  if (typeof part === 'boolean') return bsonBoolean(part);
  return 'type' in part ? part : bsonArray(part);
}

/** One BSON document, which is how a command crosses to main and how the journal keeps it. */
export function encodeCommand(command: WriteCommand): Uint8Array {
  const parts: [string, Part][] = Object.entries(command);
  return encode(
    bsonDocument(
      parts.flatMap(([name, part]) => (part === undefined ? [] : [[name, partToBson(part)]])),
    ),
  );
}

function refuse(name: string): never {
  throw new DocentError('bad-request', `The command's ${name} is missing or has the wrong type.`);
}

export function decodeCommand(bytes: Uint8Array): WriteCommand {
  const source = decode(bytes);
  const text = (name: string): string | undefined => {
    const value = getField(source, name);
    return value?.type === 'string' ? value.value : undefined;
  };
  const document = (name: string): BsonDocument | undefined => {
    const value = getField(source, name);
    return !value || value.type === 'document' ? value : refuse(name);
  };
  const shared = {
    filter: document('filter') ?? refuse('filter'),
    collation: document('collation'),
    hint: getField(source, 'hint'),
    writeConcern: document('writeConcern'),
  };
  const method = text('method');
  if (method === 'deleteMany') return { method, ...shared };
  if (method !== 'updateOne' && method !== 'updateMany' && method !== 'findOneAndUpdate') {
    return refuse('method');
  }
  const update = getField(source, 'update');
  if (update?.type !== 'document' && update?.type !== 'array') return refuse('update');
  // The server would take any other document as a replacement, and drop every other field.
  if (update.type === 'document' && !update.fields[0]?.name.startsWith('$')) {
    throw new DocentError(
      'bad-update',
      'An update needs at least one operator.',
      'Put the fields inside { $set: { … } }.',
    );
  }
  const filters = getField(source, 'arrayFilters');
  const upsert = getField(source, 'upsert');
  return {
    ...shared,
    method,
    update,
    arrayFilters: (filters?.type === 'array' ? filters.items : refuse('arrayFilters')).map(
      (item) => (item.type === 'document' ? item : refuse('arrayFilters')),
    ),
    upsert: upsert?.type === 'boolean' && upsert.value,
    sort: method === 'findOneAndUpdate' ? document('sort') : undefined,
    returnDocument: text('returnDocument') === 'after' ? 'after' : 'before',
  };
}
