import type { ReactNode } from 'react';
import {
  AWS,
  KERBEROS,
  OIDC,
  readMechanism,
  readUriOption,
  usesTls,
  X509,
} from '../../../../core/connections';
import { Field, Select, toOptions } from '../../../ui/Controls';
import { Notice } from '../../../ui/Feedback';
import { AwsLogin } from './AwsLogin';
import styles from './Form.module.css';
import { type ConnectionFormProps, changeUri, OptionField, SecretField, UserField } from './fields';
import { KerberosLogin } from './KerberosLogin';
import { KeyringNote } from './KeyringNote';
import { OidcLogin } from './OidcLogin';
import { ClientCertificate } from './TlsPage';

const EXTERNAL = '$external';

const MECHANISMS: Readonly<Record<string, string>> = {
  '': 'Password, or none',
  'SCRAM-SHA-256': 'Password (SCRAM-SHA-256)',
  'SCRAM-SHA-1': 'Password (SCRAM-SHA-1)',
  [X509]: 'X.509 certificate',
  PLAIN: 'LDAP (PLAIN)',
  [KERBEROS]: 'Kerberos',
  [AWS]: 'AWS IAM',
  [OIDC]: 'OpenID Connect',
};

/** The methods that take no user name with a password. */
const OTHER_LOGINS: Readonly<Record<string, (form: ConnectionFormProps) => ReactNode>> = {
  [X509]: CertificateLogin,
  [KERBEROS]: KerberosLogin,
  [AWS]: AwsLogin,
  [OIDC]: OidcLogin,
};

export function LoginPage(form: ConnectionFormProps): ReactNode {
  const { parts } = form.draft;
  const mechanism = readMechanism(parts);
  const setMechanism = (authMechanism: string): void => {
    const isOther = authMechanism in OTHER_LOGINS;
    const source = readUriOption(parts, 'authSource').replace(EXTERNAL, '');
    const authSource = isOther || authMechanism === 'PLAIN' ? EXTERNAL : source;
    const tls: Record<string, string> = authMechanism === X509 ? { tls: 'true', ssl: '' } : {};
    // One kind of login must not send what was typed for another.
    const login = isOther || mechanism in OTHER_LOGINS ? { username: '', password: '' } : {};
    changeUri(form, { authMechanism, authSource, authMechanismProperties: '', ...tls }, login);
  };
  const Login = OTHER_LOGINS[mechanism] ?? PasswordLogin;
  return (
    <>
      <Field label="Method" className={styles.half}>
        <Select
          aria-label="Method"
          value={mechanism}
          options={toOptions({ ...MECHANISMS, [mechanism]: MECHANISMS[mechanism] ?? mechanism })}
          onChange={setMechanism}
        />
      </Field>
      <Login {...form} />
    </>
  );
}

function CertificateLogin(form: ConnectionFormProps): ReactNode {
  return (
    <>
      <p className="caption">The certificate's subject is the user.</p>
      <ClientCertificate {...form} />
    </>
  );
}

function PasswordLogin(form: ConnectionFormProps): ReactNode {
  const { parts } = form.draft;
  return (
    <>
      <OptionField
        form={form}
        name="authSource"
        label="Database of the user"
        placeholder={parts.database || 'admin'}
        className={styles.half}
      />
      <UserField form={form} label="User" className={styles.half} />
      <SecretField form={form} name="password" className={styles.half} />
      <KeyringNote secrets="Passwords" />
      {readMechanism(parts) === 'PLAIN' && !usesTls(parts) && (
        <Notice tone="warning">LDAP sends the password as it is. Turn on TLS.</Notice>
      )}
    </>
  );
}
