import type { BsonArray, BsonDocument, BsonValue } from '../bson';
import type { ShellCommand } from '../syntax';

/** A whole update, as the builder hands it to the preview and to the server. */
export interface UpdateCommand {
  readonly method: 'updateOne' | 'updateMany' | 'findOneAndUpdate';
  readonly filter: BsonDocument;
  /** An array is a pipeline. */
  readonly update: BsonDocument | BsonArray;
  readonly arrayFilters: readonly BsonDocument[];
  readonly upsert: boolean;
  /** For `findOneAndUpdate`: which match is taken, and which version of it is shown. */
  readonly sort?: BsonDocument;
  readonly returnDocument?: 'before' | 'after';
  readonly collation?: BsonDocument;
  readonly hint?: BsonValue;
  readonly writeConcern?: BsonDocument;
}

const METHODS = ['updateOne', 'updateMany', 'findOneAndUpdate', 'update', 'findAndModify'];

export const isUpdateCommand = ({ calls }: ShellCommand): boolean =>
  METHODS.includes(calls[0]?.method ?? '');
