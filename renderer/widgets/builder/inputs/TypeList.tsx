import { ChevronDown } from 'lucide-react';
import type { ReactNode } from 'react';
import { type BsonType, TYPE_ALIASES, TYPE_LABELS } from '../../../../core/bson';
import type { Operand } from '../../../../core/filter';
import { Button } from '../../../ui/Button';
import { openMenu } from '../../../ui/overlays';
import { OFFERED_TYPES } from '../../values/Value';

const TYPES = new Set([...OFFERED_TYPES, ...(Object.keys(TYPE_LABELS) as BsonType[])]);

const LABELS = new Map([
  ['number', 'Any number'],
  ...[...TYPES].map((type) => [TYPE_ALIASES[type], TYPE_LABELS[type]] as const),
]);

interface TypeListProps {
  readonly values: readonly Operand[];
  readonly onChange: (values: readonly Operand[]) => void;
}

/** The types that `$type` asks for. Each choice adds one or takes it away. */
export function TypeList({ values, onChange }: TypeListProps): ReactNode {
  const entries = Array.from(LABELS, ([name, label]) => {
    const others = values.filter(({ text }) => text !== name);
    const checked = others.length < values.length;
    const next: readonly Operand[] = checked ? others : [...values, { type: 'string', text: name }];
    return { label, keys: name, checked, run: () => onChange(next) };
  });
  return (
    <Button
      small
      aria-haspopup="menu"
      onClick={({ currentTarget }) => openMenu(currentTarget, entries)}
    >
      {values.map(({ text = '' }) => LABELS.get(text)).join(' or ') || 'Choose types'}
      <ChevronDown />
    </Button>
  );
}
