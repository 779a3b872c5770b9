import { DocentError } from '../errors';

export interface Span {
  readonly start: number;
  readonly end: number;
}

export class ParseError extends DocentError {
  /** Counted from 1, like `column`. */
  readonly line: number;
  readonly column: number;
  readonly offset: number;
  readonly endOffset: number;
  /** The message without the position. */
  readonly reason: string;

  constructor(reason: string, text: string, span: Span, hint?: string) {
    const lines = text.slice(0, span.start).split(/\r\n?|\n/);
    const column = (lines.at(-1)?.length ?? 0) + 1;
    super('parse-error', `Line ${lines.length}, column ${column}: ${reason}`, hint);
    this.name = 'ParseError';
    this.line = lines.length;
    this.column = column;
    this.offset = span.start;
    this.endOffset = Math.max(span.start, Math.min(span.end, text.length));
    this.reason = reason;
  }
}
