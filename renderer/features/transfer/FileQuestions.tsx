import { SquareTerminal } from 'lucide-react';
import type { ReactNode } from 'react';
import type { ImportPreview, LoadEffect, ReadChoices } from '../../../core/contract';
import { COLUMN_TYPES, type ColumnType } from '../../../core/transfer';
import { Button } from '../../ui/Button';
import { Notice } from '../../ui/Feedback';
import { TypeWarning } from './LoadEffect';

interface FileQuestionsProps {
  readonly preview: ImportPreview;
  readonly choices: ReadChoices;
  readonly effect: LoadEffect | undefined;
  readonly onChange: (change: ReadChoices) => void;
  readonly onOpenScript: () => void;
}

/** For each column whose field would change its type, the type that is stored. */
function storedTypes(
  { columns }: ImportPreview,
  effect: LoadEffect | undefined,
): ReadChoices['types'] {
  const types = columns.flatMap(({ path }, at) => {
    const stored = effect?.typeChanges.filter((one) => String(one.path) === String(path)) ?? [];
    const [{ from = '' } = {}, another] = stored;
    return !another && from in COLUMN_TYPES ? [[at, from as ColumnType] as const] : [];
  });
  return types.length > 0 ? Object.fromEntries(types) : undefined;
}

export function OpenScriptButton({ onClick }: { readonly onClick: () => void }): ReactNode {
  return (
    <Button small icon={SquareTerminal} onClick={onClick}>
      Open as a script
    </Button>
  );
}

/** One question at a time, since an answer can settle the next. */
export function FileQuestions(props: FileQuestionsProps): ReactNode {
  const { preview, choices, effect, onChange, onOpenScript } = props;
  const answer = (given: ReadChoices): void =>
    onChange({ ...given, types: { ...choices.types, ...given.types } });
  const [question] = preview.questions;
  const shown = question ?? preview.suggestion;
  const types = storedTypes(preview, effect);
  const answers = shown?.answers.map(({ label, choices: given }) => (
    <Button key={label} small onClick={() => answer(given)}>
      {label}
    </Button>
  ));
  const keepTypes = types && (
    <Button small onClick={() => answer({ types })}>
      Keep the stored types
    </Button>
  );
  return (
    <>
      {shown && (
        <Notice
          tone={question ? 'warning' : 'info'}
          actions={
            <>
              {answers}
              {preview.isScript && <OpenScriptButton onClick={onOpenScript} />}
            </>
          }
        >
          {shown.message}
        </Notice>
      )}
      {!question && <TypeWarning effect={effect} actions={keepTypes} />}
    </>
  );
}
