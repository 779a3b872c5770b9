import type { ScriptNews, ScriptOutput, ScriptQuestion } from '../../core/contract';
import { DocentError } from '../../core/errors';

const MOST = { lines: 50_000, characters: 5_000_000, rowBytes: 64 * 1024 * 1024 };
const SEND_DELAY_MS = 50;

const tooMuch = (): DocentError =>
  new DocentError(
    'script-limit',
    'The script printed more than 50,000 lines or 5 million characters, so it was ended.',
    'To look at many documents, end the script with a cursor. It opens in the grid.',
  );

/** Collects what a run prints, and sends it to the window a few times a second. */
export class OutputBuffer {
  readonly #room = { ...MOST };
  #texts: string[] = [];
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly send: (news: Omit<ScriptNews, 'scriptId'>) => void) {}

  /** Throws once the run has printed too much, after keeping what still fits. */
  print(text: string): void {
    const room = this.#room;
    const lines = text.slice(0, room.characters).split('\n', room.lines);
    const kept = lines.join('\n');
    if (lines.length > 0) this.#texts.push(kept);
    room.lines -= lines.length;
    room.characters -= kept.length;
    this.#timer ??= setTimeout(() => this.flush(), SEND_DELAY_MS);
    if (lines.length === 0 || kept.length < text.length) throw tooMuch();
  }

  showRows(rows: Extract<ScriptOutput, { kind: 'rows' }>): void {
    const { rows: source } = rows.source;
    this.#room.rowBytes -= 'documents' in source ? source.documents.length : 1024 * 1024;
    if (this.#room.rowBytes < 0) throw tooMuch();
    this.flush({ rows });
  }

  flush({ rows, question }: { rows?: ScriptOutput; question?: ScriptQuestion } = {}): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const output: ScriptOutput[] =
      this.#texts.length > 0 ? [{ kind: 'text', text: this.#texts.join('\n') }] : [];
    this.#texts = [];
    if (rows) output.push(rows);
    if (output.length > 0 || question) this.send({ output, question });
  }
}
