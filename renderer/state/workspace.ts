import { create } from 'zustand';
import type { ColumnLayout, QueryText, Tab, Target, Workspace } from '../../core/contract';
import { EMPTY_QUERY } from '../../core/query/text';
import { call } from './api';
import { collectionKind } from './catalog';
import { saveSoon } from './persistence';
import { useSettings } from './settings';
import { onRenamed, sameTarget } from './target';

const CLOSED_TABS_KEPT = 20;
export const NEWEST_FIRST = '{ _id: -1 }';

export const EMPTY_LAYOUT: ColumnLayout = {
  order: [],
  hidden: [],
  pinned: [],
  expanded: [],
  widths: {},
};

/** The tabs and the frame's layout: all that comes back after a restart. */
export const useWorkspace = create<Workspace>(() => ({
  tabs: [],
  expandedNodes: [],
  panelSizes: {},
}));

export function restoreWorkspace(workspace: Workspace): void {
  useWorkspace.setState(workspace);
  useWorkspace.subscribe((state) => saveSoon('workspace', () => call('workspace/save', state)));
}

export const getTab = (id: string): Tab | undefined =>
  useWorkspace.getState().tabs.find((tab) => tab.id === id);

export const useActiveTab = (): Tab | undefined =>
  useWorkspace(({ tabs, activeTabId }) => tabs.find((tab) => tab.id === activeTabId));

export function activateTab(id: string): void {
  useWorkspace.setState({ activeTabId: id });
}

const newTab = (id: string, target: Target, section: string): Tab => ({
  id,
  target,
  section,
  query: EMPTY_QUERY,
  view: 'grid',
  builderOpen: false,
  optionsOpen: false,
  columns: EMPTY_LAYOUT,
  texts: {},
});

/** A view or a time series has no index on `_id`, so sorting by it would read everything first. */
function firstQuery(target: Target): QueryText {
  const sorts =
    useSettings.getState().newestFirst && (collectionKind(target) ?? 'collection') === 'collection';
  return sorts ? { ...EMPTY_QUERY, sort: NEWEST_FIRST } : EMPTY_QUERY;
}

/** Goes to the collection's tab, or opens one. Returns the tab's id. */
export function openTab(target: Target, { another = false } = {}): string {
  const { tabs, activeTabId } = useWorkspace.getState();
  const open = another ? [] : tabs.filter((tab) => sameTarget(tab.target, target));
  const existing = open.find((tab) => tab.id === activeTabId) ?? open[0];
  const tab = existing ?? {
    ...newTab(crypto.randomUUID(), target, 'documents'),
    query: firstQuery(target),
  };
  useWorkspace.setState({ tabs: existing ? tabs : [...tabs, tab], activeTabId: tab.id });
  return tab.id;
}

/** A script's tab belongs to a database. Its target names no real collection. */
export const isScriptTab = ({ section }: Tab): boolean => section === 'script';

/** The other tabs show a script, a database or a server. No collection's name starts with $. */
export const isCollectionTab = ({ target }: Tab): boolean => !target.collection.startsWith('$');

/** The collection of the active tab, if that tab has one. */
export const useActiveCollection = (): Target | undefined =>
  useWorkspace(
    ({ tabs, activeTabId }) =>
      tabs.find((tab) => tab.id === activeTabId && isCollectionTab(tab))?.target,
  );

/** Goes to the tab of the script with this id, or opens one. */
export function openScriptTab(id: string, database: Omit<Target, 'collection'>): void {
  // No collection can have a $ in its name.
  const tab = newTab(id, { ...database, collection: '$script' }, 'script');
  useWorkspace.setState(({ tabs, closedTabs }) => ({
    tabs: getTab(id) ? tabs : [...tabs, tab],
    activeTabId: id,
    closedTabs: closedTabs?.filter((closed) => closed.id !== id),
  }));
}

export function updateTab(id: string, change: Partial<Tab> | ((tab: Tab) => Partial<Tab>)): void {
  const apply = (tab: Tab): Tab => ({
    ...tab,
    ...(typeof change === 'function' ? change(tab) : change),
  });
  useWorkspace.setState(({ tabs }) => ({
    tabs: tabs.map((tab) => (tab.id === id ? apply(tab) : tab)),
  }));
}

export function setTabText(id: string, key: string, text: string): void {
  updateTab(id, ({ texts }) => ({ texts: { ...texts, [key]: text } }));
}

export function moveTab(id: string, to: number): void {
  const tab = getTab(id);
  const others = useWorkspace.getState().tabs.filter((other) => other !== tab);
  if (tab) useWorkspace.setState({ tabs: others.toSpliced(Math.max(0, to), 0, tab) });
}

export function closeTabs(shouldClose: (tab: Tab) => boolean): void {
  const { tabs, activeTabId, closedTabs = [] } = useWorkspace.getState();
  const index = tabs.findIndex((tab) => tab.id === activeTabId);
  const kept = tabs.filter((tab) => !shouldClose(tab));
  const next = tabs.slice(index).find((tab) => kept.includes(tab)) ?? kept.at(-1);
  const closing = tabs.filter(shouldClose);
  useWorkspace.setState({
    tabs: kept,
    activeTabId: next?.id,
    closedTabs: [...closedTabs, ...closing].slice(-Math.max(CLOSED_TABS_KEPT, closing.length)),
  });
}

/** Closes tabs so that they cannot be reopened, as when their connection is removed. */
export function forgetTabs(shouldForget: (tab: Tab) => boolean): void {
  closeTabs(shouldForget);
  useWorkspace.setState(({ closedTabs }) => ({
    closedTabs: closedTabs?.filter((tab) => !shouldForget(tab)),
  }));
}

export const canReopenTab = ({ closedTabs }: Workspace): boolean => Boolean(closedTabs?.length);

export function reopenTab(): void {
  const { tabs, closedTabs = [] } = useWorkspace.getState();
  const tab = closedTabs.at(-1);
  if (!tab) return;
  useWorkspace.setState({
    tabs: [...tabs, tab],
    activeTabId: tab.id,
    closedTabs: closedTabs.slice(0, -1),
  });
}

onRenamed((from, target) => {
  const moved = <Item extends { readonly target: Target }>(item: Item): Item =>
    sameTarget(item.target, from) ? { ...item, target } : item;
  const follow = (tab: Tab): Tab => ({
    ...moved(tab),
    back: tab.back?.map(moved),
    forward: tab.forward?.map(moved),
    parked: tab.parked?.map(moved),
  });
  useWorkspace.setState(({ tabs, closedTabs }) => ({
    tabs: tabs.map(follow),
    closedTabs: closedTabs?.map(follow),
  }));
});

/** For features that hold something per tab, such as a cursor. */
export function onTabClosed(release: (tab: Tab) => void): void {
  useWorkspace.subscribe(({ tabs }, previous) => {
    if (tabs === previous.tabs) return;
    for (const tab of previous.tabs) if (!tabs.some(({ id }) => id === tab.id)) release(tab);
  });
}
