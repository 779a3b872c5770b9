import { isUtf8 } from 'node:buffer';
import { MAX_DOCUMENT_BYTES, TYPE_CODES } from '../../../../core/bson';
import { encodeValue } from '../../../../core/bson/encode';
import { DocentError } from '../../../../core/errors';
import { parseValue } from '../../../../core/syntax';
import { isWrapperName } from '../../../../core/syntax/wrappers';
import { Slabs } from '../../../storage/slabs';
import { JsonScalars } from './scalars';
import { BACKSLASH, NEEDS_FULL_PARSER, QUOTE } from './tokens';

const BRACE = 0x7b;
const CLOSING_BRACE = 0x7d;
const BRACKET = 0x5b;
const CLOSING_BRACKET = 0x5d;
const COMMA = 0x2c;
const COLON = 0x3a;
const DOLLAR = 0x24;
const TRUE = Buffer.from('true');
const FALSE = Buffer.from('false');
const NULL = Buffer.from('null');
/** Deeper documents go to the plain parser, which knows the exact limit. */
const DEEPEST = 100;
/** Up to here, comparing each name with all before it beats a set. */
const FEW_FIELDS = 48;
const HASH_PRIME = 0x0100_0193;
const LONGEST_WRAPPER = 4096;
const WRAPPER = /^\{\s*"(\$\w+)"\s*:(?:[^{}"]|"[^"\\]*"|\{(?:[^{}"]|"[^"\\]*")*\})*\}/;

/** Strict JSON straight to BSON, with no objects between. It gives what the plain parser gives. */
export class JsonToBson extends JsonScalars {
  readonly #hashes = new Int32Array((DEEPEST + 1) * FEW_FIELDS);
  readonly #slabs = new Slabs();

  /** Undefined when the plain parser must decide. Otherwise `at` is after the document. */
  convert(input: Buffer, start: number): Buffer | 'too-large' | undefined {
    if (input !== this.input)
      this.source = new DataView(input.buffer, input.byteOffset, input.length);
    this.input = input;
    this.at = start;
    this.written = 0;
    this.lines = 0;
    try {
      this.expect(BRACE);
      this.#document(0);
    } catch (error) {
      if (error !== NEEDS_FULL_PARSER && !(error instanceof DocentError)) throw error;
      return this.written > MAX_DOCUMENT_BYTES ? 'too-large' : undefined;
    }
    if (this.written > MAX_DOCUMENT_BYTES) return 'too-large';
    if (!isUtf8(input.subarray(start, this.at))) return undefined;
    const kept = this.#slabs.take(this.written);
    this.out.copy(kept, 0, 0, this.written);
    return kept;
  }

  #close(start: number): void {
    this.at++;
    this.out[this.written++] = 0;
    this.view.setInt32(start, this.written - start, true);
  }

  /** After a member: whether another follows. */
  #goesOn(closer: number): boolean {
    const byte = this.peek();
    if (byte === closer) return false;
    if (byte !== COMMA) throw NEEDS_FULL_PARSER;
    this.at++;
    return true;
  }

  #document(depth: number): void {
    const { out } = this;
    const start = this.written;
    const hashes = this.#hashes;
    const base = depth * FEW_FIELDS;
    let many: Set<number> | undefined;
    this.written += 4;
    for (let count = 0, more = this.peek() !== CLOSING_BRACE; more; count++) {
      this.expect(QUOTE);
      const typeAt = this.written++;
      const hash = this.#name();
      if (count < FEW_FIELDS) {
        for (let at = base; at < base + count; at++)
          if (hashes[at] === hash) throw NEEDS_FULL_PARSER;
        hashes[base + count] = hash;
      } else {
        many ??= new Set(hashes.subarray(base, base + FEW_FIELDS));
        if (many.add(hash).size === count) throw NEEDS_FULL_PARSER;
      }
      this.expect(COLON);
      out[typeAt] = this.#value(depth);
      more = this.#goesOn(CLOSING_BRACE);
    }
    this.#close(start);
  }

  /** Copies a field's name. Gives its hash, by which a repeated name is noticed. */
  #name(): number {
    const { input, out } = this;
    const start = this.written;
    let { at, written: end } = this;
    let hash = 0;
    for (
      let byte = input[at] as number;
      byte > QUOTE && byte !== BACKSLASH;
      byte = input[++at] as number
    ) {
      out[end++] = byte;
      hash = Math.imul(hash ^ byte, HASH_PRIME);
    }
    // The loop has usually copied the whole name. `string` copies any rest and ends it.
    this.at = at;
    this.written = end;
    this.string();
    for (; end < this.written - 1; end++) {
      if (out[end] === 0) throw NEEDS_FULL_PARSER;
      hash = Math.imul(hash ^ (out[end] as number), HASH_PRIME);
    }
    if (out[start] === DOLLAR && isWrapperName(out.toString('latin1', start, end)))
      throw NEEDS_FULL_PARSER;
    return hash;
  }

  #array(depth: number): void {
    const { out } = this;
    const start = this.written;
    this.written += 4;
    for (let index = 0, more = this.peek() !== CLOSING_BRACKET; more; index++) {
      const typeAt = this.written++;
      if (typeAt > MAX_DOCUMENT_BYTES) throw NEEDS_FULL_PARSER;
      if (index < 10) out[this.written++] = 0x30 + index;
      else this.written += out.write(String(index), this.written, 'latin1');
      out[this.written++] = 0;
      out[typeAt] = this.#value(depth);
      more = this.#goesOn(CLOSING_BRACKET);
    }
    this.#close(start);
  }

  #value(depth: number): number {
    const byte = this.peek();
    const start = this.written;
    if (start > MAX_DOCUMENT_BYTES || depth >= DEEPEST) throw NEEDS_FULL_PARSER;
    if (byte === QUOTE) {
      this.at++;
      this.written += 4;
      this.string();
      this.view.setInt32(start, this.written - start - 4, true);
      return TYPE_CODES.string;
    }
    if (byte === BRACE) return this.#object(depth);
    if (byte === BRACKET) {
      this.at++;
      this.#array(depth + 1);
      return TYPE_CODES.array;
    }
    if (byte < 0x40) return this.bareNumber();
    if (this.takes(NULL)) return TYPE_CODES.null;
    const isTrue = this.takes(TRUE);
    if (!isTrue && !this.takes(FALSE)) throw NEEDS_FULL_PARSER;
    this.out[this.written++] = isTrue ? 1 : 0;
    return TYPE_CODES.boolean;
  }

  #object(depth: number): number {
    const opening = this.at++;
    if (this.peek() === QUOTE && this.input[this.at + 1] === DOLLAR) {
      const { at, written, lines } = this;
      const type = this.wrapper();
      if (type !== 0) return type;
      this.at = at;
      this.written = written;
      this.lines = lines;
      const rare = this.#rareWrapper(opening);
      if (rare !== 0) return rare;
    }
    this.#document(depth + 1);
    return TYPE_CODES.document;
  }

  /** The plain parser reads this one value, so that a UUID does not slow its whole document. */
  #rareWrapper(opening: number): number {
    const ahead = this.input.toString('latin1', opening, opening + LONGEST_WRAPPER);
    const [text = '', name = ''] = WRAPPER.exec(ahead) ?? [];
    if (name === '$code' || !isWrapperName(name) || /[^ -~\n\t]/.test(text.replaceAll('\r\n', '')))
      return 0;
    const value = parseValue(text, { literalsOnly: true });
    const bytes = encodeValue(value);
    if (this.written + bytes.length <= MAX_DOCUMENT_BYTES) this.out.set(bytes, this.written);
    this.written += bytes.length;
    const end = opening + text.length;
    for (; this.at < end; this.at++) if (this.input[this.at] === 10) this.lines++;
    return TYPE_CODES[value.type];
  }
}
