import type { ReactNode } from 'react';
import {
  type PublicProperty,
  readProperty,
  readUriOption,
  type SecretName,
  secretLabel,
  secretsIn,
  type UriParts,
  withOptions,
  withProperty,
  withSecrets,
} from '../../../../core/connections';
import { type ConnectionDraft, STORED, withParts } from '../../../../core/connections/draft';
import type { ConnectionSummary, Profile } from '../../../../core/contract';
import { call, reportError } from '../../../state/api';
import { Button } from '../../../ui/Button';
import { Checkbox, Field, Select, TextInput, toOptions } from '../../../ui/Controls';
import { keepsStoredSecret } from './check';
import styles from './Form.module.css';

/** What every page of the form gets. */
export interface ConnectionFormProps {
  readonly draft: ConnectionDraft;
  readonly onChange: (draft: ConnectionDraft) => void;
  readonly saved: ConnectionSummary | undefined;
  /** While a test or a connection is under way. */
  readonly busy: boolean;
  readonly profile: Profile;
  readonly onProfile: (change: Partial<Profile>) => void;
}

export function changeUri(
  { draft, onChange }: ConnectionFormProps,
  options: Readonly<Record<string, string>>,
  parts: Partial<UriParts> = {},
): void {
  onChange(withParts(draft, withOptions({ ...draft.parts, ...parts }, options)));
}

interface OptionProps {
  readonly form: ConnectionFormProps;
  readonly name: string;
  readonly label: string;
  readonly className?: string;
  readonly placeholder?: string;
  readonly digits?: boolean;
  /** By value. The empty one is the default. */
  readonly choices?: Readonly<Record<string, string>>;
}

/** One option of the connection string. */
export function OptionField(props: OptionProps): ReactNode {
  const { form, name, label, className, placeholder, digits, choices } = props;
  const value = readUriOption(form.draft.parts, name);
  const set = (text: string): void =>
    changeUri(form, { [name]: digits ? text.replace(/\D/g, '') : text });
  return (
    <Field label={label} className={className}>
      {choices ? (
        <Select
          aria-label={label}
          value={value}
          options={toOptions({ ...choices, [value]: choices[value] ?? value })}
          onChange={set}
        />
      ) : (
        <TextInput value={value} placeholder={placeholder} onChange={set} />
      )}
    </Field>
  );
}

export function changeProperty(
  { draft, onChange }: ConnectionFormProps,
  name: PublicProperty,
  value: string,
): void {
  onChange(withParts(draft, withProperty(draft.parts, name, value)));
}

interface PropertyProps extends Pick<OptionProps, 'form' | 'label' | 'className' | 'placeholder'> {
  readonly name: PublicProperty;
}

/** One of the string's `authMechanismProperties`. */
export function PropertyField({
  form,
  name,
  label,
  className,
  placeholder,
}: PropertyProps): ReactNode {
  return (
    <Field label={label} className={className}>
      <TextInput
        value={readProperty(form.draft.parts, name)}
        placeholder={placeholder}
        onChange={(text) => changeProperty(form, name, text)}
      />
    </Field>
  );
}

export function UserField({
  form,
  label,
  className,
  placeholder,
}: Omit<PropertyProps, 'name'>): ReactNode {
  return (
    <Field label={label} className={className}>
      <TextInput
        value={form.draft.parts.username}
        placeholder={placeholder}
        onChange={(username) => changeUri(form, {}, { username })}
      />
    </Field>
  );
}

/** Shows that a secret is stored, never what it is. */
export function SecretField({
  form,
  name,
  className,
}: {
  readonly form: ConnectionFormProps;
  readonly name: SecretName;
  readonly className?: string;
}): ReactNode {
  const { draft, saved, onChange } = form;
  const value = { ...secretsIn(draft.parts), ...draft.sshSecrets }[name] ?? '';
  const stored = value === STORED && !saved?.missingSecrets.includes(name);
  const kept = keepsStoredSecret(name, draft, saved)
    ? 'Unchanged'
    : 'Type it again for this change';
  const set = (text: string): void =>
    onChange(
      name.startsWith('ssh')
        ? { ...draft, sshSecrets: { ...draft.sshSecrets, [name]: text } }
        : withParts(draft, withSecrets(draft.parts, { ...secretsIn(draft.parts), [name]: text })),
    );
  const empty = /passphrase|token/.test(secretLabel(name))
    ? 'If it has one'
    : 'Leave empty to be asked';
  return (
    <Field label={secretLabel(name, draft.parts)} className={className}>
      <TextInput
        type="password"
        value={value === STORED ? '' : value}
        placeholder={stored ? kept : empty}
        onChange={set}
      />
    </Field>
  );
}

interface FileFieldProps {
  readonly label: string;
  readonly path: string;
  readonly placeholder: string;
  readonly className?: string;
  readonly onChange: (path: string) => void;
}

export function FileField({
  label,
  path,
  placeholder,
  className = '',
  onChange,
}: FileFieldProps): ReactNode {
  const browse = (): Promise<unknown> =>
    call('connections/browse', undefined).then((chosen) => chosen && onChange(chosen), reportError);
  return (
    <div className={`${styles.file} ${className}`}>
      <Field label={label} className="grow">
        <TextInput value={path} placeholder={placeholder} onChange={onChange} />
      </Field>
      <Button aria-label={`Browse for the ${label}`} onClick={browse}>
        Browse…
      </Button>
    </div>
  );
}

interface CheckboxWithHelpProps {
  readonly label: string;
  readonly help: string;
  readonly checked: boolean;
  readonly disabled?: boolean;
  readonly onChange: (checked: boolean) => void;
}

export function CheckboxWithHelp({ label, help, ...rest }: CheckboxWithHelpProps): ReactNode {
  return (
    <div className={styles.choice}>
      <Checkbox {...rest}>{label}</Checkbox>
      <p className="caption">{help}</p>
    </div>
  );
}
