import { type BsonDocument, type BsonValue, bsonDocument, decimalToString, encode } from '../bson';
import { DocentError, errorMessage } from '../errors';
import { ParseError, parseDocument, parseValue } from '../syntax';
import type { FindQuery } from './find-query';
import { GAP } from './gap';
import type { QueryPart, QueryText } from './text';

/** Why some text cannot be used, and which characters are at fault. */
export interface TextProblem {
  readonly message: string;
  readonly hint?: string;
  readonly offset: number;
  readonly endOffset: number;
  /** The text came from a builder, and a row at this position is unfinished. */
  readonly unfinished?: boolean;
}

export interface CompiledQuery {
  /**
   * It is absent while any part has a problem, so that a typing mistake never runs as a wider
   * query.
   */
  readonly query?: FindQuery;
  readonly filter?: BsonDocument;
  readonly problems: Partial<Record<QueryPart, TextProblem>>;
  readonly notes: readonly string[];
}

export function problemIn(text: string, error: unknown): TextProblem {
  const { offset, endOffset } =
    error instanceof ParseError ? error : { offset: 0, endOffset: text.length };
  const hint = error instanceof DocentError ? error.hint : undefined;
  if (!text.startsWith(GAP, offset))
    return { message: errorMessage(error), hint, offset, endOffset };
  const message = 'A row of the builder is unfinished. Finish it, switch it off or remove it.';
  return { message, offset, endOffset, unfinished: true };
}

const LARGEST_COUNT = 2 ** 31 - 1;
const EXAMPLES: Readonly<Partial<Record<QueryPart, string>>> = {
  projection: '{ name: 1, email: 1 }',
  sort: '{ name: 1 }',
  collation: '{ locale: "en" }',
};

export function compileQuery(text: QueryText): CompiledQuery {
  const problems: Partial<Record<QueryPart, TextProblem>> = {};
  const notes = new Set<string>();
  const read = <Value>(part: QueryPart, parse: (text: string) => Value): Value | undefined => {
    if (text[part].trim() === '') return undefined;
    try {
      return parse(text[part]);
    } catch (error) {
      const problem = problemIn(text[part], error);
      // The parser would advise quotes around a bare name, which is still no document.
      const example = /[:{]/.test(text[part]) ? undefined : EXAMPLES[part];
      problems[part] = example ? { ...problem, hint: `Write it like ${example}.` } : problem;
      return undefined;
    }
  };
  const document = (source: string): BsonDocument =>
    parseDocument(source, { onNote: (note) => notes.add(note) });
  const bytes = (source: string): Uint8Array | undefined => encodeUnlessEmpty(document(source));

  const filter = read('filter', document) ?? bsonDocument();
  const query: FindQuery = {
    filter: encode(filter),
    projection: read('projection', bytes),
    sort: read('sort', (source) => encodeUnlessEmpty(checkedSort(document(source)))),
    collation: read('collation', bytes),
    hint: read('hint', (source) =>
      source.trim().startsWith('{') ? bytes(source) : indexName(source),
    ),
    skip: read('skip', wholeNumber),
    limit: read('limit', wholeNumber),
    maxTimeMS: read('maxTimeMS', wholeNumber),
  };
  return {
    query: Object.keys(problems).length === 0 ? query : undefined,
    filter: problems.filter ? undefined : filter,
    problems,
    notes: [...notes],
  };
}

const encodeUnlessEmpty = (document: BsonDocument): Uint8Array | undefined =>
  document.fields.length === 0 ? undefined : encode(document);

export function sortDirection(value: BsonValue): 1 | -1 | undefined {
  const text = value.type === 'decimal128' ? decimalToString(value.bytes) : undefined;
  const numeric = value.type === 'int32' || value.type === 'int64' || value.type === 'double';
  const direction = Number(numeric ? value.value : text);
  return direction === 1 || direction === -1 ? direction : undefined;
}

function checkedSort(sort: BsonDocument): BsonDocument {
  const bad = sort.fields.find(({ value }) => value.type !== 'document' && !sortDirection(value));
  if (!bad) return sort;
  throw new DocentError('bad-sort', `Sort ${bad.name} by 1 (ascending) or -1 (descending).`);
}

function indexName(source: string): string {
  const value = /^\s*["']/.test(source) ? parseValue(source) : undefined;
  return value?.type === 'string' ? value.value : source.trim();
}

/** Zero means no skip and no limit, as it does for the server. */
function wholeNumber(source: string): number | undefined {
  if (/^\s*\d+\s*$/.test(source) && Number(source) <= LARGEST_COUNT)
    return Number(source) || undefined;
  throw new DocentError(
    'bad-number',
    `"${source.trim()}" is not a whole number from 0 to ${LARGEST_COUNT}.`,
  );
}
