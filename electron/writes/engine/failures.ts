import {
  MongoError,
  MongoNetworkError,
  MongoServerError,
  MongoServerSelectionError,
  MongoWriteConcernError,
} from 'mongodb';
import type { ErrorInfo } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { INTERRUPTION_CODES, SERVER_CODES } from '../../../core/server-codes';
import { describeError, hasServerCode } from '../../connections/errors';

/** A time limit, and Cosmos DB's rate limit, can end a command halfway. */
const ENDS_HALFWAY = [SERVER_CODES.MaxTimeMSExpired, SERVER_CODES.CosmosDbRateLimit];

/** The server has no transactions, or none for a write like this one. */
export const NO_TRANSACTIONS = [
  SERVER_CODES.IllegalOperation,
  SERVER_CODES.CommandNotSupported,
  SERVER_CODES.OperationNotSupportedInTransaction,
  SERVER_CODES.DocumentDbUnsupportedFeature,
  SERVER_CODES.TransactionTooLargeForCache,
];

/** The transaction was rolled back, by someone else's write or a change of primary. */
export const isConflict = (error: unknown): boolean =>
  error instanceof MongoError &&
  !(error instanceof MongoServerSelectionError) &&
  error.hasErrorLabel('TransientTransactionError');

/** Whether the write may or may not have happened. */
export function isUnknownOutcome(error: unknown): boolean {
  if (error instanceof MongoNetworkError || hasServerCode(error, ...INTERRUPTION_CODES))
    return true;
  if (isWriteConcernError(error)) return false;
  return error instanceof MongoError && error.hasErrorLabel('UnknownTransactionCommitResult');
}

/** The server turned a whole command down, or never got it, so none of it happened. */
export const isClearRefusal = (error: unknown): boolean =>
  error instanceof MongoServerSelectionError ||
  (error instanceof MongoServerError &&
    !isUnknownOutcome(error) &&
    !hasServerCode(error, ...ENDS_HALFWAY));

/** The write happened, but not as durably as was asked. */
export const isWriteConcernError = (error: unknown): boolean =>
  error instanceof MongoWriteConcernError && !hasServerCode(error, ...INTERRUPTION_CODES);

export const writeConcernWarning = (error: unknown): ErrorInfo => ({
  code: 'write-concern',
  message: `The write was applied, but its write concern was not met: ${describeError(error).message}`,
  hint: 'Do not repeat it. It could be rolled back if the primary fails before it is replicated.',
});

export const DROPPED_CONNECTION: ErrorInfo = {
  code: 'connection-dropped',
  message: 'The connection dropped while Docent was writing.',
  hint: 'If the server crashed, it may have lost the changes that it had just confirmed, so check the documents.',
};

const describeLostReply = (error: unknown): string =>
  `The server did not confirm the write (${describeError(error).message}).`;

/** `finding` says what reading back showed. */
export const checkedOutcome = (error: unknown, finding: string): DocentError =>
  new DocentError(
    'outcome-checked',
    `${describeLostReply(error)} Reading back shows that ${finding}.`,
  );

export const unknownOutcome = (error: unknown): DocentError =>
  new DocentError(
    'outcome-unknown',
    `${describeLostReply(error)} It could not be read back either, so it may or may not have happened.`,
    'When the server is back, look at the documents before you try again.',
  );

export const otherCollection = (namespace: string): DocentError =>
  new DocentError(
    'other-collection',
    `${namespace} was dropped, renamed or replaced, so it is not the collection that was being written.`,
    'Nothing was written to the one that has its name now.',
  );

/** How a write that did not reach its end is reported. */
export function describeEnding(
  error: unknown,
  signal: AbortSignal,
): { stopped?: true; failure?: ErrorInfo } {
  if (error === undefined) return {};
  const isUnknown = error instanceof DocentError && error.code === 'outcome-unknown';
  return signal.aborted && !isUnknown ? { stopped: true } : { failure: describeError(error) };
}
