import { useCallback } from 'react';
import type { Draft, UndoForecast } from '../../../core/contract';
import { NO_UNDO } from '../../../core/writes/no-undo';
import { call } from '../../state/api';
import { useCollectionKind } from '../../state/catalog';
import { useConnection } from '../../state/connections';
import { useLoaded } from '../../state/use-request';

/** The size is rounded up to this, so that the server is not asked at each keystroke. */
const SIZE_STEP = 64 * 1024;

/** The warning for a draft whose save could not be undone. */
export function useUndoWarning({ target, original, text }: Draft): string | undefined {
  const keepsUndo = useConnection(target.connectionId)?.keepsUndo;
  const isSeries = useCollectionKind(target) === 'timeseries';
  const asks = keepsUndo && !original;
  const bytes = asks ? Math.ceil(text.length / SIZE_STEP) * SIZE_STEP : undefined;
  const { value, error } = useLoaded(
    useCallback(
      async (signal: AbortSignal): Promise<UndoForecast> =>
        bytes === undefined ? {} : call('writes/plan-insert', { ...target, bytes }, { signal }),
      [target, bytes],
    ),
  );
  if (!keepsUndo) return `There is no undo. ${NO_UNDO.off}`;
  const reason = isSeries ? NO_UNDO.timeseries : value?.noUndo;
  if (reason) return `There is no undo. ${reason}`;
  return error && `Docent could not check whether this can be undone. ${error.message}`;
}
