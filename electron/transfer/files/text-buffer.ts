const START_BYTES = 2 * 1024 * 1024;
const HEX_DIGITS = Buffer.from('0123456789abcdef');
const POWERS = [1, 10, 100, 1000, 10_000, 100_000, 1_000_000];
/** Text is stored four bytes at a time, so the buffer needs spare room after it. */
const SLACK = 64;

/** Fixed text, ready to be stored four bytes at a time. */
export interface PackedText {
  readonly words: Int32Array;
  readonly length: number;
}

export function packText(text: string): PackedText {
  const bytes = Buffer.from(text.padEnd(Math.ceil(text.length / 4) * 4));
  const words = Int32Array.from({ length: bytes.length / 4 }, (_, at) => bytes.readInt32LE(at * 4));
  return { words, length: text.length };
}

/** Whether any of four bytes is a control, a quote, a backslash or past ASCII's printable range. */
function hasSpecialByte(word: number): boolean {
  const quotes = word ^ 0x2222_2222;
  const backslashes = word ^ 0x5c5c_5c5c;
  const low = (word - 0x2020_2020) | (quotes - 0x0101_0101) | (backslashes - 0x0101_0101);
  return ((low | word | (word + 0x0101_0101)) & 0x8080_8080) !== 0;
}

const isContinuationByte = (byte: number | undefined): boolean =>
  ((byte as number) & 0xc0) === 0x80;

/** The length of the character there if JSON takes it as it is, and otherwise 0. */
function plainLength(input: Uint8Array, at: number): number {
  const byte = input[at] as number;
  if (byte < 0x7f) return byte >= 0x20 && byte !== 0x22 && byte !== 0x5c ? 1 : 0;
  const next = input[at + 1] as number;
  if (!isContinuationByte(next) || byte < 0xc2) return 0;
  if (byte < 0xe0) return byte === 0xc2 && next < 0xa0 ? 0 : 2;
  // These first bytes can start an invalid sequence, or an invisible character that must be
  // escaped.
  if (byte > 0xee || byte === 0xed || (byte === 0xe0 && next < 0xa0)) return 0;
  return isContinuationByte(input[at + 2]) && !(byte === 0xe2 && next < 0x82) ? 3 : 0;
}

/**
 * A buffer of UTF-8 output. `append` and `bytes` grow it as needed. Before any other write, call
 * `reserve`.
 */
export class TextBuffer {
  length = 0;
  protected out = Buffer.allocUnsafeSlow(START_BYTES);
  #view = new DataView(this.out.buffer);
  #spare = Buffer.allocUnsafeSlow(START_BYTES);

  /** The bytes so far. They stay as they are until the next `take`. */
  take(): Buffer {
    const taken = this.out.subarray(0, this.length);
    [this.out, this.#spare] = [this.#spare, this.out];
    this.length = 0;
    this.#view = new DataView(this.out.buffer);
    return taken;
  }

  reserve(bytes: number): void {
    if (this.length + bytes + SLACK <= this.out.length) return;
    const larger = Buffer.allocUnsafeSlow(this.length * 2 + bytes + SLACK);
    this.out.copy(larger, 0, 0, this.length);
    this.out = larger;
    this.#view = new DataView(larger.buffer);
  }

  append(text: string): void {
    this.reserve(text.length * 3);
    this.text(text);
  }

  bytes(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.out.set(bytes, this.length);
    this.length += bytes.length;
  }

  protected text(text: string): void {
    this.length += this.out.write(text, this.length);
  }

  ascii(text: string): void {
    const { out, length } = this;
    for (let at = 0; at < text.length; at++) out[length + at] = text.charCodeAt(at);
    this.length += text.length;
  }

  protected put({ words, length }: PackedText): void {
    const view = this.#view;
    const start = this.length;
    for (let at = 0; at < words.length; at++)
      view.setInt32(start + at * 4, words[at] as number, true);
    this.length = start + length;
  }

  /** False, with nothing written, when the text needs an escape. */
  protected quoted(input: Uint8Array, source: DataView, start: number, end: number): boolean {
    const { out } = this;
    const view = this.#view;
    const shift = this.length + 1 - start;
    for (let at = start; at < end; ) {
      for (; at + 4 <= end; at += 4) {
        const word = source.getInt32(at, true);
        if (hasSpecialByte(word)) break;
        view.setInt32(at + shift, word, true);
      }
      for (const stop = Math.min(end, at + 4); at < stop; ) {
        const next = at + plainLength(input, at);
        if (next === at) return false;
        for (; at < next; at++) out[at + shift] = input[at] as number;
      }
    }
    out[this.length] = 0x22;
    out[end + shift] = 0x22;
    this.length = end + shift + 1;
    return true;
  }

  protected hex(input: Uint8Array, start: number, end: number): void {
    const { out } = this;
    let { length } = this;
    for (let at = start; at < end; at++) {
      out[length++] = HEX_DIGITS[(input[at] as number) >> 4] as number;
      out[length++] = HEX_DIGITS[(input[at] as number) & 15] as number;
    }
    this.length = length;
  }

  /** A number below 2^31, with at least `width` digits. */
  #digits(value: number, width: number): void {
    let count = 1;
    for (let limit = 10; limit <= value; limit *= 10) count++;
    const { out, length: start } = this;
    this.length += Math.max(count, width);
    for (let at = this.length - 1, rest = value | 0; at >= start; at--) {
      const next = (rest / 10) | 0;
      out[at] = 0x30 + rest - next * 10;
      rest = next;
    }
  }

  protected integer(value: number): void {
    if (value < 0) this.out[this.length++] = 0x2d;
    const size = Math.abs(value);
    if (size < 1e9) this.#digits(size, 1);
    else {
      const low = size % 1e9;
      this.#digits((size - low) / 1e9, 1);
      this.#digits(low, 9);
    }
  }

  protected fixed(negative: boolean, digits: number, places: number): void {
    if (negative) this.out[this.length++] = 0x2d;
    const power = POWERS[places] as number;
    const whole = Math.floor(digits / power);
    this.integer(whole);
    if (places === 0) return;
    this.out[this.length++] = 0x2e;
    this.#digits(digits - whole * power, places);
  }

  /**
   * Writes a Double with up to four decimal places, and is false for any other. The fewest places
   * that give the value back are its shortest form.
   */
  protected shortDouble(value: number): boolean {
    const size = Math.abs(value);
    if (size >= 1e9 || size === 0) return false;
    for (let places = 1; places <= 4; places++) {
      const digits = Math.round(size * (POWERS[places] as number));
      if (digits / (POWERS[places] as number) !== size) continue;
      this.fixed(value < 0, digits, places);
      return true;
    }
    return false;
  }
}
