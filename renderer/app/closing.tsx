import type { ReactNode } from 'react';
import { call, errorInfo, reportError } from '../state/api';
import { useJobs } from '../state/jobs';
import { saveNow } from '../state/persistence';
import { Button } from '../ui/Button';
import { Dialog } from '../ui/Dialog';
import { openDialog, showToast } from '../ui/overlays';

function ConfirmQuit({ onClose }: { readonly onClose: (quits?: boolean) => void }): ReactNode {
  const { jobs } = useJobs();
  const isBusy = jobs.length > 0;
  return (
    <Dialog
      title="Quit Docent?"
      onClose={() => onClose()}
      footer={
        <>
          <Button onClick={() => onClose()}>Keep Docent open</Button>
          <Button variant={isBusy ? 'danger' : 'primary'} onClick={() => onClose(true)}>
            {isBusy ? 'Quit anyway' : 'Quit'}
          </Button>
        </>
      }
    >
      <p>{isBusy ? 'This work is still running:' : 'The work has ended.'}</p>
      {jobs.map(({ key, label }) => (
        <strong key={key} className="truncate">
          {label}
        </strong>
      ))}
      {isBusy && (
        <p>
          Quitting can leave it half done. What was written by then stays, and a write that has undo
          will be in the undo history.
        </p>
      )}
    </Dialog>
  );
}

let isAsking = false;

async function mayQuit(): Promise<boolean> {
  if (isAsking) return false;
  if (useJobs.getState().jobs.length === 0) return true;
  isAsking = true;
  const quits = await openDialog<boolean>((close) => <ConfirmQuit onClose={close} />);
  isAsking = false;
  return quits === true;
}

/** The window stays open while work runs or drafts cannot be stored, unless the user says otherwise. */
export async function closeWindow(): Promise<void> {
  if (!(await mayQuit())) return;
  const close = (): void => void call('app/close', undefined).catch(reportError);
  try {
    await saveNow();
    close();
  } catch (error) {
    const { message, hint } = errorInfo(error);
    showToast({ tone: 'danger', message, hint, action: { label: 'Close anyway', run: close } });
  }
}
