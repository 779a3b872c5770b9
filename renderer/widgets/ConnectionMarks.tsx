import type { ReactNode } from 'react';
import type { ConnectionSummary, Target } from '../../core/contract';
import { useConnection } from '../state/connections';
import { formatNamespace } from '../state/target';
import { Badge } from '../ui/Feedback';
import styles from './ConnectionMarks.module.css';

interface Props {
  readonly connection: ConnectionSummary;
}

/** The connection's colour: filled when it is open, a ring when it is not. */
export function ConnectionDot({ connection: { color, state } }: Props): ReactNode {
  const open = state.status === 'open' && !state.lost;
  const mark = color === 'none' && open ? 'var(--accent)' : `var(--mark-${color})`;
  return <span className={styles.dot} data-open={open} style={{ color: mark }} />;
}

export function ConnectionMarks({ connection: { production, readOnly } }: Props): ReactNode {
  return (
    <>
      {production && (
        <Badge tone="danger" title="Production">
          PROD
        </Badge>
      )}
      {readOnly && <Badge title="Read-only">RO</Badge>}
    </>
  );
}

/** Names the connection and the collection. It is shown before every write. */
export function TargetLine({ target }: { readonly target: Target }): ReactNode {
  const connection = useConnection(target.connectionId);
  return (
    <span className="row caption">
      {connection && <ConnectionDot connection={connection} />}
      <span className={styles.target} title={`${connection?.name} › ${formatNamespace(target)}`}>
        <span className={`truncate ${styles.connection}`}>{connection?.name}</span>
        <span className={styles.namespace}> › {formatNamespace(target)}</span>
      </span>
      {connection && <ConnectionMarks connection={connection} />}
    </span>
  );
}
