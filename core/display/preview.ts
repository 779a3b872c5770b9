import { decodeStoredRaw } from '../bson/decode';
import { hasInvalidBytes, spellInvalidBytes } from '../bson/invalid-bytes';
import { BsonError } from '../bson/layout';
import { type RawValue, rawChildren } from '../bson/raw';
import { TYPE_LABELS } from '../bson/types';
import { readStoredUtf8 } from '../bson/utf8';
import { type BsonValue, bsonString } from '../bson/value';
import { quote, type Scalar, shellName, shellScalar } from '../syntax/shell-spelling';
import { bareText, ENCRYPTED_SUBTYPE } from './bare-text';
import type { DisplaySettings } from './settings';

/** Stored bytes or a decoded value: a preview reads only as much of either as it shows. */
type Previewed = RawValue | BsonValue;

/**
 * Whether a name or a pattern needs quotes depends on its later characters, so this many more are
 * read.
 */
const LOOKAHEAD = 1024;

/** One line for a cell, of at most `maxLength` characters. */
export function previewRaw(raw: RawValue, settings: DisplaySettings, maxLength: number): string {
  return preview(raw, settings, maxLength);
}

export function previewValue(
  value: BsonValue,
  settings: DisplaySettings,
  maxLength: number,
): string {
  return preview(value, settings, maxLength);
}

function preview(value: Previewed, settings: DisplaySettings, maxLength: number): string {
  const text = describe(value, settings, maxLength + 1, true);
  if (text.length <= maxLength) return text;
  return `${text.slice(0, Math.max(0, maxLength - 1)).replace(/[\ud800-\udbff]$/, '')}…`;
}

/** Control characters as their Unicode pictures, so that the text stays on one line. */
function visible(text: string): string {
  const marked = hasInvalidBytes(text) ? spellInvalidBytes(text) : text;
  return marked.replace(/\r\n|[\p{Cc}\u2028\u2029]/gu, (char) => {
    if (/[\n\r\u0085\u2028\u2029]/.test(char)) return '↵';
    if (char === '\t') return '⇥';
    return char < ' ' ? String.fromCharCode(0x2400 + char.charCodeAt(0)) : '\ufffd';
  });
}

/** Decodes enough of a scalar to fill `room` characters. */
function decodeStart(raw: RawValue, room: number): BsonValue {
  const { type, bytes, start, end } = raw;
  const textFrom = (from: number, to: number): string =>
    readStoredUtf8(bytes, from, Math.min(to, from + room * 4 + 4));
  if (type === 'string') return bsonString(textFrom(start + 4, end - 1));
  if (type === 'symbol') return { type, value: textFrom(start + 4, end - 1) };
  if (type === 'code') return { type, code: textFrom(start + 4, end - 1) };
  if (type !== 'binary') return decodeStoredRaw(raw);
  const subtype = bytes[start + 4] ?? 0;
  return { type, subtype, bytes: bytes.subarray(start + (subtype === 2 ? 9 : 5), end) };
}

function describeScalar(value: BsonValue, settings: DisplaySettings, room: number): string {
  const spell = (cut: Scalar): string => visible(shellScalar(cut, settings.uuidOrder));
  const bare = bareText(value, settings);
  if (bare !== undefined) return bare;
  switch (value.type) {
    case 'document':
    case 'array':
      return describeContainer(value, settings, room);
    case 'string':
    case 'symbol':
      return spell({ ...value, value: value.value.slice(0, room) });
    case 'code':
      return spell({ ...value, code: value.code.slice(0, room) });
    case 'regex':
      return spell({ ...value, pattern: value.pattern.slice(0, room + LOOKAHEAD) });
    case 'codeWithScope':
      return `Code(${quote(value.code.slice(0, room))}, ${describeContainer(value.scope, settings, room - 8)})`;
    case 'binary':
      if (value.subtype === ENCRYPTED_SUBTYPE) return 'Encrypted';
      return spell({ ...value, bytes: value.bytes.subarray(0, room + 17) });
    default:
      return spell(value);
  }
}

function listChildren(value: Previewed, limit: number): (readonly [string, Previewed])[] {
  if ('start' in value) return rawChildren(value, limit).map((child) => [child.name, child]);
  if (value.type === 'array') return value.items.slice(0, limit).map((item) => ['', item]);
  if (value.type !== 'document') return [];
  return value.fields.slice(0, limit).map((field) => [field.name, field.value]);
}

function describeContainer(value: Previewed, settings: DisplaySettings, room: number): string {
  const isArray = value.type === 'array';
  // Each child takes at least three characters, so this many children are enough to fill the room.
  const children = listChildren(value, Math.max(1, Math.ceil(room / 3) + 1));
  if (children.length === 0) return isArray ? '[]' : '{}';
  let text = isArray ? '[' : '{ ';
  let separator = '';
  for (const [name, child] of children) {
    if (text.length >= room) return text;
    text += isArray ? separator : `${separator}${shellName(name.slice(0, room + LOOKAHEAD))}: `;
    text += describe(child, settings, Math.max(0, room - text.length), false);
    separator = ', ';
  }
  return text + (isArray ? ']' : ' }');
}

/**
 * Returns the whole text if it is shorter than `room`. Otherwise at least its first `room`
 * characters are correct.
 */
function describe(item: Previewed, settings: DisplaySettings, room: number, top: boolean): string {
  try {
    if (item.type === 'document' || item.type === 'array') {
      return describeContainer(item, settings, room);
    }
    const value = 'start' in item ? decodeStart(item, room) : item;
    if (top && value.type === 'string') return visible(value.value.slice(0, room * 2));
    return describeScalar(value, settings, room);
  } catch (error) {
    // One damaged value must not take the rest of the grid with it.
    if (error instanceof BsonError) return `Damaged ${TYPE_LABELS[item.type]}`;
    throw error;
  }
}
