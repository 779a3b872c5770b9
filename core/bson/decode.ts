import { bytesToHex, copyBytes, readInt32 } from './bytes';
import { BsonError, typeAt, valueEnd, zeroAfter } from './layout';
import { type RawValue, rawDocument } from './raw';
import { PLAIN_NAN_BITS } from './types';
import { readStoredUtf8, readUtf8 } from './utf8';
import type { BsonDocument, BsonField, BsonOf, BsonType, BsonValue } from './value';

/** This is far deeper than a server stores, and still well within the call stack. */
const MAX_DEPTH = 1000;
const scratch = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(8));

type TextReader = (bytes: Uint8Array, start: number, end: number) => string;

export function decode(bytes: Uint8Array): BsonDocument {
  return readDocument(bytes, 0, rawDocument(bytes).end, 1, validText);
}

/** Like `decode`, but keeps text that is not valid UTF-8, so that `encode` gives its bytes back. */
export function decodeStored(bytes: Uint8Array): BsonDocument {
  return readDocument(bytes, 0, rawDocument(bytes).end, 1, readStoredUtf8);
}

export function decodeRaw(raw: RawValue): BsonValue {
  return readValue(raw.type, raw.bytes, raw.start, raw.end, 0, validText);
}

/** Keeps invalid UTF-8, as `decodeStored` does. */
export function decodeStoredRaw(raw: RawValue): BsonValue {
  return readValue(raw.type, raw.bytes, raw.start, raw.end, 0, readStoredUtf8);
}

export function doubleFromBits(bits: bigint): BsonOf<'double'> {
  scratch.setBigUint64(0, bits, true);
  const value = scratch.getFloat64(0, true);
  const unusual = Number.isNaN(value) && bits !== PLAIN_NAN_BITS;
  return unusual ? { type: 'double', value, nanBits: bits } : { type: 'double', value };
}

function eightBytes(bytes: Uint8Array, start: number): DataView {
  scratch.setInt32(0, readInt32(bytes, start), true);
  scratch.setInt32(4, readInt32(bytes, start + 4), true);
  return scratch;
}

function validText(bytes: Uint8Array, start: number, end: number): string {
  const value = readUtf8(bytes, start, end);
  if (value === undefined) throw new BsonError('the text is not valid UTF-8', start);
  return value;
}

function readDocument(
  bytes: Uint8Array,
  start: number,
  end: number,
  depth: number,
  text: TextReader,
): BsonDocument {
  const fields: BsonField[] = [];
  for (let at = start + 4; at < end - 1; ) {
    const type = typeAt(bytes, at);
    const nameEnd = zeroAfter(bytes, at + 1, end - 1);
    const name = text(bytes, at + 1, nameEnd);
    at = valueEnd(type, bytes, nameEnd + 1, end - 1);
    fields.push({ name, value: readValue(type, bytes, nameEnd + 1, at, depth, text) });
  }
  return { type: 'document', fields };
}

function readArray(
  bytes: Uint8Array,
  start: number,
  end: number,
  depth: number,
  text: TextReader,
): BsonValue {
  const items: BsonValue[] = [];
  for (let at = start + 4; at < end - 1; ) {
    const type = typeAt(bytes, at);
    const valueStart = zeroAfter(bytes, at + 1, end - 1) + 1;
    at = valueEnd(type, bytes, valueStart, end - 1);
    items.push(readValue(type, bytes, valueStart, at, depth, text));
  }
  return { type: 'array', items };
}

function readBinary(bytes: Uint8Array, start: number, end: number): BsonValue {
  const subtype = bytes[start + 4] ?? 0;
  if (subtype !== 2) return { type: 'binary', subtype, bytes: copyBytes(bytes, start + 5, end) };
  // The old binary subtype repeats its length inside the data.
  if (end < start + 9 || readInt32(bytes, start + 5) !== end - start - 9) {
    throw new BsonError('the two lengths of an old binary value disagree', start);
  }
  return { type: 'binary', subtype, bytes: copyBytes(bytes, start + 9, end) };
}

function readScoped(
  bytes: Uint8Array,
  start: number,
  end: number,
  depth: number,
  text: TextReader,
): BsonValue {
  const codeEnd = valueEnd('string', bytes, start + 4, end);
  if (valueEnd('document', bytes, codeEnd, end) !== end) {
    throw new BsonError('the scope ends before its field does', codeEnd);
  }
  const scope = readDocument(bytes, codeEnd, end, depth, text);
  return { type: 'codeWithScope', code: text(bytes, start + 8, codeEnd - 1), scope };
}

// This is a switch rather than a table, because it is the hottest function in the app.
function readValue(
  type: BsonType,
  bytes: Uint8Array,
  start: number,
  end: number,
  depth: number,
  text: TextReader,
): BsonValue {
  if (depth > MAX_DEPTH) throw new BsonError(`nesting goes past ${MAX_DEPTH} levels`, start);
  switch (type) {
    case 'string':
    case 'symbol':
      return { type, value: text(bytes, start + 4, end - 1) };
    case 'int32':
      return { type, value: readInt32(bytes, start) };
    case 'double': {
      const value = eightBytes(bytes, start).getFloat64(0, true);
      return Number.isNaN(value) ? doubleFromBits(scratch.getBigUint64(0, true)) : { type, value };
    }
    case 'document':
      return readDocument(bytes, start, end, depth + 1, text);
    case 'array':
      return readArray(bytes, start, end, depth + 1, text);
    case 'objectId':
      return { type, hex: bytesToHex(bytes, start, end) };
    case 'date':
      return { type, millis: eightBytes(bytes, start).getBigInt64(0, true) };
    case 'int64':
      return { type, value: eightBytes(bytes, start).getBigInt64(0, true) };
    case 'boolean':
      if ((bytes[start] ?? 0) > 1) throw new BsonError('a boolean is neither 0 nor 1', start);
      return { type, value: bytes[start] === 1 };
    case 'decimal128':
      return { type, bytes: copyBytes(bytes, start, end) };
    case 'binary':
      return readBinary(bytes, start, end);
    case 'timestamp':
      return {
        type,
        seconds: readInt32(bytes, start + 4) >>> 0,
        increment: readInt32(bytes, start) >>> 0,
      };
    case 'regex': {
      const middle = zeroAfter(bytes, start, end);
      return { type, pattern: text(bytes, start, middle), flags: text(bytes, middle + 1, end - 1) };
    }
    case 'code':
      return { type, code: text(bytes, start + 4, end - 1) };
    case 'codeWithScope':
      return readScoped(bytes, start, end, depth + 1, text);
    case 'dbPointer':
      return {
        type,
        namespace: text(bytes, start + 4, end - 13),
        hex: bytesToHex(bytes, end - 12, end),
      };
    default:
      return { type };
  }
}

/** Undefined for what MongoDB stores but is not valid BSON, such as text that is not UTF-8. */
export function decodeIfValid(document: Uint8Array): BsonDocument | undefined {
  try {
    return decode(document);
  } catch (error) {
    if (error instanceof BsonError) return undefined;
    throw error;
  }
}
