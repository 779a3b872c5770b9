import { CR, LF, type RecordScanner } from '../../files/byte-window';

const code = (character: string): number => character.charCodeAt(0);
const codes = (characters: string): Set<number> => new Set([...characters].map(code));

const BRACE = code('{');
const COMMA = code(',');
const SLASH = code('/');
const STAR = code('*');
const BACKSLASH = code('\\');
const BACKTICK = code('`');
const BRACKET = code('[');
const CLOSING_BRACKET = code(']');
const OPENERS = codes('{[(');
const CLOSERS = codes('}])');
const QUOTES = codes('"\'`');
const SEMICOLON = code(';');
/** After these, a slash divides, and does not start a pattern. */
const OPERAND_END = /[\w$)\]]/;
const BEFORE_VALUE = codes(':[(');

type State = 'code' | 'slash' | 'text' | 'escape' | 'class' | 'line-comment' | 'comment' | 'star';

/** Finds the end of one record of JSON or shell syntax, and where to go on if it is broken. */
export class JsonScanner implements RecordScanner {
  /**
   * The offset of the first later line that looks like the start of a record. A broken record ends
   * there.
   */
  nextStart = -1;
  #state: State = 'code';
  #quote = 0;
  #previous = 0;
  /** The blanks that this line has begun with, or -1 once it has more than blanks. */
  #indent = -1;
  #depth = 0;
  /** Whether each open bracket is a brace, for as deep as a document can go. */
  readonly #braces = new Uint8Array(256);

  constructor(
    private readonly column: number,
    private readonly inArray: boolean,
  ) {}

  feed(bytes: Buffer, from: number, to: number): number {
    for (let at = from; at < to; at++) {
      const byte = bytes[at] ?? 0;
      const breaks = byte === LF || byte === CR;
      if (this.#state !== 'code' && this.#passes(byte, breaks)) {
        // A comment or a template that is never closed must not swallow the records after it.
        if (byte === BRACE && bytes[at - 1] === LF && this.nextStart < 0) this.nextStart = at;
        continue;
      }
      if (this.#depth === 0 && this.#previous !== 0) {
        const endsItem = this.inArray && (byte === COMMA || CLOSERS.has(byte));
        if (breaks || endsItem || byte === SEMICOLON) return at;
      }
      if (byte <= 0x20 && (this.#previous !== 0 || breaks)) {
        this.#indent = breaks ? 0 : this.#indent < 0 ? -1 : this.#indent + 1;
        continue;
      }
      if (byte === BRACE && this.#indent >= 0 && this.#indent <= this.column) {
        if (this.nextStart < 0) this.nextStart = at - this.#indent;
        const inList = this.#previous === COMMA && !this.#braces[this.#depth - 1];
        if (!inList && !BEFORE_VALUE.has(this.#previous)) return at;
      }
      this.#indent = -1;
      if (byte === SLASH) this.#state = 'slash';
      else this.#previous = byte || 1;
      if (QUOTES.has(byte)) {
        this.#state = 'text';
        this.#quote = byte;
      } else if (OPENERS.has(byte)) this.#braces[this.#depth++] = byte === BRACE ? 1 : 0;
      else if (CLOSERS.has(byte) && --this.#depth <= 0) return at + 1;
    }
    return -1;
  }

  /** Whether the byte belongs to a string, a pattern or a comment. */
  #passes(byte: number, breaks: boolean): boolean {
    switch (this.#state) {
      case 'slash':
        if (byte === SLASH || byte === STAR) {
          this.#state = byte === STAR ? 'comment' : 'line-comment';
          return true;
        }
        if (OPERAND_END.test(String.fromCharCode(this.#previous))) {
          this.#state = 'code';
          return false;
        }
        this.#state = 'text';
        this.#quote = SLASH;
        this.#previous = SLASH;
        return this.#passes(byte, breaks);
      case 'comment':
      case 'star':
        this.#state =
          byte === STAR ? 'star' : this.#state === 'star' && byte === SLASH ? 'code' : 'comment';
        return true;
      case 'escape':
        this.#state = 'text';
        return true;
      case 'class':
        if (byte === CLOSING_BRACKET) this.#state = 'text';
        break;
      case 'text':
        if (byte === BACKSLASH) this.#state = 'escape';
        else if (byte === this.#quote) this.#state = 'code';
        else if (byte === BRACKET && this.#quote === SLASH) this.#state = 'class';
        if (this.#quote === BACKTICK) return true;
    }
    // A string that is never closed must not swallow the records after it.
    if (breaks) this.#state = 'code';
    return !breaks;
  }
}
