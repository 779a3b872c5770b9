import { MAX_DOCUMENT_BYTES } from '../../../../core/bson';
import {
  BAD_ENCODING,
  type ByteWindow,
  CR,
  type FileRecord,
  LF,
  TOO_LARGE,
} from '../../files/byte-window';
import { Remarks } from '../remarks';
import { describeParseFailure, parseRecord } from './parse-record';
import { JsonScanner } from './scanner';
import { JsonToBson } from './to-bson';

/** Extended JSON can be several times as long as the document that it spells. */
const LONGEST_TEXT = 4 * MAX_DOCUMENT_BYTES;
const LOOKAHEAD = 2048;
const LONGEST_COMMENT = 1024 * 1024;
/** A stray bracket can leave megabytes of records in the window, which are not all held at once. */
const BATCH_RECORDS = 10_000;
const SKIMMED = new Uint8Array();

export const BRACE = 0x7b;
export const CLOSING_BRACE = 0x7d;
export const BRACKET = 0x5b;
const CLOSING_BRACKET = 0x5d;
const SLASH = 0x2f;
const STAR = 0x2a;
const BLANKS = new Set(Buffer.from(' \t\r\n,;'));
/** What chats and joined files put around documents. */
const FILLER = /^(?:\xef\xbb\xbf|```\w*)/;

/** Walks through text that holds documents in JSON or shell syntax. */
export class JsonCursor {
  readonly remarks = new Remarks();
  /** Records are only counted: they can come without their bytes, and most faults go unnoticed. */
  skims = false;
  /** Every bracket is known to be closed, so a line that starts with a brace starts no new record. */
  isWellFormed = false;
  readonly #fast = new JsonToBson();
  #column = 0;

  constructor(readonly window: ByteWindow) {}

  /** The next byte that is no blank, comma, semicolon or comment. Undefined at the end of the file. */
  async peek(): Promise<number | undefined> {
    const { window } = this;
    while (!this.#passFiller()) {
      if (window.ended) return undefined;
      await window.more();
    }
    await window.fill(LOOKAHEAD);
    return window.bytes[window.at];
  }

  /** The next bytes, each as one character. Call `peek` first. */
  get ahead(): string {
    const { bytes, at, end } = this.window;
    return bytes.toString('latin1', at, Math.min(end, at + LOOKAHEAD));
  }

  step(length = 1): void {
    this.#column += length;
    this.window.advance(this.window.at + length);
  }

  /** Moves past the pattern if it matches here, and gives its groups. Call `peek` first. */
  take(pattern: RegExp): (string | undefined)[] | undefined {
    const [whole, ...groups] = pattern.exec(this.ahead) ?? [];
    if (whole === undefined) return undefined;
    this.step(whole.length);
    return groups.map((group) => group && Buffer.from(group, 'latin1').toString());
  }

  /** Passes over one value of any size. */
  passValue(): Promise<void> {
    return this.window.skip(new JsonScanner(-1, true));
  }

  /** The items of the array that starts here. */
  async *list(): AsyncGenerator<FileRecord[]> {
    const { window } = this;
    const { line } = window;
    this.step();
    yield* this.#run(true);
    if (window.unread > 0) return this.step();
    const reason = `The file ends before the array of line ${line} is closed, so it may be cut short.`;
    yield [{ line: window.line, reason, record: '' }];
  }

  /** The document, or the items of the array, that starts here. */
  async *value(): AsyncGenerator<FileRecord[]> {
    const { window } = this;
    if (window.bytes[window.at] === BRACKET) return yield* this.list();
    let next = this.#next(false);
    for (; next === 'more'; next = this.#next(false)) await window.more();
    if (next === 'too-large') yield* this.#rejectOversized(false);
    else yield [next];
  }

  /**
   * Reads arrays, JSON Lines and concatenated documents by the same rules, so the layout need not
   * be detected.
   */
  async *all(): AsyncGenerator<FileRecord[]> {
    for (;;) {
      yield* this.#run(false);
      if (this.window.unread === 0) return;
      yield* this.list();
    }
  }

  /** Records up to the bracket that closes the list or opens one, or else to the end of the file. */
  async *#run(inList: boolean): AsyncGenerator<FileRecord[]> {
    const { window } = this;
    const last = inList ? CLOSING_BRACKET : BRACKET;
    for (;;) {
      const records: FileRecord[] = [];
      let next: FileRecord | 'more' | 'too-large' | 'last';
      do {
        if (!this.#passFiller()) next = 'more';
        else next = window.bytes[window.at] === last ? 'last' : this.#next(inList);
      } while (typeof next === 'object' && records.push(next) < BATCH_RECORDS);
      if (records.length > 0) yield records;
      if (next === 'last' || (next === 'more' && window.ended)) return;
      if (next === 'more') await window.more();
      if (next === 'too-large') yield* this.#rejectOversized(inList);
    }
  }

  #scanner(inList: boolean): JsonScanner {
    return new JsonScanner(this.isWellFormed ? -1 : this.#column, inList);
  }

  #rejectOversized(inList: boolean): AsyncGenerator<FileRecord[]> {
    return this.window.rejectOversized(TOO_LARGE, this.#scanner(inList));
  }

  /** 0 if no comment starts here, and -1 if its end has not arrived yet. */
  #commentLength(): number {
    const { bytes, at, end, ended } = this.window;
    const second = bytes[at + 1];
    if (bytes[at] !== SLASH || (second !== SLASH && second !== STAR)) return 0;
    let stop = at + 2;
    const isOver = (): boolean =>
      second === SLASH
        ? bytes[stop] === LF || bytes[stop] === CR
        : bytes[stop - 1] === SLASH && bytes[stop - 2] === STAR && stop >= at + 4;
    const limit = Math.min(end, at + LONGEST_COMMENT);
    while (stop < limit && !isOver()) stop++;
    if (isOver() || (ended && stop === end && second === SLASH)) return stop - at;
    return ended || limit < end ? 0 : -1;
  }

  /** False when more bytes are needed to find a record's start. */
  #passFiller(): boolean {
    const { window } = this;
    while (window.unread > 0) {
      const byte = window.bytes[window.at] ?? 0;
      if (byte === BRACE || byte === BRACKET || byte === CLOSING_BRACKET) return true;
      let length = 1;
      if (!BLANKS.has(byte)) {
        if (window.unread < LOOKAHEAD && !window.ended) return false;
        const mayBeFiller = byte === 0xef || byte === 0x60;
        length = mayBeFiller ? (FILLER.exec(this.ahead)?.[0].length ?? 0) : this.#commentLength();
        if (length <= 0) return length === 0;
      }
      this.step(length);
      if (byte === LF || byte === CR) this.#column = 0;
    }
    return false;
  }

  #next(inList: boolean): FileRecord | 'more' | 'too-large' {
    const { window } = this;
    const { line } = window;
    const fast = this.#fast.convert(window.bytes, window.at);
    if (fast && fast !== 'too-large') {
      window.at = this.#fast.at;
      window.line += this.#fast.lines;
      return { line, bytes: fast };
    }
    if (fast && window.staysOnLine(MAX_DOCUMENT_BYTES)) return fast;
    const scanner = this.#scanner(inList);
    const found = scanner.feed(window.bytes, window.at, window.end);
    const mayBeBroken = scanner.nextStart >= 0;
    if (fast && !mayBeBroken) return fast;
    if (found < 0 && !window.ended && !fast) {
      if (window.unread <= LONGEST_TEXT) return 'more';
      if (!mayBeBroken) return 'too-large';
    }
    let end = found < 0 ? window.end : found;
    let parsed = mayBeBroken && found >= 0 && !fast ? this.#parse(end) : undefined;
    if (mayBeBroken && !(parsed && 'bytes' in parsed)) {
      end = scanner.nextStart;
      this.#column = 0;
      parsed = undefined;
    }
    const isSkimmed = this.skims && window.bytes[window.at] === BRACE;
    parsed ??= isSkimmed ? { line, bytes: SKIMMED } : this.#parse(end);
    window.advance(end);
    return parsed;
  }

  #parse(end: number): FileRecord {
    const { window } = this;
    const text = window.text(end);
    if (text === undefined) return window.rejection(BAD_ENCODING, end);
    const onRemark = (remark: string): void => this.remarks.add(remark, window.line);
    try {
      const bytes = parseRecord(text.trimEnd(), this.skims ? undefined : onRemark);
      return { line: window.line, bytes };
    } catch (error) {
      return window.rejection(describeParseFailure(error, window.line) + describeReach(text), end);
    }
  }
}

/** Where records share a line, a broken one hides the start of the next. */
function describeReach(text: string): string {
  const joints = text.match(/\}\s{0,9},?[ \t]{0,9}\{/g)?.length ?? 0;
  if (joints === 0) return '';
  return ` The rejected text is ${text.length} characters long, and may hold up to ${joints + 1} records.`;
}
