import type { ReactNode } from 'react';
import { bsonArray, bsonDocument, decode } from '../../../core/bson';
import type { LeftDocument, Target, UndoOutcome } from '../../../core/contract';
import { printDocument } from '../../../core/syntax';
import { copyText } from '../../app/api';
import { useSettings } from '../../app/settings';
import { Button } from '../../ui/Button';
import { Dialog } from '../../ui/Dialog';
import { idText } from '../../ui/DocumentChanges';
import { ErrorNotice } from '../../ui/Feedback';
import { formatCount, plural } from '../../ui/format';
import { TargetLine } from '../connections';
import styles from './Undo.module.css';

const REASONS: Record<LeftDocument['reason'], string> = {
  changed: 'Changed since',
  deleted: 'Deleted since',
  unconfirmed: 'Not as the interrupted write would have left it',
  invalid: 'The validator rejects the old version',
  refused: 'Could not be written',
};

function filterFor(left: readonly LeftDocument[]): string {
  const ids = left.flatMap(({ key }) => decode(key).fields.map(({ value }) => value));
  const filter = bsonDocument([['_id', bsonDocument([['$in', bsonArray(ids)]])]]);
  return printDocument(filter, 'shell', { ...useSettings.getState(), indent: 0 });
}

interface LeftAloneProps {
  readonly target: Target;
  readonly outcome: UndoOutcome;
  /** True asks for another undo, past the validator. */
  readonly onClose: (force?: boolean) => void;
}

/** The documents that an undo did not touch, and why. */
export function LeftAlone({ target, outcome, onClose }: LeftAloneProps): ReactNode {
  const { restored, left, leftCount, stopped, failure } = outcome;
  const display = useSettings();
  return (
    <Dialog
      title={`Restored ${plural(restored, 'document')}, and left ${formatCount(leftCount)} alone`}
      width={600}
      onClose={() => onClose()}
      onSubmit={() => onClose()}
      footer={
        <>
          <Button onClick={() => copyText(filterFor(left), 'a filter for them')}>
            Copy as a query
          </Button>
          <span className="grow" />
          {left.some(({ reason }) => reason === 'invalid') && (
            <Button onClick={() => onClose(true)}>Restore past the validator</Button>
          )}
          <Button type="submit" variant="primary" autoFocus>
            Done
          </Button>
        </>
      }
    >
      <TargetLine target={target} />
      {failure && <ErrorNotice error={failure} />}
      <p>
        {stopped && 'The undo was stopped before its end. '}
        These documents stay as they are now.
      </p>
      <section aria-label="Left alone" tabIndex={0} className={`selectable ${styles.left}`}>
        <ul>
          {left.map(({ key, reason, message }, index) => {
            const place = `${index}`;
            return (
              <li key={place}>
                <code className="truncate">
                  <span className="muted">_id </span>
                  {idText(key, display)}
                </code>
                <span className="caption">{message ?? REASONS[reason]}</span>
              </li>
            );
          })}
        </ul>
      </section>
      {leftCount > left.length && (
        <p className="caption">and {formatCount(leftCount - left.length)} more</p>
      )}
    </Dialog>
  );
}
