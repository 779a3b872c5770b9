import type { ReactNode } from 'react';
import { mechanismOf, optionOf, usesTls } from '../../../../core/connections';
import { Field, optionsOf, Select, TextInput } from '../../../ui/Controls';
import { Notice } from '../../../ui/Feedback';
import { useKeyring } from '../use-keyring';
import styles from './Form.module.css';
import { changeUri, type Form, OptionField, SecretField } from './fields';
import { ClientCertificate } from './TlsPage';

const X509 = 'MONGODB-X509';
const EXTERNAL = '$external';

const MECHANISMS: Readonly<Record<string, string>> = {
  '': 'Password, or none',
  'SCRAM-SHA-256': 'Password (SCRAM-SHA-256)',
  'SCRAM-SHA-1': 'Password (SCRAM-SHA-1)',
  [X509]: 'X.509 certificate',
  PLAIN: 'LDAP (PLAIN)',
};

export function LoginPage(form: Form): ReactNode {
  const { parts } = form.draft;
  const mechanism = mechanismOf(parts);
  const hasKeyring = useKeyring();
  const setMechanism = (authMechanism: string): void => {
    const source = optionOf(parts, 'authSource').replace(EXTERNAL, '');
    const authSource = authMechanism === X509 || authMechanism === 'PLAIN' ? EXTERNAL : source;
    if (authMechanism !== X509) changeUri(form, { authMechanism, authSource });
    else
      changeUri(
        form,
        { authMechanism, authSource, tls: 'true', ssl: '' },
        { username: '', password: '' },
      );
  };
  const method = (
    <Field label="Method" className={styles.half}>
      <Select
        aria-label="Method"
        value={mechanism}
        options={optionsOf({ ...MECHANISMS, [mechanism]: MECHANISMS[mechanism] ?? mechanism })}
        onChange={setMechanism}
      />
    </Field>
  );
  if (mechanism === X509) {
    return (
      <>
        {method}
        <p className="caption">The certificate's subject is the user.</p>
        <ClientCertificate {...form} />
      </>
    );
  }
  return (
    <>
      {method}
      <OptionField
        form={form}
        name="authSource"
        label="Database of the user"
        placeholder={parts.database || 'admin'}
        className={styles.half}
      />
      <Field label="User" className={styles.half}>
        <TextInput
          value={parts.username}
          onChange={(username) => changeUri(form, {}, { username })}
        />
      </Field>
      <SecretField form={form} name="password" className={styles.half} />
      {hasKeyring !== undefined && (
        <p className="caption">
          {hasKeyring
            ? 'Passwords go to the system keyring, never to a readable file.'
            : 'This computer has no keyring, so passwords are kept only until Docent closes.'}
        </p>
      )}
      {mechanism === 'PLAIN' && !usesTls(parts) && (
        <Notice tone="warning">LDAP sends the password as it is. Turn on TLS.</Notice>
      )}
    </>
  );
}
