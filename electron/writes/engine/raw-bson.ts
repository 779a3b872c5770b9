/** Builds statements around stored bytes, which no decoder and no driver then gets to reinterpret. */
import {
  type BsonValue,
  bsonDocument,
  encode,
  type RawValue,
  rawDocument,
  rawGet,
  TYPE_CODES,
} from '../../../core/bson';
import { writeUtf8 } from '../../../core/bson/utf8';

/** A value that is in its BSON form already. */
export class EncodedValue {
  constructor(readonly raw: RawValue) {}

  static document(bytes: Uint8Array): EncodedValue {
    return new EncodedValue(rawDocument(bytes));
  }

  static value(value: BsonValue): EncodedValue {
    return new EncodedValue(
      rawGet(rawDocument(encode(bsonDocument([['v', value]]))), ['v']) as RawValue,
    );
  }

  get length(): number {
    return this.raw.end - this.raw.start;
  }
}

/** An undefined member is left out. Names that users chose need a Map, which keeps their order. */
export type RawPart =
  EncodedValue | string | number | boolean | null | undefined | readonly RawPart[] | RawParts;
export type RawParts = ReadonlyMap<string, RawPart> | { readonly [name: string]: RawPart };

/** Up to this length, a loop copies sooner than a call into Node. */
const SHORT_BYTES = 24;

class Serializer {
  #buffer = Buffer.allocUnsafe(256);
  #at = 0;

  get bytes(): Buffer {
    return this.#buffer.subarray(0, this.#at);
  }

  #reserve(length: number): void {
    if (this.#at + length <= this.#buffer.length) return;
    const larger = Buffer.allocUnsafe(Math.max(this.#buffer.length * 2, this.#at + length + 512));
    this.#buffer.copy(larger, 0, 0, this.#at);
    this.#buffer = larger;
  }

  #text(text: string): void {
    this.#reserve(text.length * 3 + 1);
    this.#at = writeUtf8(text, this.#buffer, this.#at);
    this.#buffer[this.#at++] = 0;
  }

  document(parts: RawParts | readonly RawPart[]): void {
    this.#reserve(4);
    const start = this.#at;
    this.#at += 4;
    if (Array.isArray(parts))
      for (let at = 0; at < parts.length; at++) this.#member(`${at}`, parts[at]);
    else if (parts instanceof Map)
      for (const name of parts.keys()) this.#member(name, parts.get(name));
    else for (const [name, part] of Object.entries(parts)) this.#member(name, part);
    this.#reserve(1);
    this.#buffer[this.#at++] = 0;
    this.#buffer.writeInt32LE(this.#at - start, start);
  }

  #member(name: string, part: RawPart): void {
    if (part === undefined) return;
    this.#reserve(1);
    const typeAt = this.#at++;
    this.#text(name);
    const type = this.#value(part);
    this.#buffer[typeAt] = type;
  }

  /** Gives the type's code. */
  #value(part: Exclude<RawPart, undefined>): number {
    this.#reserve(part instanceof EncodedValue ? part.length : 8);
    if (part === null) return TYPE_CODES.null;
    if (part instanceof EncodedValue) {
      const { type, bytes, start, end } = part.raw;
      if (end - start > SHORT_BYTES) this.#buffer.set(bytes.subarray(start, end), this.#at);
      else
        for (let at = start; at < end; at++) this.#buffer[this.#at + at - start] = bytes[at] ?? 0;
      this.#at += part.length;
      return TYPE_CODES[type];
    }
    if (typeof part === 'boolean') {
      this.#buffer[this.#at++] = Number(part);
      return TYPE_CODES.boolean;
    }
    if (typeof part === 'number') {
      const isInt32 = Object.is(part | 0, part);
      this.#at = this.#buffer[isInt32 ? 'writeInt32LE' : 'writeDoubleLE'](part, this.#at);
      return isInt32 ? TYPE_CODES.int32 : TYPE_CODES.double;
    }
    if (typeof part === 'string') {
      const start = this.#at;
      this.#at += 4;
      this.#text(part);
      this.#buffer.writeInt32LE(this.#at - start - 4, start);
      return TYPE_CODES.string;
    }
    this.document(part);
    return Array.isArray(part) ? TYPE_CODES.array : TYPE_CODES.document;
  }
}

export function serialize(parts: RawParts): Uint8Array {
  const serializer = new Serializer();
  serializer.document(parts);
  return serializer.bytes;
}
