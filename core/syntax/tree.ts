import {
  type Expression,
  type ObjectExpression,
  Parser,
  type Property,
  type TokenType,
  tokTypes,
} from 'acorn';
import { markInvalidByte } from '../bson/invalid-bytes';
import { MAX_DOCUMENT_BYTES } from '../bson/types';
import { MAX_LEVELS, type SourceText, TOO_DEEP, TOO_LARGE } from './source';

/** The members that acorn offers to plugins but leaves out of its types. */
declare class PluginBase {
  constructor(options: object, input: string);
  input: string;
  pos: number;
  start: number;
  end: number;
  type: TokenType;
  strict: boolean;
  exprAllowed: boolean;
  nextToken(): void;
  eat(type: TokenType): boolean;
  parseMaybeAssign(): Expression;
  parseProperty(isPattern: boolean): Property;
  readToken(code: number): void;
  skipSpace(): void;
  readWord1(): string;
  readEscapedChar(inTemplate: boolean): string;
  getTokenFromCode(code: number): void;
  finishToken(type: TokenType, value?: unknown): void;
}

const CURLY_SINGLE = '\u2018\u2019\u201a\u201b';
const CURLY_DOUBLE = '\u201c\u201d\u201e\u201f';
const INVISIBLE = /[\u00ad\u200b-\u200f\u202a-\u202e\u2060\u2066-\u2069]/;
/** How a stored byte that is not valid UTF-8 is printed. */
const INVALID_BYTE = /^\\<(0x[89A-F][\dA-F])>/;
/** An ObjectId or a UUID without quotes. What JavaScript reads as a number stays one. */
const BARE_ID =
  /(?!\d+(?:e\d{1,3})?(?![\w-]))(?:[\da-f]{24}|[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12})(?![\w$])/iy;
const INVISIBLE_NOTE = 'Invisible characters outside strings were ignored.';
/** Extended JSON spends up to three brackets on a value that is not a level of its own. */
const MAX_BRACKETS = MAX_LEVELS + 4;

/**
 * Acorn's parser, extended to accept pasted text such as curly quotes, and without the checks that
 * apply only to JavaScript.
 */
export class TreeReader extends (Parser as unknown as typeof PluginBase) {
  private readonly source: SourceText;
  /** For each open bracket, the commas seen in an array, or -1 in a document. */
  private readonly brackets: number[] = [];
  private parentheses = 0;
  private bytesLeft: number;

  constructor(source: SourceText, oneDocument: boolean) {
    super({ ecmaVersion: 2022, allowAwaitOutsideFunction: true }, source.text);
    this.source = source;
    this.bytesLeft = oneDocument ? MAX_DOCUMENT_BYTES : Number.POSITIVE_INFINITY;
    // Strict mode refuses 010, which would otherwise mean eight.
    this.strict = true;
    this.nextToken();
  }

  get done(): boolean {
    return this.type === tokTypes.eof;
  }

  /** The next expression, and the semicolon or comma after it. */
  expression(): Expression {
    if (this.done) {
      throw this.source.error(this, 'There is nothing here yet.', 'An empty document is {}.');
    }
    const node = this.guardingStack(() => this.parseMaybeAssign());
    if (!this.eat(tokTypes.semi)) this.eat(tokTypes.comma);
    return node;
  }

  /** The rest of the text, as the fields of a document whose braces were left out. */
  fieldsWithoutBraces(): ObjectExpression {
    const { start } = this;
    const properties: Property[] = [];
    do {
      properties.push(this.guardingStack(() => this.parseProperty(false)));
    } while (this.eat(tokTypes.comma) && !this.done);
    return { type: 'ObjectExpression', start, end: this.input.length, properties };
  }

  /** Passes over the text that a sticky pattern matches at the next token, and gives the match. */
  take(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.start;
    const match = pattern.exec(this.input);
    if (!match) return null;
    this.pos = pattern.lastIndex;
    this.exprAllowed = true;
    this.nextToken();
    return match;
  }

  private guardingStack<Node>(parse: () => Node): Node {
    try {
      return parse();
    } catch (error) {
      throw error instanceof RangeError ? this.source.error(this, TOO_DEEP) : error;
    }
  }

  unexpected(at = this.start): never {
    if (at >= this.input.length) {
      const closer = this.parentheses > 0 ? ')' : '';
      const inner = this.brackets.at(-1);
      const missing = inner === undefined ? closer : inner < 0 ? '}' : ']';
      throw this.source.error(
        this,
        'The text ends too early.',
        missing ? `Is a ${missing} missing?` : undefined,
      );
    }
    const span = { start: at, end: at === this.start ? this.end : at + 1 };
    const token = this.source.slice(span).slice(0, 30);
    const hint = /^[.-]/.test(token)
      ? 'A name with a dot or a dash needs quotes, as in "address.city".'
      : 'Look for a missing value, comma, quote or bracket just before it.';
    throw this.source.error(span, `Unexpected ${token}`, hint);
  }

