import { type ReactNode, useCallback } from 'react';
import type { ReferenceMatch, Referrer, Target } from '../../../../core/contract';
import { call } from '../../../state/api';
import { idText } from '../../../state/document-id';
import { useSettings } from '../../../state/settings';
import { useLoaded } from '../../../state/use-request';
import { Dialog } from '../../../ui/Dialog';
import { Notice } from '../../../ui/Feedback';
import { plural } from '../../../ui/format';
import { Planned } from '../../../widgets/Planned';
import { MatchList } from './MatchList';

interface ReferrersDialogProps {
  readonly target: Target;
  readonly document: Uint8Array;
  readonly onClose: (match?: ReferenceMatch) => void;
}

const describeCount = ({ count, hasMore }: Referrer): string =>
  count === undefined
    ? 'too slow to count'
    : `${hasMore ? 'at least ' : ''}${plural(count, 'document')}`;

export function ReferrersDialog({ target, document, onClose }: ReferrersDialogProps): ReactNode {
  const display = useSettings();
  const search = useLoaded(
    useCallback(
      (signal) => call('references/to', { ...target, document }, { signal }),
      [target, document],
    ),
  );
  return (
    <Dialog
      title={`What refers to ${idText(document, display) || 'this document'}`}
      width={520}
      onClose={onClose}
    >
      <Planned plan={search} waiting="Looking through the database">
        {({ fields, searched, unsearched }) => {
          const matches = fields.filter(({ count }) => count !== 0);
          return (
            <>
              <p className="caption">
                Docent sampled {plural(searched, 'collection')} and checked{' '}
                {plural(fields.length, 'likely field')}.
                {unsearched > 0 && ` It left out ${plural(unsearched, 'collection')}.`} It can miss
                a reference in a rare or oddly named field.
              </p>
              {matches.length > 0 ? (
                <MatchList
                  database={target.database}
                  matches={matches}
                  describe={describeCount}
                  onPick={onClose}
                />
              ) : (
                <Notice tone="info">No reference to this document was found.</Notice>
              )}
            </>
          );
        }}
      </Planned>
    </Dialog>
  );
}
