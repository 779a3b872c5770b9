/** Cuts a script, or a copy of a shell's screen, into statements. Nothing is run. */

import { BRACE, BRACKET, type JsonCursor } from './cursor';
import { JsonScanner } from './scanner';

const WORD = String.raw`[\w$\x80-\xff]+`;
const QUOTED = String.raw`\s*["'\x60]([^"'\x60\r\n]+)["'\x60]\s*`;
const SIBLING = String.raw`\s*\.getSiblingDB\(${QUOTED}\)`;
/** Its groups are the database, and three spellings of the collection. */
const COLLECTION = String.raw`db(?:${SIBLING})?\s*(?:\.(?:getC|c)ollection\(${QUOTED}\)|\[${QUOTED}\]|\.([\w$.\x80-\xff-]+?))\s*`;
const DECLARATION = String.raw`(?:(?:const|let|var)\s+)?`;

const INSERT = new RegExp(
  String.raw`^(?:${DECLARATION}${WORD}\s*=\s*)?(?:await\s+)?${COLLECTION}\.(?:insert(?:One|Many)?|save)\s*\(`,
);
const ASSIGNMENT = new RegExp(String.raw`^${DECLARATION}(${WORD})\s*=\s*(?=[[{])`);
const EXPORT = new RegExp(
  String.raw`^(?:(?:(?:module\.)?exports\.|export\s+(?:const|let|var)\s+)(${WORD})\s*=|module\.exports\s*=|export\s+default\b)`,
);
const USE = new RegExp(
  String.raw`^(?:use[ \t]+([\w-]+)|use\(${QUOTED}\)|${DECLARATION}db\s*=\s*db${SIBLING})(?!\s*\.)`,
);
const VARIABLE = new RegExp(String.raw`^(${WORD})(?=[ \t]*(?:[,);\r\n]|$))`);
const FIND = new RegExp(String.raw`\b${COLLECTION}\.(?:find|findOne|aggregate)\s*\(`);
const GIVES_NO_DOCUMENTS = /\.(?:explain|count|itcount|size)\s*\(/;
const NEEDS_A_BODY = /^(?:(?:for|while|(?:else\s+)?if|function|async)\b[\s\S]*\)|else|do|try)\s*$/;
const STATEMENT_END = /^[ \t]*(?:[;\r\n]|\/\/|$)/;

