import { type ReactNode, useCallback } from 'react';
import { splitDocuments } from '../../../core/bson';
import type { Count, Source } from '../../../core/contract';
import { call } from '../../state/api';
import type { TransferSource } from '../../state/screens';
import { useLoaded } from '../../state/use-request';
import { plural } from '../../ui/format';
import { TargetLine } from '../../widgets/ConnectionMarks';

export const toRequestSource = ({
  connectionId,
  database,
  collection,
  rows,
}: TransferSource): Source => ({
  connectionId,
  database,
  collection,
  rows,
});

/** Undefined while it is counted, and where that would take long. */
export function useSourceCount(offer: TransferSource): Count | undefined {
  const load = useCallback(
    async (signal: AbortSignal): Promise<Count | undefined> => {
      const { rows, ...target } = toRequestSource(offer);
      if ('documents' in rows)
        return { value: splitDocuments(rows.documents).length, estimated: false };
      if ('stages' in rows) return undefined;
      return call('documents/count', { ...target, query: rows.query, exact: false }, { signal });
    },
    [offer],
  );
  return useLoaded(load).value;
}

export function SourceLine({
  offer,
  count,
}: {
  readonly offer: TransferSource;
  readonly count: Count | undefined;
}): ReactNode {
  return (
    <div className="stack" style={{ gap: 4 }}>
      <div className="row">
        <TargetLine target={offer} />
        <span className="grow" />
        <span className="caption">
          {offer.label}
          {count &&
            `: ${count.estimated && count.value > 1000 ? 'about ' : ''}${plural(count.value, 'document')}`}
        </span>
      </div>
      {offer.detail && (
        <code className="truncate muted" title={offer.detail}>
          {offer.detail}
        </code>
      )}
    </div>
  );
}
