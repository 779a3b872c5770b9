import { randomUUID } from 'node:crypto';
import type { LoginQuestion } from '../../core/contract';
import { DocentError } from '../../core/errors';

/** Gives one answer for each field. It fails when the user cancels, or when `signal` aborts. */
export type AskUser = (
  question: Omit<LoginQuestion, 'id'>,
  signal: AbortSignal,
) => Promise<string[]>;

interface Pending {
  readonly question: LoginQuestion;
  settle(answers: readonly string[] | undefined): void;
}

/** What the main process must ask in the middle of its work, such as a one-time code. */
export class LoginQuestions {
  private readonly pending = new Map<string, Pending>();

  constructor(private readonly onChange: (questions: readonly LoginQuestion[]) => void) {}

  list(): LoginQuestion[] {
    return Array.from(this.pending.values(), ({ question }) => question);
  }

  readonly ask: AskUser = (content, signal) =>
    new Promise((resolve, reject) => {
      signal.throwIfAborted();
      const question = { ...content, id: randomUUID() };
      const withdraw = (): void => settle(undefined);
      const settle: Pending['settle'] = (answers) => {
        signal.removeEventListener('abort', withdraw);
        this.pending.delete(question.id);
        this.onChange(this.list());
        if (answers) resolve(question.fields.map((_field, index) => answers[index] ?? ''));
        else if (signal.aborted) reject(signal.reason);
        else reject(new DocentError('login-cancelled', 'The login was cancelled.'));
      };
      signal.addEventListener('abort', withdraw);
      this.pending.set(question.id, { question, settle });
      this.onChange(this.list());
    });

  /** Leaving out the answers cancels the question. An answer to a withdrawn question is ignored. */
  answer(id: string, answers: readonly string[] | undefined): void {
    this.pending.get(id)?.settle(answers);
  }
}
