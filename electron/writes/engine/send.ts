import {
  type ClientSession,
  type Db,
  type Document,
  MongoServerError,
  MongoWriteConcernError,
} from 'mongodb';
import { errorMessage } from '../../../core/errors';
import { SERVER_CODES } from '../../../core/server-codes';
import { hasServerCode } from '../../connections/errors';
import { isUnknownOutcome, otherCollection } from './failures';
import { StatementList } from './statement-list';
import type { WriteTarget } from './target';
import type { Write } from './write';

export type WriteVerb = 'insert' | 'update' | 'delete';

const LISTS = { insert: 'documents', update: 'updates', delete: 'deletes' } as const;

interface CommandOptions {
  readonly session: ClientSession;
  /** The reply's documents stay bytes. */
  readonly raw?: boolean;
  /** The reply's values keep their BSON types. */
  readonly exact?: boolean;
}

const EXACT_VALUES = { promoteValues: false, bsonRegExp: true };

/**
 * Sends a plain command, which keeps every name in order, and which the driver never retries by
 * itself.
 */
export async function sendCommand(
  write: Write,
  db: Db,
  body: Document,
  { session, raw, exact }: CommandOptions,
): Promise<Document> {
  // A transaction's concern goes with its commit.
  const writeConcern = session.inTransaction() ? undefined : write.concernFor(db);
  try {
    const options = { session, raw, ignoreUndefined: true, readPreference: 'primary' } as const;
    return await db.command(
      { ...body, writeConcern },
      exact ? { ...options, ...EXACT_VALUES } : options,
    );
  } catch (error) {
    if (!(error instanceof MongoWriteConcernError) || isUnknownOutcome(error)) throw error;
    write.writeConcernError ??= error;
    return error.result;
  }
}

export interface SendOptions {
  readonly session: ClientSession;
  /** Nothing after the first rejected statement is tried. */
  readonly ordered: boolean;
  readonly bypassValidation?: boolean;
}

export interface StatementsReply {
  /** Documents inserted, matched, upserted or deleted. */
  readonly affected: number;
  readonly modified: number;
  readonly upserted: number;
  /** By the statement's position. */
  readonly rejections: ReadonlyMap<number, MongoServerError>;
}

/** Sends one command. Its statements go as the bytes that they are, beside the command's body. */
export async function sendStatements(
  write: Write,
  target: WriteTarget,
  verb: WriteVerb,
  statements: readonly Uint8Array[],
  { session, ordered, bypassValidation }: SendOptions,
): Promise<StatementsReply> {
  const { db, collectionName, namespace } = target.collection;
  const list = new StatementList(LISTS[verb], statements);
  const body = {
    [verb]: collectionName,
    [LISTS[verb]]: list,
    ordered,
    bypassDocumentValidation:
      ((bypassValidation || write.bypassesValidation) && verb !== 'delete') || undefined,
    ...target.uuidCheck,
  };
  const reply = await sendCommand(write, db, body, { session }).catch(
    (error: unknown): Document => {
      // FerretDB gives this code for the command where MongoDB rejects the statement.
      if (statements.length > 1 || !hasServerCode(error, SERVER_CODES.InternalError)) throw error;
      return {
        n: 0,
        writeErrors: [{ index: 0, code: SERVER_CODES.InternalError, errmsg: errorMessage(error) }],
      };
    },
  );
  list.release();
  const rejections = new Map<number, MongoServerError>();
  for (const rejection of reply.writeErrors ?? []) {
    const error = errorWithoutStack(rejection);
    if (isUnknownOutcome(error)) throw error;
    if (hasServerCode(error, SERVER_CODES.CollectionUUIDMismatch)) throw otherCollection(namespace);
    rejections.set(rejection.index, error);
  }
  // A time series counts all documents of an ordered insert, also those from the rejected one on.
  const [firstRejected = Number.POSITIVE_INFINITY] =
    verb === 'insert' && ordered ? rejections.keys() : [];
  const affected = Math.min(Number(reply.n ?? 0), firstRejected);
  return {
    affected,
    modified: Number(reply.nModified ?? affected),
    upserted: reply.upserted?.length ?? 0,
    rejections,
  };
}

/** A reply can hold thousands of rejections, and a stack for each costs more than the write. */
function errorWithoutStack(rejection: Document): MongoServerError {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  const error = new MongoServerError(rejection);
  Error.stackTraceLimit = stackTraceLimit;
  return error;
}
