import { type ReactNode, useEffect, useState } from 'react';
import {
  connectionLoss,
  describeServer,
  onReconnected,
  useConnection,
  useConnections,
} from '../../state/connections';
import { classes } from '../../ui/classes';
import { Badge } from '../../ui/Feedback';
import { ConnectionDot } from '../../widgets/ConnectionMarks';

const BACK_SHOWN_MS = 8000;

interface Props {
  /** The active tab's connection. */
  readonly id: string | undefined;
  readonly className?: string;
}

/**
 * For the status bar. Without a tab, it shows only a connection that is lost or has just come back.
 */
export function ConnectionStatus({ id, className }: Props): ReactNode {
  const [backId, setBackId] = useState<string>();
  useEffect(() => onReconnected(setBackId), []);
  useEffect(() => {
    const timer = backId && setTimeout(() => setBackId(undefined), BACK_SHOWN_MS);
    return () => clearTimeout(timer || undefined);
  }, [backId]);
  const lostId = useConnections(({ all }) => all.find(connectionLoss)?.id);
  const connection = useConnection(id ?? lostId ?? backId);
  if (!connection) return null;
  const { name, state } = connection;
  const lost = connectionLoss(connection);
  const back = state.status === 'open' && !lost && backId === connection.id;
  return (
    <span className={classes('row', className)}>
      <ConnectionDot connection={connection} />
      <span className="truncate">
        {name}
        {state.status === 'open' && !lost && !back && `, ${describeServer(state.server)}`}
      </span>
      <span className="row" style={{ flex: 'none' }} aria-live="polite">
        {lost && (
          <Badge tone="warning" title={lost.message}>
            {lost.code === 'no-primary' ? 'No primary' : 'Connection lost'}
          </Badge>
        )}
        {back && <Badge tone="success">Connected again</Badge>}
        {state.status === 'failed' && <Badge title={state.error.message}>Not connected</Badge>}
      </span>
    </span>
  );
}
