import { asString, type BsonValue, decodeRaw, doubleToString } from '../../../../core/bson';
import { typeAt, valueEnd } from '../../../../core/bson/layout';
import { printValue } from '../../../../core/syntax';
import { jsonName } from '../../../../core/syntax/json-spelling';
import { packText, TextBuffer } from '../../files/text-buffer';

const OBJECT_ID = packText('{ "$oid": "');
const INT32 = packText('{ "$numberInt": "');
const INT64 = packText('{ "$numberLong": "');
const DOUBLE = packText('{ "$numberDouble": "');
const DECIMAL = packText('{ "$numberDecimal": "');
const DATE = packText('{ "$date": { "$numberLong": "');
const END = packText('" }');
const DATE_END = packText('" } }');
const TRUE = packText('true');
const FALSE = packText('false');
const NULL = packText('null');
const DECIMAL_BIAS = 6176;
/** How many times longer the JSON can be. The worst case is an empty pattern with an empty name. */
const MOST_GROWTH = 20;

/** BSON from a server straight to what `printDocument` gives on one line, with no objects between. */
export class BsonToJson extends TextBuffer {
  #input: Uint8Array = Buffer.alloc(0);
  #source: DataView = new DataView(new ArrayBuffer(0));
  /** The buffer of the whole reply, which its documents share. */
  #shared: ArrayBufferLike | undefined;

  constructor(private readonly relaxed: boolean) {
    super();
  }

  document(bytes: Uint8Array): void {
    this.reserve(bytes.length * MOST_GROWTH);
    if (bytes.buffer !== this.#shared) {
      this.#shared = bytes.buffer;
      this.#input = Buffer.from(bytes.buffer);
      this.#source = new DataView(bytes.buffer);
    }
    this.#container(bytes.byteOffset, false);
  }

  /** Gives the offset after the container. */
  #container(start: number, isArray: boolean): number {
    const input = this.#input;
    const { out } = this;
    const last = start + this.#source.getInt32(start, true) - 1;
    out[this.length++] = isArray ? 0x5b : 0x7b;
    for (let at = start + 4; at < last; ) {
      const typeStart = at++;
      if (typeStart > start + 4) out[this.length++] = 0x2c;
      if (typeStart > start + 4 || !isArray) out[this.length++] = 0x20;
      const name = at;
      while (input[at] !== 0) at++;
      if (!isArray) {
        if (input[name] === 0x24 || !this.quoted(input, this.#source, name, at))
          this.#oddName(name, at);
        out[this.length++] = 0x3a;
        out[this.length++] = 0x20;
      }
      at = this.#value(typeStart, at + 1, last);
    }
    if (!isArray && last > start + 4) out[this.length++] = 0x20;
    out[this.length++] = isArray ? 0x5d : 0x7d;
    return last + 1;
  }

  #oddName(start: number, end: number): void {
    const name = decodeRaw({ type: 'string', bytes: this.#input, start: start - 4, end: end + 1 });
    this.text(jsonName(asString(name) ?? ''));
  }

  // A switch rather than a table: every exported value passes through here.
  #value(typeStart: number, at: number, limit: number): number {
    const source = this.#source;
    switch (this.#input[typeStart]) {
      case 2: {
        const end = at + 4 + source.getInt32(at, true);
        if (this.quoted(this.#input, source, at + 4, end - 1)) return end;
        break;
      }
      case 16:
        if (!this.relaxed) this.put(INT32);
        this.integer(source.getInt32(at, true));
        if (!this.relaxed) this.put(END);
        return at + 4;
      case 3:
        return this.#container(at, false);
      case 4:
        return this.#container(at, true);
      case 1: {
        const value = source.getFloat64(at, true);
        if (!Number.isFinite(value)) break;
        if (!this.relaxed) this.put(DOUBLE);
        if (!this.shortDouble(value)) this.ascii(doubleToString(value).replace('e', 'E'));
        if (!this.relaxed) this.put(END);
        return at + 8;
      }
      case 7:
        this.put(OBJECT_ID);
        this.hex(this.#input, at, at + 12);
        this.put(END);
        return at + 12;
      case 8:
        this.put(this.#input[at] === 0 ? FALSE : TRUE);
        return at + 1;
      case 9:
        if (this.relaxed) break;
        this.put(DATE);
        this.#int64(at);
        this.put(DATE_END);
        return at + 8;
      case 10:
        this.put(NULL);
        return at;
      case 18:
        if (!this.relaxed) this.put(INT64);
        this.#int64(at);
        if (!this.relaxed) this.put(END);
        return at + 8;
      case 19:
        if (this.#smallDecimal(at)) return at + 16;
    }
    const type = typeAt(this.#input, typeStart);
    const end = valueEnd(type, this.#input, at, limit);
    this.#plain(decodeRaw({ type, bytes: this.#input, start: at, end }));
    return end;
  }

  #plain(value: BsonValue): void {
    this.text(printValue(value, this.relaxed ? 'relaxed' : 'canonical', { indent: 0 }));
  }

  #int64(at: number): void {
    const high = this.#source.getInt32(at + 4, true);
    if (Math.abs(high) < 0x1f_ffff) this.integer(high * 2 ** 32 + this.#source.getUint32(at, true));
    else this.ascii(String(this.#source.getBigInt64(at, true)));
  }

  /**
   * A shortcut for values such as prices, which fit 32 bits and have at most six decimal places.
   */
  #smallDecimal(at: number): boolean {
    const source = this.#source;
    const top = source.getInt32(at + 12, true);
    const places = DECIMAL_BIAS - ((top >> 17) & 0x3fff);
    const upper = (top & 0x1ffff) | source.getInt32(at + 8, true) | source.getInt32(at + 4, true);
    if (upper !== 0 || places < 0 || places > 6) return false;
    this.put(DECIMAL);
    this.fixed(top < 0, source.getUint32(at, true), places);
    this.put(END);
    return true;
  }
}
