import { Lock } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { TYPE_LABELS } from '../../../../core/bson';
import { parseTyped } from '../../../../core/display';
import { type Operand, toOperand } from '../../../../core/filter';
import {
  ENCRYPTION_ALGORITHMS,
  type EncryptedMeaning,
  type EncryptedValue,
} from '../../../../core/meanings/meaning';
import { encryptValues, useDecrypted } from '../../../state/meanings/decrypted';
import { useSettings } from '../../../state/settings';
import { useAction } from '../../../state/use-request';
import { Button } from '../../../ui/Button';
import { Field, TextInput } from '../../../ui/Controls';
import { classes } from '../../../ui/classes';
import { ErrorNotice, Notice } from '../../../ui/Feedback';
import { Popover } from '../../../ui/Popover';
import { showMeant } from '../../values/Meant';
import styles from './Inputs.module.css';

interface EncryptProps {
  readonly meaning: EncryptedMeaning;
  /** A value of the field, which gives the data key, the algorithm and the type. */
  readonly like: EncryptedValue;
  readonly onChange: (operand: Operand) => void;
}

interface EncryptedInputProps extends EncryptProps {
  /** `like` is the row's own value. */
  readonly isEntered: boolean;
  readonly before: ReactNode;
  readonly children: ReactNode;
}

const LONGEST_SHOWN = 60;

/** Rows are saved with their tab, so plain text is typed here and only its encrypted form enters the row. */
export function EncryptedInput({
  isEntered,
  before,
  children,
  ...props
}: EncryptedInputProps): ReactNode {
  const display = useSettings();
  const trigger = (
    <button
      type="button"
      className={classes('grow', styles.encrypted)}
      aria-label="Enter a value to encrypt"
    >
      <Lock />
      {isEntered ? (
        <code className="truncate">
          {showMeant(props.like, props.meaning, display, LONGEST_SHOWN)}
        </code>
      ) : (
        'Value to encrypt…'
      )}
    </button>
  );
  return (
    <div className={classes(styles.box, styles.value, !isEntered && styles.blank)}>
      {before}
      <Popover label="Value to encrypt" trigger={trigger} width={300}>
        {(close) => (
          <PlainInput
            {...props}
            onChange={(operand) => {
              props.onChange(operand);
              close();
            }}
          />
        )}
      </Popover>
      {children}
    </div>
  );
}

function PlainInput({ meaning, like, onChange }: EncryptProps): ReactNode {
  const [text, setText] = useState('');
  const { value: example, problem } = useDecrypted(meaning, like) ?? {};
  const { start, busy, error } = useAction();
  const encrypt = (): void =>
    void (
      example &&
      start(async () => {
        const value = parseTyped(text, example.type, useSettings.getState(), example);
        const [sealed] = await encryptValues(meaning, [{ value, like }]);
        if (sealed) onChange(toOperand(sealed));
      })
    );
  return (
    <div className={classes('stack', styles.plain)}>
      <Field
        label={example ? `Plain value (${TYPE_LABELS[example.type]})` : 'Plain value'}
        help="Only its encrypted form is kept and sent."
      >
        <TextInput
          mono
          autoFocus
          value={text}
          onChange={setText}
          onKeyDown={(event) => {
            if (event.key !== 'Enter') return;
            // In a row, Enter runs the query.
            event.preventDefault();
            event.stopPropagation();
            encrypt();
          }}
        />
      </Field>
      {like.bytes[0] === ENCRYPTION_ALGORITHMS.random && (
        <Notice tone="warning">
          This field is encrypted with the random algorithm. An update can set it, but no filter can
          match it.
        </Notice>
      )}
      {problem && <Notice tone="danger">{problem}</Notice>}
      {error && <ErrorNotice error={error} />}
      <Button variant="primary" busy={busy} disabled={!example} onClick={encrypt}>
        Encrypt
      </Button>
    </div>
  );
}
