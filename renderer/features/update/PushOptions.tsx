import type { ReactNode } from 'react';
import { type FieldScope, newConditionIn } from '../../../core/filter';
import type { UpdateChange } from '../../../core/update';
import { useSettings } from '../../state/settings';
import { Checkbox, Select, TextInput } from '../../ui/Controls';
import { SortKeys } from './SortKeys';
import styles from './Update.module.css';

const ENDS = [
  { value: 'last', label: 'the last' },
  { value: 'first', label: 'the first' },
] as const;

interface PushOptionsProps {
  readonly row: UpdateChange;
  readonly scope: FieldScope;
  readonly onChange: (row: UpdateChange) => void;
}

/** What `$push` does besides adding, in the order in which MongoDB does it. */
export function PushOptions({ row, scope, onChange }: PushOptionsProps): ReactNode {
  const { position, sort = [], slice } = row;
  const change = (parts: Partial<UpdateChange>): void => onChange({ ...row, ...parts });
  const firstKey = (): UpdateChange['sort'] => [
    { field: newConditionIn(scope, useSettings.getState()).field, descending: false },
  ];
  return (
    <div className={styles.push}>
      <div className={styles.option}>
        <Checkbox
          title="$position: 0 is the start, and a negative one counts from the end"
          checked={position !== undefined}
          onChange={(on) => change({ position: on ? '0' : undefined })}
        >
          At position
        </Checkbox>
        {position !== undefined && (
          <TextInput
            small
            mono
            className={styles.count}
            aria-label="Position"
            value={position}
            onChange={(text) => change({ position: text })}
          />
        )}
      </div>
      <div className={styles.option}>
        <Checkbox
          title="$sort: the whole array, after adding"
          checked={sort.length > 0}
          onChange={(on) => change({ sort: on ? firstKey() : undefined })}
        >
          Then sort
        </Checkbox>
        {sort.length > 0 && (
          <SortKeys keys={sort} scope={scope} onChange={(keys) => change({ sort: keys })} />
        )}
      </div>
      <div className={styles.option}>
        <Checkbox
          title="$slice: the other elements are dropped"
          checked={slice !== undefined}
          onChange={(on) => change({ slice: on ? { keep: 'last', count: '' } : undefined })}
        >
          Keep only
        </Checkbox>
        {slice && (
          <>
            <Select
              small
              aria-label="End to keep"
              value={slice.keep}
              options={ENDS}
              onChange={(keep) => change({ slice: { ...slice, keep } })}
            />
            <TextInput
              small
              mono
              className={styles.count}
              aria-label="How many to keep"
              value={slice.count}
              onChange={(count) => change({ slice: { ...slice, count } })}
            />
          </>
        )}
      </div>
    </div>
  );
}
