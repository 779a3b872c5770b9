import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import type { LoadOutcome, Rejection, Target } from '../../../core/contract';
import { call } from '../../state/api';
import { showSaved } from '../../state/files';
import { runCommandJob } from '../../state/jobs';
import { useSubmission } from '../../state/use-request';
import { Button } from '../../ui/Button';
import { Dialog } from '../../ui/Dialog';
import { ErrorNotice, Notice } from '../../ui/Feedback';
import { formatCount, plural } from '../../ui/format';
import tables from '../../ui/Table.module.css';
import { TargetLine } from '../../widgets/ConnectionMarks';
import { ReportFooter } from './ReportFooter';
import styles from './Transfer.module.css';

export interface FinishedLoad {
  readonly outcome: LoadOutcome;
  readonly target: Target;
  readonly verb: 'Imported' | 'Copied';
  /** What a rejection's number counts. */
  readonly place: 'Line' | 'Document';
  /** Notes that the preview has shown already. */
  readonly known?: readonly string[];
}

export function summarizeLoad({ outcome, verb, target }: FinishedLoad): string {
  const { inserted, updated, skipped, rejected, stopped } = outcome;
  const parts = [
    updated > 0 && `${formatCount(inserted)} new`,
    updated > 0 && `${formatCount(updated)} updated`,
    skipped > 0 && `${formatCount(skipped)} there already`,
    rejected > 0 && `${formatCount(rejected)} rejected`,
  ].filter(Boolean);
  const details = parts.length > 0 ? ` (${parts.join(', ')})` : '';
  return `${stopped ? 'Stopped. ' : ''}${verb} ${plural(inserted + updated, 'document')}${details} into ${target.collection}.`;
}

export function RejectionTable({
  rejections,
  place,
}: {
  readonly rejections: readonly Rejection[];
  readonly place: FinishedLoad['place'];
}): ReactNode {
  return (
    <section className={styles.scroller} aria-label="Rejected records" tabIndex={0}>
      <table className={`${tables.table} ${styles.rejections} selectable`}>
        <thead>
          <tr>
            <th className={tables.number}>{place}</th>
            <th>Reason and record</th>
          </tr>
        </thead>
        <tbody>
          {[...rejections.entries()].map(([position, { line, reason, record }]) => (
            <tr key={position}>
              <td className={tables.number}>{formatCount(line)}</td>
              <td>
                {reason}
                <code className="truncate muted" title={record}>
                  {record}
                </code>
              </td>
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}

export function ReportDialog({
  onClose,
  ...finished
}: FinishedLoad & { readonly onClose: () => void }): ReactNode {
  const { outcome, target, place } = finished;
  const { rejections, rejected, reportId, undoId, failure, warning, notes } = outcome;
  const { submit, busy, error } = useSubmission('Saving the report');
  const save = async (): Promise<void> => {
    const file = await call('files/choose-new', { name: `${target.collection}-rejected.jsonl` });
    if (!file || !reportId) return;
    await runCommandJob(`Saving ${file.name}`, target, () =>
      call('transfer/save-report', { reportId, file: file.token }),
    );
    showSaved(`Wrote ${plural(rejected, 'rejected record')} to ${file.name}.`, file);
  };
  const note =
    rejected > rejections.length &&
    `The first ${rejections.length} are listed. The report has all.`;
  const footer = (
    <ReportFooter undoId={undoId} note={note} onClose={onClose}>
      {reportId && (
        <Button icon={Download} busy={busy} onClick={() => submit(save)}>
          Save the report…
        </Button>
      )}
    </ReportFooter>
  );
  return (
    <Dialog title={summarizeLoad(finished)} width={720} onClose={onClose} footer={footer}>
      <TargetLine target={target} />
      {[failure, warning, error].map(
        (problem) => problem && <ErrorNotice key={problem.code} error={problem} />,
      )}
      {notes.length > 0 && <Notice tone="info">{notes.join(' ')}</Notice>}
      {rejected > 0 && (
        <div className={`${styles.preview} ${styles.report}`}>
          <RejectionTable rejections={rejections} place={place} />
        </div>
      )}
    </Dialog>
  );
}
