import { MAX_DOCUMENT_BYTES } from '../../../../core/bson';

/**
 * Thrown at anything that the fast reader does not handle. The full parser then reads the record,
 * or reports the error.
 */
export const NEEDS_FULL_PARSER = Symbol('unusual');

export const QUOTE = 0x22;
export const BACKSLASH = 0x5c;
/** A JavaScript number holds this many decimal digits exactly. */
export const EXACT_DIGITS = 15;

const ESCAPES = new Uint8Array(256);
for (const [letter, byte] of Object.entries({
  '"': 34,
  '\\': 92,
  '/': 47,
  b: 8,
  f: 12,
  n: 10,
  r: 13,
  t: 9,
})) {
  ESCAPES[letter.charCodeAt(0)] = byte;
}

export const HEX_VALUES = new Int8Array(256).fill(-1);
for (const digit of '0123456789abcdefABCDEF')
  HEX_VALUES[digit.charCodeAt(0)] = Number.parseInt(digit, 16);

/** Whether none of four bytes is a control, a quote or a backslash. */
function isPlain(word: number): boolean {
  const quotes = ((word ^ 0x2222_2222) - 0x0101_0101) | 0;
  const backslashes = ((word ^ 0x5c5c_5c5c) - 0x0101_0101) | 0;
  return (((word - 0x2020_2020) | quotes | backslashes) & ~word & 0x8080_8080) === 0;
}

/** Reads JSON's tokens from bytes, which must be followed by zeros, into the bytes of a document. */
export class JsonTokens {
  /** The next byte of the input. */
  at = 0;
  lines = 0;
  protected input: Buffer = Buffer.alloc(0);
  protected source: DataView = new DataView(new ArrayBuffer(0));
  /** The system commits memory only to the pages that are written, so this size costs little. */
  protected readonly out = Buffer.allocUnsafeSlow(MAX_DOCUMENT_BYTES + 64);
  protected readonly view = new DataView(this.out.buffer);
  protected written = 0;
  /** The last number: its digits as one whole number, their count, and how many follow the point. */
  protected whole = 0;
  protected digits = 0;
  protected places = 0;
  protected negative = false;
  protected hasExponent = false;

  /** The next byte that is not a blank. */
  protected peek(): number {
    const { input } = this;
    let { at } = this;
    let byte = input[at] as number;
    while (byte <= 0x20) {
      if (byte === 10 || (byte === 13 && input[at + 1] !== 10)) this.lines++;
      else if (byte !== 0x20 && byte !== 9 && byte !== 13) throw NEEDS_FULL_PARSER;
      byte = input[++at] as number;
    }
    this.at = at;
    return byte;
  }

  protected expect(byte: number): void {
    if (this.peek() !== byte) throw NEEDS_FULL_PARSER;
    this.at++;
  }

  protected takes(word: Uint8Array): boolean {
    const { input, at } = this;
    for (let index = 0; index < word.length; index++) {
      if (input[at + index] !== word[index]) return false;
    }
    this.at += word.length;
    return true;
  }

  /** Copies a string, from after its opening quote, and ends it with a zero. */
  protected string(): void {
    const { input, out, source, view } = this;
    let { at, written } = this;
    for (;;) {
      for (let word = source.getInt32(at, true); isPlain(word) && written < MAX_DOCUMENT_BYTES; ) {
        view.setInt32(written, word, true);
        written += 4;
        at += 4;
        word = source.getInt32(at, true);
      }
      const byte = input[at++] as number;
      if (byte === QUOTE) break;
      if (byte >= 0x20 && byte !== BACKSLASH) {
        out[written++] = byte;
        continue;
      }
      this.at = at;
      this.written = written;
      if (byte !== BACKSLASH) throw NEEDS_FULL_PARSER;
      this.#escape();
      ({ at, written } = this);
    }
    out[written] = 0;
    this.at = at;
    this.written = written + 1;
  }

  #unit(): number {
    let unit = 0;
    for (let count = 0; count < 4; count++)
      unit = (unit << 4) | (HEX_VALUES[this.input[this.at++] as number] as number);
    if (unit < 0) throw NEEDS_FULL_PARSER;
    return unit;
  }

  #escape(): void {
    const letter = this.input[this.at++] as number;
    if (letter !== 0x75) {
      if (ESCAPES[letter] === 0) throw NEEDS_FULL_PARSER;
      this.out[this.written++] = ESCAPES[letter] as number;
      return;
    }
    const unit = this.#unit();
    let text = String.fromCharCode(unit);
    if ((unit & 0xf800) === 0xd800) {
      const escaped = this.input[this.at++] === BACKSLASH && this.input[this.at++] === 0x75;
      const second = escaped ? this.#unit() : 0;
      if (unit >= 0xdc00 || (second & 0xfc00) !== 0xdc00) throw NEEDS_FULL_PARSER;
      text += String.fromCharCode(second);
    }
    if (this.written > MAX_DOCUMENT_BYTES) throw NEEDS_FULL_PARSER;
    this.written += this.out.write(text, this.written);
  }

  /** Passes over a number as JSON spells it. False, without moving, if there is none. */
  protected number(): boolean {
    const { input } = this;
    let { at } = this;
    this.negative = input[at] === 0x2d;
    if (this.negative) at++;
    const first = at;
    let whole = 0;
    let point = -1;
    for (let byte = input[at] as number; ; byte = input[++at] as number) {
      if (byte >= 0x30 && byte <= 0x39) whole = whole * 10 + (byte - 0x30);
      else if (byte === 0x2e && point < 0) point = at;
      else break;
    }
    const before = (point < 0 ? at : point) - first;
    if (before === 0 || point === at - 1 || (before > 1 && input[first] === 0x30)) return false;
    this.whole = whole;
    this.places = point < 0 ? 0 : at - point - 1;
    this.digits = before + this.places;
    this.hasExponent = ((input[at] as number) | 0x20) === 0x65;
    if (this.hasExponent) {
      at += input[at + 1] === 0x2b || input[at + 1] === 0x2d ? 2 : 1;
      while ((input[at] as number) >= 0x30 && (input[at] as number) <= 0x39) at++;
    }
    this.at = at;
    return true;
  }
}
