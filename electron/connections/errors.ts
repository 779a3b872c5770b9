import { MongoNetworkError, MongoServerError, MongoServerSelectionError } from 'mongodb';
import { shortenMessage } from '../../core/brief-error';
import type { ErrorInfo } from '../../core/contract';
import {
  DescribedError,
  DocentError,
  type ErrorCode,
  errorMessage,
  isCancellation,
} from '../../core/errors';
import { explainRejection } from '../../core/schema/rejection';
import { SERVER_CODES } from '../../core/server-codes';
import { logged } from '../storage/log';
import { describeMissingRight } from './missing-right';
import { withoutServerLayers } from './server-wording';

const SERVER_ERRORS: Readonly<Record<number, readonly [code: ErrorCode, hint: string]>> = {
  [SERVER_CODES.Unauthorized]: ['not-allowed', 'Ask for a role that grants this right.'],
  [SERVER_CODES.AuthenticationFailed]: [
    'login-failed',
    'The password may have changed. Edit the connection, and type it again under Login.',
  ],
  [SERVER_CODES.NamespaceNotFound]: [
    'no-such-collection',
    'It may have been dropped or renamed. Refresh the list.',
  ],
  [SERVER_CODES.NamespaceExists]: ['name-taken', 'Choose another name.'],
  [SERVER_CODES.MaxTimeMSExpired]: [
    'time-limit',
    'Raise the time limit under Options, narrow the filter, or add an index.',
  ],
  [SERVER_CODES.DocumentValidationFailure]: [
    'validation-failed',
    "The collection's validator rejects this document.",
  ],
  [SERVER_CODES.CommandNotSupportedOnView]: [
    'is-a-view',
    'A view is read-only. Open the collection behind it.',
  ],
  [SERVER_CODES.DuplicateKey]: [
    'duplicate-key',
    'Another document already has this value in a unique index.',
  ],
};

/**
 * These errors are recognised by their text, since servers that imitate MongoDB give them other
 * codes.
 */
const BY_WORDING: readonly (readonly [RegExp, ErrorInfo])[] = [
  [
    /^command \w+ requires authentication/i,
    {
      code: 'login-needed',
      message: 'Login needed: this server shows nothing without a user.',
      hint: 'Edit the connection, and give a user name and password under Login.',
    },
  ],
];

const MOST_BROKEN_RULES = 2;

/** A bulk error keeps the details with its first failed write. */
const errorDetails = (error: MongoServerError): unknown =>
  (error.errInfo ?? [error.writeErrors].flat()[0]?.errInfo)?.details;

const withoutCredentials = (text: string): string =>
  text.replace(/(mongodb(?:\+srv)?:\/\/)\S*@/g, '$1');

/** Atlas's shared tiers give one code to every refusal of their own, a full quota included. */
function standardCode({ code, message }: MongoServerError): unknown {
  if (code !== SERVER_CODES.AtlasError) return code;
  if (/bad auth|authentication failed/i.test(message)) return SERVER_CODES.AuthenticationFailed;
  return /not allowed to do action|not authorized|unauthorized/i.test(message)
    ? SERVER_CODES.Unauthorized
    : code;
}

/** The server has turned the statement down before it wrote anything. Its code differs by case. */
export const isTimeSeriesRefusal = (error: unknown): boolean =>
  error instanceof MongoServerError &&
  /^Cannot perform .* time-series collection/.test(error.message);

const TIME_SERIES_HINT =
  'From MongoDB 5.1, a time series takes an update or a delete of all matches whose filter and changes name only its metadata field.';

const BUCKETS_HINT =
  'These are the buckets of a time series, which the roles read and readWrite do not reach. Leave the time series out, or ask for the roles backup and restore.';

function translateRefusal(error: MongoServerError, serverCode: number, said: string): ErrorInfo {
  const cause = withoutServerLayers(said);
  const refusal = { message: cause, details: cause === said ? undefined : said, serverCode };
  if (isTimeSeriesRefusal(error))
    return { code: 'time-series', ...refusal, hint: TIME_SERIES_HINT };
  const [code, hint] = SERVER_ERRORS[Number(standardCode(error))] ?? ['server-error', undefined];
  const info = { code, ...refusal, hint };
  if (code === 'not-allowed') {
    const message = describeMissingRight(cause);
    const isOnBuckets = message.includes('.system.buckets.');
    return { ...info, message, hint: isOnBuckets ? BUCKETS_HINT : hint, details: said };
  }
  const broken = explainRejection(errorDetails(error));
  if (broken.length === 0) return info;
  const details = broken.length > MOST_BROKEN_RULES ? broken.join('\n') : undefined;
  return { ...info, message: broken.slice(0, MOST_BROKEN_RULES).join(' '), details };
}

function translate(error: unknown): ErrorInfo {
  const message = withoutCredentials(errorMessage(error));
  if (error instanceof DocentError)
    return { code: error.code, message, hint: error.hint, ...error.remedy };
  if (isCancellation(error)) return { code: 'cancelled', message: 'Stopped.' };
  const [, worded] = BY_WORDING.find(([wording]) => wording.test(message)) ?? [];
  if (worded) return worded;
  if (error instanceof MongoServerError && typeof error.code === 'number') {
    return translateRefusal(error, error.code, message);
  }
  if (error instanceof MongoServerSelectionError || error instanceof MongoNetworkError) {
    const hint = 'Docent keeps trying to reach it. Try again when it is back.';
    return { code: 'unreachable', message: `The server cannot be reached: ${message}`, hint };
  }
  return { code: 'unexpected', message };
}

/**
 * The one place where a thrown value is logged and becomes something that the renderer may see.
 * `what` goes to the log, so it is fixed text or the name of a request.
 */
export function describeError(error: unknown, what = 'work on a request'): ErrorInfo {
  if (error instanceof DescribedError) return error.info;
  logged(what)(error);
  return describeRejection(error);
}

/** For the server's answer about one document of many. Thousands of those would flood the log. */
export function describeRejection(error: unknown): ErrorInfo {
  const { details, ...info } = translate(error);
  return { ...info, ...shortenMessage(info.message, details) };
}

export function hasServerCode(error: unknown, ...codes: number[]): boolean {
  if (!(error instanceof MongoServerError)) return false;
  return codes.some((code) => code === error.code || code === standardCode(error));
}

export const isMissingRight = (error: unknown): boolean =>
  hasServerCode(error, SERVER_CODES.Unauthorized);
