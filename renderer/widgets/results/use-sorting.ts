import { useCallback, useMemo } from 'react';
import { type BsonDocument, bsonInt32, documentFromFields } from '../../../core/bson';
import { sortDirection } from '../../../core/query';
import type { ColumnControls } from './column-actions';

/** Lets the column headers show and change a sort. Keep both arguments the same between renders. */
export function useSorting(
  keys: BsonDocument | undefined,
  onChange: (keys: BsonDocument) => void,
): Pick<ColumnControls, 'sort' | 'onSort'> {
  const sort = useMemo(
    () => new Map(keys?.fields.map(({ name, value }) => [name, sortDirection(value)])),
    [keys],
  );
  const onSort = useCallback(
    (name: string, direction: 1 | -1 | undefined, add: boolean): void => {
      const kept = (add && keys?.fields.filter((key) => key.name !== name)) || [];
      onChange(
        documentFromFields(direction ? [...kept, { name, value: bsonInt32(direction) }] : kept),
      );
    },
    [keys, onChange],
  );
  return { sort, onSort };
}
