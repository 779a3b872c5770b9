import { Undo2 } from 'lucide-react';
import { type ReactNode, useCallback } from 'react';
import type { UndoEntry } from '../../../core/contract';
import { formatDate } from '../../../core/display';
import { decodeCommand, describeCommand } from '../../../core/writes';
import { call } from '../../state/api';
import { useConnection } from '../../state/connections';
import { useJob } from '../../state/jobs';
import { useSettings } from '../../state/settings';
import { useLoaded } from '../../state/use-request';
import { undoJobKey, undoWrite } from '../../state/writes/undo';
import { UNDO_KINDS } from '../../state/writes/undo-kinds';
import { shownTarget, UNDO_STATES, undoEntryTitle } from '../../state/writes/undo-wording';
import { Button } from '../../ui/Button';
import { ErrorNotice, Notice } from '../../ui/Feedback';
import { formatCount } from '../../ui/format';
import { TargetLine } from '../../widgets/ConnectionMarks';
import { CodeView } from '../../widgets/code/Code';
import { JobProgress } from '../../widgets/JobProgress';
import { DocumentChanges } from '../../widgets/values/DocumentChanges';
import styles from './Undo.module.css';

export function EntryDetail({ entry }: { readonly entry: UndoEntry }): ReactNode {
  const { id, target, state, count, at } = entry;
  const display = useSettings();
  const connection = useConnection(target.connectionId);
  const job = useJob(undoJobKey(id));
  const { value, error } = useLoaded(useCallback(() => call('undo/detail', { id }), [id]));
  const note = connection?.readOnly
    ? 'This connection is read-only now.'
    : UNDO_STATES[state]?.note;
  // The chunks of a GridFS file would tell the user nothing.
  const shown = UNDO_KINDS[entry.kind].fileUndo ? 0 : (value?.changes.length ?? 0);
  return (
    <div className="pane">
      <div className={`row ${styles.head}`}>
        <div className="grow">
          <h3 className="heading">
            {undoEntryTitle(entry)}{' '}
            <span className="caption">{formatDate(BigInt(at - (at % 1000)), display)}</span>
          </h3>
          <TargetLine target={shownTarget(entry, target)} />
        </div>
        {job && <JobProgress job={job} />}
        {!job && state !== 'undone' && (
          <Button
            variant="primary"
            icon={Undo2}
            disabled={state === 'running' || connection?.readOnly}
            onClick={() => undoWrite(id)}
          >
            Undo
          </Button>
        )}
      </div>
      <section aria-label="What it did" tabIndex={0} className={`scroll stack ${styles.detail}`}>
        {state === 'undone' && <Notice tone="success">This write was undone.</Notice>}
        {note && <Notice tone="info">{note}</Notice>}
        {error && <ErrorNotice error={error} />}
        {value?.command && (
          <CodeView
            boxed
            label="Command"
            text={describeCommand(decodeCommand(value.command), target.collection, display)}
            maxLines={30}
          />
        )}
        {UNDO_KINDS[entry.kind].undoing && state !== 'undone' && (
          <p>{UNDO_KINDS[entry.kind].undoing}</p>
        )}
        {value && shown > 0 && (
          <DocumentChanges label="Written" changes={value.changes} display={display} />
        )}
        {shown > 0 && shown < count && (
          <p className="caption">
            The first {shown} of {formatCount(count)}.
          </p>
        )}
      </section>
    </div>
  );
}
