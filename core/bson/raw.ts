import { BsonError, typeAt, valueEnd, zeroAfter } from './layout';
import { readStoredUtf8 } from './utf8';
import type { BsonType, Path } from './value';

/** A value that is located but not decoded. Its payload is `bytes` from `start` to `end`. */
export interface RawValue {
  readonly type: BsonType;
  readonly bytes: Uint8Array;
  readonly start: number;
  readonly end: number;
}

/** An array's items are named by their index. */
export interface RawField extends RawValue {
  readonly name: string;
}

export function rawDocument(bytes: Uint8Array): RawValue {
  const end = valueEnd('document', bytes, 0, bytes.length);
  if (end !== bytes.length) throw new BsonError('more bytes follow the document', end);
  return { type: 'document', bytes, start: 0, end };
}

type Visitor = (index: number, type: BsonType, at: number, start: number, end: number) => boolean;

/** Visits children until `visit` returns false, and returns how many were visited. */
function scan(raw: RawValue, visit?: Visitor): number {
  if (raw.type !== 'document' && raw.type !== 'array') return 0;
  const { bytes } = raw;
  const last = raw.end - 1;
  let count = 0;
  for (let at = raw.start + 4; at < last; ) {
    const type = typeAt(bytes, at);
    const start = zeroAfter(bytes, at + 1, last) + 1;
    const end = valueEnd(type, bytes, start, last);
    count++;
    if (visit && !visit(count - 1, type, at + 1, start, end)) break;
    at = end;
  }
  return count;
}

export function rawChildren(raw: RawValue, limit = Number.POSITIVE_INFINITY): RawField[] {
  const { bytes } = raw;
  const children: RawField[] = [];
  if (limit <= 0) return children;
  scan(raw, (index, type, at, start, end) => {
    const name = raw.type === 'array' ? String(index) : readStoredUtf8(bytes, at, start - 1);
    return children.push({ type, bytes, start, end, name }) < limit;
  });
  return children;
}

/** The payloads of an array's items, as views. */
export function rawItems(raw: RawValue): Uint8Array[] {
  const items: Uint8Array[] = [];
  scan(raw, (_index, _type, _at, start, end) => items.push(raw.bytes.subarray(start, end)) > 0);
  return items;
}

export function rawChildCount(raw: RawValue): number {
  return scan(raw);
}

function isNamed(bytes: Uint8Array, start: number, end: number, name: string): boolean {
  for (let at = 0; at < name.length; at++) {
    const code = name.charCodeAt(at);
    if (code > 127) return readStoredUtf8(bytes, start, end) === name;
    if (code !== bytes[start + at]) return false;
  }
  return end - start === name.length;
}

function rawChild(raw: RawValue, segment: string | number): RawValue | undefined {
  const { bytes } = raw;
  const name = String(segment);
  const position = String(Number(name)) === name ? Number(name) : -1;
  if (raw.type === 'array' && position < 0) return undefined;
  let found: RawValue | undefined;
  scan(raw, (index, type, at, start, end) => {
    if (raw.type === 'array' ? index === position : isNamed(bytes, at, start - 1, name)) {
      found = { type, bytes, start, end };
    }
    return !found;
  });
  return found;
}

export function rawGet(raw: RawValue, path: Path): RawValue | undefined {
  let current: RawValue | undefined = raw;
  for (const segment of path) current = current && rawChild(current, segment);
  return current;
}

export function sameRaw(a: RawValue | undefined, b: RawValue | undefined): boolean {
  if (!a || !b) return a === b;
  const length = a.end - a.start;
  if (a.type !== b.type || length !== b.end - b.start) return false;
  const { bytes: first, start: inFirst } = a;
  const { bytes: second, start: inSecond } = b;
  for (let at = 0; at < length; at++)
    if (first[inFirst + at] !== second[inSecond + at]) return false;
  return true;
}

/** The results are views into `concatenated`, not copies. */
export function splitDocuments(concatenated: Uint8Array): Uint8Array[] {
  const documents: Uint8Array[] = [];
  for (let start = 0; start < concatenated.length; ) {
    const end = valueEnd('document', concatenated, start, concatenated.length);
    documents.push(concatenated.subarray(start, end));
    start = end;
  }
  return documents;
}

export function concatDocuments(documents: readonly Uint8Array[]): Uint8Array {
  const joined = new Uint8Array(documents.reduce((size, bytes) => size + bytes.length, 0));
  let at = 0;
  for (const bytes of documents) {
    joined.set(bytes, at);
    at += bytes.length;
  }
  return joined;
}
