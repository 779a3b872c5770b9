import { type ReactNode, useCallback } from 'react';
import type { SshSettings } from '../../../../core/contract';
import { call } from '../../../state/api';
import { useLoaded } from '../../../state/use-request';
import { Field, TextInput } from '../../../ui/Controls';
import { ErrorNotice } from '../../../ui/Feedback';
import styles from './Form.module.css';
import { KnownKey } from './KnownKey';

const TYPING_MS = 200;

const loadHosts = (): Promise<string[]> => call('ssh-config/hosts', undefined);

interface ConfiguredHostProps {
  readonly host: string;
  readonly onChange: (host: string) => void;
}

/** Takes any name, since a wildcard in the file may cover it, and suggests those that it lists. */
export function ConfiguredHost({ host, onChange }: ConfiguredHostProps): ReactNode {
  const { value: hosts = [] } = useLoaded(loadHosts);
  return (
    <div className={styles.twoThirds}>
      <Field label="SSH host">
        <TextInput
          value={host}
          maxLength={255}
          list="configured-ssh-hosts"
          placeholder="A host from ~/.ssh/config"
          onChange={(text) => onChange(text.trim())}
        />
      </Field>
      <datalist id="configured-ssh-hosts">
        {hosts.map((name) => (
          <option key={name} value={name} />
        ))}
      </datalist>
    </div>
  );
}

/** Shows where the file leads before anything is dialled. */
export function ConfiguredRoute({ ssh }: { readonly ssh: SshSettings }): ReactNode {
  const { value: steps = [], error } = useLoaded(
    useCallback(async () => (ssh.host ? call('ssh-config/route', { ssh }) : []), [ssh]),
    TYPING_MS,
  );
  if (error) return <ErrorNotice error={error} />;
  const route = steps.map(({ username, host, port }) => `${username}@${host}:${port}`);
  return (
    <>
      <div className={styles.twoThirds}>
        <p className={styles.label}>Route</p>
        <p className={`caption selectable ${styles.route}`}>
          {route.join(' → ') || 'The address, keys and jump hosts come from ~/.ssh/config.'}
        </p>
      </div>
      {[...new Set(steps.map(({ keyAddress }) => keyAddress))].map((address) => (
        <KnownKey key={address} address={address} />
      ))}
    </>
  );
}
