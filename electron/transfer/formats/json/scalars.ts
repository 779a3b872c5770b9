import { doubleFromString, isoToMillis, TYPE_CODES } from '../../../../core/bson';
import { EXACT_DIGITS, HEX_VALUES, JsonTokens, NEEDS_FULL_PARSER, QUOTE } from './tokens';

const POWERS = Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));
const TWO_32 = 2 ** 32;
const DECIMAL_BIAS = 6176;
const COLON = 0x3a;
const CLOSING_BRACE = 0x7d;
const BRACE = 0x7b;

const quotedName = (name: string): Buffer => Buffer.from(`"$${name}"`);
const OBJECT_ID = quotedName('oid');
const INT32 = quotedName('numberInt');
const INT64 = quotedName('numberLong');
const DOUBLE = quotedName('numberDouble');
const DECIMAL = quotedName('numberDecimal');
const DATE = quotedName('date');

/** Numbers, and the common wrappers of Extended JSON. Each method gives the type that it wrote. */
export class JsonScalars extends JsonTokens {
  protected bareNumber(): number {
    const start = this.at;
    if (!this.number()) throw NEEDS_FULL_PARSER;
    const isWhole = this.places === 0 && !this.hasExponent && !(this.negative && this.whole === 0);
    if (!isWhole) return this.#double(start);
    return this.#int32() || this.#int64(start);
  }

  /** From the wrapper's name to its closing brace. Gives 0 for a form that it does not know. */
  protected wrapper(): number {
    const isDate = this.input[this.at + 2] === DATE[2] && this.takes(DATE);
    const type = isDate ? this.#date() : this.#quotedValue();
    if (type === 0 || this.peek() !== CLOSING_BRACE) return 0;
    this.at++;
    return type;
  }

  #opens(name: Uint8Array): boolean {
    // The names differ in their last letter, which spares comparing the rest.
    if (this.input[this.at + name.length - 2] !== name[name.length - 2] || !this.takes(name))
      return false;
    this.expect(COLON);
    this.expect(QUOTE);
    return true;
  }

  #quotedValue(): number {
    let type = 0;
    if (this.#opens(INT32)) type = this.#isWhole() ? this.#int32() : 0;
    else if (this.#opens(OBJECT_ID)) type = this.#objectId();
    else if (this.#opens(DOUBLE)) {
      const start = this.at;
      type = this.number() ? this.#double(start) : 0;
    } else if (this.#opens(INT64)) {
      const start = this.at;
      type = this.#isWhole() ? this.#int64(start) : 0;
    } else if (this.#opens(DECIMAL)) type = this.#decimal();
    return this.input[this.at++] === QUOTE ? type : 0;
  }

  #date(): number {
    this.expect(COLON);
    const opener = this.peek();
    const start = ++this.at;
    if (opener === BRACE) {
      this.peek();
      return this.wrapper() === TYPE_CODES.int64 ? TYPE_CODES.date : 0;
    }
    const end = opener === QUOTE ? this.input.indexOf(QUOTE, start) : -1;
    if (end < 0 || end > start + 40) return 0;
    this.view.setBigInt64(
      this.written,
      isoToMillis(this.input.toString('latin1', start, end)),
      true,
    );
    this.at = end + 1;
    this.written += 8;
    return TYPE_CODES.date;
  }

  #isWhole(): boolean {
    return this.number() && this.places === 0 && !this.hasExponent;
  }

  #int32(): number {
    if (this.whole > (this.negative ? 0x8000_0000 : 0x7fff_ffff)) return 0;
    this.view.setInt32(this.written, this.negative ? -this.whole : this.whole, true);
    this.written += 4;
    return TYPE_CODES.int32;
  }

  #eightBytes(value: number): void {
    this.view.setInt32(this.written, value | 0, true);
    this.view.setInt32(this.written + 4, Math.floor(value / TWO_32), true);
    this.written += 8;
  }

  #int64(start: number): number {
    if (this.digits <= EXACT_DIGITS) this.#eightBytes(this.negative ? -this.whole : this.whole);
    else {
      const value =
        this.digits < 20 ? BigInt(this.input.toString('latin1', start, this.at)) : undefined;
      if (value === undefined || BigInt.asIntN(64, value) !== value) throw NEEDS_FULL_PARSER;
      this.view.setBigInt64(this.written, value, true);
      this.written += 8;
    }
    return TYPE_CODES.int64;
  }

  #double(start: number): number {
    // Both operands are exact, so their quotient is rounded as the decimal text would be.
    const value =
      this.digits <= EXACT_DIGITS && !this.hasExponent
        ? (this.negative ? -this.whole : this.whole) / (POWERS[this.places] as number)
        : doubleFromString(this.input.toString('latin1', start, this.at)).value;
    this.view.setFloat64(this.written, value, true);
    this.written += 8;
    return TYPE_CODES.double;
  }

  #decimal(): number {
    if (!this.number() || this.digits > EXACT_DIGITS || this.hasExponent) return 0;
    this.#eightBytes(this.whole);
    const top = ((DECIMAL_BIAS - this.places) << 17) | (this.negative ? 1 << 31 : 0);
    this.view.setInt32(this.written, 0, true);
    this.view.setInt32(this.written + 4, top, true);
    this.written += 8;
    return TYPE_CODES.decimal128;
  }

  #objectId(): number {
    const { input, out } = this;
    for (let count = 0; count < 12; count++, this.at += 2) {
      const high = HEX_VALUES[input[this.at] as number] as number;
      const byte = (high << 4) | (HEX_VALUES[input[this.at + 1] as number] as number);
      if (byte < 0) return 0;
      out[this.written++] = byte;
    }
    return TYPE_CODES.objectId;
  }
}
