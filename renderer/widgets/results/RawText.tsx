import type { CSSProperties, ReactNode } from 'react';
import {
  decodeStoredRaw,
  objectIdTime,
  type RawValue,
  rawChildCount,
  TYPE_LABELS,
} from '../../../core/bson';
import {
  type DisplaySettings,
  ENCRYPTED_SUBTYPE,
  formatDate,
  previewRaw,
} from '../../../core/display';
import { formatBytes, plural } from '../../ui/format';
import { hasRightToLeft, Isolated } from '../../ui/Isolated';
import { tokenColor } from '../code/highlight';

interface RawTextProps {
  readonly raw: RawValue;
  readonly display: DisplaySettings;
  readonly maxLength: number;
}

const EMPTY_STRING_BYTES = 5;

const isEmptyString = ({ type, start, end }: RawValue): boolean =>
  type === 'string' && end - start === EMPTY_STRING_BYTES;

/** An empty string shows its quotes. */
export function rawLine(raw: RawValue, display: DisplaySettings, maxLength: number): ReactNode {
  const text = isEmptyString(raw) ? '""' : previewRaw(raw, display, maxLength);
  return raw.type !== 'string' && hasRightToLeft(text) ? <Isolated text={text} /> : text;
}

export const rawStyle = (raw: RawValue): CSSProperties => ({
  color: tokenColor(isEmptyString(raw) ? 'punctuation' : raw.type),
  fontStyle: raw.type === 'null' || raw.type === 'undefined' ? 'italic' : undefined,
});

/** A stored value on one line. */
export function RawText({ raw, display, maxLength }: RawTextProps): ReactNode {
  return <span style={rawStyle(raw)}>{rawLine(raw, display, maxLength)}</span>;
}

/** The type, and what the text of the value does not tell. */
export function describeRaw(raw: RawValue | undefined, display: DisplaySettings): string {
  if (!raw) return 'Missing: this document has no such field';
  const label = TYPE_LABELS[raw.type];
  if (raw.type === 'array') return `${label} of ${plural(rawChildCount(raw), 'item')}`;
  if (raw.type === 'document') return `${label} with ${plural(rawChildCount(raw), 'field')}`;
  if (raw.type === 'string')
    return `${label}, ${formatBytes(raw.end - raw.start - EMPTY_STRING_BYTES)}`;
  const value = raw.type === 'objectId' || raw.type === 'binary' ? decodeStoredRaw(raw) : undefined;
  if (value?.type === 'objectId')
    return `${label}, created ${formatDate(objectIdTime(value.hex), display)}`;
  if (value?.type !== 'binary') return label;
  const size = formatBytes(value.bytes.length);
  return value.subtype === ENCRYPTED_SUBTYPE
    ? `Encrypted binary, ${size}`
    : `${label} subtype ${value.subtype}, ${size}`;
}
