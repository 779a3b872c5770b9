import type { AnyNode, Identifier, ObjectExpression, Property } from 'acorn';
import { MAX_DOCUMENT_BYTES } from '../bson/types';
import {
  BSON_NULL,
  type BsonDocument,
  type BsonField,
  type BsonValue,
  bsonArray,
  bsonBoolean,
  bsonInt32,
  bsonString,
} from '../bson/value';
import { calculate } from './arithmetic';
import { NEVER_RUN, notAValue, readCalculation, readCall } from './calls';
import { readLiteral, readNumber, storableText } from './literals';
import { markRelative, relativeSpelling } from './relative';
import { type DeclaredConstant, MAX_LEVELS, type SourceText, TOO_DEEP, TOO_LARGE } from './source';
import { isWrapperName, unwrap } from './wrappers';

const SHELL_WORDS = new Map<string, BsonValue>([
  ['undefined', { type: 'undefined' }],
  ['MinKey', { type: 'minKey' }],
  ['MaxKey', { type: 'maxKey' }],
]);
const PYTHON_WORDS = new Map<string, BsonValue>([
  ['True', bsonBoolean(true)],
  ['False', bsonBoolean(false)],
  ['None', BSON_NULL],
]);
/** The fields in which the server takes JavaScript: `$where`, and those of `$function` and `$accumulator`. */
const TAKES_FUNCTION = /^(\$where|body|init|accumulate|merge|finalize)$/;

/** What each use of a constant counts for beyond its text, which also bounds their number. */
const USE_COST = 10_000;

const isContainer = ({ type }: BsonValue): boolean => type === 'document' || type === 'array';

/** The value that a syntax tree spells. `level` counts the documents and arrays around it. */
export function readValue(node: AnyNode, source: SourceText, level: number): BsonValue {
  switch (node.type) {
    case 'Literal':
      return readLiteral(node, source);
    case 'ObjectExpression':
      return readObject(node, source, level);
    case 'ArrayExpression':
      if (level >= MAX_LEVELS) throw source.error(node, TOO_DEEP);
      return bsonArray(
        node.elements.map((item) => {
          if (!item) throw source.error(node, 'This array has a comma with no value before it.');
          return readValue(item, source, level + 1);
        }),
      );
    case 'TemplateLiteral':
      if (node.expressions.length > 0) throw notAValue(node, source);
      return bsonString(storableText(node.quasis[0]?.value.cooked ?? '', node, source));
  }
  const { clockReads } = source;
  const value = readNumber(node, source) ?? readComputed(node, source, level);
  const isRelative = source.clockReads > clockReads && !isContainer(value);
  return isRelative ? markRelative(value, source.spell(node)) : value;
}

function readComputed(node: AnyNode, source: SourceText, level: number): BsonValue {
  const read = (inner: AnyNode): BsonValue => {
    if (++source.nesting > MAX_LEVELS) throw source.error(inner, TOO_DEEP);
    const value = readValue(inner, source, level);
    source.nesting--;
    return value;
  };
  switch (node.type) {
    case 'CallExpression':
    case 'NewExpression':
      return readCall(node, source, read);
    case 'BinaryExpression':
      return readCalculation(node, source, read);
    case 'Identifier':
      return readWord(node, source, read);
    case 'UnaryExpression': {
      if (source.literalsOnly || !/^[+-]$/.test(node.operator)) break;
      const sign = bsonInt32(node.operator === '-' ? -1 : 1);
      return source.at(node, () => calculate('*', sign, read(node.argument)));
    }
  }
  throw notAValue(node, source);
}

function readWord(
  node: Identifier,
  source: SourceText,
  read: (node: AnyNode) => BsonValue,
): BsonValue {
  const { name } = node;
  const constant = source.constants.get(name);
  if (constant) return readConstant(node, constant, source, read);
  const value = SHELL_WORDS.get(name) ?? (source.literalsOnly ? undefined : PYTHON_WORDS.get(name));
  if (value) return value;
  throw source.error(node, `${name} is not a value.`, `Text needs quotes: "${name}".`);
}

function readConstant(
  use: Identifier,
  constant: DeclaredConstant,
  source: SourceText,
  read: (node: AnyNode) => BsonValue,
): BsonValue {
  if (constant.isBeingRead) throw source.error(use, `${use.name} is defined by itself.`);
  constant.isBeingRead = true;
  const value = constant.scalar ?? read(constant.node);
  constant.isBeingRead = false;
  if (!isContainer(value)) constant.scalar = value;
  if (relativeSpelling(value) !== undefined) source.readClock();
  const spelling = source.spell(constant.node);
  // Constants that use each other can double the size at every step.
  source.expandedLength += spelling.length + USE_COST;
  if (source.expandedLength > MAX_DOCUMENT_BYTES) throw source.error(use, TOO_LARGE);
  const needsParentheses = /^(Binary|Unary)/.test(constant.node.type);
  source.substitutions.set(use, needsParentheses ? `(${spelling})` : spelling);
  return value;
}

function readName(
  { key, computed }: Pick<Property, 'key' | 'computed'>,
  source: SourceText,
): string {
  if (key.type === 'Identifier' && !computed) return key.name;
  if (key.type === 'Literal' && typeof key.value === 'string') {
    if (key.value.includes('\0')) throw source.error(key, 'A name cannot hold a NUL character.');
    return storableText(key.value, key, source);
  }
  if (key.type === 'Literal' && /^\d+$/.test(key.raw ?? '')) return source.slice(key);
  throw source.error(key, 'This name needs quotes.');
}

function readField(node: AnyNode, source: SourceText, level: number): BsonField {
  if (node.type !== 'Property' || node.kind !== 'init' || node.method) {
    throw source.error(node, 'This is code, not a field.', NEVER_RUN);
  }
  if (node.shorthand && !source.constants.has(source.slice(node)))
    throw source.error(node, 'This name needs a colon and a value.');
  const name = readName(node, source);
  const isFunction = node.value.type.endsWith('FunctionExpression');
  if (isFunction && TAKES_FUNCTION.test(name) && !source.literalsOnly) {
    const code = storableText(source.slice(node.value), node.value, source);
    return { name, value: { type: 'code', code } };
  }
  return { name, value: readValue(node.value, source, level) };
}

/** The fields as they are written, even when they look like an Extended JSON wrapper. */
export function readFields(
  node: ObjectExpression,
  source: SourceText,
  level: number,
): BsonDocument {
  if (level >= MAX_LEVELS) throw source.error(node, TOO_DEEP);
  const fields = node.properties.map((property) => readField(property, source, level + 1));
  return { type: 'document', fields };
}

/** Brackets around a name, or an escape for its `$`, say that it is only a name. */
function wrapperName(node: ObjectExpression, source: SourceText): string | undefined {
  for (const property of node.properties) {
    if (property.type !== 'Property' || property.computed) continue;
    const { key } = property;
    const name = key.type === 'Identifier' ? key.name : key.type === 'Literal' && key.value;
    if (typeof name === 'string' && isWrapperName(name) && source.text[key.start + 1] !== '\\') {
      return name;
    }
  }
  return undefined;
}

function readObject(node: ObjectExpression, source: SourceText, level: number): BsonValue {
  const name = wrapperName(node, source);
  if (name === undefined) return readFields(node, source, level);
  // A wrapper does not count as a level of nesting. Of its content, only a code's scope does.
  const document = readFields(node, source, name === '$code' ? level - 1 : 0);
  return source.at(node, () => unwrap(name, document));
}
