import type { ReactNode } from 'react';
import type { UndoForecast } from '../../core/contract';
import { NO_UNDO } from '../../core/writes/no-undo';
import { useConnection } from '../state/connections';
import { Notice } from '../ui/Feedback';

export function UndoPromise({ noUndo, partialUndo, weaker }: UndoForecast): ReactNode {
  if (noUndo) return <Notice tone="danger">There is no undo. {noUndo}</Notice>;
  if (partialUndo)
    return (
      <Notice tone="warning" hint={weaker}>
        {partialUndo}
      </Notice>
    );
  return <p className="caption">You can undo this afterwards. {weaker}</p>;
}

/** For a write that can always be undone, unless the connection keeps no history. */
export function ConnectionUndoPromise({
  connectionId,
}: {
  readonly connectionId: string;
}): ReactNode {
  return <UndoPromise noUndo={useConnection(connectionId)?.keepsUndo ? undefined : NO_UNDO.off} />;
}
