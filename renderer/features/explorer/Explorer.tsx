import { Plus, Search, SearchX } from 'lucide-react';
import {
  type KeyboardEvent,
  type ReactNode,
  type RefObject,
  useMemo,
  useRef,
  useState,
} from 'react';
import { SAMPLE_CONNECTION_ID } from '../../../core/contract/sample';
import { loadListing, scopeKey, useListings } from '../../state/catalog';
import { useCommand } from '../../state/commands';
import { connectOrAsk, editConnection, openSample } from '../../state/connection-actions';
import { useConnections } from '../../state/connections';
import { openTab, useWorkspace } from '../../state/workspace';
import { IconButton } from '../../ui/Button';
import { TextInput } from '../../ui/Controls';
import { EmptyState } from '../../ui/Feedback';
import { openMenu, showToast } from '../../ui/overlays';
import { revealRow, rowAfterKey, useViewport, visibleRows } from '../../ui/use-viewport';
import styles from './Explorer.module.css';
import { ExplorerRow, ROW_HEIGHT, rowId } from './ExplorerRow';
import { setExpanded } from './expansion';
import { asTarget, nodeMenu } from './menus';
import { buildNodes, type TreeNode } from './nodes';
import { useAutoLoad } from './use-auto-load';
import { useRevealAdded } from './use-reveal-added';

function activate({ kind, scope, connection, expanded, error }: TreeNode): void {
  const target = asTarget(scope);
  const { id, state } = connection;
  if (target) openTab(target);
  else if (state.status === 'closed' || state.status === 'failed') {
    setExpanded(scope, true);
    const hasTab = useWorkspace.getState().tabs.some((tab) => tab.target.connectionId === id);
    if (id === SAMPLE_CONNECTION_ID && !hasTab) openSample();
    else connectOrAsk(connection);
  } else if (kind !== 'note') setExpanded(scope, !expanded);
  else if (error) {
    showToast({ tone: 'danger', ...error });
    void loadListing(scope);
  }
}

export function Explorer(): ReactNode {
  const [search, setSearch] = useState('');
  const [focusedKey, setFocusedKey] = useState<string>();
  const connections = useConnections(({ all }) => all);
  const listings = useListings();
  const expandedKeys = useWorkspace(({ expandedNodes }) => expandedNodes);
  const activeTarget = useWorkspace(
    ({ tabs, activeTabId }) => tabs.find((tab) => tab.id === activeTabId)?.target,
  );
  const nodes = useMemo(
    () => buildNodes(connections, listings, expandedKeys, search),
    [connections, listings, expandedKeys, search],
  );
  useAutoLoad(nodes, search !== '', activeTarget);

  const tree = useRef<HTMLDivElement>(null);
  const viewport = useViewport(tree);
  useRevealAdded(tree, nodes, (key) => {
    // A search would hide the new connection.
    setSearch('');
    setFocusedKey(key);
  });

  const focused = Math.max(
    0,
    nodes.findIndex(({ key }) => key === focusedKey),
  );
  const focusRow = (index: number): void => {
    setFocusedKey(nodes[index]?.key);
    revealRow(tree.current, index, ROW_HEIGHT);
  };

  const rowsPerPage = Math.floor(viewport.height / ROW_HEIGHT);
  const rows = visibleRows(viewport, ROW_HEIGHT, nodes.length);
  return (
    <nav className={`pane ${styles.explorer}`} aria-label="Connections">
      <ExplorerHeader nodes={nodes} search={search} onSearch={setSearch} tree={tree} />
      {nodes.length === 0 && (
        <EmptyState icon={SearchX} title="No match" detail="Only open connections are searched." />
      )}
      <div
        ref={tree}
        role="tree"
        aria-label="Databases and collections"
        aria-activedescendant={rows.includes(focused) ? rowId(focused) : undefined}
        tabIndex={0}
        hidden={nodes.length === 0}
        className={styles.tree}
        onKeyDown={(event) => handleTreeKey(event, { nodes, focused, rowsPerPage, focusRow })}
      >
        <div style={{ height: nodes.length * ROW_HEIGHT + 8 }}>
          {rows.map((index) => {
            const node = nodes[index];
            return (
              node && (
                <ExplorerRow
                  key={node.key}
                  node={node}
                  index={index}
                  focused={index === focused}
                  current={activeTarget !== undefined && node.key === scopeKey(activeTarget)}
                  onActivate={() => {
                    setFocusedKey(node.key);
                    activate(node);
                  }}
                />
              )
            );
          })}
        </div>
      </div>
    </nav>
  );
}

interface TreeCursor {
  readonly nodes: readonly TreeNode[];
  readonly focused: number;
  readonly rowsPerPage: number;
  focusRow(index: number): void;
}

function handleTreeKey(
  event: KeyboardEvent,
  { nodes, focused, rowsPerPage, focusRow }: TreeCursor,
): void {
  const node = nodes[focused];
  if (!node) return;
  const { key } = event;
  const next = rowAfterKey(key, focused, nodes.length, rowsPerPage);
  if (next !== undefined) focusRow(next);
  else if (key === 'Enter' || key === ' ' || (key === 'ArrowRight' && node.expanded === false))
    activate(node);
  else if (key === 'ArrowRight' && node.expanded) focusRow(Math.min(nodes.length - 1, focused + 1));
  else if (key === 'ArrowLeft' && node.expanded) setExpanded(node.scope, false);
  else if (key === 'ArrowLeft')
    focusRow(
      Math.max(
        0,
        nodes.findLastIndex((n, i) => i < focused && n.level < node.level),
      ),
    );
  else if (key === 'ContextMenu' || (key === 'F10' && event.shiftKey)) {
    openMenu(document.getElementById(rowId(focused)) ?? event.currentTarget, nodeMenu(node));
  } else return;
  event.preventDefault();
}

interface ExplorerHeaderProps {
  readonly nodes: readonly TreeNode[];
  readonly search: string;
  readonly onSearch: (text: string) => void;
  readonly tree: RefObject<HTMLElement | null>;
}

function ExplorerHeader({ nodes, search, onSearch, tree }: ExplorerHeaderProps): ReactNode {
  const searchBox = useRef<HTMLInputElement>(null);
  useCommand('searchCollections', () => searchBox.current?.select());
  return (
    <div className={styles.header}>
      <Search />
      <TextInput
        ref={searchBox}
        type="search"
        aria-label="Search collections"
        placeholder="Search collections"
        value={search}
        onChange={onSearch}
        onKeyDown={({ key }) => {
          const first = nodes.find(({ scope }) => scope.collection !== undefined);
          if (key === 'Enter' && first) activate(first);
          if (key === 'ArrowDown') tree.current?.focus();
        }}
      />
      <IconButton
        icon={Plus}
        label="New connection"
        keys="CmdOrCtrl+N"
        onClick={() => editConnection()}
      />
    </div>
  );
}
