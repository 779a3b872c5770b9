import { isUtf8 } from 'node:buffer';
import { MAX_DOCUMENT_BYTES } from '../../../core/bson';
import type { Rejection } from '../../../core/contract';

export const LF = 0x0a;
export const CR = 0x0d;
/** Zeros after the data, so that a hot loop stops on them and needs no bounds check. */
const PADDING = 32;
const LARGEST_STEP = 4 * 1024 * 1024;
/** The most bytes of a rejected record that a report quotes. */
const MOST_QUOTED = 64 * 1024;

export interface ParsedDocument {
  readonly line: number;
  readonly bytes: Uint8Array;
}

/** A record of a file: a document, or the reason why it is none. */
export type FileRecord = ParsedDocument | Rejection;

export const isRejection = (parsed: FileRecord): parsed is Rejection => 'reason' in parsed;

export const TOO_LARGE = 'This record is larger than 16 MB, the most that a document can hold.';
export const BAD_ENCODING =
  "This record has bytes that are not text in the file's encoding. Choose another encoding, or save the file as UTF-8.";

/** Finds where a record ends. It keeps its state, so it can go on in the next bytes. */
export interface RecordScanner {
  /** The offset after the record, or -1 if it goes on. */
  feed(bytes: Buffer, from: number, to: number): number;
}

/** The unread part of a stream of bytes: `bytes` from `at` to `end`. */
export class ByteWindow {
  bytes = Buffer.alloc(PADDING);
  at = 0;
  end = 0;
  /** Nothing follows `end`. */
  ended = false;
  line = 1;
  received = 0;
  /** For a reader that keeps no view of `bytes` across a call of `more`, which then overwrites them. */
  reusesMemory = false;
  #memory = Buffer.alloc(0);

  constructor(private readonly chunks: AsyncIterator<Buffer>) {}

  static of(bytes: Buffer): ByteWindow {
    return new ByteWindow(
      (async function* () {
        yield bytes;
      })(),
    );
  }

  get unread(): number {
    return this.end - this.at;
  }

  /**
   * Reads more bytes. It at least doubles the unread part, so that a long record is scanned only a
   * few times.
   */
  async more(): Promise<void> {
    const parts: Buffer[] = [this.bytes.subarray(this.at, this.end)];
    const wanted = Math.min(this.unread, LARGEST_STEP);
    let added = 0;
    // It never stops between CR and LF, which would then count as two line ends.
    while (!this.ended && (added <= wanted || (parts.at(-1)?.at(-1) === CR && parts.length < 99))) {
      // The next chunk may overwrite the last.
      const last = parts.length > 1 && parts.pop();
      if (last) parts.push(Buffer.from(last));
      const { done, value } = await this.chunks.next();
      if (done) this.ended = true;
      else added += parts[parts.push(value) - 1]?.length ?? 0;
    }
    this.received += added;
    this.end = this.unread + added;
    this.at = 0;
    this.bytes = this.#join(parts, this.end + PADDING);
  }

  #join(parts: readonly Buffer[], length: number): Buffer<ArrayBuffer> {
    if (!this.reusesMemory) return Buffer.concat(parts, length);
    if (this.#memory.length < length) this.#memory = Buffer.allocUnsafeSlow(length + (length >> 2));
    let at = 0;
    for (const part of parts) at += part.copy(this.#memory, at);
    return this.#memory.fill(0, at, length).subarray(0, length);
  }

  /** Reads until `size` bytes are unread. False if the stream ends first. */
  async fill(size: number): Promise<boolean> {
    while (this.unread < size && !this.ended) await this.more();
    return this.unread >= size;
  }

  /** All that is left, a chunk at a time, for a reader that has a buffer of its own. */
  async *rest(): AsyncGenerator<Buffer> {
    while (await this.fill(1)) {
      const chunk = this.bytes.subarray(this.at, this.end);
      this.at = this.end;
      yield chunk;
    }
  }

  /** Moves on, counting lines. */
  advance(to: number): void {
    const { bytes } = this;
    for (let at = this.at; at < to; at++) {
      const byte = bytes[at];
      if (byte === LF || (byte === CR && bytes[at + 1] !== LF)) this.line++;
    }
    this.at = to;
  }

  staysOnLine(length: number): boolean {
    const ahead = this.bytes.subarray(this.at, this.at + length);
    return !ahead.includes(LF) && !ahead.includes(CR);
  }

  /** Undefined unless it is valid UTF-8. */
  text(to: number): string | undefined {
    const text = this.bytes.toString('utf8', this.at, to);
    // Invalid bytes are read as this character, but the file can also hold the character itself.
    return !text.includes('\ufffd') || isUtf8(this.bytes.subarray(this.at, to)) ? text : undefined;
  }

  rejection(reason: string, to: number): Rejection {
    const record = this.bytes.toString('utf8', this.at, Math.min(to, this.at + MOST_QUOTED));
    return { line: this.line, reason, record: record.trimEnd() };
  }

  /**
   * Rejects a record that is too large to hold, and passes over it. If it has several lines, the
   * reason says where it ends, so that no line of the file goes unmentioned.
   */
  async *rejectOversized(reason: string, scanner: RecordScanner): AsyncGenerator<Rejection[]> {
    const rejection = this.rejection(reason, Math.min(this.end, this.at + 200));
    const isOneLine = this.staysOnLine(MAX_DOCUMENT_BYTES);
    // A preview ends at this rejection, and so need not wait for the end of a huge line.
    if (isOneLine) yield [rejection];
    await this.skip(scanner);
    if (!isOneLine) yield [{ ...rejection, reason: `${reason} It runs to line ${this.line}.` }];
  }

  /** Passes over a record without ever holding it. `scanner` must be new. */
  async skip(scanner: RecordScanner): Promise<void> {
    for (;;) {
      const end = scanner.feed(this.bytes, this.at, this.end);
      this.advance(end < 0 ? this.end : end);
      if (end >= 0 || this.ended) return;
      await this.more();
    }
  }
}
