import type { ReactNode } from 'react';
import type { Draft } from '../../../core/contract';
import { useSettings } from '../../state/settings';
import { ErrorNotice, Notice } from '../../ui/Feedback';
import { plural } from '../../ui/format';
import { CodeView } from '../../widgets/code/Code';
import { ChangeList } from '../../widgets/values/ChangeList';
import type { DraftAnalysis } from './analysis';
import { useUndoWarning } from './use-undo-warning';

interface PendingChangeProps {
  readonly draft: Draft;
  readonly analysis: DraftAnalysis;
}

/** What Save will do, or why it cannot. */
export function PendingChange({ draft, analysis }: PendingChangeProps): ReactNode {
  const inserting = !draft.original;
  const { problem, refusal, notes, changes, changeCount, insertCount, command } = analysis;
  const display = useSettings();
  const undoWarning = useUndoWarning(draft);
  if (problem) return <ErrorNotice error={problem} />;
  const changed = changeCount > 0 ? plural(changeCount, 'change') : 'No changes yet';
  return (
    <>
      {refusal && <Notice tone="danger">{refusal}</Notice>}
      {undoWarning && <Notice tone="warning">{undoWarning}</Notice>}
      {inserting && draft.inserted && (
        <Notice tone="info">
          An earlier version of this text was inserted. Save leaves out the documents that are
          unchanged since, and adds all others as new ones.
        </Notice>
      )}
      {notes.length > 0 && <Notice tone="info">{notes.join(' ')}</Notice>}
      <h3 className="heading">
        {inserting ? `Inserts ${plural(insertCount, 'document')}` : changed}
      </h3>
      {inserting && (
        <p className="caption">
          Write one document, an array of them, or several in a row. A missing _id becomes a new
          ObjectId.
        </p>
      )}
      {changeCount > 0 && <ChangeList changes={changes} display={display} />}
      {command && (
        <>
          <CodeView boxed label="Pending update" text={command} maxLines={80} />
          <p className="caption">It applies only if the old values are still there.</p>
        </>
      )}
    </>
  );
}
