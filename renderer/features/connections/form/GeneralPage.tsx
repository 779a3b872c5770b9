import type { ReactNode } from 'react';
import type { Profile } from '../../../../core/contract';
import { Field, TextInput, toOptions } from '../../../ui/Controls';
import styles from './Form.module.css';
import { CheckboxWithHelp, type ConnectionFormProps } from './fields';

const COLORS = toOptions<Profile['color']>({
  none: 'No colour',
  blue: 'Blue',
  green: 'Green',
  yellow: 'Yellow',
  orange: 'Orange',
  red: 'Red',
  purple: 'Purple',
});

export function GeneralPage({ profile, onProfile }: ConnectionFormProps): ReactNode {
  return (
    <>
      <Field label="Name" className={styles.half}>
        <TextInput
          value={profile.name}
          maxLength={200}
          placeholder="Named after its host"
          onChange={(name) => onProfile({ name })}
        />
      </Field>
      <div className={styles.half}>
        <p className={styles.label}>Colour of its tabs</p>
        <div role="radiogroup" aria-label="Colour" className={styles.colors}>
          {COLORS.map(({ value, label }) => (
            <input
              key={value}
              type="radio"
              name="color"
              value={value}
              aria-label={label}
              title={label}
              style={{ color: `var(--mark-${value})` }}
              checked={profile.color === value}
              onChange={() => onProfile({ color: value })}
            />
          ))}
        </div>
      </div>
      <CheckboxWithHelp
        label="Production"
        help="Marks every tab, and has you type the collection's name before a bulk write."
        checked={profile.production}
        onChange={(production) => onProfile({ production })}
      />
      <CheckboxWithHelp
        label="Read-only"
        help="Docent refuses every write, whatever the user's rights."
        checked={profile.readOnly}
        onChange={(readOnly) => onProfile({ readOnly })}
      />
      <CheckboxWithHelp
        label="Keep undo history"
        help="Old documents are kept on this computer, so that writes can be undone."
        checked={profile.keepsUndo}
        onChange={(keepsUndo) => onProfile({ keepsUndo })}
      />
    </>
  );
}
