import { Download, KeyRound, Unplug } from 'lucide-react';
import { type ReactNode, useEffect, useState } from 'react';
import type { ConnectionSummary } from '../../../core/contract';
import { call, reportError } from '../../app/api';
import { Button } from '../../ui/Button';
import { Field, TextInput } from '../../ui/Controls';
import { EmptyState, ErrorNotice, ErrorState } from '../../ui/Feedback';
import { editConnection } from './actions';
import { connect, useConnection, useConnections } from './store';

/** Shows its children once the connection is open, and until then what stands in the way. */
export function ConnectionGate({
  id,
  children,
}: {
  readonly id: string;
  readonly children?: ReactNode;
}): ReactNode {
  const connection = useConnection(id);
  useEffect(() => {
    const { state } = useConnections.getState().all.find((other) => other.id === id) ?? {};
    if (state?.status === 'closed') connect(id);
  }, [id]);
  if (!connection) return <EmptyState icon={Unplug} title="This connection was removed" />;
  const { name, state, kind, missingSecrets } = connection;
  if (state.status === 'open') return children;
  if (state.status === 'connecting') {
    const title = kind === 'sample' ? 'Starting the sample database' : `Connecting to ${name}`;
    return (
      <EmptyState title={title} detail={state.message}>
        <Button onClick={() => call('connections/close', { connectionId: id }).catch(reportError)}>
          Stop
        </Button>
      </EmptyState>
    );
  }
  if (missingSecrets.length > 0) return <SecretsForm connection={connection} />;
  if (state.status === 'closed') {
    return (
      <EmptyState icon={Unplug} title={`${name} is not connected`}>
        <Button variant="primary" onClick={() => connect(id)}>
          Connect
        </Button>
      </EmptyState>
    );
  }
  if (state.error.code === 'mongod-missing') {
    const detail =
      'The sample runs on MongoDB Community Server, a separate program under its own licence, the SSPL. Docent can download it once and run it on this computer only.';
    return (
      <EmptyState icon={Download} title="The sample database needs MongoDB" detail={detail}>
        <Button variant="primary" onClick={() => connect(id, { allowDownload: true })}>
          Download MongoDB
        </Button>
      </EmptyState>
    );
  }
  return (
    <ErrorState error={state.error}>
      <Button variant="primary" onClick={() => connect(id)}>
        Try again
      </Button>
      {kind === 'server' && (
        <Button onClick={() => editConnection(connection)}>Edit connection</Button>
      )}
    </ErrorState>
  );
}

function SecretsForm({ connection }: { readonly connection: ConnectionSummary }): ReactNode {
  const { id, name, missingSecrets, state } = connection;
  const [secrets, setSecrets] = useState<Record<string, string>>({});
  return (
    <EmptyState
      icon={KeyRound}
      title={`Log in to ${name}`}
      detail="The password is kept until Docent closes."
    >
      <div className="stack" style={{ width: 300, textAlign: 'left' }}>
        {missingSecrets.map((secret, index) => (
          <Field key={secret} label={secret === 'password' ? 'Password' : secret}>
            <TextInput
              type="password"
              autoFocus={index === 0}
              value={secrets[secret] ?? ''}
              onChange={(text) => setSecrets({ ...secrets, [secret]: text })}
              onKeyDown={({ key }) => key === 'Enter' && connect(id, { secrets })}
            />
          </Field>
        ))}
        {state.status === 'failed' && state.error.code !== 'secret-needed' && (
          <ErrorNotice error={state.error} />
        )}
        <Button variant="primary" onClick={() => connect(id, { secrets })}>
          Connect
        </Button>
      </div>
    </EmptyState>
  );
}
