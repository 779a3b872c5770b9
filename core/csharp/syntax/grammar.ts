import type { Parser } from 'web-tree-sitter';

/** A node of tree-sitter's tree as plain data. Its children follow it, one level deeper. */
export type SyntaxRow = [
  type: string,
  field: string | null,
  start: number,
  end: number,
  depth: number,
  mark: 'named' | 'token' | 'missing',
];

export type CSharpGrammar = (text: string) => SyntaxRow[];

/** Its source is also handed to a worker thread, so it must use nothing from outside itself. */
export function listSyntaxRows(parser: Parser, text: string): SyntaxRow[] {
  const rows: SyntaxRow[] = [];
  const deadline = Date.now() + 10_000;
  const tree = parser.parse(
    text,
    null,
    Object.fromEntries([['progressCallback', () => Date.now() > deadline]]),
  );
  if (!tree) {
    parser.reset();
    return rows;
  }
  const cursor = tree.walk();
  for (let depth = 0; depth >= 0; ) {
    const mark = cursor.nodeIsMissing ? 'missing' : cursor.nodeIsNamed ? 'named' : 'token';
    rows.push([
      cursor.nodeType,
      cursor.currentFieldName,
      cursor.startIndex,
      cursor.endIndex,
      depth,
      mark,
    ]);
    if (cursor.gotoFirstChild()) depth++;
    else
      while (depth >= 0 && !cursor.gotoNextSibling()) depth = cursor.gotoParent() ? depth - 1 : -1;
  }
  cursor.delete();
  tree.delete();
  return rows;
}

/** Loads the grammar into this thread, from the addresses of its two WebAssembly files. */
export async function loadGrammar(runtime: string, language: string): Promise<CSharpGrammar> {
  const { Parser, Language } = await import('web-tree-sitter');
  await Parser.init({ locateFile: () => runtime });
  const parser = new Parser().setLanguage(await Language.load(language));
  return (text) => listSyntaxRows(parser, text);
}
