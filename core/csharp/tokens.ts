import { ParseError, type Span } from '../syntax/parse-error';

export interface CSharpToken extends Span {
  readonly kind: 'name' | 'number' | 'string' | 'template' | 'sign' | 'end';
  /** For a string, its value. */
  readonly text: string;
  /**
   * For an interpolated string: its literal parts, and between them the spans of its expressions.
   */
  readonly parts?: readonly (string | Span)[];
}

const SKIPPED = /(?:[\s\u200b]+|\/\/.*|\/\*[\s\S]*?\*\/|#(?:region|endregion|nullable|pragma).*)/y;
const PATTERNS = [
  [
    'number',
    /0x[\da-f_]+[ul]*|0b[01_]+[ul]*|(?:\d[\d_]*(?:\.\d[\d_]*)?|\.\d[\d_]*)(?:e[+-]?\d+)?(?:[fdm]|[ul]*)/iy,
  ],
  ['name', /@?[\p{L}_][\p{L}\p{N}_]*/uy],
  ['sign', /=>|[=!<>&|+]=|&&|\|\||\?\.|\?\?|[-+*/%&|^!~<>=?:.,;(){}[\]]/y],
] as const;
const STRING_START = /(\$@|@\$|[$@]?)("{3,}|["'“”])/y;
const ESCAPE = /\\(?:u([\da-fA-F]{4})|U([\da-fA-F]{8})|x([\da-fA-F]{1,4})|(["'\\0abefnrtv]))/y;
const ESCAPED: Readonly<Record<string, string>> = {
  0: '\0',
  a: '\x07',
  b: '\b',
  e: '\x1b',
  f: '\f',
  n: '\n',
  r: '\r',
  t: '\t',
  v: '\v',
};

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

function readEscape(text: string, at: number): [value: string, length: number] {
  const [whole, ...groups] = matchAt(ESCAPE, text, at) ?? [];
  const code = Number.parseInt(groups.slice(0, 3).find(Boolean) ?? '0', 16);
  if (!whole || code > 0x10ffff)
    throw new ParseError('C# has no such escape. Double the backslash, or write @"…".', text, {
      start: at,
      end: at + 2,
    });
  const letter = groups[3];
  return [letter ? (ESCAPED[letter] ?? letter) : String.fromCodePoint(code), whole.length];
}

/** As in C#, the indentation of the closing quotes is removed from every line. */
function readRawString(text: string, start: number, from: number, quotes: string): CSharpToken {
  const close = text.indexOf(quotes, from);
  if (close < 0) throw new ParseError('This string is not closed.', text, { start, end: from });
  const lines = text.slice(from, close).split(/\r?\n/);
  const inner =
    lines.length === 1 ? lines : lines.slice(1, -1).map((line) => line.slice(lines.at(-1)?.length));
  return { kind: 'string', text: inner.join('\n'), start, end: close + quotes.length };
}

function readString(text: string, start: number, prefix: string, opening: string): CSharpToken {
  let at = start + prefix.length + opening.length;
  if (opening.length > 1 && prefix === '') return readRawString(text, start, at, opening);
  const verbatim = prefix.includes('@');
  const template = prefix.includes('$');
  if (opening.length > 1 && !verbatim)
    throw new ParseError('Raw strings with holes are not supported.', text, { start, end: at });
  at -= opening.length - 1;
  const closing = /[“”]/.test(opening) ? '“”' : opening.charAt(0);
  const parts: (string | Span)[] = [];
  let value = '';
  for (;;) {
    const character = text[at];
    if (character === undefined || (character === '\n' && !verbatim))
      throw new ParseError('This string is not closed.', text, { start, end: at });
    const doubled =
      text[at + 1] === character &&
      ((verbatim && character === '"') || (template && '{}'.includes(character)));
    if (!doubled && closing.includes(character)) break;
    if (!doubled && template && character === '{') {
      const end = text.indexOf('}', at);
      if (end < 0) throw new ParseError('This { is not closed.', text, { start: at, end: at + 1 });
      parts.push(value, { start: at + 1, end });
      value = '';
      at = end + 1;
      continue;
    }
    const [read, length] =
      character === '\\' && !verbatim ? readEscape(text, at) : [character, doubled ? 2 : 1];
    value += read;
    at += length;
  }
  return {
    kind: parts.length > 0 ? 'template' : 'string',
    text: value,
    parts: [...parts, value],
    start,
    end: at + 1,
  };
}

function readToken(text: string, start: number): CSharpToken {
  const [, prefix = '', opening] = matchAt(STRING_START, text, start) ?? [];
  if (opening) return readString(text, start, prefix, opening);
  for (const [kind, pattern] of PATTERNS) {
    const [found] = matchAt(pattern, text, start) ?? [];
    if (found) return { kind, text: found, start, end: start + found.length };
  }
  throw new ParseError(`${text[start]} has no meaning here.`, text, { start, end: start + 1 });
}

export function tokenize(text: string, { start, end }: Span): CSharpToken[] {
  const tokens: CSharpToken[] = [];
  for (let at = start; at < end; ) {
    const skipped = matchAt(SKIPPED, text, at)?.[0].length;
    const token = skipped ? undefined : readToken(text, at);
    if (token) tokens.push(token);
    at = token?.end ?? at + (skipped ?? 0);
  }
  return tokens;
}
