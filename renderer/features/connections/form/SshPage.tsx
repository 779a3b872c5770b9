import { type ReactNode, useRef } from 'react';
import { sshAddress } from '../../../../core/connections';
import type { SshSettings } from '../../../../core/contract';
import { Field, Select, TextInput, toOptions } from '../../../ui/Controls';
import { ConfiguredHost, ConfiguredRoute } from './ConfiguredHost';
import styles from './Form.module.css';
import { CheckboxWithHelp, type ConnectionFormProps, FileField, SecretField } from './fields';
import { KnownKey } from './KnownKey';

const NEW_TUNNEL: SshSettings = { host: '', port: 22, username: '', method: 'key', keyFile: '' };

const METHODS = toOptions<SshSettings['method']>({
  key: 'Key',
  password: 'Password',
  agent: 'Agent',
  config: 'SSH config',
});

export function SshPage(form: ConnectionFormProps): ReactNode {
  const { draft, onChange } = form;
  const { ssh } = draft;
  // Switching the tunnel off and on again loses nothing.
  const last = useRef(NEW_TUNNEL);
  last.current = ssh ?? last.current;
  const change = (part: Partial<SshSettings>): void =>
    onChange({ ...draft, ssh: { ...last.current, ...part } });
  return (
    <>
      <CheckboxWithHelp
        label="Connect through an SSH host"
        help="Name the servers as that host sees them. Every replica set member is reached through it."
        checked={ssh !== undefined}
        onChange={(on) => (on ? change({}) : onChange({ ...draft, ssh: undefined }))}
      />
      {ssh && (
        <>
          {ssh.method === 'config' ? (
            <ConfiguredHost host={ssh.host} onChange={(host) => change({ host })} />
          ) : (
            <SshAddress ssh={ssh} change={change} />
          )}
          <Field label="SSH user" className={styles.third}>
            <TextInput
              value={ssh.username}
              placeholder={ssh.method === 'config' ? 'As configured' : undefined}
              maxLength={255}
              onChange={(username) => change({ username })}
            />
          </Field>
          <Field
            label="Log in with"
            className={ssh.method === 'config' ? styles.third : styles.sixth}
          >
            <Select
              aria-label="Log in with"
              value={ssh.method}
              options={METHODS}
              onChange={(method) => change({ method, port: ssh.port || NEW_TUNNEL.port })}
            />
          </Field>
          {ssh.method === 'password' && (
            <SecretField form={form} name="sshPassword" className={styles.third} />
          )}
          {ssh.method === 'key' && (
            <>
              <FileField
                label="Private key"
                placeholder="~/.ssh/id_ed25519"
                className={styles.half}
                path={ssh.keyFile}
                onChange={(keyFile) => change({ keyFile })}
              />
              <SecretField form={form} name="sshPassphrase" className={styles.third} />
            </>
          )}
          {/* An attempt may confirm a key, so it is read again afterwards. */}
          {!form.busy &&
            (ssh.method === 'config' ? (
              <ConfiguredRoute ssh={ssh} />
            ) : (
              <KnownKey address={sshAddress(ssh)} />
            ))}
        </>
      )}
    </>
  );
}

interface SshAddressProps {
  readonly ssh: SshSettings;
  readonly change: (part: Partial<SshSettings>) => void;
}

function SshAddress({ ssh, change }: SshAddressProps): ReactNode {
  return (
    <>
      <Field label="SSH host" className={styles.half}>
        <TextInput
          value={ssh.host}
          maxLength={255}
          onChange={(host) => change({ host: host.trim() })}
        />
      </Field>
      <Field label="SSH port" className={styles.sixth}>
        <TextInput
          value={ssh.port || ''}
          onChange={(text) => change({ port: Number(text.replace(/\D/g, '')) })}
        />
      </Field>
    </>
  );
}
