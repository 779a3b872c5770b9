import type { ReactNode } from 'react';
import type { SyncOutcome, Target } from '../../../../core/contract';
import { announceChange } from '../../../state/target';
import { showReceipt } from '../../../state/writes/receipt';
import { Dialog } from '../../../ui/Dialog';
import { ErrorNotice, Notice } from '../../../ui/Feedback';
import { formatCount, plural } from '../../../ui/format';
import { openDialog } from '../../../ui/overlays';
import tables from '../../../ui/Table.module.css';
import { TargetLine } from '../../../widgets/ConnectionMarks';
import { offerReport } from '../outcome';
import { ReportFooter } from '../ReportFooter';
import shared from '../Transfer.module.css';

/** Documents are deleted and indexes are dropped first, and indexes are built last. */
const UNFINISHED = 'Documents and indexes may be missing. Run it again to finish.';

interface FinishedSync {
  readonly outcome: SyncOutcome;
  /** For a whole database, its collection is `*`. */
  readonly target: Target;
  readonly verb: 'Restored' | 'Copied' | 'Synced';
}

function summarize({ outcome, target, verb }: FinishedSync): string {
  const { inserted, updated, deleted, unwrittenCount, actions, stopped, failure } = outcome;
  const counts = Object.entries({
    added: inserted,
    replaced: updated,
    deleted,
    'not written': unwrittenCount,
  })
    .filter(([, count]) => count > 0)
    .map(
      ([what, count], at) => `${at === 0 ? plural(count, 'document') : formatCount(count)} ${what}`,
    );
  const name = target.collection === '*' ? target.database : target.collection;
  const lead =
    stopped || failure
      ? `${stopped ? 'Stopped' : 'Failed'} in ${name}`
      : `${verb} ${verb === 'Synced' ? '' : 'into '}${name}`;
  const otherwise =
    actions > 0 ? 'only collections, indexes or rules changed' : 'nothing was written';
  return `${lead}: ${counts.join(', ') || otherwise}.`;
}

function SyncReport({
  onClose,
  ...finished
}: FinishedSync & { readonly onClose: () => void }): ReactNode {
  const { unwritten, unwrittenCount, undoId, failure, warning, notes } = finished.outcome;
  const note =
    unwrittenCount > unwritten.length &&
    `The first ${unwritten.length} are listed. A comparison shows them all.`;
  const footer = <ReportFooter undoId={undoId} note={note} onClose={onClose} />;
  return (
    <Dialog title={summarize(finished)} width={720} onClose={onClose} footer={footer}>
      <TargetLine target={finished.target} />
      {[failure, warning].map(
        (problem) => problem && <ErrorNotice key={problem.code} error={problem} />,
      )}
      {notes.length > 0 && <Notice tone="warning">{notes.join(' ')}</Notice>}
      {unwritten.length > 0 && (
        <div className={`${shared.preview} ${shared.report}`}>
          <section
            className={shared.scroller}
            aria-label="Documents that were not written"
            tabIndex={0}
          >
            <table className={`${tables.table} selectable`}>
              <thead>
                <tr>
                  <th>Collection</th>
                  <th>Document</th>
                  <th>Reason</th>
                </tr>
              </thead>
              <tbody>
                {[...unwritten.entries()].map(([position, { collection, key, reason }]) => (
                  <tr key={position}>
                    <td>{collection}</td>
                    <td>
                      <code>{key}</code>
                    </td>
                    <td>{reason}</td>
                  </tr>
                ))}
              </tbody>
            </table>
          </section>
        </div>
      )}
    </Dialog>
  );
}

/** Reports how a restore, a copy of a database or a sync went. Returns true if its dialog can close. */
export function finishSync(
  outcome: SyncOutcome,
  about: Omit<FinishedSync, 'outcome'>,
  isOpen: boolean,
): boolean {
  const { inserted, updated, deleted, actions, unwrittenCount, failure, stopped } = outcome;
  const hasWritten = inserted + updated + deleted + actions > 0;
  const isCutShort = Boolean(failure || stopped);
  const notes = isCutShort && hasWritten ? [UNFINISHED, ...outcome.notes] : outcome.notes;
  const { connectionId, database } = about.target;
  const finished = { ...about, outcome: { ...outcome, notes } };
  announceChange({ connectionId, database });
  if (unwrittenCount === 0 && !failure) showReceipt(summarize(finished), outcome, notes.join(' '));
  else {
    const open = (): void =>
      void openDialog((close) => <SyncReport {...finished} onClose={close} />);
    offerReport(open, summarize(finished), failure, isOpen);
  }
  return hasWritten || !isCutShort;
}
