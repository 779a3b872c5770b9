import type { ReactNode } from 'react';
import { resolveTimeZone } from '../../../core/display';
import { useSettings } from '../../state/settings';
import { Field, Select, toOptions } from '../../ui/Controls';

interface SelectFieldProps<Value extends string> {
  readonly label: string;
  readonly labels: Readonly<Record<Value, string>>;
  readonly value: Value | undefined;
  /** Shown while there is no value. */
  readonly placeholder?: string;
  readonly invalid?: boolean;
  readonly onChange: (value: Value) => void;
}

export function SelectField<Value extends string>(props: SelectFieldProps<Value>): ReactNode {
  const { label, labels, value, placeholder = '', invalid, onChange } = props;
  const none = value === undefined ? [{ value: '' as Value, label: placeholder }] : [];
  return (
    <Field label={label}>
      <Select
        aria-label={label}
        aria-invalid={invalid}
        value={value ?? ('' as Value)}
        options={[...none, ...toOptions(labels)]}
        onChange={(chosen) => chosen !== '' && onChange(chosen)}
      />
    </Field>
  );
}

/** UTC, the zone of the settings, or the computer's. */
export function TimeZoneField(
  props: Pick<SelectFieldProps<string>, 'label' | 'value' | 'onChange'>,
): ReactNode {
  const settings = useSettings();
  const zones = ['UTC', settings.timeZone, 'local'].map((timeZone) =>
    resolveTimeZone({ ...settings, timeZone }),
  );
  return <SelectField {...props} labels={Object.fromEntries(zones.map((zone) => [zone, zone]))} />;
}
