import { MongoNetworkError, MongoServerError, MongoServerSelectionError } from 'mongodb';
import type { ErrorInfo } from '../../core/contract';
import { DocentError, type ErrorCode, messageOf } from '../../core/errors';
import { explainRejection } from '../../core/schema/rejection';

const SERVER_ERRORS: Readonly<Record<number, readonly [code: ErrorCode, hint: string]>> = {
  13: ['not-allowed', 'This user lacks the right. Ask for a role that grants it.'],
  18: ['login-failed', 'Check the user name, the password and authSource.'],
  26: ['no-such-collection', 'It may have been dropped or renamed. Refresh the list.'],
  48: ['name-taken', 'Choose another name.'],
  50: ['time-limit', 'Raise the time limit under Options, narrow the filter, or add an index.'],
  121: ['validation-failed', "The collection's validator rejects this document."],
  166: ['is-a-view', 'A view is read-only. Open the collection behind it.'],
  11000: ['duplicate-key', 'Another document already has this value in a unique index.'],
};

/** Told by their wording, since servers that imitate MongoDB give them codes of their own. */
const BY_WORDING: readonly (readonly [RegExp, ErrorInfo])[] = [
  [
    /^(This MongoDB deployment does not support retryable writes|Retryable writes are not supported)/i,
    {
      code: 'no-retryable-writes',
      message: 'This server refuses retryable writes, so the write was not made.',
      hint: 'Turn them off for this connection, which adds retryWrites=false. Then write again.',
      fix: { label: 'Turn off retryable writes', options: { retryWrites: 'false' } },
    },
  ],
  [
    /^command \w+ requires authentication/i,
    {
      code: 'login-needed',
      message: 'Login needed: this server shows nothing without a user.',
      hint: 'Edit the connection, and give a user name and password under Login.',
    },
  ],
];

const MOST_BROKEN_RULES = 8;

/** A bulk error keeps them with its first failed write. */
const errorDetails = (error: MongoServerError): unknown =>
  (error.errInfo ?? [error.writeErrors].flat()[0]?.errInfo)?.details;

const withoutCredentials = (text: string): string =>
  text.replace(/(mongodb(?:\+srv)?:\/\/)\S*@/g, '$1');

/** The one place where a thrown value becomes something that the renderer may see. */
export function describeError(error: unknown): ErrorInfo {
  const message = withoutCredentials(messageOf(error));
  if (error instanceof DocentError)
    return { code: error.code, message, hint: error.hint, ...error.remedy };
  if (error instanceof Error && error.name === 'AbortError') {
    return { code: 'cancelled', message: 'Stopped.' };
  }
  const [, worded] = BY_WORDING.find(([wording]) => wording.test(message)) ?? [];
  if (worded) return worded;
  if (error instanceof MongoServerError && typeof error.code === 'number') {
    const [code, hint] = SERVER_ERRORS[error.code] ?? ['server-error', undefined];
    const broken = explainRejection(errorDetails(error)).slice(0, MOST_BROKEN_RULES);
    return {
      code,
      message: broken.length > 0 ? broken.join(' ') : message,
      hint,
      serverCode: error.code,
    };
  }
  if (error instanceof MongoServerSelectionError || error instanceof MongoNetworkError) {
    const hint = 'Docent keeps trying to reach it. Try again when it is back.';
    return { code: 'unreachable', message: `The server cannot be reached: ${message}`, hint };
  }
  return { code: 'unexpected', message };
}

export function hasServerCode(error: unknown, ...codes: number[]): boolean {
  return error instanceof MongoServerError && codes.some((code) => code === error.code);
}
