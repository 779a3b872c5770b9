import type { AnyNode, CallExpression, NewExpression, ObjectExpression, Property } from 'acorn';
import {
  type BsonDocument,
  type BsonField,
  type BsonValue,
  bsonArray,
  bsonString,
} from '../bson/value';
import { findConstructor, suggestConstructor } from './constructors';
import { numberText, readLiteral, readNumber, storableText } from './literals';
import { MAX_LEVELS, type SourceText, TOO_DEEP } from './source';
import { isWrapperName, unwrap } from './wrappers';

const NEVER_RUN = 'Nothing typed here is run as code. Write the value itself.';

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
    case 'CallExpression':
    case 'NewExpression':
      return readCall(node, source, level);
    case 'Identifier':
      if (node.name === 'undefined') return { type: 'undefined' };
      if (node.name === 'MinKey') return { type: 'minKey' };
      if (node.name === 'MaxKey') return { type: 'maxKey' };
      break;
    case 'TemplateLiteral':
      if (node.expressions.length > 0) break;
      return bsonString(storableText(node.quasis[0]?.value.cooked ?? '', node, source));
  }
  const number = readNumber(node, source);
  if (number) return number;
  if (node.type !== 'Identifier') throw source.error(node, 'This is code, not a value.', NEVER_RUN);
  throw source.error(node, `${node.name} is not a value.`, `Text needs quotes: "${node.name}".`);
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
  if (node.shorthand) throw source.error(node, 'This name needs a colon and a value.');
  return { name: readName(node, source), value: readValue(node.value, source, level) };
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

function calleeName(node: AnyNode): string | undefined {
  if (node.type === 'Identifier') return node.name;
  if (node.type !== 'MemberExpression' || node.computed) return undefined;
  const { object, property } = node;
  const simple = object.type === 'Identifier' && property.type === 'Identifier';
  return simple ? `${object.name}.${property.name}` : undefined;
}

function readCall(
  node: CallExpression | NewExpression,
  source: SourceText,
  level: number,
): BsonValue {
  const name = calleeName(node.callee);
  if (name === undefined) throw source.error(node, 'This is code, not a value.', NEVER_RUN);
  const builder = findConstructor(name);
  if (!builder) {
    const suggestion = suggestConstructor(name);
    const hint = suggestion ? `Did you mean ${suggestion}?` : NEVER_RUN;
    throw source.error(node.callee, `${name} is not a known type.`, hint);
  }
  const extra = node.arguments[builder.most];
  if (extra) throw source.error(extra, `This is one argument too many for ${name}.`);
  const args = node.arguments.map((argument) => {
    const digits = builder.digits && node.arguments.length === 1 ? numberText(argument) : undefined;
    return digits === undefined ? readValue(argument, source, level) : bsonString(digits);
  });
  return source.at(node, () => builder.build(args, source));
}
