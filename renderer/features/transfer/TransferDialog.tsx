import { type ReactNode, useId } from 'react';
import type { CallOptions } from '../../state/api';
import { runJob, useJob } from '../../state/jobs';
import { useSubmission } from '../../state/use-request';
import { Button } from '../../ui/Button';
import { Dialog } from '../../ui/Dialog';
import { ErrorNotice, Notice } from '../../ui/Feedback';
import { JobProgress } from '../../widgets/JobProgress';
import styles from './Transfer.module.css';

export interface TransferRunner {
  /** Shows the work with its progress and a Stop, here and in the status bar. */
  watch<Result>(label: string, work: (options: CallOptions) => Promise<Result>): Promise<Result>;
  /** False once the user has sent the work to the background. */
  isOpen(): boolean;
}

interface TransferDialogProps {
  readonly title: string;
  /** Names a write, so that the dialog finds it running when it is opened again. */
  readonly jobKey?: string;
  readonly width: number;
  readonly action: string;
  readonly danger?: boolean;
  readonly ready: boolean;
  /** Stands beside the buttons. */
  readonly footnote?: ReactNode;
  /** Resolves to true if the dialog can close. Otherwise it stays open with the user's choices. */
  readonly run: (running: TransferRunner) => Promise<boolean>;
  readonly onClose: () => void;
  readonly children: ReactNode;
}

/** A form that ends in long work. Closing it meanwhile lets the work go on. */
export function TransferDialog(props: TransferDialogProps): ReactNode {
  const { title, width, action, danger, ready, footnote, run, onClose, children } = props;
  const ownKey = useId();
  const key = props.jobKey ?? ownKey;
  const job = useJob(key);
  const { submit: send, busy, error } = useSubmission(title);
  const submit = (): void => {
    if (!ready || busy || job) return;
    send(async (formClosed) => {
      const isDone = await run({
        watch: (label, work) => runJob({ key, label }, work),
        isOpen: () => !formClosed.aborted,
      });
      if (isDone) onClose();
    });
  };
  const footer = job ? (
    <>
      <div className={`grow ${styles.running}`}>
        <JobProgress job={job} />
      </div>
      <Button autoFocus onClick={() => onClose()}>
        Continue in the background
      </Button>
    </>
  ) : (
    <>
      <div className="row grow caption">{footnote}</div>
      <Button onClick={() => onClose()}>Cancel</Button>
      <Button type="submit" variant={danger ? 'danger' : 'primary'} busy={busy} disabled={!ready}>
        {action}
      </Button>
    </>
  );
  return (
    <Dialog title={title} width={width} onClose={onClose} onSubmit={submit} footer={footer}>
      {error && (
        <div ref={(element) => element?.scrollIntoView({ block: 'nearest' })}>
          {error.code === 'cancelled' ? (
            <Notice tone="info">Stopped. Nothing was written.</Notice>
          ) : (
            <ErrorNotice error={error} />
          )}
        </div>
      )}
      <div className={`stack ${styles.form}`} inert={busy}>
        {children}
      </div>
    </Dialog>
  );
}
