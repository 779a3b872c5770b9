import type { ReactNode } from 'react';
import type { ReferencedDocuments, ReferenceMatch } from '../../../../core/contract';
import { Dialog } from '../../../ui/Dialog';
import { Notice } from '../../../ui/Feedback';
import { plural } from '../../../ui/format';
import { MatchList } from './MatchList';

interface TargetDialogProps {
  readonly path: string;
  readonly database: string;
  readonly found: ReferencedDocuments;
  readonly onClose: (match?: ReferenceMatch) => void;
}

export function TargetDialog({ path, database, found, onClose }: TargetDialogProps): ReactNode {
  const { matches, danglingIn, unsearched } = found;
  return (
    <Dialog title={`What does ${path} refer to?`} onClose={onClose}>
      {danglingIn && (
        <Notice tone="warning">
          No document in {danglingIn} has this id. It may have been deleted.
        </Notice>
      )}
      <p className="caption">
        The value was found here. Docent remembers your choice for this field.
        {unsearched > 0 && ` The search left out ${plural(unsearched, 'collection')}.`}
      </p>
      <MatchList database={database} matches={matches} onPick={onClose} />
    </Dialog>
  );
}
