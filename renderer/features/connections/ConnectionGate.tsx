import { Download, Unplug } from 'lucide-react';
import { type ReactNode, useEffect } from 'react';
import type { ConnectionSummary } from '../../../core/contract';
import { call, reportError } from '../../state/api';
import { fixConnection } from '../../state/connection-actions';
import { connect, getConnection, useConnection } from '../../state/connections';
import { Button } from '../../ui/Button';
import { EmptyState, Notice } from '../../ui/Feedback';
import { onDemand } from '../../ui/on-demand';

const ConnectionFailure = onDemand(
  async () => (await import('./ConnectionFailure')).ConnectionFailure,
);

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
    if (getConnection(id)?.state.status === 'closed') connect(id);
  }, [id]);
  if (!connection) return <EmptyState icon={Unplug} title="This connection was removed" />;
  const { name, state, kind } = connection;
  if (state.status === 'open')
    return (
      <>
        <LostConnectionNotice connection={connection} />
        {children}
      </>
    );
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
  return <ConnectionFailure connection={connection} error={state.error} />;
}

/** Shows that the connection was lost, above the tab's content and without replacing it. */
function LostConnectionNotice({
  connection,
}: {
  readonly connection: ConnectionSummary;
}): ReactNode {
  const { state } = connection;
  if (state.status !== 'open' || !state.lost) return null;
  const { message, hint, fix } = state.lost;
  const action = fix && (
    <Button small onClick={() => fixConnection(connection, fix).catch(reportError)}>
      {fix.label}
    </Button>
  );
  return (
    <Notice flush tone="warning" hint={hint} actions={action}>
      {message}
    </Notice>
  );
}
