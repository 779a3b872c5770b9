import { ParseError, type Span } from '../syntax/parse-error';
import { type CSharpToken, tokenize } from './tokens';
import type { CSharpTypeName } from './tree';

const MOST_DEPTH = 200;

/**
 * A position in the list of tokens. It can go back when a guess about the syntax turns out wrong.
 */
export class TokenCursor {
  private readonly tokens: readonly CSharpToken[];
  private at = 0;
  private depth = 0;

  constructor(
    readonly text: string,
    private readonly span: Span,
  ) {
    this.tokens = tokenize(text, span);
  }

  peek(ahead = 0): CSharpToken {
    return (
      this.tokens[this.at + ahead] ?? {
        kind: 'end',
        text: '',
        start: this.span.end,
        end: this.span.end,
      }
    );
  }

  next(): CSharpToken {
    const token = this.peek();
    this.at++;
    return token;
  }

  /** The span from `start` to the end of the last token that was read. */
  since({ start }: Span): Span {
    return { start, end: this.tokens[this.at - 1]?.end ?? start };
  }

  sees(text: string, ahead = 0): boolean {
    const token = this.peek(ahead);
    return token.text === text && (token.kind === 'sign' || token.kind === 'name');
  }

  take(text: string): boolean {
    return this.sees(text) && this.next() !== undefined;
  }

  expect(text: string): void {
    if (!this.take(text)) this.unexpected(text);
  }

  name(): string {
    return this.peek().kind === 'name'
      ? this.next().text.replace('@', '')
      : this.unexpected('A name');
  }

  unexpected(wanted: string): never {
    const token = this.peek();
    const found =
      token.kind === 'end'
        ? 'the code ends'
        : `found ${this.text.slice(token.start, token.end).slice(0, 30)}`;
    return this.fail(`${wanted} is expected here, but ${found}.`, token);
  }

  fail(reason: string, span: Span): never {
    throw new ParseError(reason, this.text, span);
  }

  nested<Result>(read: () => Result): Result {
    if (++this.depth > MOST_DEPTH)
      this.fail(`The code is nested more than ${MOST_DEPTH} levels deep.`, this.peek());
    const result = read();
    this.depth--;
    return result;
  }

  /** Goes back to where it started if `read` returns undefined. */
  attempt<Result>(read: () => Result | undefined): Result | undefined {
    const start = this.at;
    const result = read();
    if (result === undefined) this.at = start;
    return result;
  }

  typeArguments(): string[] | undefined {
    return this.attempt(() => {
      if (!this.take('<')) return undefined;
      const names: string[] = [];
      do {
        const type = this.nested(() => this.type());
        if (!type) return undefined;
        names.push(type.name);
      } while (this.take(','));
      return this.take('>') ? names : undefined;
    });
  }

  type(): CSharpTypeName | undefined {
    if (this.peek().kind !== 'name') return undefined;
    let name = this.name();
    while (this.sees('.') && this.peek(1).kind === 'name' && this.take('.')) name = this.name();
    const typeArguments = this.typeArguments() ?? [];
    this.take('?');
    let isArray = false;
    while (this.sees('[') && this.sees(']', 1)) isArray = this.take('[') && this.take(']');
    return { name, typeArguments, isArray };
  }
}
