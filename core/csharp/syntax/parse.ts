import { lowerUnit } from './declarations';
import type { CSharpGrammar } from './grammar';
import { startNodeGrammar } from './node-grammar';
import { repairChildren } from './precedence';
import { buildSyntaxTree, type SyntaxNode } from './syntax-node';
import type { CSharpUnit } from './tree';

let grammar: CSharpGrammar | undefined;

/** Outside Node, this must be called before any C# is read. */
export function setGrammar(loaded: CSharpGrammar): void {
  grammar = loaded;
}

/** Text that is added so that a fragment parses: `inserted` at `at`, and `ending` after all. */
interface Completion {
  readonly at?: number;
  readonly inserted?: string;
  readonly ending?: string;
}

const blankOut = (text: string): string => text.replace(/[^\r\n]/g, ' ');

/** Imports, Markdown fences and a `...` that stands for code which was left out. */
const NOISE =
  /^[ \t\uFEFF]*(?:(?:global )?using (?:static )?[\w.]+;|```\w*|(?:\.\.\.|…)[ \t]*$)|(?<=\{\s{0,9})\.\.\.(?=\s*\})/gm;

function parseCompleted(
  file: string,
  { at = 0, inserted = '', ending = '' }: Completion,
): SyntaxNode {
  grammar ??= startNodeGrammar();
  const text = file.replace(NOISE, blankOut).replace(/\r(?!\n)/g, '\n');
  const rows = grammar(`${text.slice(0, at)}${inserted}${text.slice(at)}\n${ending}`);
  return buildSyntaxTree(rows, file, (position) =>
    Math.min(position <= at ? position : Math.max(at, position - inserted.length), file.length),
  );
}

const errorSize = (node: SyntaxNode): number =>
  node.type === 'ERROR' || node.mark === 'missing'
    ? 1 + node.span.end - node.span.start
    : node.all.reduce((sum, child) => sum + (child.hasError ? errorSize(child) : 0), 0);

/** What people leave off when they copy a part of a file. */
function listCompletions(text: string, asWritten: SyntaxNode): Completion[] {
  const broken = asWritten.children.findIndex(({ hasError }) => hasError);
  const lastStatement = asWritten.children[broken - 1]?.span.end ?? 0;
  const unclosed = text.split('{').length - text.split('}').length;
  const braces = '}'.repeat(Math.min(Math.max(unclosed, 0), 4));
  return [
    { ending: `;${braces}` },
    // A filter or a lambda that stands alone is no statement until it is assigned.
    { at: lastStatement, inserted: ' _=', ending: ';' },
    { inserted: 'class _{', ending: `${braces}}` },
    ...(braces ? [{ ending: braces }] : []),
  ];
}

/** Reads a statement, an expression, some members, a class or a file. */
export function parsePaste(text: string): CSharpUnit {
  let best = parseCompleted(text, {});
  for (const completion of best.hasError ? listCompletions(text, best) : []) {
    const tree = parseCompleted(text, completion);
    if (errorSize(tree) < errorSize(best)) best = tree;
    if (!best.hasError) break;
  }
  return lowerUnit(repairChildren(best));
}

export const parseFile = (text: string): CSharpUnit =>
  lowerUnit(repairChildren(parseCompleted(text, {})));
