import {
  BSON,
  MongoBulkWriteError,
  MongoError,
  MongoNetworkError,
  MongoServerError,
  MongoServerSelectionError,
  MongoWriteConcernError,
} from 'mongodb';
import { decode } from '../../../core/bson';
import type { ErrorInfo } from '../../../core/contract';
import { DocentError } from '../../../core/errors';
import { printDocument } from '../../../core/syntax';
import { describeError, hasServerCode } from '../errors';

/** The server was shutting down, stepping down or cut off from a shard while it wrote. */
const INTERRUPTIONS = [6, 7, 89, 91, 189, 262, 9001, 10107, 11600, 11601, 11602, 13435, 13436];

/** The server has no transactions, or none for a write like this one. */
export const NO_TRANSACTIONS = [20, 115, 263, 303, 388];

/** The transaction was rolled back, by someone else's write or a change of primary. */
export const isConflict = (error: unknown): boolean =>
  error instanceof MongoError &&
  !(error instanceof MongoServerSelectionError) &&
  error.hasErrorLabel('TransientTransactionError');

/** Whether the write may or may not have happened. */
export function isUnknownOutcome(error: unknown): boolean {
  if (error instanceof MongoNetworkError || hasServerCode(error, ...INTERRUPTIONS)) return true;
  if (isWriteConcernError(error)) return false;
  // A bulk write wraps whatever ended it, and then names no refused document.
  if (error instanceof MongoBulkWriteError) return typeof error.code !== 'number';
  return error instanceof MongoError && error.hasErrorLabel('UnknownTransactionCommitResult');
}

/** The write happened, but not as durably as was asked. */
export function isWriteConcernError(error: unknown): boolean {
  if (hasServerCode(error, ...INTERRUPTIONS)) return false;
  if (error instanceof MongoWriteConcernError) return true;
  return error instanceof MongoBulkWriteError && error.result.getWriteConcernError() !== undefined;
}

export const writeConcernWarning = (error: unknown): ErrorInfo => ({
  code: 'write-concern',
  message: `The write was applied, but its write concern was not met: ${describeError(error).message}`,
  hint: 'Do not repeat it. It could be rolled back if the primary fails before it is replicated.',
});

const lost = (error: unknown): string =>
  `The server did not confirm the write (${describeError(error).message}).`;

/** `finding` says what reading back showed. */
export const checkedOutcome = (error: unknown, finding: string): DocentError =>
  new DocentError('outcome-checked', `${lost(error)} Reading back shows that ${finding}.`);

export const unknownOutcome = (error: unknown): DocentError =>
  new DocentError(
    'outcome-unknown',
    `${lost(error)} It could not be read back either, so it may or may not have happened.`,
    'When the server is back, look at the documents before you try again.',
  );

/** Raw write commands report a refused document inside a reply that says `ok`. */
export function throwWriteError(reply: { writeErrors?: { errmsg?: string }[] }): void {
  const [refusal] = reply.writeErrors ?? [];
  if (refusal) throw new MongoServerError(refusal);
}

/** Among many documents, a validator's complaint is of use only with the one that it is about. */
export function describeRefusal(error: unknown): ErrorInfo {
  const info = describeError(error);
  const _id = error instanceof MongoServerError ? error.errInfo?.failingDocumentId : undefined;
  if (_id === undefined) return info;
  const key = printDocument(decode(BSON.serialize({ _id })), 'shell', { indent: 0 });
  return { ...info, hint: `The collection's validator rejects the document ${key}.` };
}
