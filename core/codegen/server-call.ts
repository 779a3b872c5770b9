import { type BsonDocument, type BsonValue, bsonArray, bsonInt32, bsonString, doc } from '../bson';
import type { FindCall } from '../query/find-query';
import type { PrintOptions } from '../syntax';
import type { UpdateCommand } from '../update/command';
import {
  givenEntries,
  printUpdateCommand,
  shellArguments,
  shellCollection,
  updateCommandDocument,
} from '../update/shell';

export interface UpdateCall {
  readonly kind: 'update';
  readonly command: UpdateCommand;
}

export interface DeleteCall {
  readonly kind: 'delete';
  readonly filter: BsonDocument;
  readonly collation?: BsonDocument;
}

export interface PipelineCall {
  readonly kind: 'pipeline';
  readonly stages: readonly BsonDocument[];
  readonly options?: BsonDocument;
}

/**
 * A find, update, delete or pipeline that Docent would send, in a form that can be written in any
 * language.
 */
export type ServerCall = (FindCall | UpdateCall | DeleteCall | PipelineCall) & {
  readonly database: string;
  readonly collection: string;
};

const count = (value: number | undefined): BsonValue | undefined =>
  value === undefined ? undefined : bsonInt32(value);

/** The options that the shell chains after `find()`. */
const cursorOptions = (find: FindCall): Record<string, BsonValue | undefined> => ({
  sort: find.sort,
  skip: count(find.skip),
  limit: count(find.limit),
  collation: find.collation,
  hint: find.hint,
  maxTimeMS: count(find.maxTimeMS),
});

export function callToShell(serverCall: ServerCall, options: PrintOptions = {}): string {
  if (serverCall.kind === 'update') {
    return printUpdateCommand(serverCall.command, serverCall.collection, options);
  }
  const call = (method: string, ...values: (BsonValue | undefined)[]): string =>
    `.${method}${shellArguments(
      values.flatMap((value) => value ?? []),
      options,
    )}`;
  const start = shellCollection(serverCall.collection);
  if (serverCall.kind === 'find') {
    const chained = givenEntries(cursorOptions(serverCall)).fields;
    const rest = chained.map(({ name, value }) => call(name, value));
    return start + call('find', serverCall.filter, serverCall.projection) + rest.join('');
  }
  if (serverCall.kind === 'pipeline') {
    const given = serverCall.options?.fields.length ? serverCall.options : undefined;
    return start + call('aggregate', bsonArray(serverCall.stages), given);
  }
  const given = serverCall.collation && givenEntries({ collation: serverCall.collation });
  return start + call('deleteMany', serverCall.filter, given);
}

/**
 * The database command. For a find or a pipeline without options, it is just the filter or the
 * stages.
 */
export function callToBson(serverCall: ServerCall): BsonValue {
  const name = bsonString(serverCall.collection);
  if (serverCall.kind === 'update')
    return updateCommandDocument(serverCall.command, serverCall.collection);
  if (serverCall.kind === 'find') {
    const { filter, projection } = serverCall;
    const options = { projection, ...cursorOptions(serverCall) };
    const plain = Object.values(options).every((value) => !value);
    return plain ? filter : givenEntries({ find: name, filter, ...options });
  }
  if (serverCall.kind === 'pipeline') {
    const pipeline = bsonArray(serverCall.stages);
    if (!serverCall.options?.fields.length) return pipeline;
    const command = doc({ aggregate: name, pipeline, cursor: doc({}) });
    return { ...command, fields: [...command.fields, ...serverCall.options.fields] };
  }
  const { filter, collation } = serverCall;
  const statement = givenEntries({ q: filter, limit: bsonInt32(0), collation });
  return givenEntries({ delete: name, deletes: bsonArray([statement]) });
}
