import type { Remedy } from './contract/transport';

/** The one error family. `code` is stable, and `hint` says what to do next. */
export class DocentError extends Error {
  readonly code: string;
  readonly hint: string | undefined;
  readonly remedy: Remedy | undefined;

  constructor(code: string, message: string, hint?: string, remedy?: Remedy) {
    super(message);
    this.name = 'DocentError';
    this.code = code;
    this.hint = hint;
    this.remedy = remedy;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
