import { KIND_LIMITS } from '../../../core/writes/collection-kinds';
import { useCollectionKind } from '../../state/catalog';
import { useConnection } from '../../state/connections';
import type { QueryRun } from '../../state/tab/run-store';

/** Each is the reason for a limit, and absent where that limit does not apply. */
export interface WriteLimits {
  /** Nothing can be written to the collection. */
  readonly locked?: string;
  /** These rows cannot be written. */
  readonly readOnly?: string;
  /** These rows can only be cloned and deleted. */
  readonly uneditable?: string;
}

export function useWriteLimits({ target, projection }: QueryRun): WriteLimits {
  const isReadOnly = useConnection(target.connectionId)?.readOnly;
  const kind = useCollectionKind(target);
  const locked = isReadOnly
    ? 'This connection is read-only.'
    : kind === 'view'
      ? 'A view is read-only.'
      : undefined;
  const computed =
    projection === 'computed'
      ? 'These rows are computed by the projection, so they are read-only.'
      : undefined;
  return {
    locked,
    readOnly: locked ?? computed,
    uneditable: kind === 'timeseries' ? KIND_LIMITS.editMeasurement : undefined,
  };
}
