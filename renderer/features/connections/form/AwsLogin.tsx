import { type ReactNode, useState } from 'react';
import { readProperty } from '../../../../core/connections';
import { Field, Select, toOptions } from '../../../ui/Controls';
import styles from './Form.module.css';
import {
  type ConnectionFormProps,
  changeUri,
  PropertyField,
  SecretField,
  UserField,
} from './fields';
import { KeyringNote } from './KeyringNote';

type AwsSource = 'chain' | 'profile' | 'keys';

const SOURCES = toOptions<AwsSource>({
  chain: 'The default chain',
  profile: 'A profile',
  keys: 'Access keys',
});

export function AwsLogin(form: ConnectionFormProps): ReactNode {
  const { parts } = form.draft;
  const written = parts.username ? 'keys' : readProperty(parts, 'AWS_PROFILE') && 'profile';
  // The choice is kept here, because the connection string shows it only once its fields are filled
  // in.
  const [chosen, setChosen] = useState<AwsSource>('chain');
  if (written && written !== chosen) setChosen(written);
  const choose = (next: AwsSource): void => {
    setChosen(next);
    changeUri(form, { authMechanismProperties: '' }, { username: '', password: '' });
  };
  return (
    <>
      <Field label="Credentials" className={styles.half}>
        <Select aria-label="Credentials" value={chosen} options={SOURCES} onChange={choose} />
      </Field>
      {chosen === 'chain' && (
        <p className="caption">
          Docent looks where the AWS command line does: in the environment, in your default profile,
          and then for the role of this machine.
        </p>
      )}
      {chosen === 'profile' && (
        <>
          <PropertyField form={form} name="AWS_PROFILE" label="Profile" className={styles.half} />
          <p className="caption">
            From ~/.aws/config or ~/.aws/credentials. For single sign-on, run aws sso login first.
          </p>
        </>
      )}
      {chosen === 'keys' && (
        <>
          <UserField form={form} label="Access key ID" className={styles.half} />
          <SecretField form={form} name="password" className={styles.half} />
          <SecretField form={form} name="awsSessionToken" />
          {!parts.username && (
            <p className="caption">Without an access key ID, Docent uses the default chain.</p>
          )}
          <KeyringNote secrets="Keys and tokens" />
        </>
      )}
    </>
  );
}
