import { Settings } from 'lucide-react';
import type { ReactNode } from 'react';
import { ConnectionStatus, ServerLimits, useConnection } from '../features/connections';
import { DraftsButton } from '../features/editor';
import { UndoHistoryLink } from '../features/undo';
import { IconButton } from '../ui/Button';
import styles from './App.module.css';
import { runCommand } from './commands';
import { RunningJobs } from './JobProgress';
import { statusSlot } from './StatusItems';
import { targetKey } from './target';
import { useWorkspace } from './workspace';

const adoptSlot = (element: HTMLElement | null): void => element?.append(statusSlot);

export function StatusBar(): ReactNode {
  const target = useWorkspace(
    ({ tabs, activeTabId }) => tabs.find((tab) => tab.id === activeTabId)?.target,
  );
  const isOpen = useConnection(target?.connectionId)?.state.status === 'open';
  return (
    <footer className={styles.status}>
      <ConnectionStatus id={target?.connectionId} className={styles.server} />
      {target && isOpen && <ServerLimits key={targetKey(target)} target={target} />}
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
