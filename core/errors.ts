/** Every code that an error can carry. Programs rely on them, so a released one never changes. */
export type ErrorCode =
  | 'ambiguous'
  | 'bad-argument'
  | 'bad-connection-string'
  | 'bad-connections-file'
  | 'bad-date'
  | 'bad-date-pattern'
  | 'bad-filter'
  | 'bad-hint'
  | 'bad-id'
  | 'bad-index'
  | 'bad-language'
  | 'bad-metadata'
  | 'bad-number'
  | 'bad-path'
  | 'bad-record'
  | 'bad-request'
  | 'bad-sender'
  | 'bad-sort'
  | 'bad-stage'
  | 'bad-time-zone'
  | 'bad-update'
  | 'bad-value'
  | 'busy'
  | 'cancelled'
  | 'changed-since'
  | 'checksum-mismatch'
  | 'conflict'
  | 'connection-dropped'
  | 'cursor-closed'
  | 'damaged-file'
  | 'deleted'
  | 'discovery-failed'
  | 'disk-full'
  | 'display-missing'
  | 'dns-failed'
  | 'duplicate-key'
  | 'empty-file'
  | 'file-damaged'
  | 'file-error'
  | 'file-newer'
  | 'file-unreadable'
  | 'file-unwritable'
  | 'grammar-missing'
  | 'host-key-changed'
  | 'host-key-revoked'
  | 'host-key-stale'
  | 'host-key-unknown'
  | 'invalid-bson'
  | 'is-a-view'
  | 'journal-damaged'
  | 'journal-full'
  | 'journal-unwritable'
  | 'login-cancelled'
  | 'login-failed'
  | 'login-needed'
  | 'login-unsupported'
  | 'many-matches'
  | 'mongod-failed'
  | 'mongod-missing'
  | 'name-taken'
  | 'no-change-streams'
  | 'no-id'
  | 'no-key'
  | 'no-primary'
  | 'no-retryable-writes'
  | 'no-spelling'
  | 'no-such-collection'
  | 'no-such-page'
  | 'no-undo'
  | 'not-a-find'
  | 'not-a-pipeline'
  | 'not-allowed'
  | 'not-an-update'
  | 'not-confirmed'
  | 'other-collection'
  | 'other-id'
  | 'other-server'
  | 'outcome-checked'
  | 'outcome-unknown'
  | 'parse-error'
  | 'pipeline-writes'
  | 'read-only'
  | 'repeated-name'
  | 'rights-failed'
  | 'runtime-not-executable'
  | 'runtime-unavailable'
  | 'same-collection'
  | 'sample-fixed'
  | 'sample-too-new'
  | 'sandbox-unavailable'
  | 'save-refused'
  | 'script-error'
  | 'script-limit'
  | 'script-refused'
  | 'secret-needed'
  | 'server-error'
  | 'server-lost'
  | 'server-too-old'
  | 'ssh-failed'
  | 'ssh-login-failed'
  | 'still-written'
  | 'system-packages-missing'
  | 'tcp-failed'
  | 'time-limit'
  | 'time-series'
  | 'tls-failed'
  | 'too-large'
  | 'too-many'
  | 'too-many-columns'
  | 'undone'
  | 'unexpected'
  | 'unfinished'
  | 'unknown-connection'
  | 'unknown-file'
  | 'unreachable'
  | 'unwritable'
  | 'validation-failed'
  | 'view-failed'
  | 'worker-ended'
  | 'write-concern'
  | 'wrong-format'
  | 'wrong-type';

export type SecretName =
  | 'password'
  | 'tlsCertificateKeyFilePassword'
  | 'proxyPassword'
  | 'authMechanismProperties'
  | 'awsSessionToken'
  | 'passphrase'
  | 'key'
  | 'pfx'
  | 'sshPassword'
  | 'sshPassphrase';

/** A change to a connection string. An empty value removes the option. */
export interface OptionsFix {
  readonly label: string;
  readonly options: Readonly<Record<string, string>>;
  /** Replaces the hosts. */
  readonly host?: string;
}

export interface HostKey {
  /** The SSH server, as host:port. */
  readonly address: string;
  readonly algorithm: string;
  readonly fingerprint: string;
}

/** What the window can offer for a connection that fails. */
export interface Remedy {
  readonly fix?: OptionsFix;
  /** The secret to ask for. */
  readonly secret?: SecretName;
  /** A key that the user has not confirmed yet. */
  readonly hostKey?: HostKey;
}

export interface ErrorInfo extends Remedy {
  readonly code: ErrorCode;
  readonly message: string;
  readonly hint?: string;
  /** The long form, such as the server's own words. The window shows it on request. */
  readonly details?: string;
  readonly serverCode?: number;
}

/** The one error family. `code` is stable, and `hint` says what to do next. */
export class DocentError extends Error {
  readonly code: ErrorCode;
  readonly hint: string | undefined;
  readonly remedy: Remedy | undefined;

  constructor(code: ErrorCode, message: string, hint?: string, remedy?: Remedy) {
    super(message);
    this.name = 'DocentError';
    this.code = code;
    this.hint = hint;
    this.remedy = remedy;
  }
}

/**
 * A failure that already has its full description, for example from another process, and is
 * rethrown unchanged.
 */
export class DescribedError extends DocentError {
  readonly info: ErrorInfo;

  constructor(info: ErrorInfo) {
    super(info.code, info.message, info.hint);
    this.info = info;
  }
}

export function errorMessage(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export const isCancellation = (error: unknown): boolean =>
  error instanceof Error && error.name === 'AbortError';

/** Lets a catch handle only what it expects: errors of these classes, or with these codes. */
export function rethrowUnless(
  error: unknown,
  ...expected: readonly (string | (abstract new (...args: never[]) => unknown))[]
): undefined {
  const code = (error as { code?: unknown } | undefined)?.code;
  if (expected.some((kind) => (typeof kind === 'string' ? kind === code : error instanceof kind))) {
    return undefined;
  }
  throw error;
}

/**
 * Use this as the catch of a second listener on a promise, such as a queue, when the first listener
 * reports the failure.
 */
export const reportedElsewhere = (_error: unknown): undefined => undefined;
