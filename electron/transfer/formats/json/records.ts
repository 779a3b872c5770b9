import { encode, MAX_DOCUMENT_BYTES } from '../../../../core/bson';
import { DocentError } from '../../../../core/errors';
import { ParseError, parseDocument } from '../../../../core/syntax';
import {
  BAD_ENCODING,
  type ByteWindow,
  CR,
  type FileRecord,
  LF,
  TOO_LARGE,
} from '../../files/byte-window';
import { refuseRepeatedName } from '../bson/records';
import { JsonScanner } from './scanner';
import { JsonToBson } from './to-bson';

/** Extended JSON can be several times as long as the document that it spells. */
const LONGEST_TEXT = 4 * MAX_DOCUMENT_BYTES;
const LOOKAHEAD = 4096;
const BRACE = 0x7b;
const BRACKET = 0x5b;
const CLOSING_BRACKET = 0x5d;
const COMMA = 0x2c;

/** What shells, chats and other tools put around documents. */
const FILLER =
  /^(?:;|\)|\xef\xbb\xbf|```\w*|\/\/[^\r\n]*|\/\*[\s\S]*?\*\/|db\.(?:getCollection\([^)]*\)|[\w.$-]+?)\.(?:insert(?:One|Many)?|save)\()/;

/** The full parser. `JsonToBson` is a faster way for strict JSON, and must give the same bytes. */
export function parseRecord(text: string): Uint8Array {
  if (!text.startsWith('{')) {
    throw new DocentError(
      'bad-record',
      'This is not a document, which looks like { "name": "value" }.',
    );
  }
  const document = parseDocument(text, {
    literalsOnly: true,
    onNote(note): void {
      // The shell would drop the backslash of "C:\data" without a word.
      if (note.startsWith('In a string')) throw new DocentError('bad-record', note);
    },
  });
  refuseRepeatedName(document);
  return encode(document);
}

function describeParseFailure(error: unknown, line: number): string {
  if (!(error instanceof DocentError)) throw error;
  const reason =
    error instanceof ParseError ? error.reason.replace(/[^.?]$/, '$&.') : error.message;
  if (!(error instanceof ParseError)) return reason;
  const place = `${error.line > 1 ? `line ${line + error.line - 1}, ` : ''}column ${error.column}`;
  return `At ${place}: ${reason} ${error.hint ?? ''}`.trimEnd();
}

/**
 * Reads a JSON array, JSON Lines and concatenated documents by the same rules, so the layout need
 * not be detected.
 */
class JsonReader {
  readonly #fast = new JsonToBson();
  #arrayLine = 0;
  #column = 0;

  constructor(private readonly window: ByteWindow) {}

  async *records(): AsyncGenerator<FileRecord[]> {
    const { window } = this;
    while (!window.ended || window.unread > 0) {
      await window.more();
      const records: FileRecord[] = [];
      let next = this.#next();
      for (; typeof next === 'object'; next = this.#next()) records.push(next);
      if (next === 'too-large') records.push(window.rejection(TOO_LARGE, window.at + 200));
      yield records;
      if (next === 'too-large') await window.skip(this.#scanner());
    }
    if (this.#arrayLine === 0) return;
    const reason = `The file ends before the array of line ${this.#arrayLine} is closed, so it may be cut short.`;
    yield [{ line: window.line, reason, record: '' }];
  }

  #scanner(): JsonScanner {
    return new JsonScanner(this.#column, this.#arrayLine > 0);
  }

  /** False when more bytes are needed to find a record's start. */
  #findStart(): boolean {
    const { window } = this;
    while (window.unread > 0) {
      const byte = window.bytes[window.at];
      if (byte === BRACE) return true;
      let length = 1;
      if (byte === BRACKET && this.#arrayLine === 0) this.#arrayLine = window.line;
      else if (byte === CLOSING_BRACKET && this.#arrayLine > 0) this.#arrayLine = 0;
      else if (byte !== LF && byte !== CR && byte !== COMMA && byte !== 0x20 && byte !== 9) {
        if (window.unread < LOOKAHEAD && !window.ended) return false;
        const ahead = window.bytes.toString(
          'latin1',
          window.at,
          Math.min(window.end, window.at + LOOKAHEAD),
        );
        length = FILLER.exec(ahead)?.[0].length ?? 0;
        if (length === 0) return true;
      }
      this.#column = byte === LF || byte === CR ? 0 : this.#column + length;
      window.advance(window.at + length);
    }
    return false;
  }

  #next(): FileRecord | 'more' | 'too-large' {
    if (!this.#findStart()) return 'more';
    const { window } = this;
    const { line } = window;
    const fast = this.#fast.convert(window.bytes, window.at);
    if (fast === 'too-large') return fast;
    if (fast) {
      window.at = this.#fast.at;
      window.line += this.#fast.lines;
      return { line, bytes: fast };
    }
    const scanner = this.#scanner();
    const found = scanner.feed(window.bytes, window.at, window.end);
    if (found < 0 && !window.ended) {
      if (window.unread <= LONGEST_TEXT) return 'more';
      if (scanner.nextStart < 0) return 'too-large';
    }
    let end = found < 0 ? window.end : found;
    let parsed = found < 0 && scanner.nextStart >= 0 ? undefined : this.#parse(end);
    if (scanner.nextStart >= 0 && !(parsed && 'bytes' in parsed)) {
      end = scanner.nextStart;
      this.#column = 0;
      parsed = undefined;
    }
    parsed ??= this.#parse(end);
    window.advance(end);
    return parsed;
  }

  #parse(end: number): FileRecord {
    const { window } = this;
    const text = window.text(end);
    if (text === undefined) return window.rejection(BAD_ENCODING, end);
    try {
      return { line: window.line, bytes: parseRecord(text.trimEnd()) };
    } catch (error) {
      return window.rejection(describeParseFailure(error, window.line), end);
    }
  }
}

export const jsonRecords = (window: ByteWindow): AsyncGenerator<FileRecord[]> =>
  new JsonReader(window).records();
