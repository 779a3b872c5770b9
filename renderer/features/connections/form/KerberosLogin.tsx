import type { ReactNode } from 'react';
import { readProperty } from '../../../../core/connections';
import { Field, Select, toOptions } from '../../../ui/Controls';
import styles from './Form.module.css';
import { type ConnectionFormProps, changeProperty, PropertyField, UserField } from './fields';

const LOOKUPS: Readonly<Record<string, string>> = {
  '': 'None',
  forward: 'Follow a DNS alias',
  forwardAndReverse: 'Forward and reverse',
};

export function KerberosLogin(form: ConnectionFormProps): ReactNode {
  const lookup = readProperty(form.draft.parts, 'CANONICALIZE_HOST_NAME');
  return (
    <>
      <UserField
        form={form}
        label="Principal"
        placeholder="user@EXAMPLE.COM"
        className={styles.half}
      />
      <PropertyField
        form={form}
        name="SERVICE_NAME"
        label="Service name"
        placeholder="mongodb"
        className={styles.half}
      />
      <PropertyField
        form={form}
        name="SERVICE_HOST"
        label="Service host"
        placeholder="The server's name"
        className={styles.half}
      />
      <Field label="Name lookup" className={styles.half}>
        <Select
          aria-label="Name lookup"
          value={lookup}
          options={toOptions({ ...LOOKUPS, [lookup]: LOOKUPS[lookup] ?? lookup })}
          onChange={(value) => changeProperty(form, 'CANONICALIZE_HOST_NAME', value)}
        />
      </Field>
      <PropertyField
        form={form}
        name="SERVICE_REALM"
        label="Service realm"
        placeholder="Your own"
        className={styles.half}
      />
      <p className="caption">Docent uses the ticket from your domain login, or from kinit.</p>
    </>
  );
}
