/** Values as their owners mean them. */
import type { ReactNode } from 'react';
import { type BsonValue, decodeStoredRaw, type RawValue } from '../../../core/bson';
import { type DisplaySettings, editText, previewValue } from '../../../core/display';
import { meantEditText, meantText } from '../../../core/meanings/convert';
import {
  type EncryptedMeaning,
  type EncryptedValue,
  isEncrypted,
  MEANING_KINDS,
  type ValueMeaning,
} from '../../../core/meanings/meaning';
import { knownPlain, useDecrypted } from '../../state/meanings/decrypted';
import { useSettings } from '../../state/settings';
import { tokenColor } from '../code/highlight';
import styles from './Meant.module.css';

/** Nothing larger is decoded only to find out that it has no meaning. */
const LARGEST_BYTES = 4096;
const LONGEST_TOOLTIP = 120;

export function MeaningMark({ meaning }: { readonly meaning: ValueMeaning }): ReactNode {
  const { label, mark } = MEANING_KINDS[meaning.kind];
  return (
    <i className={styles.mark} title={label}>
      {mark}
    </i>
  );
}

interface DecryptedProps {
  readonly value: EncryptedValue;
  readonly meaning: EncryptedMeaning;
  /** Without it, the whole text or the whole reason is shown. */
  readonly maxLength?: number;
}

function Decrypted({ value, meaning, maxLength }: DecryptedProps): ReactNode {
  const display = useSettings();
  const { value: plain, problem } = useDecrypted(meaning, value) ?? {};
  if (problem)
    return (
      <span className={styles.failed} title={problem}>
        {maxLength ? 'Not decrypted' : problem}
      </span>
    );
  if (!plain) return 'Encrypted';
  return (
    <span
      className={styles.meant}
      style={{ color: tokenColor(plain.type) }}
      title="Stored encrypted"
    >
      {(maxLength ? previewValue(plain, display, maxLength) : editText(plain, display)) || '""'}
    </span>
  );
}

/** Undefined when the value is to be shown as stored. */
export function showMeant(
  value: BsonValue,
  meaning: ValueMeaning,
  display: DisplaySettings,
  maxLength?: number,
): ReactNode {
  if (meaning.kind === 'encrypted')
    return isEncrypted(value) ? (
      <Decrypted value={value} meaning={meaning} maxLength={maxLength} />
    ) : undefined;
  const items = value.type === 'array' ? value.items : [];
  const text =
    meantText(value, meaning, display) ??
    (items.some((item) => meantText(item, meaning, display))
      ? `[${items.map((item) => meantEditText(item, meaning, display)).join(', ')}]`
      : undefined);
  const color = tokenColor(MEANING_KINDS[meaning.kind].isDate ? 'date' : value.type);
  return (
    text && (
      <span
        className={styles.meant}
        style={{ color }}
        title={`Stored as ${previewValue(value, display, LONGEST_TOOLTIP)}`}
      >
        {text}
      </span>
    )
  );
}

export const showMeantRaw = (
  raw: RawValue,
  meaning: ValueMeaning | undefined,
  display: DisplaySettings,
  maxLength?: number,
): ReactNode =>
  meaning && (raw.type === 'binary' || raw.end - raw.start <= LARGEST_BYTES)
    ? showMeant(decodeStoredRaw(raw), meaning, display, maxLength)
    : undefined;

/** The text that an editor starts with, and that copying a single value gives. */
export function shownText(value: BsonValue, meaning: ValueMeaning | undefined): string {
  const plain = meaning?.kind === 'encrypted' && isEncrypted(value) && knownPlain(meaning, value);
  return meantEditText(plain || value, meaning, useSettings.getState());
}
