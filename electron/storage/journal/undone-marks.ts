import { appendFile, readFile } from 'node:fs/promises';
import { reportedElsewhere } from '../../../core/errors';
import { systemErrorCode } from '../file-errors';
import { logged } from '../log';

const FIRST_LINE = 'DOCENT-UNDONE 1';

/**
 * The changes that an undo has taken back. A second run skips them, since the same bytes could by
 * then be someone else's. Each line of the file is a step's number and then its changes' positions.
 * A line with no positions withdraws the earlier ones of its step.
 */
export class UndoneMarks {
  /** The steps that this run has added marks to. */
  readonly #marked = new Set<number>();
  /** Two groups can be under way at once, so their lines take turns. */
  #appending: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly path: string,
    private readonly lines: Map<number, string[]>,
    private isNew: boolean,
  ) {}

  static async open(path: string): Promise<UndoneMarks> {
    const text = await readFile(path, 'utf8').catch((error: unknown) => {
      if (systemErrorCode(error) === 'ENOENT') return '';
      throw error;
    });
    const lines = new Map<number, string[]>();
    // A line that a crash cut short has no full stop.
    for (const [, step, positions = ''] of text.matchAll(/^(\d+):([\d,]*)\.$/gm)) {
      lines.set(Number(step), positions ? [...(lines.get(Number(step)) ?? []), positions] : []);
    }
    return new UndoneMarks(path, lines, text === '');
  }

  /** What earlier runs took back. */
  inStep(step: number): Set<number> {
    return new Set(this.lines.get(step)?.flatMap((line) => line.split(',').map(Number)));
  }

  /** Never fails, since an undo has to work on a full disk too. */
  async add(step: number, positions: readonly number[]): Promise<void> {
    if (positions.length === 0) return;
    this.#marked.add(step);
    await this.#append(step, positions).catch(logged('mark changes as undone'));
  }

  /** For changes whose undo is gone again. */
  async withdraw(step: number): Promise<void> {
    const isMarked = [this.lines.delete(step), this.#marked.delete(step)].includes(true);
    if (isMarked) await this.#append(step, []);
  }

  #append(step: number, positions: readonly number[]): Promise<void> {
    const text = `${this.isNew ? FIRST_LINE : ''}\n${step}:${positions.join(',')}.`;
    this.isNew = false;
    const appended = this.#appending.then(() => appendFile(this.path, text, { mode: 0o600 }));
    this.#appending = appended.catch(reportedElsewhere);
    return appended;
  }
}
