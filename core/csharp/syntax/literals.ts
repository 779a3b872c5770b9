import type { SyntaxNode } from './syntax-node';
import { type CSharpTypeName, namedType } from './tree';

const ESCAPES = new Map(
  Object.entries({
    0: '\0',
    a: '\x07',
    b: '\b',
    e: '\x1b',
    f: '\f',
    n: '\n',
    r: '\r',
    t: '\t',
    v: '\v',
  }),
);

const unescaped = (text: string): string =>
  text.replace(
    /\\(u[\da-fA-F]{4}|U00(?:0[\da-fA-F]|10)[\da-fA-F]{4}|x[\da-fA-F]{1,4}|.)/gs,
    (_, code: string) =>
      code.length > 1
        ? String.fromCodePoint(Number.parseInt(code.slice(1), 16))
        : (ESCAPES.get(code) ?? code),
  );

/** The text of a string around its `holes`. Without holes, that is one piece. */
export function stringPieces(node: SyntaxNode, holes: readonly SyntaxNode[] = []): string[] {
  const { file, start, end } = node.span;
  const [opening = '', prefix = '', quotes = ''] = /^([$@]*)("{3,}|"|')/.exec(node.text) ?? [];
  const isRaw = quotes.length > 1 && !prefix.includes('@');
  const width = isRaw ? quotes.length : 1;
  const edges = [
    start + (isRaw ? opening.length : prefix.length + 1),
    ...holes.flatMap(({ span }) => [span.start, span.end]),
    end - width,
  ];
  const pieces = [...holes, node].map((_, at) => file.slice(edges[2 * at], edges[2 * at + 1]));
  if (isRaw) return withoutIndentation(pieces);
  return pieces.map((piece) => {
    const text = prefix.includes('$') ? piece.replace(/([{}])\1/g, '$1') : piece;
    return prefix.includes('@') ? text.replaceAll('""', '"') : unescaped(text);
  });
}

/** A raw string of several lines loses its first and last line, and the last line's indentation. */
function withoutIndentation(pieces: readonly string[]): string[] {
  const indent = /\n([ \t]*)$/.exec(pieces.at(-1) ?? '')?.[1];
  if (indent === undefined) return [...pieces];
  return pieces.map((piece, at) => {
    const text = piece.replaceAll(`\n${indent}`, '\n');
    const opened = at === 0 ? text.replace(/^[ \t]*\r?\n/, '') : text;
    return at === pieces.length - 1 ? opened.replace(/\r?\n$/, '') : opened;
  });
}

const KEYWORDS = new Map(
  Object.entries({
    String: 'string',
    Int32: 'int',
    Int64: 'long',
    Int16: 'short',
    UInt32: 'uint',
    UInt64: 'ulong',
    UInt16: 'ushort',
    Byte: 'byte',
    SByte: 'sbyte',
    Double: 'double',
    Single: 'float',
    Decimal: 'decimal',
    Boolean: 'bool',
    Char: 'char',
    Object: 'object',
    dynamic: 'object',
  }),
);

/** `int` for `Int32`, and so on. */
export const keywordForType = (name: string): string => KEYWORDS.get(name) ?? name;

export const identifier = (node: SyntaxNode | undefined): string =>
  node?.text.replace(/^@/, '') ?? '';

/** Undefined for `var`. */
export function lowerType(node: SyntaxNode | undefined): CSharpTypeName | undefined {
  if (!node || node.type === 'implicit_type') return undefined;
  const inner = node.part('type') ?? node.part('name');
  if (node.type === 'array_type') return namedType('[]', requireType(inner));
  if (node.type === 'nullable_type') return { ...requireType(inner), nullable: true };
  if (inner) return lowerType(inner);
  const typeArguments = node.child('type_argument_list')?.children.map(requireType) ?? [];
  const name = keywordForType(identifier(node.type === 'generic_name' ? node.children[0] : node));
  const [first] = typeArguments;
  return name === 'Nullable' && first ? { ...first, nullable: true } : { name, typeArguments };
}

export const requireType = (node: SyntaxNode | undefined): CSharpTypeName =>
  lowerType(node) ?? namedType('var');
