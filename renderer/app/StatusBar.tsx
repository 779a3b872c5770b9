import { Settings } from 'lucide-react';
import type { ReactNode } from 'react';
import { ConnectionStatus } from '../features/connections/ConnectionStatus';
import { ServerLimits } from '../features/connections/ServerLimits';
import { DraftsButton } from '../features/editor/DraftsButton';
import { ProfilerMark } from '../features/slow-queries/ProfilerMark';
import { UndoHistoryLink } from '../features/undo/UndoHistoryLink';
import { runCommand } from '../state/commands';
import { useConnection } from '../state/connections';
import { targetKey } from '../state/target';
import { useActiveCollection, useWorkspace } from '../state/workspace';
import { IconButton } from '../ui/Button';
import { RunningJobs } from '../widgets/JobProgress';
import { statusSlot } from '../widgets/StatusItems';
import styles from './App.module.css';

const adoptSlot = (element: HTMLElement | null): void => element?.append(statusSlot);

export function StatusBar(): ReactNode {
  const connectionId = useWorkspace(
    ({ tabs, activeTabId }) => tabs.find((tab) => tab.id === activeTabId)?.target.connectionId,
  );
  const target = useActiveCollection();
  const isOpen = useConnection(connectionId)?.state.status === 'open';
  return (
    <footer className={styles.status}>
      <ConnectionStatus id={connectionId} className={styles.server} />
      <div ref={adoptSlot} className={styles.slot} />
      {/* The limits arrive late. Here they push nothing aside. */}
      {target && isOpen && <ServerLimits key={targetKey(target)} target={target} />}
      <RunningJobs />
      <ProfilerMark />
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
