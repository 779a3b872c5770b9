import { type ReactNode, useState } from 'react';
import { visibleName } from '../../core/display/visible-name';
import { useSubmission } from '../state/use-request';
import { Button } from '../ui/Button';
import { Field, TextInput } from '../ui/Controls';
import { Dialog } from '../ui/Dialog';
import { ErrorNotice } from '../ui/Feedback';

export interface ActionDialogProps {
  readonly title: string;
  /** The button's label. */
  readonly action: string;
  readonly danger?: boolean;
  readonly width?: number;
  /** The action stays disabled until the user has typed this. */
  readonly mustType?: string;
  readonly ready?: boolean;
  /** The button has the focus from the start, so that Enter confirms. */
  readonly focusesAction?: boolean;
  /** The dialog does not close by itself when `run` succeeds. */
  readonly staysOpen?: boolean;
  /** The dialog closes when this succeeds, and shows the error when it fails. */
  readonly run: (typed: string) => Promise<unknown>;
  readonly onClose: (done?: boolean) => void;
  readonly children?: ReactNode;
}

/**
 * A form or a confirmation that ends in one request. Closing the dialog does not cancel the
 * request.
 */
export function ActionDialog(props: ActionDialogProps): ReactNode {
  const { title, action, danger, width, mustType, ready = true, run, onClose, children } = props;
  const [typed, setTyped] = useState('');
  // Where the question appears while the user types a name, it must not take the focus.
  const [asksFromStart] = useState(mustType !== undefined);
  const takesFocus = asksFromStart || !document.activeElement?.matches('input, textarea');
  const { submit: send, busy, error } = useSubmission(title.replace(/\?$/, ''));
  const isConfirmed = mustType !== undefined && [mustType, visibleName(mustType)].includes(typed);
  const allowed = ready && !busy && (mustType === undefined || isConfirmed);
  const submit = (): void => {
    if (!allowed) return;
    send(async () => {
      await run(mustType ?? '');
      if (!props.staysOpen) onClose(true);
    });
  };
  return (
    <Dialog
      title={title}
      width={width}
      onClose={onClose}
      onSubmit={submit}
      footer={
        <>
          <Button disabled={busy} onClick={() => onClose()}>
            Cancel
          </Button>
          <Button
            type="submit"
            variant={danger ? 'danger' : 'primary'}
            autoFocus={props.focusesAction && mustType === undefined}
            busy={busy}
            disabled={!allowed}
          >
            {action}
          </Button>
        </>
      }
    >
      {children}
      {mustType !== undefined && (
        <Field
          label={
            <>
              Type <code>{visibleName(mustType)}</code> to confirm
            </>
          }
        >
          <TextInput mono autoFocus={takesFocus} value={typed} onChange={setTyped} />
        </Field>
      )}
      {error && <ErrorNotice error={error} />}
    </Dialog>
  );
}
