import type { LoginQuestion } from '../../../core/contract';
import { call, onEvent, reportError } from '../../state/api';
import { onDemand } from '../../ui/on-demand';
import { openDialog } from '../../ui/overlays';

const QuestionDialog = onDemand(async () => (await import('./QuestionDialog')).QuestionDialog);

const closers = new Map<string, () => void>();

/** Keeps one dialog open for each question that the main process waits on. */
function showQuestions(questions: readonly LoginQuestion[]): void {
  for (const [id, close] of closers) {
    if (questions.some((question) => question.id === id)) continue;
    closers.delete(id);
    close();
  }
  for (const question of questions.filter(({ id }) => !closers.has(id))) {
    void openDialog((close) => {
      closers.set(question.id, close);
      return <QuestionDialog question={question} />;
    });
  }
}

onEvent('logins/changed', showQuestions);

export function restoreQuestions(): void {
  call('logins/questions', undefined).then(showQuestions, reportError);
}
