import { type ReactNode, useState } from 'react';
import type { LoginQuestion } from '../../../core/contract';
import { call, copyText, reportError } from '../../state/api';
import { Button } from '../../ui/Button';
import { Field, TextInput } from '../../ui/Controls';
import { Dialog } from '../../ui/Dialog';

/**
 * The dialog does not close itself. The main process withdraws the question once it is answered.
 */
export function QuestionDialog({ question }: { readonly question: LoginQuestion }): ReactNode {
  const { id, title, message, fields, action, link } = question;
  const [answers, setAnswers] = useState(() => fields.map(() => ''));
  const send = (given?: string[]): void =>
    void call('logins/answer', { id, answers: given }).catch(reportError);
  return (
    <Dialog
      title={title}
      onClose={() => send()}
      onSubmit={() => action && send(answers)}
      footer={
        <>
          {link && <Button onClick={() => copyText(link, 'the link')}>Copy link</Button>}
          <Button onClick={() => send()}>Cancel</Button>
          {action && (
            <Button type="submit" variant="primary">
              {action}
            </Button>
          )}
        </>
      }
    >
      {message && (
        <p className="selectable" style={{ whiteSpace: 'pre-line', overflowWrap: 'anywhere' }}>
          {message}
        </p>
      )}
      {fields.map(({ label, hidden }, index) => (
        // biome-ignore lint/suspicious/noArrayIndexKey: a host may give two fields one label
        <Field key={index} label={label}>
          <TextInput
            type={hidden ? 'password' : 'text'}
            autoFocus={index === 0}
            maxLength={4096}
            value={answers[index] ?? ''}
            onChange={(text) => setAnswers(answers.with(index, text))}
          />
        </Field>
      ))}
    </Dialog>
  );
}
