import { type ReactNode, useEffect, useRef } from 'react';
import { repairUri } from '../../../../core/connections';
import {
  type ConnectionDraft,
  findUriProblem,
  withParts,
  withText,
} from '../../../../core/connections/draft';
import { Button } from '../../../ui/Button';
import { Field } from '../../../ui/Controls';
import { Notice } from '../../../ui/Feedback';
import styles from './Form.module.css';

interface Props {
  readonly draft: ConnectionDraft;
  readonly onChange: (draft: ConnectionDraft) => void;
  readonly onLeave: () => void;
}

export function UriField({ draft, onChange, onLeave }: Props): ReactNode {
  const box = useRef<HTMLTextAreaElement>(null);
  // The example starts selected, so that a paste replaces it.
  useEffect(() => box.current?.select(), []);
  // Only errors in typed text get a notice. One for a half-typed field would shift the form.
  const problem = findUriProblem(draft.text);
  const shown = draft.unread && draft.text.trim() ? problem : undefined;
  const repaired = shown && repairUri(draft.text);
  const repair = repaired && (
    <Button small onClick={() => onChange(withParts(draft, repaired))}>
      Repair
    </Button>
  );
  const hint = repaired?.username
    ? `Repair reads it as the user ${repaired.username} at ${repaired.hosts[0]}.`
    : shown?.hint;
  const help = draft.unread ? undefined : problem?.message;
  return (
    <>
      <Field
        label="Connection string"
        help={
          !shown &&
          (help ?? 'Paste one and connect, or fill in the form. Changing one updates the other.')
        }
      >
        <textarea
          ref={box}
          className={`mono ${styles.uri}`}
          spellCheck={false}
          aria-label="Connection string"
          aria-invalid={problem !== undefined}
          placeholder="mongodb://user:password@host:27017"
          value={draft.text}
          onChange={({ target }) => onChange(withText(draft, target.value.replace(/[\r\n]/g, '')))}
          // The dialog takes the focus for itself if its content changes while the focus is moving.
          onBlur={() => setTimeout(onLeave)}
          onKeyDown={(event) => {
            if (event.key !== 'Enter') return;
            event.preventDefault();
            event.currentTarget.form?.requestSubmit();
          }}
        />
      </Field>
      {shown && (
        <Notice tone="danger" hint={hint} actions={repair}>
          {shown.message}
        </Notice>
      )}
    </>
  );
}
