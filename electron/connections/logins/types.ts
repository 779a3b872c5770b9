import type { DocentError } from '../../../core/errors';
import type { AskUser } from '../questions';

export interface LoginContext {
  readonly ask: AskUser;
  readonly openBrowser: (url: string) => Promise<void>;
  /** Aborts when the connection closes, which forgets its tokens. */
  readonly signal: AbortSignal;
  /** The user has cancelled a login, or the provider has refused it. */
  onRefused(error: DocentError): void;
}
