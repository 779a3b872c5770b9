import type { BsonType } from '../../../core/bson';

export type TokenKind = BsonType | 'key' | 'operator' | 'punctuation' | 'comment' | 'plain';

export interface HighlightToken {
  readonly start: number;
  readonly end: number;
  readonly kind: TokenKind;
}

export const tokenColor = (kind: TokenKind): string => `var(--type-${kind})`;

const WORDS: readonly (readonly [RegExp, TokenKind])[] = [
  [/^(true|false)$/, 'boolean'],
  [/^null$/, 'null'],
  // The previews show driver code in the same colours.
  [
    /^(var|const|new|await|public|static|class|using|import|from|export|interface|extends)$/,
    'operator',
  ],
  [/^(undefined|BSONUndefined)$/, 'undefined'],
  [/^ObjectI[dD]$/, 'objectId'],
  [/^(ISO)?Date$/, 'date'],
  [/^(NumberInt|Int32)$/, 'int32'],
  [/^(Number)?Long$/, 'int64'],
  [/^(NumberDecimal|Decimal128)/, 'decimal128'],
  [/^(Double|NaN|Infinity)/, 'double'],
  [/(UUID|GUID|BinData|Binary|HexData|MD5)$/, 'binary'],
  [/^Timestamp$/, 'timestamp'],
  [/RegExp$/, 'regex'],
  [/^(Code|DBPointer|DBRef)$/, 'code'],
  [/Symbol$/, 'symbol'],
  [/^M(in|ax)Key$/, 'minKey'],
];

/** The first pattern that matches wins. Previews show ids and dates without a constructor. */
const TOKEN = new RegExp(
  [
    /(?<comment>\/\/.*|\/\*.*?(?:\*\/|$))/,
    /(?<text>"(?:[^"\\]|\\.)*"?|'(?:[^'\\]|\\.)*'?)/,
    /(?<regex>\/(?:[^/\\[]|\\.|\[(?:[^\]\\]|\\.)*\])+\/[a-z]*)/,
    /(?<objectId>(?![1-9]\d{23})[\da-f]{24}\b)/,
    /(?<uuid>[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}\b)/,
    /(?<date>(?:\d{4}-\d\d-\d\d|\d\d\/\d\d\/\d{4})[ T][\d:.]+(?:Z| ?[+-][\d:]+)?)/,
    /(?<number>-?\d[\d.]*(?:e[+-]?\d+)?)/,
    /(?<word>[$\p{L}_][$\p{L}\d_]*)/u,
    /\S/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gu',
);
const COLON = /\s*:/y;

/**
 * Colours one line of shell syntax, for Monaco and for plain views. It does not check the syntax.
 */
export function tokenizeLine(
  line: string,
  inComment = false,
): { tokens: HighlightToken[]; inComment: boolean } {
  const tokens: HighlightToken[] = [];
  let open = inComment && !line.includes('*/');
  TOKEN.lastIndex = 0;
  if (inComment) {
    TOKEN.lastIndex = open ? line.length : line.indexOf('*/') + 2;
    tokens.push({ start: 0, end: TOKEN.lastIndex, kind: 'comment' });
  }
  // The arguments of a constructor such as ObjectId(…) get the constructor's colour.
  let call: TokenKind | undefined;
  for (let match = TOKEN.exec(line); match; match = TOKEN.exec(line)) {
    const [text] = match;
    const end = TOKEN.lastIndex;
    COLON.lastIndex = end;
    const kind = call ?? classifyToken(text, match.groups ?? {}, COLON.test(line));
    if (match.groups?.word && kind !== 'plain' && line[end] === '(') call = kind;
    if (text === ')') call = undefined;
    if (text.startsWith('/*')) open = text.length < 4 || !text.endsWith('*/');
    tokens.push({ start: match.index, end, kind });
  }
  return { tokens, inComment: open };
}

function classifyToken(
  text: string,
  groups: Record<string, string | undefined>,
  isKey: boolean,
): TokenKind {
  if (groups.comment) return 'comment';
  if (isKey && (groups.text ?? groups.word ?? groups.number ?? groups.objectId)) {
    return /^["']?\$/.test(text) ? 'operator' : 'key';
  }
  if (groups.text) return 'string';
  if (groups.regex) return 'regex';
  if (groups.objectId) return 'objectId';
  if (groups.uuid) return 'binary';
  if (groups.date) return 'date';
  if (groups.word) return WORDS.find(([pattern]) => pattern.test(text))?.[1] ?? 'plain';
  if (!groups.number) return 'punctuation';
  if (/[.e]/.test(text)) return 'double';
  return Number(text) === (Number(text) | 0) ? 'int32' : 'int64';
}