  raise(at: number, message: string): never {
    const reason = message.startsWith('Not enough stack')
      ? TOO_DEEP
      : message.startsWith('Shorthand property')
        ? 'Write a colon between a name and its value.'
        : `${message.replace(' constant', '')}.`;
    throw this.source.error({ start: at, end: Math.max(this.pos, at + 1) }, reason);
  }

  raiseRecoverable(at: number, message: string): never {
    this.raise(at, message);
  }

  // A document may repeat __proto__, and patterns are PCRE, which the server judges.
  checkPropClash(): void {}
  validateRegExpFlags(): void {}
  validateRegExpPattern(): void {}

  override skipSpace(): void {
    const start = this.pos;
    super.skipSpace();
    while (this.input.charCodeAt(this.pos) > 127 && INVISIBLE.test(this.input.charAt(this.pos))) {
      this.source.note(INVISIBLE_NOTE);
      this.pos++;
      super.skipSpace();
    }
    // The scan stops at a comment, because unusual characters there do not matter.
    for (let at = start; at < this.pos && this.input[at] !== '/'; at++) {
      if (this.input.charCodeAt(at) > 127 && !INVISIBLE.test(this.input.charAt(at)))
        this.source.note('Unusual spaces were read as plain ones.');
    }
  }

  override readToken(code: number): void {
    BARE_ID.lastIndex = this.pos;
    const id = this.source.literalsOnly ? undefined : BARE_ID.exec(this.input)?.[0];
    if (id === undefined) super.readToken(code);
    else {
      this.pos += id.length;
      this.finishToken(tokTypes.string, id);
    }
  }

  override readWord1(): string {
    let word = super.readWord1();
    while (this.input.charCodeAt(this.pos) > 127 && INVISIBLE.test(this.input.charAt(this.pos))) {
      this.source.note(INVISIBLE_NOTE);
      this.pos++;
      if (/[\p{L}_$]/u.test(this.input.charAt(this.pos))) word += super.readWord1();
    }
    // JavaScript counts the two joiners as part of a name.
    if (!/\u200c|\u200d/.test(word)) return word;
    this.source.note(INVISIBLE_NOTE);
    return word.replace(/\u200c|\u200d/g, '');
  }

  override readEscapedChar(inTemplate: boolean): string {
    const letter = this.input.charAt(this.pos + 1);
    const byte = letter === '<' && INVALID_BYTE.exec(this.input.slice(this.pos, this.pos + 7));
    if (byte) {
      this.pos += byte[0].length;
      return markInvalidByte(Number(byte[1]));
    }
    if (!/[\\/"'`0bfnrtuvx\r\n]/.test(letter)) {
      this.source.note(
        `In a string, \\${letter} is just ${letter}. Write \\\\${letter} to keep the backslash.`,
      );
    }
    return super.readEscapedChar(inTemplate);
  }

  override getTokenFromCode(code: number): void {
    const quote = code > 127 ? String.fromCharCode(code) : undefined;
    if (quote && CURLY_DOUBLE.includes(quote)) this.readCurlyString(`${CURLY_DOUBLE}"`);
    else if (quote && CURLY_SINGLE.includes(quote)) this.readCurlyString(`${CURLY_SINGLE}'`);
    else super.getTokenFromCode(code);
  }

  private readCurlyString(closers: string): void {
    this.source.note('Curly quotes were read as straight quotes.');
    let value = '';
    for (this.pos++; ; ) {
      const char = this.input.charAt(this.pos);
      if (char === '' || char === '\n') this.raise(this.start, 'Unterminated string');
      // An apostrophe inside a word does not close the string.
      if (closers.includes(char) && !/[\p{L}\d]/u.test(this.input.charAt(this.pos + 1))) break;
      value += char === '\\' ? this.readEscapedChar(false) : this.input.charAt(this.pos++);
    }
    this.pos++;
    this.finishToken(tokTypes.string, value);
  }

  /**
   * Stops early on input that is certainly too large or too deep. The exact limits are checked on
   * the values.
   */
  override finishToken(type: TokenType, value?: unknown): void {
    super.finishToken(type, value);
    const { brackets } = this;
    if (type === tokTypes.comma) {
      const count = brackets[brackets.length - 1] ?? -1;
      if (count >= 0) brackets[brackets.length - 1] = count + 1;
      // The least an element takes: its type, its name or index, and a zero.
      this.bytesLeft -= count >= 100_000 ? 8 : 1;
      if (this.bytesLeft < 0) throw this.source.error(this, TOO_LARGE);
    } else if (type === tokTypes.braceL || type === tokTypes.bracketL) {
      brackets.push(type === tokTypes.braceL ? -1 : 0);
      if (brackets.length > MAX_BRACKETS) throw this.source.error(this, TOO_DEEP);
    } else if (type === tokTypes.braceR || type === tokTypes.bracketR) {
      brackets.pop();
    } else if (type === tokTypes.parenL) {
      if (++this.parentheses > MAX_BRACKETS) throw this.source.error(this, TOO_DEEP);
    } else if (type === tokTypes.parenR) {
      this.parentheses--;
    }
  }
}
