import { type BsonDocument, type BsonValue, doc } from '../bson';
import { holdsInvalidBytes } from '../bson/invalid-bytes';
import { DocentError } from '../errors';
import type { FindCall } from '../query/find-query';
import type { WriteCommand } from '../writes';
import { callToBson, type ServerCall } from './server-call';

export type FindCommand = Omit<FindCall, 'kind'> & { readonly method: 'find' };

export interface PipelineCommand {
  readonly method: 'aggregate';
  readonly stages: readonly BsonDocument[];
  readonly options?: BsonDocument;
}

export type DriverCommand = FindCommand | PipelineCommand | WriteCommand;

/** The command to write code for, and the collection that it runs on. */
export interface CodeRequest {
  readonly database: string;
  readonly collection: string;
  readonly command: DriverCommand;
}

/**
 * The strings of these languages cannot hold invalid UTF-8, so the code would mean another value.
 */
export function refuseInvalidBytes(value: BsonValue): void {
  if (!holdsInvalidBytes(value)) return;
  throw new DocentError('no-spelling', 'Code cannot spell text that is not valid UTF-8.');
}

export function toCodeRequest(serverCall: ServerCall): CodeRequest {
  refuseInvalidBytes(callToBson(serverCall));
  const { database, collection } = serverCall;
  if (serverCall.kind === 'update') return { database, collection, command: serverCall.command };
  if (serverCall.kind === 'pipeline')
    return {
      database,
      collection,
      command: { method: 'aggregate', stages: serverCall.stages, options: serverCall.options },
    };
  return {
    database,
    collection,
    command:
      serverCall.kind === 'find'
        ? { ...serverCall, method: 'find' }
        : { ...serverCall, method: 'deleteMany' },
  };
}

/** The options that are set, under the names that the shell and the Node.js driver give them. */
export function listDriverOptions(command: DriverCommand): BsonDocument {
  if (command.method === 'aggregate') return command.options ?? doc({});
  const { collation, hint } = command;
  if (command.method === 'find') {
    const { projection, sort, skip, limit, maxTimeMS } = command;
    return doc({ projection, sort, skip, limit, collation, hint, maxTimeMS });
  }
  const { writeConcern } = command;
  if (command.method === 'deleteMany') return doc({ collation, hint, writeConcern });
  const modifiesOne = command.method === 'findOneAndUpdate';
  return doc({
    arrayFilters: command.arrayFilters.length > 0 ? command.arrayFilters : undefined,
    upsert: command.upsert || undefined,
    sort: modifiesOne ? command.sort : undefined,
    returnDocument: modifiesOne && command.returnDocument === 'after' ? 'after' : undefined,
    collation,
    hint,
    writeConcern,
  });
}

export type DriverResult = 'documents' | 'document' | 'updated' | 'deleted';

export const DRIVER_RESULTS: Readonly<Record<DriverCommand['method'], DriverResult>> = {
  find: 'documents',
  aggregate: 'documents',
  findOneAndUpdate: 'document',
  updateOne: 'updated',
  updateMany: 'updated',
  deleteMany: 'deleted',
};

/** The variable that holds each outcome. */
export const RESULT_NAMES: Readonly<Record<DriverResult, string>> = {
  documents: 'documents',
  document: 'document',
  updated: 'result',
  deleted: 'result',
};
