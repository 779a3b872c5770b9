import { type BsonDocument, type BsonValue, doc } from '../bson';
import { holdsInvalidBytes } from '../bson/invalid-bytes';
import { DocentError } from '../errors';
import type { FindSubject } from '../query/find-query';
import type { WriteCommand } from '../writes';
import { type Subject, subjectToBson } from './server-call';

export type FindCommand = Omit<FindSubject, 'kind'> & { readonly method: 'find' };

export interface PipelineCommand {
  readonly method: 'aggregate';
  readonly stages: readonly BsonDocument[];
  readonly options?: BsonDocument;
}

export type Command = FindCommand | PipelineCommand | WriteCommand;

/** What code is written for. */
export interface CodeSubject {
  readonly database: string;
  readonly collection: string;
  readonly command: Command;
}

/** The strings of these languages cannot hold invalid UTF-8, so the code would mean another value. */
export function refuseInvalidBytes(value: BsonValue): void {
  if (!holdsInvalidBytes(value)) return;
  throw new DocentError('no-spelling', 'Code cannot spell text that is not valid UTF-8.');
}

export function codeSubject(subject: Subject): CodeSubject {
  refuseInvalidBytes(subjectToBson(subject));
  const { database, collection } = subject;
  if (subject.kind === 'update') return { database, collection, command: subject.command };
  if (subject.kind === 'pipeline')
    return {
      database,
      collection,
      command: { method: 'aggregate', stages: subject.stages, options: subject.options },
    };
  return {
    database,
    collection,
    command:
      subject.kind === 'find'
        ? { ...subject, method: 'find' }
        : { ...subject, method: 'deleteMany' },
  };
}

/** The options that are set, under the names that the shell and the Node.js driver give them. */
export function optionsOf(command: Command): BsonDocument {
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

export type Outcome = 'documents' | 'document' | 'updated' | 'deleted';

export const OUTCOMES: Readonly<Record<Command['method'], Outcome>> = {
  find: 'documents',
  aggregate: 'documents',
  findOneAndUpdate: 'document',
  updateOne: 'updated',
  updateMany: 'updated',
  deleteMany: 'deleted',
};

/** The variable that holds each outcome. */
export const RESULT_NAMES: Readonly<Record<Outcome, string>> = {
  documents: 'documents',
  document: 'document',
  updated: 'result',
  deleted: 'result',
};
