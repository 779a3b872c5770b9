import type { AnyNode } from 'acorn';
import type { BsonValue } from '../bson/value';
import { DocentError } from '../errors';
import { ParseError, type Span } from './parse-error';

export interface ParseOptions {
  /**
   * Called once for each correction that the parser makes, such as reading curly quotes as straight
   * ones.
   */
  onNote?(note: string): void;
  /** Called when the text leaves something out, such as its braces, and so has a fuller form. */
  onShorthand?(): void;
  /** Called with the value that an id without quotes was read as. */
  onBareId?(id: BsonValue, text: string): void;
  /**
   * Refuses shorthands and calculations. It is for files and for guessing a type, where `5 - 3` or
   * `True` is more likely text.
   */
  readonly literalsOnly?: boolean;
}

/** A `const` that stands before a command. */
export interface DeclaredConstant {
  readonly node: AnyNode;
  /** Kept once it is read, so that every use of `ObjectId()` means the same id. */
  scalar?: BsonValue;
  isBeingRead?: boolean;
}

export const MAX_LEVELS = 200;
export const TOO_DEEP = `Nesting goes past ${MAX_LEVELS} levels, more than MongoDB accepts.`;
export const TOO_LARGE = 'This is larger than 16 MB, the most that a document can hold.';

/** The text being parsed, and the way to say something about a part of it. */
export class SourceText {
  readonly text: string;
  readonly literalsOnly: boolean;
  readonly constants = new Map<string, DeclaredConstant>();
  /** The text that each use of a constant stands for, by the place of that use. */
  readonly substitutions = new Map<Span, string>();
  /** How many characters the uses of constants have added. */
  expandedLength = 0;
  /** How deep the reader is inside calls and calculations. */
  nesting = 0;
  /** How often the current time was asked for. */
  clockReads = 0;
  private readonly options: ParseOptions;
  private noted: Set<string> | undefined;
  private now: bigint | undefined;

  constructor(text: string, options: ParseOptions) {
    this.text = text;
    this.options = options;
    this.literalsOnly = options.literalsOnly ?? false;
  }

  /** The same instant for the whole text. */
  readClock(): bigint {
    this.clockReads++;
    this.now ??= BigInt(Date.now());
    return this.now;
  }

  /** The text of a span, with each constant written out. */
  spell({ start, end }: Span): string {
    let text = '';
    let at = start;
    for (const [use, spelling] of [...this.substitutions].sort(([a], [b]) => a.start - b.start)) {
      if (use.start < at || use.end > end) continue;
      text += this.text.slice(at, use.start) + spelling;
      at = use.end;
    }
    return text + this.text.slice(at, end);
  }

  noteBareId(id: BsonValue, text: string): void {
    const kind = id.type === 'binary' ? 'a UUID' : 'an ObjectId';
    this.noteShorthand(`An id without quotes was read as ${kind}.`);
    this.options.onBareId?.(id, text);
  }

  noteShorthand(note: string): void {
    this.note(note);
    this.options.onShorthand?.();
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
