import { type MouseEvent, type ReactNode, useState } from 'react';
import type { ScriptQuestion, StoredScript } from '../../../core/contract';
import { reportError } from '../../state/api';
import { Button } from '../../ui/Button';
import { TextInput } from '../../ui/Controls';
import { UndoPromise } from '../../widgets/UndoPromise';
import { EffectView, LineLink } from './EffectView';
import { allowWrite } from './runs';
import styles from './Scripts.module.css';
import { describeEffect } from './wording';

interface WriteQuestionProps {
  readonly script: StoredScript;
  readonly question: ScriptQuestion;
  onStop(): void;
  onLine(line: number): void;
}

/** The write at which the run has paused. */
export function WriteQuestion({ script, question, onStop, onLine }: WriteQuestionProps): ReactNode {
  const { effect, nameToType } = question;
  const [typed, setTyped] = useState('');
  const [isAnswered, setAnswered] = useState(false);
  const isLocked = isAnswered || (nameToType !== undefined && typed !== nameToType);
  const isRisky =
    nameToType !== undefined || effect.noUndo !== undefined || /^(Delete|Drop)/.test(effect.verb);
  const allow = (all: boolean, { detail: clicks }: MouseEvent): void => {
    // The second half of a double click would answer the next question, unseen.
    if (clicks > 1) return;
    setAnswered(true);
    allowWrite(script, question, { all, typed }).catch((error: unknown) => {
      setAnswered(false);
      reportError(error);
    });
  };
  return (
    <section aria-label="Waiting write" className={styles.question}>
      <div role="status" className={`row ${styles.title}`}>
        <h3 className="truncate selectable">{describeEffect(effect)}?</h3>
        <LineLink line={effect.line} onLine={onLine} />
      </div>
      <div tabIndex={0} className={`stack scroll ${styles.details}`}>
        {(effect.noUndo || effect.partialUndo) && <UndoPromise {...effect} />}
        <EffectView effect={effect} />
        {effect.weaker && !effect.partialUndo && <p className="caption">{effect.weaker}</p>}
      </div>
      <div className={`row ${styles.answers}`}>
        <span className="caption grow truncate">
          {effect.noUndo
            ? 'A write without undo asks every time.'
            : !effect.partialUndo && 'You can undo this afterwards.'}
        </span>
        {nameToType !== undefined && (
          <TextInput
            aria-label={`Type ${nameToType} to confirm`}
            placeholder={`Type ${nameToType} to confirm`}
            value={typed}
            onChange={setTyped}
          />
        )}
        <Button onClick={onStop}>Stop</Button>
        {!effect.noUndo && (
          <Button
            disabled={isLocked}
            title="Also allows the later writes of this run that can be undone"
            onClick={(event) => allow(true, event)}
          >
            Allow all
          </Button>
        )}
        <Button
          variant={isRisky ? 'danger' : 'primary'}
          disabled={isLocked}
          onClick={(event) => allow(false, event)}
        >
          Allow
        </Button>
      </div>
    </section>
  );
}
