import type { ReactNode } from 'react';
import type { RawRow } from '../../../core/filter';
import type { SampledField } from '../../../core/query/sampled-fields';
import { useVocabulary } from '../../state/fields/vocabulary';
import { CodeInput } from '../code/CodeInput';
import { type BuilderRowActions, RowFrame } from './RowFrame';
import styles from './Rows.module.css';

interface RawClauseProps {
  readonly row: RawRow;
  readonly actions: BuilderRowActions<RawRow>;
  readonly fields: readonly SampledField[];
  readonly kind: 'query' | 'update';
  readonly placeholder: string;
}

/** A row for what has no controls. */
export function RawClause({ row, actions, fields, kind, placeholder }: RawClauseProps): ReactNode {
  return (
    <RowFrame row={row} label="Raw clause" actions={actions}>
      <CodeInput
        className={styles.raw}
        label="Clause"
        value={row.text}
        placeholder={placeholder}
        vocabulary={useVocabulary(fields, kind)}
        onChange={(text) => actions.replace(row, { ...row, text })}
      />
    </RowFrame>
  );
}
