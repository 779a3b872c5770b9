import type { ReactNode } from 'react';
import { type BsonType, type BsonValue, TYPE_LABELS } from '../../../core/bson';
import { type DisplaySettings, previewValue } from '../../../core/display';
import { Select, type SelectOption } from '../../ui/Controls';
import { Isolated } from '../../ui/Isolated';
import { tokenColor } from '../code/highlight';

export function TypeName({ type }: { readonly type: BsonType }): ReactNode {
  return (
    <span
      style={{ color: type === 'string' ? 'var(--text-muted)' : tokenColor(type), fontSize: 11 }}
    >
      {TYPE_LABELS[type]}
    </span>
  );
}

interface ValueTextProps {
  readonly value: BsonValue;
  readonly display: DisplaySettings;
  readonly maxLength?: number;
}

/** One value on one line, in its type's colour. Strings are quoted, so that "1" is not 1. */
export function ValueText({ value, display, maxLength = 200 }: ValueTextProps): ReactNode {
  const text = previewValue(value, display, maxLength);
  return (
    <code style={{ color: tokenColor(value.type) }}>
      <Isolated text={value.type === 'string' ? `"${text}"` : text} />
    </code>
  );
}

/** The types that people choose among, most common first. The deprecated ones are only kept. */
export const OFFERED_TYPES: readonly BsonType[] = [
  'string',
  'int32',
  'int64',
  'double',
  'decimal128',
  'boolean',
  'date',
  'objectId',
  'null',
  'binary',
  'document',
  'array',
  'regex',
  'timestamp',
  'code',
  'minKey',
  'maxKey',
];

interface TypePickerProps {
  readonly label?: string;
  readonly value: BsonType;
  readonly onChange: (type: BsonType) => void;
  readonly small?: boolean;
  readonly className?: string;
}

export function TypePicker({ label = 'Type', value, ...rest }: TypePickerProps): ReactNode {
  const types = OFFERED_TYPES.includes(value) ? OFFERED_TYPES : [...OFFERED_TYPES, value];
  const options = types.map(
    (type): SelectOption<BsonType> => ({ value: type, label: TYPE_LABELS[type] }),
  );
  return (
    <Select
      aria-label={label}
      value={value}
      options={options}
      style={{ color: tokenColor(value) }}
      {...rest}
    />
  );
}
