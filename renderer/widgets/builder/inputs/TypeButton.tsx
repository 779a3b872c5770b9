import type { ReactNode } from 'react';
import { type BsonType, TYPE_LABELS } from '../../../../core/bson';
import {
  ANY_OPERAND,
  blankOfType,
  type Operand,
  otherSpelling,
  readOperand,
  toOperand,
  withType,
} from '../../../../core/filter';
import { MEANING_KINDS, meaningForType } from '../../../../core/meanings/meaning';
import type { SampledField } from '../../../../core/query/sampled-fields';
import { useSettings } from '../../../state/settings';
import { type MenuEntry, openMenu } from '../../../ui/overlays';
import { tokenColor } from '../../code/highlight';
import { OFFERED_TYPES } from '../../values/Value';
import styles from './Inputs.module.css';

interface TypeButtonProps {
  readonly operand: Operand;
  readonly field: SampledField | undefined;
  readonly onChange: (operand: Operand) => void;
}

const UUID_KINDS = [
  [undefined, 'UUID'],
  ['csharp', 'C# legacy UUID'],
  ['java', 'Java legacy UUID'],
  ['python', 'Python legacy UUID'],
] as const;

const COMMON_TYPES = 12;

function typeLabel({ type, legacyUuid, meaning, text = '' }: Operand): string {
  if (typeof meaning === 'object')
    return `${TYPE_LABELS[type]} ${MEANING_KINDS[meaning.kind].mark}`;
  if (type !== 'binary' || text.includes('(')) return TYPE_LABELS[type];
  return UUID_KINDS.find(([order]) => order === legacyUuid)?.[1] ?? 'Legacy UUID';
}

function typeEntries({ operand, field, onChange }: TypeButtonProps): MenuEntry[] {
  const settings = useSettings.getState();
  const become = (blank: Operand): void => onChange(withType(operand, blank, settings));
  const entry = (type: BsonType): MenuEntry => {
    const checked = type === operand.type;
    const keys = field?.types.includes(type) ? 'in the data' : undefined;
    if (type !== 'binary') {
      const run = (): void =>
        checked
          ? onChange({ ...operand, guess: undefined })
          : become(blankOfType(type, field, settings));
      return { label: TYPE_LABELS[type], checked, keys, run };
    }
    const items = UUID_KINDS.map(([legacyUuid, label]) => ({
      label,
      keys: legacyUuid ? 'subtype 3' : 'subtype 4, or BinData(…)',
      checked: checked && legacyUuid === operand.legacyUuid,
      run: () => onChange({ ...withType(operand, { type }, settings), legacyUuid }),
    }));
    return { label: 'UUID or Binary', checked, items };
  };
  const isForm = operand.fields !== undefined;
  const respelled = otherSpelling(operand, settings);
  const isMeant = typeof operand.meaning === 'object';
  const offered = isMeant ? operand.meaning : meaningForType(field?.meaning, operand.type);
  const { value } = readOperand(operand);
  const stored = value ? toOperand(value, settings) : { type: operand.type };
  return [
    typeof offered === 'object' &&
      offered.kind !== 'encrypted' && {
        label: MEANING_KINDS[offered.kind].label,
        checked: isMeant,
        run: () => onChange({ ...stored, meaning: isMeant ? 'stored' : undefined }),
      },
    operand.type === 'document' &&
      !isMeant && {
        label: isForm ? 'Edit as text' : 'Edit field by field',
        disabled: !isForm && !respelled,
        run: () => onChange(respelled ?? { type: 'document' }),
      },
    operand.type === 'string' && {
      label: 'The empty string',
      run: () => onChange({ type: 'string', text: '' }),
    },
    'separator',
    ...OFFERED_TYPES.slice(0, COMMON_TYPES).map(entry),
    { label: 'Other types', items: OFFERED_TYPES.slice(COMMON_TYPES).map(entry) },
    'separator',
    {
      label: 'Detect the type from the text',
      checked: operand.guess === 'any',
      run: () => become(ANY_OPERAND),
    },
  ];
}

export function TypeButton(props: TypeButtonProps): ReactNode {
  const { type } = props.operand;
  const label =
    type === 'binary' && props.field?.meaning?.kind === 'encrypted'
      ? 'Encrypted'
      : typeLabel(props.operand);
  return (
    <button
      type="button"
      className={styles.tag}
      style={{ color: type === 'string' ? undefined : tokenColor(type) }}
      aria-label={`Type: ${label}`}
      aria-haspopup="menu"
      title="Change the type"
      onClick={({ currentTarget }) => openMenu(currentTarget, typeEntries(props))}
    >
      {label}
    </button>
  );
}
