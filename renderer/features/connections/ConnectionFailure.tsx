import { KeyRound, ShieldQuestion } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { readUri, type SecretName, type Secrets, secretLabel } from '../../../core/connections';
import type { ConnectionSummary, ErrorInfo } from '../../../core/contract';
import { call, reportError } from '../../state/api';
import { editConnection, fixConnection } from '../../state/connection-actions';
import { connect } from '../../state/connections';
import { Button } from '../../ui/Button';
import { Checkbox, Field, TextInput } from '../../ui/Controls';
import { EmptyState, ErrorNotice, ErrorState } from '../../ui/Feedback';
import { Fingerprint } from './Fingerprint';
import { useKeyring } from './use-keyring';

interface Props {
  readonly connection: ConnectionSummary;
  readonly error: ErrorInfo;
}

/** Shows why a connection did not open, and what the user can do about it. */
export function ConnectionFailure({ connection, error }: Props): ReactNode {
  const { id, kind } = connection;
  const { hostKey, secret, fix } = error;
  if (secret) return <SecretsForm connection={connection} error={error} secret={secret} />;
  const edit = kind === 'server' && <EditButton connection={connection} />;
  if (hostKey) {
    const trust = (): Promise<void> =>
      call('host-keys/trust', hostKey).then(() => connect(id), reportError);
    return (
      <EmptyState icon={ShieldQuestion} title={error.message} detail={error.hint}>
        <div className="stack" style={{ alignItems: 'center' }}>
          <Fingerprint hostKey={hostKey} />
          <div className="row">
            <Button variant="primary" onClick={trust}>
              Trust this key
            </Button>
            {edit}
          </div>
        </div>
      </EmptyState>
    );
  }
  return (
    <ErrorState error={error}>
      {fix && (
        <Button variant="primary" onClick={() => fixConnection(connection, fix).catch(reportError)}>
          {fix.label}
        </Button>
      )}
      <Button variant={fix ? 'plain' : 'primary'} onClick={() => connect(id)}>
        Try again
      </Button>
      {edit}
    </ErrorState>
  );
}

function EditButton({ connection }: Pick<Props, 'connection'>): ReactNode {
  return <Button onClick={() => editConnection(connection)}>Edit connection</Button>;
}

function SecretsForm({
  connection,
  error,
  secret,
}: Props & { readonly secret: SecretName }): ReactNode {
  const { id, name, uri, secretNames, missingSecrets } = connection;
  const parts = uri ? readUri(uri) : undefined;
  // A session token expires together with its key.
  const token = secretNames.filter((one) => one === 'awsSessionToken' && secret === 'password');
  const [secrets, setSecrets] = useState<Secrets>({});
  const [remember, setRemember] = useState(false);
  const hasKeyring = useKeyring();
  const submit = (): void => connect(id, { secrets, remember });
  const { fix } = error;
  const fixButton = fix && (
    <Button small onClick={() => fixConnection(connection, fix).catch(reportError)}>
      {fix.label}
    </Button>
  );
  return (
    <EmptyState
      icon={KeyRound}
      title={`Log in to ${name}`}
      detail={
        hasKeyring === false &&
        'This computer has no keyring, so passwords are kept only until Docent closes.'
      }
    >
      <div className="stack" style={{ width: 420, textAlign: 'left' }}>
        {error.code !== 'secret-needed' && <ErrorNotice error={error} actions={fixButton} />}
        {[...new Set([secret, ...token, ...missingSecrets])].map((asked) => (
          <Field key={asked} label={secretLabel(asked, parts)}>
            <TextInput
              type="password"
              autoFocus={asked === secret}
              value={secrets[asked] ?? ''}
              onChange={(text) => setSecrets({ ...secrets, [asked]: text })}
              onKeyDown={({ key }) => key === 'Enter' && submit()}
            />
          </Field>
        ))}
        {hasKeyring && (
          <Checkbox checked={remember} onChange={setRemember}>
            Remember in the system keyring
          </Checkbox>
        )}
        <div className="row" style={{ justifyContent: 'center' }}>
          <Button variant="primary" onClick={submit}>
            Connect
          </Button>
          <EditButton connection={connection} />
        </div>
      </div>
    </EmptyState>
  );
}
