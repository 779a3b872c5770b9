import { Plus } from 'lucide-react';
import type { ReactNode } from 'react';
import type { FieldScope } from '../../../core/filter';
import type { SortKey } from '../../../core/update';
import { Button } from '../../ui/Button';
import { Select } from '../../ui/Controls';
import { FieldPicker } from '../../widgets/builder/FieldPicker';
import { RemoveButton } from '../../widgets/builder/inputs/RemoveButton';
import styles from './Update.module.css';

const DIRECTIONS = [
  { value: 'up', label: 'ascending' },
  { value: 'down', label: 'descending' },
] as const;

interface SortKeysProps {
  readonly keys: readonly SortKey[];
  readonly scope: FieldScope;
  readonly onChange: (keys: readonly SortKey[]) => void;
}

export function SortKeys({ keys, scope, onChange }: SortKeysProps): ReactNode {
  const item = (key: SortKey, at: number): ReactNode => (
    <span key={at} className={styles.key}>
      <FieldPicker
        label="Sort by"
        value={key.field}
        fields={scope.fields}
        element={scope.element}
        onChange={(field) => onChange(keys.with(at, { ...key, field }))}
      />
      <Select
        small
        aria-label="Direction"
        value={key.descending ? 'down' : 'up'}
        options={DIRECTIONS}
        onChange={(way) => onChange(keys.with(at, { ...key, descending: way === 'down' }))}
      />
      <RemoveButton label="Remove sort key" onClick={() => onChange(keys.toSpliced(at, 1))} />
    </span>
  );
  return (
    <>
      {keys.map(item)}
      <Button
        small
        variant="quiet"
        icon={Plus}
        aria-label="Add sort key"
        onClick={() => onChange([...keys, { field: '', descending: false }])}
      >
        {keys.length === 0 ? 'Sort' : 'Then'}
      </Button>
    </>
  );
}
