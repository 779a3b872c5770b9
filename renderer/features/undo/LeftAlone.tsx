import type { ReactNode } from 'react';
import { bsonArray, bsonDocument, decodeStored } from '../../../core/bson';
import type { LeftDocument, Target, UndoOutcome } from '../../../core/contract';
import { printDocument } from '../../../core/syntax';
import { copyText } from '../../app/api';
import { useSettings } from '../../app/settings';
import { Button } from '../../ui/Button';
import { Dialog } from '../../ui/Dialog';
import { ErrorNotice } from '../../ui/Feedback';
import { formatCount } from '../../ui/format';
import { TargetLine } from '../connections';
import { LeftList } from './LeftList';
import { describeCounts } from './wording';

function filterFor(left: readonly LeftDocument[]): string {
  const ids = left.flatMap(({ key }) => decodeStored(key).fields.map(({ value }) => value));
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
  const { actions = [], left, leftCount, stopped, failure } = outcome;
  return (
    <Dialog
      title={`${describeCounts(outcome)}, and left ${formatCount(leftCount)} alone`}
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
      {actions.length > 0 && <p>{actions.join(' ')}</p>}
      <p>
        {stopped && 'The undo was stopped before its end. '}
        These documents stay as they are now.
      </p>
      <LeftList left={left} total={leftCount} />
    </Dialog>
  );
}
