import { ParseError } from '../../syntax/parse-error';
import type { SyntaxRow } from './grammar';
import type { CodeSpan, SyntaxDamage } from './tree';

/** Reading is recursive, so deeper code would overflow the stack. */
const MOST_DEPTH = 500;
const TRIVIA = /^(comment|preproc_(region|endregion|pragma|nullable|line|warning|define|undef))$/;

/** A node of the grammar's tree, with positions in the user's own text. */
export class SyntaxNode {
  /** With tokens such as `(`. */
  readonly all: SyntaxNode[] = [];
  /** It is, or holds, something that the grammar rejects. */
  hasError = false;

  constructor(
    readonly type: string,
    readonly field: string | null,
    readonly span: CodeSpan,
    readonly mark: SyntaxRow[5],
  ) {}

  get text(): string {
    return this.span.file.slice(this.span.start, this.span.end);
  }

  get children(): SyntaxNode[] {
    return this.all.filter(({ mark, type }) => mark === 'named' || /^(this|base)$/.test(type));
  }

  part(field: string): SyntaxNode | undefined {
    return this.all.find((child) => child.field === field);
  }

  child(type: string): SyntaxNode | undefined {
    return this.all.find((child) => child.type === type);
  }

  every(type: string): SyntaxNode[] {
    return this.all.filter((child) => child.type === type);
  }

  /** The child that follows a token, such as the value after `=`. */
  after(token: string): SyntaxNode | undefined {
    const at = this.all.findIndex(({ type }) => type === token);
    return at < 0 ? undefined : this.all[at + 1];
  }
}

/** `place` turns a position in the text that was parsed into one in `file`. */
export function buildSyntaxTree(
  rows: readonly SyntaxRow[],
  file: string,
  place: (position: number) => number,
): SyntaxNode {
  const open: SyntaxNode[] = [];
  for (const [type, field, start, end, depth, mark] of rows) {
    const node = new SyntaxNode(type, field, { file, start: place(start), end: place(end) }, mark);
    if (depth > MOST_DEPTH)
      throw new ParseError(`This is nested more than ${MOST_DEPTH} levels deep.`, file, node.span);
    open.splice(depth, open.length, node);
    if (!TRIVIA.test(type)) open[depth - 1]?.all.push(node);
    if (type === 'ERROR' || mark === 'missing') for (const holder of open) holder.hasError = true;
  }
  if (open[0]) return open[0];
  throw new ParseError('This text takes too long to read as C#.', file, { start: 0, end: 0 });
}

/** The first syntax error, apart from those inside the nodes that `excused` accepts. */
export function findDamage(
  node: SyntaxNode,
  excused: (node: SyntaxNode) => boolean = () => false,
): SyntaxDamage | undefined {
  if (!node.hasError || excused(node)) return undefined;
  if (node.mark === 'missing') return { ...node.span, reason: `${node.type} is expected here.` };
  if (node.type !== 'ERROR')
    return node.all.map((child) => findDamage(child, excused)).find(Boolean);
  const quote = node.all.find(({ type }) => type === '"')?.span;
  const closed =
    quote && /^(?:"(?:[^"\\\n]|\\.)*"|[^"\n])*(?=")/.exec(quote.file.slice(quote.start));
  const open = quote && closed && quote.start + closed[0].length;
  if (open && /^"[^"\n]*(\n|$)/.test(quote.file.slice(open)))
    return { ...quote, start: open, end: open + 1, reason: 'This string is not closed.' };
  // The grammar puts the sound statements before an error into it too.
  const sound = node.all.findLastIndex(
    ({ type, hasError }) => /(statement|declaration)$|^[;{]$/.test(type) && !hasError,
  );
  const { start } = (node.all[sound + 1] ?? node.all[sound] ?? node).span;
  const text = node.span.file.slice(start, node.span.end).split(/\r?\n/, 1)[0]?.slice(0, 40);
  return {
    ...node.span,
    start,
    reason: text ? `This is not valid C#: ${text}` : 'The code ends too early.',
  };
}
