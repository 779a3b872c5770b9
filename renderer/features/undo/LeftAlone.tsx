import type { ReactNode } from 'react';
import { bsonArray, bsonDocument, decodeStored } from '../../../core/bson';
import type { LeftDocument } from '../../../core/contract';
import { printDocument } from '../../../core/syntax';
import { copyText } from '../../state/api';
import type { SharedDialogProps } from '../../state/screens';
import { useSettings } from '../../state/settings';
import { describeCounts } from '../../state/writes/undo-wording';
import { Button } from '../../ui/Button';
import { Dialog } from '../../ui/Dialog';
import { ErrorNotice } from '../../ui/Feedback';
import { formatCount } from '../../ui/format';
import { TargetLine } from '../../widgets/ConnectionMarks';
import { LeftList } from './LeftList';

function filterFor(left: readonly LeftDocument[]): string {
  const ids = left.flatMap(({ key }) => decodeStored(key).fields.map(({ value }) => value));
  const filter = bsonDocument([['_id', bsonDocument([['$in', bsonArray(ids)]])]]);
  return printDocument(filter, 'shell', { ...useSettings.getState(), indent: 0 });
}

/** The documents that an undo did not touch, and why. */
export function LeftAlone({
  entry,
  target,
  outcome,
  onClose,
}: SharedDialogProps<'leftAlone'>): ReactNode {
  const { actions = [], left, leftCount, stopped, failure } = outcome;
  return (
    <Dialog
      title={`${describeCounts(entry, outcome)}, and left ${formatCount(leftCount)} alone`}
      width={600}
      onClose={() => onClose()}
      onSubmit={() => onClose()}
      footer={
        <>
          <Button onClick={() => copyText(filterFor(left), 'a filter for them')}>
            {leftCount > left.length
              ? `Copy the first ${formatCount(left.length)} as a query`
              : 'Copy as a query'}
          </Button>
          <span className="grow" />
          {left.some(({ reason }) => reason === 'invalid') && (
            <Button onClick={() => onClose(true)}>Restore without validation</Button>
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
