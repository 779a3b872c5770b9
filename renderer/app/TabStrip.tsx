import { Database, Server, X } from 'lucide-react';
import { type ComponentProps, memo, type ReactNode, useEffect, useRef, useState } from 'react';
import type { Target } from '../../core/contract';
import { visibleName } from '../../core/display/visible-name';
import { ScriptTitle } from '../features/scripts/ScriptTitle';
import { useConnection, useConnections } from '../state/connections';
import { useHasDraft } from '../state/drafts/store';
import { pageScope } from '../state/pages';
import { formatNamespace } from '../state/target';
import {
  activateTab,
  canReopenTab,
  closeTabs,
  isScriptTab,
  moveTab,
  openTab,
  reopenTab,
  useWorkspace,
} from '../state/workspace';
import { onDemand } from '../ui/on-demand';
import { type MenuEntry, openDialog, openMenu } from '../ui/overlays';
import { moveAmongTabs } from '../ui/tab-keys';
import { ConnectionMarks } from '../widgets/ConnectionMarks';
import styles from './TabStrip.module.css';
import { tabDetail } from './tab-details';

const RenameTab = onDemand(async () => (await import('./RenameTab')).RenameTab);

const DRAGGED_TAB = 'application/x-docent-tab';

export function TabStrip(): ReactNode {
  const tabs = useWorkspace((workspace) => workspace.tabs);
  const activeId = useWorkspace((workspace) => workspace.activeTabId);
  const connections = useConnections(({ all }) => all);
  return (
    <div
      role="tablist"
      aria-label="Open collections"
      className={styles.strip}
      onKeyDown={moveAmongTabs}
      onWheel={({ currentTarget, deltaY }) => currentTarget.scrollBy(deltaY, 0)}
    >
      {tabs.map((tab, position) => (
        <TabButton
          key={tab.id}
          id={tab.id}
          target={tab.target}
          position={position}
          title={tab.title}
          detail={tabDetail(tab, tabs, connections)}
          isScript={isScriptTab(tab)}
          active={tab.id === activeId}
        />
      ))}
    </div>
  );
}

const nameTab = (id: string): void =>
  void openDialog((close) => <RenameTab id={id} onClose={close} />);

const tabMenu = (id: string, target: Target, isScript: boolean): MenuEntry[] => [
  {
    label: 'Open again in a new tab',
    disabled: isScript,
    run: () => openTab(target, { another: true }),
  },
  !isScript && { label: 'Name this tab…', run: () => nameTab(id) },
  'separator',
  { label: 'Close', keys: 'CmdOrCtrl+W', run: () => closeTabs((tab) => tab.id === id) },
  { label: 'Close the others', run: () => closeTabs((tab) => tab.id !== id) },
  {
    label: 'Reopen closed tab',
    keys: 'CmdOrCtrl+Shift+T',
    disabled: !canReopenTab(useWorkspace.getState()),
    run: reopenTab,
  },
];

/** A tab that is dropped on another takes its place. */
function useTabDragging(
  id: string,
  position: number,
): ComponentProps<'button'> & { 'data-drop': boolean } {
  const [isOver, setOver] = useState(false);
  return {
    draggable: true,
    'data-drop': isOver,
    onDragStart: ({ dataTransfer }) => dataTransfer.setData(DRAGGED_TAB, id),
    onDragOver: (event) => {
      if (!event.dataTransfer.types.includes(DRAGGED_TAB)) return;
      event.preventDefault();
      setOver(true);
    },
    onDragLeave: () => setOver(false),
    onDrop: ({ dataTransfer }) => {
      setOver(false);
      moveTab(dataTransfer.getData(DRAGGED_TAB), position);
    },
  };
}

function TabTitle({ target, title }: Pick<TabButtonProps, 'target' | 'title'>): ReactNode {
  const scope = pageScope(target);
  const server = useConnection(target.connectionId)?.name ?? '';
  const own =
    scope === 'server' ? server : visibleName(scope ? target.database : target.collection);
  return (
    <>
      {scope && (scope === 'server' ? <Server /> : <Database />)}
      <span className="truncate">{title ?? own}</span>
    </>
  );
}

interface TabButtonProps {
  readonly id: string;
  readonly target: Target;
  readonly position: number;
  readonly title: string | undefined;
  readonly detail: string;
  readonly isScript: boolean;
  readonly active: boolean;
}

const TabButton = memo(function TabButton({
  id,
  target,
  position,
  title,
  detail,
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
      onDoubleClick={() => !isScript && nameTab(id)}
      onContextMenu={(event) => openMenu(event, tabMenu(id, target, isScript))}
      {...useTabDragging(id, position)}
    >
      {isScript ? <ScriptTitle id={id} /> : <TabTitle target={target} title={title} />}
      {detail && <span className={`truncate ${styles.detail}`}>{detail}</span>}
      {connection && <ConnectionMarks connection={connection} />}
      {hasDraft && <span className={styles.draft} title="Has a draft" />}
      <span data-close className={styles.close} title="Close tab" aria-hidden>
        <X />
      </span>
    </button>
  );
});
