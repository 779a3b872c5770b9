import { X } from 'lucide-react';
import { memo, type ReactNode, useEffect, useRef } from 'react';
import type { Target } from '../../core/contract';
import { ScriptTitle } from '../features/scripts/ScriptTitle';
import { useConnection } from '../state/connections';
import { useHasDraft } from '../state/drafts/store';
import { formatNamespace } from '../state/target';
import {
  activateTab,
  canReopenTab,
  closeTabs,
  isScriptTab,
  openTab,
  reopenTab,
  useWorkspace,
} from '../state/workspace';
import { openMenu } from '../ui/overlays';
import { moveAmongTabs } from '../ui/tab-keys';
import { ConnectionMarks } from '../widgets/ConnectionMarks';
import styles from './TabStrip.module.css';

export function TabStrip(): ReactNode {
  const tabs = useWorkspace((workspace) => workspace.tabs);
  const activeId = useWorkspace((workspace) => workspace.activeTabId);
  return (
    <div
      role="tablist"
      aria-label="Open collections"
      className={styles.strip}
      onKeyDown={moveAmongTabs}
      onWheel={({ currentTarget, deltaY }) => currentTarget.scrollBy(deltaY, 0)}
    >
      {tabs.map((tab) => (
        <TabButton
          key={tab.id}
          id={tab.id}
          target={tab.target}
          isScript={isScriptTab(tab)}
          active={tab.id === activeId}
        />
      ))}
    </div>
  );
}

interface TabButtonProps {
  readonly id: string;
  readonly target: Target;
  readonly isScript: boolean;
  readonly active: boolean;
}

const TabButton = memo(function TabButton({
  id,
  target,
  isScript,
  active,
}: TabButtonProps): ReactNode {
  const connection = useConnection(target.connectionId);
  const hasDraft = useHasDraft(target);
  const button = useRef<HTMLButtonElement>(null);
  useEffect(() => {
    if (active) button.current?.scrollIntoView({ inline: 'nearest' });
  }, [active]);
  const close = (): void => closeTabs((tab) => tab.id === id);
  const color =
    connection && connection.color !== 'none' ? `var(--mark-${connection.color})` : undefined;
  return (
    <button
      ref={button}
      type="button"
      role="tab"
      aria-selected={active}
      aria-keyshortcuts="Delete"
      tabIndex={active ? 0 : -1}
      title={`${connection?.name ?? ''} › ${isScript ? target.database : formatNamespace(target)}`}
      className={styles.tab}
      style={{ borderTopColor: color }}
      onClick={({ target: clicked }) =>
        clicked instanceof Element && clicked.closest('[data-close]') ? close() : activateTab(id)
      }
      onAuxClick={({ button: pressed }) => pressed === 1 && close()}
      onKeyDown={({ key }) => key === 'Delete' && close()}
      onContextMenu={(event) =>
        openMenu(event, [
          {
            label: 'Open again in a new tab',
            disabled: isScript,
            run: () => openTab(target, { another: true }),
          },
          'separator',
          { label: 'Close', keys: 'CmdOrCtrl+W', run: close },
          { label: 'Close the others', run: () => closeTabs((tab) => tab.id !== id) },
          {
            label: 'Reopen closed tab',
            keys: 'CmdOrCtrl+Shift+T',
            disabled: !canReopenTab(useWorkspace.getState()),
            run: reopenTab,
          },
        ])
      }
    >
      {isScript ? <ScriptTitle id={id} /> : <span className="truncate">{target.collection}</span>}
      {connection && <ConnectionMarks connection={connection} />}
      {hasDraft && <span className={styles.draft} title="Has a draft" />}
      <span data-close className={styles.close} title="Close tab" aria-hidden>
        <X />
      </span>
    </button>
  );
});
