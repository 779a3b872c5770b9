import { hasInvalidBytes } from '../bson/invalid-bytes';
import { formatPath } from '../bson/path';
import { INT64_MAX } from '../bson/types';
import { hasLoneSurrogate } from '../bson/utf8';
import type { BsonDocument, BsonValue, Path } from '../bson/value';

export interface Unwritable {
  readonly path: Path;
  readonly reason: string;
}

const QUIET_BIT = 0x0008_0000_0000_0000n;

const INVALID_BYTES = 'holds bytes that are not valid UTF-8';

const textReason = (text: string): string | false =>
  hasInvalidBytes(text)
    ? INVALID_BYTES
    : hasLoneSurrogate(text) && 'holds half of a surrogate pair';

function scalarReason(value: BsonValue): string | undefined | false {
  switch (value.type) {
    case 'undefined':
      return 'has the deprecated type Undefined';
    case 'dbPointer':
      return 'has the deprecated type DBPointer';
    case 'string':
    case 'symbol':
      return textReason(value.value);
    case 'code':
      return textReason(value.code);
    case 'regex':
      if (hasInvalidBytes(value.pattern)) return INVALID_BYTES;
      return !/^i?l?m?s?u?x?$/.test(value.flags) && 'has unknown or unsorted flags';
    case 'double':
      return value.nanBits !== undefined && !(value.nanBits & QUIET_BIT) && 'is a signalling NaN';
    case 'date': {
      // The driver takes a date as a JavaScript number.
      const exact = BigInt(Number(value.millis)) === value.millis || value.millis === INT64_MAX;
      return !exact && 'is a date more than 285,000 years away';
    }
    default:
      return undefined;
  }
}

const under = (segment: string | number, found: Unwritable): Unwritable => ({
  path: [segment, ...found.path],
  reason: found.reason,
});

function inDocument(document: BsonDocument): Unwritable | undefined {
  const seen = new Set<string>();
  for (const { name, value } of document.fields) {
    if (seen.has(name)) return { path: [name], reason: 'is a repeated name' };
    if (name.includes('\0') || textReason(name)) {
      return { path: [name], reason: 'has a name that is not valid text' };
    }
    seen.add(name);
    const found = findUnwritable(value);
    if (found) return under(name, found);
  }
  return undefined;
}

/** The first thing in a value that the driver would drop, change or reject. */
export function findUnwritable(value: BsonValue): Unwritable | undefined {
  if (value.type === 'document') return inDocument(value);
  if (value.type === 'codeWithScope')
    return hasInvalidBytes(value.code)
      ? { path: [], reason: INVALID_BYTES }
      : inDocument(value.scope);
  if (value.type === 'array') {
    let index = 0;
    for (const item of value.items) {
      const found = findUnwritable(item);
      if (found) return under(index, found);
      index++;
    }
    return undefined;
  }
  const reason = scalarReason(value);
  return reason ? { path: [], reason } : undefined;
}

/** The path of the first name that occurs twice in one document, at any depth. */
export function findRepeatedName(value: BsonValue): Path | undefined {
  const seen = new Set<string>();
  for (const { name, value: child } of value.type === 'document' ? value.fields : []) {
    const found = seen.has(name) ? [] : findRepeatedName(child);
    if (found) return [name, ...found];
    seen.add(name);
  }
  if (value.type !== 'array') return undefined;
  for (const [index, item] of value.items.entries()) {
    const found = (item.type === 'document' || item.type === 'array') && findRepeatedName(item);
    if (found) return [index, ...found];
  }
  return undefined;
}

export function describeUnwritable({ path, reason }: Unwritable, parent: Path = []): string {
  const field = formatPath([...parent, ...path]);
  const subject = field ? `The field ${field}` : 'The value';
  return `${subject} ${reason}, which the MongoDB driver cannot write.`;
}
