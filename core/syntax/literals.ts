import type { AnyNode, Literal } from 'acorn';
import { doubleFromString, int64FromString } from '../bson/numbers';
import { objectIdFromHex } from '../bson/object-id';
import { INT32_MAX, INT32_MIN } from '../bson/types';
import { hasLoneSurrogate } from '../bson/utf8';
import { uuidToBinary } from '../bson/uuid';
import {
  BSON_NULL,
  type BsonValue,
  bsonBoolean,
  bsonDouble,
  bsonInt32,
  bsonString,
} from '../bson/value';
import { buildRegex } from './arguments';
import type { Span } from './parse-error';
import type { SourceText } from './source';

export function storableText(text: string, span: Span, source: SourceText): string {
  if (!hasLoneSurrogate(text)) return text;
  throw source.error(span, 'This text holds half of a surrogate pair, which cannot be stored.');
}

/** A number as it was typed, with its sign and in base ten. Undefined for anything else. */
export function numberText(node: AnyNode): string | undefined {
  const signed = node.type === 'UnaryExpression' && /^[+-]$/.test(node.operator);
  const sign = signed && node.operator === '-' ? '-' : '';
  const bare = signed ? node.argument : node;
  if (bare.type === 'Identifier') {
    return bare.name === 'Infinity' ? `${sign}Infinity` : bare.name === 'NaN' ? 'NaN' : undefined;
  }
  if (bare.type !== 'Literal') return undefined;
  if (typeof bare.value === 'bigint') return sign + bare.value;
  if (typeof bare.value !== 'number') return undefined;
  const digits = (bare.raw ?? '').replaceAll('_', '');
  return sign + (/^0[xob]/i.test(digits) ? BigInt(digits) : digits);
}

/** `5` is an Int32, or an Int64 when too large or written `5n`; `5.0` is a Double. */
export function readNumber(node: AnyNode, source: SourceText): BsonValue | undefined {
  const text = numberText(node);
  if (text === undefined) return undefined;
  if (!/^-?\d+$/.test(text)) return source.at(node, () => doubleFromString(text));
  const value = Number(text);
  if (source.text[node.end - 1] === 'n' || value < INT32_MIN || value > INT32_MAX) {
    return source.at(node, () => int64FromString(text));
  }
  return Object.is(value, -0) ? bsonDouble(value) : bsonInt32(value);
}

function readBareId(text: string, source: SourceText): BsonValue {
  const id = text.includes('-') ? uuidToBinary(text, 'standard') : objectIdFromHex(text);
  source.noteBareId(id, text);
  return id;
}

export function readLiteral(node: Literal, source: SourceText): BsonValue {
  const { value, regex } = node;
  if (typeof value === 'string' && value === node.raw) return readBareId(value, source);
  if (typeof value === 'string') return bsonString(storableText(value, node, source));
  if (typeof value === 'boolean') return bsonBoolean(value);
  if (typeof value === 'number' && value <= INT32_MAX && String(value | 0) === node.raw) {
    return bsonInt32(value);
  }
  if (!regex) return readNumber(node, source) ?? BSON_NULL;
  const pattern = storableText(regex.pattern, node, source);
  return source.at(node, () => buildRegex(pattern, regex.flags));
}
