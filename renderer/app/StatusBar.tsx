import { Settings } from 'lucide-react';
import type { ReactNode } from 'react';
import { ConnectionDot, describeServer, useConnection } from '../features/connections';
import { DraftsButton } from '../features/editor';
import { UndoHistoryLink } from '../features/undo';
import { IconButton } from '../ui/Button';
import styles from './App.module.css';
import { runCommand } from './commands';
import { RunningJobs } from './JobProgress';
import { statusSlot } from './StatusItems';
import { useWorkspace } from './workspace';

const adoptSlot = (element: HTMLElement | null): void => element?.append(statusSlot);

export function StatusBar(): ReactNode {
  const connection = useConnection(
    useWorkspace(
      ({ tabs, activeTabId }) => tabs.find((tab) => tab.id === activeTabId)?.target.connectionId,
    ),
  );
  return (
    <footer className={styles.status}>
      {connection && (
        <span className={`row ${styles.server}`}>
          <ConnectionDot connection={connection} />
          <span className="truncate">
            {connection.name}
            {connection.state.status === 'open' && `, ${describeServer(connection.state.server)}`}
          </span>
        </span>
      )}
      <div ref={adoptSlot} className={styles.slot} />
      <RunningJobs />
      <DraftsButton />
      <UndoHistoryLink />
      <IconButton
        small
        icon={Settings}
        label="Settings"
        keys="CmdOrCtrl+,"
        onClick={() => runCommand('settings')}
      />
    </footer>
  );
}
