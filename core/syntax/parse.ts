import type { AnyNode } from 'acorn';
import { encodedSize } from '../bson/size';
import { MAX_DOCUMENT_BYTES, TYPE_LABELS } from '../bson/types';
import { type BsonDocument, type BsonValue, bsonDocument } from '../bson/value';
import { looksLikeCommand, readCommand, type ShellCommand } from './command';
import type { Span } from './parse-error';
import { type ParseOptions, SourceText, TOO_LARGE } from './source';
import { TreeReader } from './tree';
import { readFields, readValue } from './values';

/** Which argument of each reading method is its filter. */
const FILTER_ARGUMENT: Readonly<Record<string, number>> = {
  find: 0,
  findOne: 0,
  count: 0,
  countDocuments: 0,
  distinct: 1,
};

const STARTS_WITH_NAME = /^\s*("[^"\n]*"|'[^'\n]*'|[\p{L}_$][\p{L}\d_$]*)\s*:/u;

function onlyExpression(source: SourceText, lacksBraces = false): AnyNode {
  const reader = new TreeReader(source, true);
  const node = lacksBraces ? reader.fieldsWithoutBraces() : reader.expression();
  if (!reader.done) reader.unexpected();
  return node;
}

function withinLimit<Value extends BsonValue>(value: Value, node: Span, source: SourceText): Value {
  // No character becomes more than a dozen bytes, so short text needs no measuring.
  if (node.end - node.start > 1_000_000 && encodedSize(value) > MAX_DOCUMENT_BYTES) {
    throw source.error({ start: node.start, end: node.start + 1 }, TOO_LARGE);
  }
  return value;
}

function readDocument(node: AnyNode, source: SourceText): BsonDocument {
  const value =
    node.type === 'ObjectExpression' ? readFields(node, source, 0) : readValue(node, source, 0);
  if (value.type === 'document') return withinLimit(value, node, source);
  throw source.error(
    node,
    `A document is needed here, but this is of type ${TYPE_LABELS[value.type]}.`,
    'A document looks like { name: "value" }.',
  );
}

function filterOfCommand(source: SourceText): BsonDocument {
  const node = { start: 0, end: source.text.length };
  const [call] = readCommand(source).calls;
  const position = call && FILTER_ARGUMENT[call.method];
  if (!call || typeof position !== 'number') {
    throw source.error(node, 'Only a command that finds or counts can stand for a filter.');
  }
  const given = call.args[position] ?? bsonDocument();
  const isId = given.type === 'objectId' || given.type === 'binary';
  const filter = isId ? bsonDocument([['_id', given]]) : given;
  if (filter.type !== 'document') throw source.error(node, 'The filter must be a document.');
  source.note('Only the filter of the command is used here.');
  return withinLimit(filter, node, source);
}

/** Shell syntax or Extended JSON. A pasted `db.parts.find(…)` gives its filter. */
export function parseDocument(text: string, options: ParseOptions = {}): BsonDocument {
  const source = new SourceText(text, options);
  if (looksLikeCommand(text)) return filterOfCommand(source);
  const lacksBraces = !source.literalsOnly && STARTS_WITH_NAME.test(text.slice(0, 1000));
  const document = readDocument(onlyExpression(source, lacksBraces), source);
  if (lacksBraces) source.noteShorthand('The missing braces were added.');
  return document;
}

export function parseValue(text: string, options: ParseOptions = {}): BsonValue {
  const source = new SourceText(text, options);
  const node = onlyExpression(source);
  return withinLimit(readValue(node, source, 0), node, source);
}

/** One document, an array of them, or several one after another. */
export function parseDocuments(text: string, options: ParseOptions = {}): BsonDocument[] {
  const source = new SourceText(text, options);
  const reader = new TreeReader(source, false);
  const documents: BsonDocument[] = [];
  do {
    const node = reader.expression();
    for (const item of node.type === 'ArrayExpression' ? node.elements : [node]) {
      if (!item) throw source.error(node, 'This array has a comma with no value before it.');
      documents.push(readDocument(item, source));
    }
  } while (!reader.done);
  return documents;
}

/** Undefined when the text does not start like a shell command. */
export function parseCommand(text: string, options: ParseOptions = {}): ShellCommand | undefined {
  return looksLikeCommand(text) ? readCommand(new SourceText(text, options)) : undefined;
}
