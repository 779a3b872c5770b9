import { ChevronDown, type LucideIcon } from 'lucide-react';
import { type ComponentProps, type ReactNode, useId } from 'react';
import styles from './Controls.module.css';
import { classes } from './classes';

export interface SelectOption<Value extends string> {
  readonly value: Value;
  readonly label: string;
  readonly icon?: LucideIcon;
}

export const toOptions = <Value extends string>(
  labels: Readonly<Record<Value, string>>,
): SelectOption<Value>[] =>
  (Object.keys(labels) as Value[]).map((value) => ({ value, label: labels[value] }));

interface TextInputProps extends Omit<ComponentProps<'input'>, 'onChange'> {
  readonly onChange: (text: string) => void;
  readonly mono?: boolean;
  readonly small?: boolean;
}

export function TextInput({
  onChange,
  mono,
  small,
  className,
  ...rest
}: TextInputProps): ReactNode {
  return (
    <input
      className={classes(styles.input, mono && 'mono', small && styles.small, className)}
      spellCheck={false}
      autoComplete="off"
      onChange={(event) => onChange(event.target.value)}
      {...rest}
    />
  );
}

interface SelectProps<Value extends string> extends Omit<ComponentProps<'select'>, 'onChange'> {
  readonly value: Value;
  readonly options: readonly SelectOption<Value>[];
  readonly onChange: (value: Value) => void;
  readonly small?: boolean;
}

export function Select<Value extends string>({
  options,
  onChange,
  small,
  className,
  ...rest
}: SelectProps<Value>): ReactNode {
  return (
    <span className={classes(styles.select, className)}>
      <select
        className={classes(styles.input, small && styles.small)}
        onChange={(event) => onChange(event.target.value as Value)}
        {...rest}
      >
        {options.map(({ value, label }) => (
          <option key={value} value={value}>
            {label}
          </option>
        ))}
      </select>
      <ChevronDown />
    </span>
  );
}

interface CheckboxProps extends Omit<ComponentProps<'input'>, 'onChange'> {
  readonly checked: boolean;
  readonly onChange: (checked: boolean) => void;
}

export function Checkbox({ onChange, children, className, ...rest }: CheckboxProps): ReactNode {
  return (
    <label className={classes(styles.checkbox, className)}>
      <input type="checkbox" onChange={(event) => onChange(event.target.checked)} {...rest} />
      {children}
    </label>
  );
}

interface SegmentedProps<Value extends string> {
  readonly label: string;
  readonly value: Value;
  readonly options: readonly SelectOption<Value>[];
  readonly onChange: (value: Value) => void;
}

/** Native radio buttons, which bring their own keyboard handling. */
export function Segmented<Value extends string>({
  label,
  value,
  options,
  onChange,
}: SegmentedProps<Value>): ReactNode {
  const name = useId();
  return (
    <div role="radiogroup" aria-label={label} className={styles.segmented}>
      {options.map(({ value: option, label: text, icon: Icon }) => (
        <label key={option} title={Icon && text}>
          <input
            type="radio"
            name={name}
            checked={option === value}
            onChange={() => onChange(option)}
          />
          {Icon && <Icon />}
          {text}
        </label>
      ))}
    </div>
  );
}

interface FieldProps {
  readonly label: ReactNode;
  readonly help?: ReactNode;
  readonly className?: string;
  /** The control that the label names. */
  readonly children: ReactNode;
}

export function Field({ label, help, className, children }: FieldProps): ReactNode {
  return (
    <div className={classes(styles.field, className)}>
      {/* biome-ignore lint/a11y/noLabelWithoutControl: the control arrives as children */}
      <label>
        <span>{label}</span>
        {children}
      </label>
      {help && <p className="caption">{help}</p>}
    </div>
  );
}