/** Such as `shop>`, `rs0 [direct: primary] shop>` or a bare `>`. */
const PROMPT = String.raw`[\w .:[\]-]{0,120}>(?: |(?=[\r\n]|$))`;
const AT_PROMPT = new RegExp(`^${PROMPT}`);
const PARTIAL = 'Type "it" for more';
const TRANSCRIPT = new RegExp(
  String.raw`^(?:${PROMPT}(?:\w[\w.]*\()*(?:db[.[]|it\b|use |show )|${PARTIAL})`,
  'm',
);
const SCRIPT_LINE =
  /^(?:use\(|(?:await )?db(?:\.[\w$.-]+\(|\[["'])|db ?= ?|(?:const|let|var) [\w{}$, ]+=|module\.exports\b|exports\.\w+ ?=|export (?:default|const) )/m;
/** A statement is judged by its text, and a longer one than this counts as computing data. */
const LONGEST_STATEMENT = 1024 * 1024;

export const isTranscript = (start: string): boolean => TRANSCRIPT.test(start);
export const hasStatements = (start: string): boolean => SCRIPT_LINE.test(start);

export interface Namespace {
  readonly database?: string;
  readonly collection?: string;
}

export type Statement = { readonly line: number } & (
  | {
      /** The cursor stands at a document or an array of them. The caller has to move past it. */
      readonly kind: 'documents';
      readonly into: Namespace;
    }
  | {
      /** The same, but the documents are assigned to a variable. */
      readonly kind: 'assigned';
      readonly name: string;
    }
  | { readonly kind: 'inserted-variable'; readonly name: string; readonly into: Namespace }
  | { readonly kind: 'other'; readonly text: string }
  /** It makes or changes documents in a way that only running it can show. */
  | { readonly kind: 'computed' }
  /** The shell had more documents than it showed. */
  | { readonly kind: 'partial' }
);

const isLiteral = (byte: number | undefined): boolean => byte === BRACE || byte === BRACKET;

/** Moves past the rest of a statement, and gives the start of its text. */
async function passStatement(cursor: JsonCursor): Promise<string> {
  const { window } = cursor;
  let text = '';
  do {
    const scanner = new JsonScanner(-1, false);
    let piece = '';
    await window.skip({
      feed(bytes, from, to): number {
        const end = scanner.feed(bytes, from, to);
        if (text.length + piece.length <= LONGEST_STATEMENT)
          piece += bytes.toString('utf8', from, end < 0 ? to : end);
        return end;
      },
    });
    text += piece;
    await window.fill(2);
    // The body of a loop can stand on the next line, and must not be taken for a statement.
    if (!NEEDS_A_BODY.test(piece) && STATEMENT_END.test(cursor.ahead)) break;
  } while ((await cursor.peek()) !== undefined);
  return text;
}

const namespaceFrom = (groups: readonly (string | undefined)[], database?: string): Namespace => ({
  database: groups[0] ?? database,
  collection: groups[1] ?? groups[2] ?? groups[3],
});

const INSERTS = /\.\s*(?:insert(?:One|Many)?|save|bulkWrite)\s*\(|\bupsert["']?\s*:\s*true/;

async function otherStatement(cursor: JsonCursor): Promise<Statement> {
  const { line } = cursor.window;
  const text = await passStatement(cursor);
  const isComputed = text.length > LONGEST_STATEMENT || INSERTS.test(text);
  return isComputed ? { kind: 'computed', line } : { kind: 'other', line, text };
}

/** Yields the documents that start here. A call on them, such as `.map(…)`, computes others. */
async function* literal(cursor: JsonCursor, statement: Statement): AsyncGenerator<Statement> {
  yield statement;
  if ((await cursor.peek()) !== 0x2e) return;
  await passStatement(cursor);
  yield { kind: 'computed', line: statement.line };
}

/** What an insert or an export is given. */
async function* argument(cursor: JsonCursor, into: Namespace): AsyncGenerator<Statement> {
  const { line } = cursor.window;
  if (isLiteral(await cursor.peek()))
    return yield* literal(cursor, { kind: 'documents', line, into });
  const [name] = cursor.take(VARIABLE) ?? [];
  if (name) return yield { kind: 'inserted-variable', line, name, into };
  await passStatement(cursor);
  yield { kind: 'computed', line };
}

/** Moves past an insert's options, which are no documents, and its closing parenthesis. */
async function passOptions(cursor: JsonCursor): Promise<void> {
  while ((await cursor.peek()) === BRACE) await cursor.passValue();
  cursor.take(/^(?:[\w$]+\s*)?\)(?:\.\w+)?/);
}

export async function* scriptStatements(cursor: JsonCursor): AsyncGenerator<Statement> {
  let database: string | undefined;
  for (let byte = await cursor.peek(); byte !== undefined; byte = await cursor.peek()) {
    const { line } = cursor.window;
    if (isLiteral(byte)) {
      yield* literal(cursor, { kind: 'documents', line, into: {} });
      continue;
    }
    const insert = cursor.take(INSERT);
    const exported = insert ? undefined : cursor.take(EXPORT);
    if (insert || exported) {
      yield* argument(
        cursor,
        insert ? namespaceFrom(insert, database) : { collection: exported?.[0] },
      );
      if (insert) await passOptions(cursor);
      continue;
    }
    const [name] = cursor.take(ASSIGNMENT) ?? [];
    if (name) yield* literal(cursor, { kind: 'assigned', line, name });
    else {
      const used = cursor.take(USE)?.find(Boolean);
      database = used ?? database;
      yield used ? { kind: 'other', line, text: '' } : await otherStatement(cursor);
    }
  }
}

async function passLine({ window }: JsonCursor): Promise<void> {
  await window.skip({
    feed(bytes, from, to): number {
      const end = bytes.subarray(from, to).findIndex((byte) => byte === 0x0a || byte === 0x0d);
      return end < 0 ? -1 : from + end;
    },
  });
}

/** Only the output of a find or a pipeline is documents. That of other commands is passed over. */
export async function* transcriptStatements(cursor: JsonCursor): AsyncGenerator<Statement> {
  let database: string | undefined;
  let shown: Namespace | undefined = {};
  let lastQuery: Namespace = {};
  let partial: Statement | undefined;
  for (let byte = await cursor.peek(); byte !== undefined; byte = await cursor.peek()) {
    const { line } = cursor.window;
    if (cursor.take(AT_PROMPT)) {
      if (/^[ \t]*(?:[\r\n]|$)/.test(cursor.ahead)) continue;
      const text = (await passStatement(cursor)).trim();
      if (text === 'it') shown = lastQuery;
      else {
        if (partial) yield partial;
        const found = GIVES_NO_DOCUMENTS.test(text) ? undefined : FIND.exec(text)?.slice(1);
        database = USE.exec(text)?.slice(1).find(Boolean) ?? database;
        shown = found && namespaceFrom(found, database);
        lastQuery = shown ?? lastQuery;
        if (!shown) yield { kind: 'other', line, text };
      }
      partial = undefined;
    } else if (shown && isLiteral(byte)) yield { kind: 'documents', line, into: shown };
    else {
      if (cursor.ahead.startsWith(PARTIAL)) partial = { kind: 'partial', line };
      await passLine(cursor);
    }
  }
  if (partial) yield partial;
}
