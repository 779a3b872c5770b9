import { DocentError } from '../errors';
import { hexToBytes } from './bytes';
import { hasInvalidBytes } from './invalid-bytes';
import { concatDocuments } from './raw';
import { PLAIN_NAN_BITS, TYPE_CODES } from './types';
import { hasLoneSurrogate, utf8Length, writeUtf8 } from './utf8';
import type { BsonArray, BsonDocument, BsonValue } from './value';

export function encode(document: BsonDocument): Uint8Array {
  return encodeValue(document);
}

/** Encodes documents one after another, which is how requests carry them. */
export const encodeAll = (documents: readonly BsonDocument[]): Uint8Array =>
  concatDocuments(documents.map(encode));

/** A value's payload, without the type and name that precede it in a document. */
export function encodeValue(value: BsonValue): Uint8Array {
  sharedEncoder ??= new SlabEncoder();
  return sharedEncoder.encode(value).slice();
}

let sharedEncoder: SlabEncoder | undefined;

const SLAB_BYTES = 128 * 1024;
/** More than any value takes besides its text and bytes. */
const FIXED_BYTES = 32;

/** Gives views into buffers that many results share, which is quicker than a buffer for each. */
export class SlabEncoder {
  #writer = new Writer();

  encode(value: BsonValue): Uint8Array {
    const writer = this.#writer;
    writer.start = writer.at;
    try {
      writer.reserve(0);
      writer.value(value);
      return writer.bytes.subarray(writer.start, writer.at);
    } catch (error) {
      this.#writer = new Writer();
      throw error;
    } finally {
      if (writer.at > SLAB_BYTES * 0.9) this.#writer = new Writer();
    }
  }
}

/** It writes no byte twice, so the closing zeros are there already. */
class Writer {
  bytes = new Uint8Array(SLAB_BYTES);
  start = 0;
  at = 0;
  private view = new DataView(this.bytes.buffer);
  private name = '';

  reserve(size: number): void {
    if (this.at + size + FIXED_BYTES <= this.bytes.length) return;
    const larger = new Uint8Array(Math.max(this.bytes.length * 2, this.at + size + SLAB_BYTES));
    larger.set(this.bytes.subarray(0, this.at));
    this.bytes = larger;
    this.view = new DataView(larger.buffer);
  }

  value(value: BsonValue): void {
    switch (value.type) {
      case 'document':
      case 'array':
        this.container(value);
        break;
      case 'string':
      case 'symbol':
        this.string(value.value);
        break;
      case 'int32':
        if ((value.value | 0) !== value.value) this.refuse(`${value.value} is not an Int32`);
        this.view.setInt32(this.advance(4), value.value, true);
        break;
      case 'double':
        if (!Number.isNaN(value.value)) this.view.setFloat64(this.advance(8), value.value, true);
        else this.view.setBigUint64(this.advance(8), value.nanBits ?? PLAIN_NAN_BITS, true);
        break;
      case 'int64':
        this.int64(value.value);
        break;
      case 'date':
        this.int64(value.millis);
        break;
      case 'objectId':
        this.fixed(hexToBytes(value.hex), 12);
        break;
      case 'boolean':
        this.bytes[this.at++] = value.value ? 1 : 0;
        break;
      case 'decimal128':
        this.fixed(value.bytes, 16);
        break;
      case 'binary': {
        const { subtype, bytes } = value;
        this.view.setInt32(this.advance(4), bytes.length + (subtype === 2 ? 4 : 0), true);
        this.bytes[this.at++] = subtype;
        if (subtype === 2) this.view.setInt32(this.advance(4), bytes.length, true);
        this.fixed(bytes, bytes.length);
        break;
      }
      case 'timestamp':
        this.view.setUint32(this.advance(4), value.increment, true);
        this.view.setUint32(this.advance(4), value.seconds, true);
        break;
      case 'regex':
        this.cstring(value.pattern);
        this.cstring(value.flags);
        break;
      case 'code':
        this.string(value.code);
        break;
      case 'codeWithScope': {
        const start = this.advance(4);
        this.string(value.code);
        this.container(value.scope);
        this.view.setInt32(start, this.at - start, true);
        break;
      }
      case 'dbPointer':
        this.string(value.namespace);
        this.fixed(hexToBytes(value.hex), 12);
        break;
    }
  }

  private container(value: BsonDocument | BsonArray): void {
    const start = this.advance(4);
    if (value.type === 'document') {
      for (const field of value.fields) this.element(field.name, field.value);
    } else {
      let index = 0;
      for (const item of value.items) this.element(String(index++), item);
    }
    this.reserve(0);
    this.at++;
    this.view.setInt32(start, this.at - start, true);
  }

  private element(name: string, value: BsonValue): void {
    this.name = name;
    this.reserve(0);
    this.bytes[this.at++] = TYPE_CODES[value.type];
    this.cstring(name);
    this.value(value);
  }

  private advance(size: number): number {
    this.at += size;
    return this.at - size;
  }

  private int64(value: bigint): void {
    if (BigInt.asIntN(64, value) !== value) this.refuse(`${value} does not fit in 64 bits`);
    this.view.setBigInt64(this.advance(8), value, true);
  }

  private fixed(bytes: Uint8Array, size: number): void {
    if (bytes.length !== size) this.refuse(`it has ${bytes.length} bytes and needs ${size}`);
    this.reserve(size);
    this.bytes.set(bytes, this.advance(size));
  }

  private text(text: string): void {
    this.reserve(text.length > SLAB_BYTES ? utf8Length(text) : text.length * 3);
    const end = writeUtf8(text, this.bytes, this.at);
    const isAscii = end - this.at === text.length && !hasInvalidBytes(text);
    if (!isAscii && hasLoneSurrogate(text)) this.refuse('it holds half of a surrogate pair');
    this.at = end + 1;
  }

  private cstring(text: string): void {
    if (text.includes('\0')) this.refuse('a name or pattern cannot hold a NUL character');
    this.text(text);
  }

  private string(text: string): void {
    const start = this.advance(4);
    this.text(text);
    this.view.setInt32(start, this.at - start - 4, true);
  }

  private refuse(reason: string): never {
    const place = `${JSON.stringify(this.name)} at byte ${this.at - this.start}`;
    throw new DocentError('bad-value', `The field ${place} cannot be stored: ${reason}.`);
  }
}
