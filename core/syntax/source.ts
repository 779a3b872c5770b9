import { DocentError } from '../errors';
import { ParseError, type Span } from './parse-error';

export interface ParseOptions {
  /**
   * Called once for each correction that the parser makes, such as reading curly quotes as straight
   * ones.
   */
  onNote?(note: string): void;
}

export const MAX_LEVELS = 200;
export const TOO_DEEP = `Nesting goes past ${MAX_LEVELS} levels, more than MongoDB accepts.`;
export const TOO_LARGE = 'This is larger than 16 MB, the most that a document can hold.';

/** The text being parsed, and the way to say something about a part of it. */
export class SourceText {
  readonly text: string;
  private readonly options: ParseOptions;
  private noted: Set<string> | undefined;

  constructor(text: string, options: ParseOptions) {
    this.text = text;
    this.options = options;
  }

  slice(span: Span): string {
    return this.text.slice(span.start, span.end);
  }

  note(note: string): void {
    this.noted ??= new Set();
    if (!this.noted.has(note)) this.options.onNote?.(note);
    this.noted.add(note);
  }

  error(span: Span, reason: string, hint?: string): ParseError {
    return new ParseError(reason, this.text, span, hint);
  }

  /** Gives a position to the errors of code that knows only values. */
  at<Result>(span: Span, read: () => Result): Result {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof DocentError) || error instanceof ParseError) throw error;
      throw this.error(span, error.message, error.hint);
    }
  }
}
