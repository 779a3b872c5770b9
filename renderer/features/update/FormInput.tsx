import type { ReactNode, RefObject } from 'react';
import type { Tab } from '../../../core/contract';
import {
  type CompiledUpdate,
  UPDATE_LABELS,
  type UpdateForm,
  type UpdatePart,
} from '../../../core/update';
import type { Vocabulary } from '../../state/fields/completion';
import { applyPastedCommand } from '../../state/tab/pasted-command';
import { changeForm } from '../../state/tab/update';
import { classes } from '../../ui/classes';
import { ErrorNotice } from '../../ui/Feedback';
import { CodeInput } from '../../widgets/code/CodeInput';
import styles from './Update.module.css';

export interface UpdateFormProps {
  readonly tab: Tab;
  readonly form: UpdateForm;
  readonly problems: CompiledUpdate['problems'];
}

interface FormInputProps extends UpdateFormProps {
  readonly part: Exclude<UpdatePart, 'sort'>;
  readonly caption?: string;
  readonly placeholder: string;
  readonly vocabulary?: Vocabulary;
  readonly inputRef?: RefObject<HTMLTextAreaElement | null>;
  readonly multiline?: boolean;
  /** Called for Enter, unless the text is a whole command. */
  readonly onEnter?: () => void;
  /**
   * Builder rows below this input mark what is unfinished, so the input shows no error for that.
   */
  readonly hasRows?: boolean;
}

/** One text of the form. A whole command that is pasted or entered in it fills them all. */
export function FormInput(props: FormInputProps): ReactNode {
  const { tab, form, problems, part, multiline, hasRows } = props;
  const label = UPDATE_LABELS[part];
  const problem = hasRows && problems[part]?.unfinished ? undefined : problems[part];
  const submit = (): void => {
    if (applyPastedCommand(tab, form[part]) === 'no-command') props.onEnter?.();
  };
  return (
    <>
      <div className={styles.text}>
        <span className={props.caption && styles.minor}>{props.caption ?? label}</span>
        <CodeInput
          className={classes('grow', multiline && styles.pipeline)}
          label={label}
          value={form[part]}
          placeholder={props.placeholder}
          problem={problem}
          vocabulary={props.vocabulary}
          inputRef={props.inputRef}
          maxRows={multiline ? 40 : 4}
          onChange={(text) => changeForm(tab.id, { [part]: text })}
          onPaste={(text) => applyPastedCommand(tab, text) === 'spread'}
          onSubmit={multiline ? undefined : submit}
        />
      </div>
      {problem && <ErrorNotice error={problem} />}
    </>
  );
}
