import { type ReactNode, useEffect, useId, useRef, useState } from 'react';
import type { ErrorInfo } from '../../../core/contract';
import { type CallOptions, errorInfo } from '../../state/api';
import { reportFailure, runJob, useJob } from '../../state/jobs';
import { Button } from '../../ui/Button';
import { Dialog } from '../../ui/Dialog';
import { ErrorNotice, Notice } from '../../ui/Feedback';
import { JobProgress } from '../../widgets/JobProgress';
import styles from './Transfer.module.css';

export interface Running {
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
  /** Gives whether the dialog has done its job. Otherwise it stays, with every choice in it. */
  readonly run: (running: Running) => Promise<boolean>;
  readonly onClose: () => void;
  readonly children: ReactNode;
}

/** A form that ends in long work. Closing it meanwhile lets the work go on. */
export function TransferDialog(props: TransferDialogProps): ReactNode {
  const { title, width, action, danger, ready, footnote, run, onClose, children } = props;
  const ownKey = useId();
  const key = props.jobKey ?? ownKey;
  const job = useJob(key);
  const [{ busy, error }, setState] = useState<{ busy?: boolean; error?: ErrorInfo }>({});
  const isOpen = useRef(true);
  useEffect(() => {
    isOpen.current = true;
    return () => {
      isOpen.current = false;
    };
  }, []);
  const submit = (): void => {
    if (!ready || busy || job) return;
    setState({ busy: true });
    run({
      watch: (label, work) => runJob({ key, label }, work),
      isOpen: () => isOpen.current,
    }).then(
      (done) => (done ? onClose() : setState({})),
      (cause: unknown) =>
        isOpen.current ? setState({ error: errorInfo(cause) }) : reportFailure(title, cause),
    );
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
