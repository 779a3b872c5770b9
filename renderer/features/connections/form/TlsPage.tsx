import type { ReactNode } from 'react';
import { readUriOption, TLS_FILES, usesTls } from '../../../../core/connections';
import styles from './Form.module.css';
import {
  CheckboxWithHelp,
  type ConnectionFormProps,
  changeUri,
  FileField,
  SecretField,
} from './fields';

const UNCHECKED = ['tlsInsecure', 'tlsAllowInvalidCertificates', 'tlsAllowInvalidHostnames'];
export const TLS_OPTIONS = [
  ...UNCHECKED,
  ...TLS_FILES,
  'tlsCertificateKeyFilePassword',
  'ssl',
  'tls',
];

const cleared = (names: readonly string[]): Record<string, string> =>
  Object.fromEntries(names.map((name) => [name, '']));

export function ClientCertificate(form: ConnectionFormProps): ReactNode {
  return (
    <>
      <FileField
        label="Client certificate"
        placeholder="A PEM file with its key"
        className={styles.twoThirds}
        path={readUriOption(form.draft.parts, 'tlsCertificateKeyFile')}
        onChange={(tlsCertificateKeyFile) => changeUri(form, { tlsCertificateKeyFile })}
      />
      <SecretField form={form} name="tlsCertificateKeyFilePassword" className={styles.third} />
    </>
  );
}

export function TlsPage(form: ConnectionFormProps): ReactNode {
  const { parts } = form.draft;
  const on = usesTls(parts);
  const off = { ...cleared(TLS_OPTIONS), tls: parts.srv ? 'false' : '' };
  return (
    <>
      <CheckboxWithHelp
        label="Use TLS"
        help="Encrypts the connection, and checks that the server is the one that you named."
        checked={on}
        onChange={(wanted) => changeUri(form, wanted ? { tls: 'true', ssl: '' } : off)}
      />
      {on && (
        <>
          <FileField
            label="CA file"
            placeholder="Public certificate authorities"
            path={readUriOption(parts, 'tlsCAFile')}
            onChange={(tlsCAFile) => changeUri(form, { tlsCAFile })}
          />
          <ClientCertificate {...form} />
          <CheckboxWithHelp
            label="Do not check the server's certificate"
            help="Anyone on the way could then pose as the server."
            checked={UNCHECKED.some((name) => readUriOption(parts, name) === 'true')}
            onChange={(skip) =>
              changeUri(form, { ...cleared(UNCHECKED), tlsInsecure: skip ? 'true' : '' })
            }
          />
        </>
      )}
    </>
  );
}
